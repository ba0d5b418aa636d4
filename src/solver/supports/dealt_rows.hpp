#pragma once

#include <vector>

#include "comm/communicator.hpp"
#include "solver/supports/gram.hpp"
#include "solver/supports/row_store.hpp"

namespace symnmf {

/// The rows of a sparse G that this process owns: row a belongs to process a mod P.
template <class T>
struct DealtRows {
  DealtRows(const Communicator& communicator, Index columns)
      : comm(communicator),
        rank(columns),
        processes(comm.processes()),
        rows((rank + processes - 1 - comm.process()) / processes),
        diagonal(rank) {}

  int owner(std::int32_t a) const { return a % processes; }
  /// Of row a among its owner's.
  std::int32_t place(std::int32_t a) const { return a / processes; }
  /// `of(a)` for each row, for a loop that would otherwise divide.
  template <class Of>
  std::vector<std::int32_t> table(const Of& of) const {
    std::vector<std::int32_t> values(rank);
    for (std::int32_t a = 0; a < rank; ++a) values[a] = static_cast<std::int32_t>(of(a));
    return values;
  }
  Index row_at(Index place) const { return place * processes + comm.process(); }

  const Communicator& comm;
  Index rank;
  int processes;
  std::vector<std::vector<Nonzero<T>>> rows;  ///< Each in no order.
  std::vector<T> diagonal;                    ///< Of all rows.
};

/// `Gram::visit_rows`, for which the rows of X ask the owners for the entries of G that they need.
/// Collective.
template <class T>
void visit_by_asking(const Problem& problem, const DealtRows<T>& G, const RowPass<T>& pass);

}  // namespace symnmf
