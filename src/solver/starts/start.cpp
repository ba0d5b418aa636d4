#include "solver/starts/start.hpp"

#include <fmt/core.h>

#include <utility>

#include "host/resources.hpp"
#include "kernels/row_operations.hpp"
#include "matrix/filling.hpp"
#include "solver/algebra.hpp"
#include "solver/packed_rows.hpp"
#include "solver/randomness.hpp"
#include "solver/sketch/sketched_bsum.hpp"
#include "solver/starts/local_start.hpp"
#include "solver/starts/rotation.hpp"
#include "symnmf/labels.hpp"

namespace symnmf {
namespace {

/// Sweeps soon mend what rough eigenvectors miss.
constexpr double kResidual = 0.03;
constexpr int kMaxPasses = 40;
/// The size, against a typical entry, of the columns for which M has no positive eigenvalue.
constexpr double kFillSize = 0.1;
constexpr double kStartPrune = 0.1;
constexpr Index kStartSweeps = 12;

void check_shape(const Problem& problem, Index rows, Index columns) {
  const Index count = problem.M.local_rows();
  if (rows == count && (count == 0 || columns == problem.rank)) return;
  throw InputError(fmt::format("the start has a block of {} where {} is needed",
                               format_shape(rows, columns), format_shape(count, problem.rank)));
}

[[noreturn]] void refuse_row(const Problem& problem, Index i) {
  throw InputError(
      fmt::format("the start must be finite and not negative, but its zero-based row {} is not",
                  problem.M.first_row() + i));
}

void check_given(const Problem& problem, const RowMatrix& rows) {
  check_shape(problem, rows.rows(), rows.cols());
  for (Index i = 0; i < rows.rows(); ++i) {
    if (!(rows.row(i).allFinite() && rows.row(i).minCoeff() >= 0)) refuse_row(problem, i);
  }
}

/// Multiplies X by √α, for the α with the least ‖M − αXXᵀ‖. Where that is 0, a fixed point of
/// every rule, XXᵀ gets a tenth of the norm of M instead.
void fit_scale(const Problem& problem, Iterate& iterate) {
  const double overlap = problem.comm.sum(inner_product(iterate.X, iterate.Y));
  const double g_norm = iterate.G.norm();
  const double m_norm = std::sqrt(problem.M.facts().squared_norm);
  const bool helps = overlap > 1e-9 * g_norm * m_norm;
  iterate.rescale(problem, std::sqrt(helps ? overlap / (g_norm * g_norm) : 0.1 * m_norm / g_norm));
}

void place_new_rows(const Problem& problem, Iterate& iterate, std::span<const Index> rows) {
  if (!problem.comm.any(!rows.empty())) return;
  RowMatrix products(std::ssize(rows), problem.rank);
  for (Index k = 0; k < products.rows(); ++k) iterate.Y.slice(rows[k], 1).copy_to(&products(k, 0));
  const RowArray placed = to_array(place_rows(iterate.G, products), problem.precision);
  for (Index k = 0; k < placed.rows(); ++k) iterate.X.slice(rows[k], 1).assign(placed.slice(k, 1));
  iterate.refresh(problem);
}

/// Puts small random columns beside X, up to the rank.
RowArray fill_columns(const Problem& problem, const RowArray& X, Random random) {
  RowArray filled =
      random_rows(problem, problem.rank, random, 0, kFillSize * problem.typical_entry());
  if (X.columns() == 0) return filled;
  const RowArray widening =
      to_array(RowMatrix::Identity(X.columns(), problem.rank), problem.precision);
  multiply_small(X, widening, filled, true);
  return filled;
}

/// Lets disjoint groups overlap and move, by sweeps that leave out the far tails and so cost
/// little.
SparseRows spread(const Problem& problem, SparseRows X, Random random) {
  if (problem.form == Form::Dense || problem.options.prune > 0) return X;
  const std::unique_ptr<Engine> engine = make_support_engine(problem, random, X, kStartPrune);
  for (Index sweep = 1; sweep <= kStartSweeps; ++sweep) {
    engine->sweep(sweep);
    if (problem.on_start_pass) problem.on_start_pass();
  }
  X = engine->own_sparse_rows();
  for (double& value : X.values) value /= problem.x_scale;
  return X;
}

}  // namespace

Starts::Starts(const Problem& problem, const Hooks& hooks)
    : problem_(problem),
      given_(hooks.start),
      sparse_given_(hooks.sparse_start),
      new_rows_(hooks.new_rows) {
  if (given_ != nullptr) check_given(problem, *given_);
  const auto is_own = [&](Index i) { return i >= 0 && i < problem.M.local_rows(); };
  if (!std::ranges::all_of(new_rows_, is_own)) throw InputError("`new_rows` must be own rows");
}

RowArray Starts::spectral_rows(int restart, Random random) {
  if (!factor_ && problem_.sketch.columns() > 0) {
    factor_ = leading_factor(problem_, problem_.sketch);
  } else if (!factor_) {
    factor_ = spectral_factor(problem_, {kResidual, kMaxPasses},
                              stream(problem_.options, Purpose::Eigenvectors));
  }
  const RowArray X = rotate_to_nonnegative(problem_, *factor_, restart > 0, random.fork(0));
  if (restart + 2 >= problem_.options.restarts) factor_.reset();
  return fit_to_sketch(problem_,
                       X.columns() == problem_.rank ? X : fill_columns(problem_, X, random.fork(1)),
                       random.fork(2));
}

SparseRows Starts::given_nonzeros() const {
  const SparseRowMatrix& given = *sparse_given_;
  check_shape(problem_, given.rows(), given.cols());
  SparseRows rows;
  for (Index i = 0; i < given.rows(); ++i, rows.end_row()) {
    for (SparseRowMatrix::InnerIterator it(given, i); it; ++it) {
      if (!(it.value() >= 0 && std::isfinite(it.value()))) refuse_row(problem_, i);
      rows.append(it.col(), it.value() / problem_.x_scale);
    }
  }
  return rows;
}

std::unique_ptr<Engine> Starts::make(int restart, Random sweeps) {
  const Random random = stream(problem_.options, Purpose::Start).fork(restart);
  if (Filling* filling = problem_.M.filling()) {
    filling->fill_with_means();
    problem_.exchange().reload();
  }
  const bool is_only_measured = has_dense_start(restart) && problem_.options.max_sweeps == 0;
  if (problem_.options.sketch == true && !is_only_measured && !std::exchange(has_sketched_, true))
    problem_.sketch = make_sketch(problem_, stream(problem_.options, Purpose::Eigenvectors));
  const bool has_sparse_start = restart == 0 && sparse_given_ != nullptr;
  if (!has_sparse_start && (problem_.options.init != Init::Local || has_dense_start(restart))) {
    return make_dense_engine(problem_, sweeps, dense_start(restart, random));
  }
  const SparseRows rows =
      has_sparse_start ? given_nonzeros() : spread(problem_, local_start(problem_, random), sweeps);
  if (problem_.form != Form::Dense)
    return make_support_engine(problem_, sweeps, rows, problem_.options.prune);
  Iterate iterate(problem_);
  iterate.assign(problem_, to_array(rows, problem_.rank, problem_.precision));
  return make_dense_engine(problem_, sweeps, std::move(iterate));
}

Iterate Starts::dense_start(int restart, Random random) {
  const RowBlock& M = problem_.M;
  const bool is_given = has_dense_start(restart);
  // Spectral starts can all lie in one basin, so every second start is random.
  const bool is_spectral = problem_.options.init == Init::Spectral && restart % 2 == 0;
  RowArray rows = is_given      ? RowArray::from(given_->data(), M.local_rows(), problem_.rank,
                                                 problem_.precision, 1 / problem_.x_scale)
                  : is_spectral ? spectral_rows(restart, random)
                                : random_rows(problem_, problem_.rank, random, 0, 1);
  Iterate iterate(problem_);
  // Not `Iterate::assign`: the rows are freed before the product needs its memory.
  iterate.X.assign(std::exchange(rows, {}));
  iterate.refresh(problem_);
  if (is_given) {
    place_new_rows(problem_, iterate, new_rows_);
  } else {
    fit_scale(problem_, iterate);
  }
  return iterate;
}

}  // namespace symnmf
