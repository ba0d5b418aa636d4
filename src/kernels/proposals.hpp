#pragma once

#include <span>

#include "kernels/row_array.hpp"
#include "symnmf/options.hpp"

namespace symnmf {

/// What the proposals of one round share. Row numbers count from the first row of X.
struct ProposalInputs {
  /// One of the four rules of solver/rules.hpp, which are the plain twins of this kernel. `Sbsum`
  /// updates all entries of a row from the same x.
  Algorithm rule = Algorithm::Vsbsum;
  int passes = 1;
  RowArray X;
  RowArray Y;
  std::span<const double> diagonal;  ///< Mᵢᵢ.
  RowArray G;                        ///< XᵀX + (ρ₂/2)·11ᵀ.
  double shift = 0;                  ///< ρ₁/4.
  RowArray mask;                     ///< One row: 1 for the columns that may move, else 0.
  /// If it has rows, x̂ becomes [x̂ + momentum·(this row)]₊, and the new move is stored here.
  RowArray last_moves;
  double momentum = 0;
};

/// Proposes rows, with one row in each SIMD lane. It holds scratch space for one thread.
class Proposer {
 public:
  struct Outcome {
    Index moved = 0;
    double d_dot_y = 0;
    double d_sum = 0;
  };
  /// Rows in lanes, as r×batch arrays.
  struct Scratch {
    RowArray start, x, q, product;
    RowArray rows;  ///< x again, as batch×r.
  };

  Proposer(Index rank, Precision precision);

  /// For each of `rows` whose proposal x̂ differs from its x, in order: writes its number to
  /// `moved_rows`, x̂ − x to D, and x to `moved_x`. All three need room for every row.
  Outcome propose(const ProposalInputs& inputs, RowList rows, std::int32_t* moved_rows, RowArray& D,
                  RowArray& moved_x);

 private:
  Scratch scratch_;
};

}  // namespace symnmf
