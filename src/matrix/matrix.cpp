#include "symnmf/matrix.hpp"

#include <fmt/core.h>

#include <string>

#include "comm/same_arguments.hpp"
#include "matrix/make_matrix.hpp"
#include "matrix/row_block.hpp"
#include "matrix/symmetrize.hpp"
#include "matrix/wrap.hpp"

namespace symnmf {
namespace {

template <class Rows>
Matrix from_own_rows(const Processes& processes, const Rows& rows, bool factored,
                     Precision precision) {
  const Communicator& comm = processes.comm();
  std::optional<Matrix> M;
  comm.together([&] {
    require_same_arguments(
        comm, {{"the choice of from_rows or from_factor", factored},
               {"the choice of dense or sparse rows", std::is_same_v<Rows, SparseRowMatrix>},
               {"the precision", precision}});
    Table table = to_table(comm, rows, precision);
    if (!factored && table.rows() != table.columns) {
      throw InputError(
          fmt::format("M must be square, but the row blocks make up {} rows and {} columns",
                      table.rows(), table.columns));
    }
    if (!factored) symmetrize(comm, table, {});
    M = make_matrix(comm, std::move(table), factored, precision);
  });
  return *M;
}

}  // namespace

Matrix Matrix::from_rows(const Processes& processes, const Eigen::Ref<const RowMatrix>& rows,
                         Precision precision) {
  return from_own_rows(processes, rows, false, precision);
}

Matrix Matrix::from_rows(const Processes& processes, const SparseRowMatrix& rows,
                         Precision precision) {
  return from_own_rows(processes, rows, false, precision);
}

Matrix Matrix::from_factor(const Processes& processes, const Eigen::Ref<const RowMatrix>& rows,
                           Precision precision) {
  return from_own_rows(processes, rows, true, precision);
}

Matrix Matrix::from_factor(const Processes& processes, const SparseRowMatrix& rows,
                           Precision precision) {
  return from_own_rows(processes, rows, true, precision);
}

Index Matrix::size() const { return block_->size(); }
Index Matrix::nonzeros() const { return block_->facts().nonzeros; }
Index Matrix::first_row() const { return block_->first_row(); }
Index Matrix::local_rows() const { return block_->local_rows(); }
Storage Matrix::storage() const { return block_->facts().storage; }
Precision Matrix::precision() const { return block_->precision(); }
double Matrix::neighbor_share() const { return block_->facts().neighbor_share; }

}  // namespace symnmf
