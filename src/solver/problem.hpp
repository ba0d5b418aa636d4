#pragma once

#include <cmath>
#include <functional>
#include <limits>

#include "kernels/row_array.hpp"
#include "matrix/exchange/block_exchange.hpp"
#include "solver/plan.hpp"
#include "symnmf/eigen.hpp"
#include "symnmf/options.hpp"

namespace symnmf {

/// A solve in the block's units: with c the scale of M, the solver works on M/c and X/√c.
struct Problem {
  /// The options must be resolved.
  Problem(const RowBlock& block, const SolverOptions& resolved, Form planned,
          std::function<std::unique_ptr<BlockExchange>()> make_exchange)
      : M(block),
        comm(block.comm()),
        options(resolved),
        form(planned),
        rank(resolved.rank),
        precision(block.precision()),
        scale(block.facts().scale),
        x_scale(std::sqrt(scale)),
        l1(resolved.l1 / (scale * x_scale)),
        l1_squared(resolved.l1_squared / scale),
        make_exchange_(std::move(make_exchange)) {}

  /// It holds the dense X, so it is made only when that is first needed. That call is collective.
  BlockExchange& exchange() const {
    if (!exchange_) exchange_ = make_exchange_();
    return *exchange_;
  }
  bool has_exchange() const { return exchange_ != nullptr; }
  /// Z = MV, as in `BlockExchange`. Collective.
  void multiply(const RowArray& V, RowArray& Z) const {
    exchange().multiply(V, Z);
    ++passes;
  }

  /// The spacing of the kernels' numbers near 1.
  double epsilon() const {
    return with_type(precision,
                     []<class T>(T) -> double { return std::numeric_limits<T>::epsilon(); });
  }
  /// A change of F that rounding alone could explain.
  double objective_noise() const { return 16 * epsilon() * M.facts().squared_norm; }
  /// The size of an entry of X, if XXᵀ were as large as M and all entries were alike.
  double typical_entry() const {
    return std::sqrt(std::sqrt(M.facts().squared_norm) / static_cast<double>(M.size() * rank));
  }
  /// An entry on its way to zero gets there once it is this small.
  double negligible() const { return 16 * epsilon() * typical_entry(); }

  const RowBlock& M;
  const Communicator& comm;
  const SolverOptions options;
  const Form form;
  const Index rank;
  const Precision precision;
  const double scale;
  const double x_scale;
  const double l1;          ///< ρ₁, in these units.
  const double l1_squared;  ///< ρ₂, in these units.
  std::function<void()> on_start_pass;
  mutable double passes = 0;  ///< See `Costs`.
  /// With the option `sketch`, the first start leaves here the own rows of a B with M ≈ BBᵀ; see
  /// `make_sketch`.
  mutable RowArray sketch;

 private:
  std::function<std::unique_ptr<BlockExchange>()> make_exchange_;
  mutable std::unique_ptr<BlockExchange> exchange_;
};

}  // namespace symnmf
