#pragma once

#include <functional>

#include "comm/communicator.hpp"
#include "matrix/table.hpp"
#include "symnmf/build.hpp"

namespace symnmf {

/// The rows that an M was built from, to which new rows are related as those were to each other.
/// All tables lie on this process alone.
class FittedRows {
 public:
  /// `samples` are raw, and are not used if M was given.
  FittedRows(const BuildOptions& used, RowScales scales, Table samples);

  /// Calls `visit(i, j, entry)` for the entries of M, before normalising, between new row i and
  /// fitted row j. Threads may call it at once, but not for the same i.
  using Visit = std::function<void(Index, Index, double)>;
  void relate(Table rows, const Visit& visit) const;

  const RowScales& scales() const { return scales_; }
  /// Those fitted samples that M has entries for, ascending. Empty if M was given.
  const std::vector<std::int32_t>& kept() const { return kept_; }

 private:
  Table features_of(Table rows) const;
  void weigh_given(const Table& rows, const Visit& visit) const;
  void weigh_neighbors(const Table& rows, const Visit& visit) const;
  void weigh_all_pairs(const Table& rows, const Visit& visit) const;
  double gaussian(double squared_distance, double own_width, Index j) const;

  Communicator comm_;
  BuildOptions used_;
  RowScales scales_;
  Table features_;
  std::vector<std::int32_t> kept_;
};

}  // namespace symnmf
