#pragma once

#include <memory>

#include "kernels/random.hpp"
#include "solver/iterate.hpp"

namespace symnmf {

/// An algorithm, as the sweep loop sees it. Each start gets a new one. All calls are collective.
class Method {
 public:
  virtual ~Method() = default;

  /// Makes sweep number `sweep`, counted from 1, and leaves X ≥ 0 with its Y and G.
  virtual void sweep(Iterate& iterate, Index sweep) = 0;
  /// Whether F can never rise, so that a rise within rounding is not reported as one.
  virtual bool descends() const = 0;

  /// What the method needs beyond the iterate to continue to the same bits, in the user's units.
  virtual void save(Snapshot& /*snapshot*/) const {}
  virtual void restore(const Snapshot& /*snapshot*/) {}
};

/// The method that the options name. Throws InputError if it can't take this problem.
std::unique_ptr<Method> make_method(const Problem& problem, Random random);

/// Whether the algorithm is one of the four BSUM rules.
bool is_bsum(Algorithm algorithm);
/// Whether a zero column is a fixed point of it, and so gets a new value.
inline bool reseeds(Algorithm algorithm) { return algorithm != Algorithm::Revd; }

}  // namespace symnmf
