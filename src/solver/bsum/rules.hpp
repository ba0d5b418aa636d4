#pragma once

// The paper's update rules for one row, in plain arithmetic. The serial schedules run these;
// kernels/rules-inl.hpp has the same rules for many rows at once.

#include "symnmf/eigen.hpp"
#include "symnmf/options.hpp"

namespace symnmf {

/// With all other rows fixed, row i minimises ‖x‖⁴ + 2xᵀ(P − Mᵢᵢ I)x − 4qᵀx over x ≥ 0.
struct RowProblem {
  RowMatrix P;        ///< Σ_{k≠i} xₖxₖᵀ + (ρ₂/2)·11ᵀ.
  Eigen::VectorXd q;  ///< Σ_{k≠i} Mᵢₖxₖ − ρ₁/4.
  double m_ii = 0;
};

/// Algorithm 1: the new entry j, from a convex upper bound. Reads only row j of P, and qⱼ.
double sbsum_entry(const RowProblem& row, const Eigen::VectorXd& x, Index j);

/// The entry j that is exactly best. Reads only row j of P, and qⱼ.
double bcd_entry(const RowProblem& row, const Eigen::VectorXd& x, Index j);

/// Algorithm 2: `passes` steps on an upper bound of the whole row.
void vbsum_row(const RowProblem& row, int passes, Eigen::VectorXd& x);

/// Any of the four rules on a whole row; those for one entry take the entries in turn.
void update_row(Algorithm rule, const RowProblem& row, int passes, Eigen::VectorXd& x);

}  // namespace symnmf
