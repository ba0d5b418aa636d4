#include "solver/iterate.hpp"

#include "kernels/row_operations.hpp"
#include "solver/algebra.hpp"
#include "solver/saved.hpp"

namespace symnmf {

Iterate::Iterate(const Problem& problem)
    : X(problem.exchange().own_X()),
      Y(X.rows(), problem.rank, problem.precision),
      G(RowMatrix::Zero(problem.rank, problem.rank)) {}

void Iterate::assign(const Problem& problem, const RowArray& own_rows) {
  X.assign(own_rows);
  refresh(problem);
}

void Iterate::refresh(const Problem& problem) {
  problem.exchange().refresh(Y);
  ++problem.passes;
  G = cross_product(problem.comm, X, X, Shape::Symmetric);
  drift = 0;
}

void Iterate::rescale(const Problem& problem, double factor) {
  // If G had the unrounded factor, F would be off by as much as a close fit leaves of it.
  if (problem.precision == Precision::Single) factor = static_cast<float>(factor);
  problem.exchange().change_X([&](RowArray& rows) { scale(rows, factor); });
  scale(Y, factor);
  G *= factor * factor;
}

Iterate Iterate::exact(const Problem& problem, Precision precision) const {
  Iterate fresh;
  fresh.X = X;
  const bool widens = precision != X.precision();
  const RowArray V = widens ? X.clone(precision) : X;
  fresh.G = cross_product(problem.comm, V, V, Shape::Symmetric);
  const bool in_place = widens && problem.M.facts().storage != Storage::Sparse;
  fresh.Y = in_place ? V : RowArray(X.rows(), problem.rank, precision);
  problem.multiply(V, fresh.Y);
  return fresh;
}

// A snapshot is in the user's units, since the scale of a built M may depend on its last bits.

void Iterate::save(const Problem& problem, Snapshot& snapshot) const {
  const double y_scale = problem.scale * problem.x_scale;
  const RowMatrix gram = G * problem.scale;
  snapshot.rows["X"] = to_matrix(X, problem.x_scale);
  snapshot.rows["MX"] = to_matrix(Y, y_scale);
  snapshot.shared["gram"].assign(gram.data(), gram.data() + gram.size());
  snapshot.shared["drift"] = {drift * y_scale};
}

void Iterate::restore(const Problem& problem, const Snapshot& snapshot) {
  const double y_scale = problem.scale * problem.x_scale;
  X.assign(saved_rows(problem, snapshot, "X", 1 / problem.x_scale));
  if (!snapshot.rows.contains("MX")) return refresh(problem);  // X was held by its supports.
  problem.exchange().publish();
  Y = saved_rows(problem, snapshot, "MX", 1 / y_scale);
  G = RowMatrix::Map(saved_values(snapshot, "gram", G.size()).data(), G.rows(), G.cols()) /
      problem.scale;
  drift = saved_values(snapshot, "drift", 1)[0] / y_scale;
}

}  // namespace symnmf
