#include "solver/iterate.hpp"

#include "kernels/row_operations.hpp"
#include "solver/algebra.hpp"
#include "solver/saved.hpp"

namespace symnmf {

Iterate::Iterate(const RowBlock& M, Index rank, Precision precision)
    : X(M.size(), rank, precision),
      own(M.own_rows(X)),
      Y(M.local_rows(), rank, precision),
      G(RowMatrix::Zero(rank, rank)) {}

void Iterate::assign(const RowBlock& M, const Tall& own_rows) {
  own.assign(own_rows);
  M.allgather(X);
  refresh(M);
}

void Iterate::refresh(const RowBlock& M) {
  M.multiply(X, Y);
  G = cross_product(M.comm(), own, own, Shape::Symmetric);
  drift = 0;
}

void Iterate::rescale(double factor) {
  scale(X, factor);
  scale(Y, factor);
  G *= factor * factor;
}

// A snapshot is in the user's units, since the scale of a built M may depend on its last bits.

void Iterate::save(const Problem& problem, Snapshot& snapshot) const {
  const double y_scale = problem.scale * problem.x_scale;
  const RowMatrix gram = G * problem.scale;
  snapshot.rows["X"] = to_matrix(own, problem.x_scale);
  snapshot.rows["MX"] = to_matrix(Y, y_scale);
  snapshot.shared["gram"].assign(gram.data(), gram.data() + gram.size());
  snapshot.shared["drift"] = {drift * y_scale};
}

void Iterate::restore(const Problem& problem, const Snapshot& snapshot) {
  const double y_scale = problem.scale * problem.x_scale;
  own.assign(saved_rows(problem, snapshot, "X", 1 / problem.x_scale));
  problem.M.allgather(X);
  Y = saved_rows(problem, snapshot, "MX", 1 / y_scale);
  G = RowMatrix::Map(saved_values(snapshot, "gram", G.size()).data(), G.rows(), G.cols()) /
      problem.scale;
  drift = saved_values(snapshot, "drift", 1)[0] / y_scale;
}

}  // namespace symnmf
