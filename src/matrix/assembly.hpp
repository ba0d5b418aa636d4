#pragma once

// From entries in any order, on any process, to the rows of a sparse table. All is collective, and
// uses the threads that `ThreadLimit` allows.

#include <functional>

#include "comm/communicator.hpp"
#include "matrix/table.hpp"

namespace symnmf {

/// One value at a global, zero-based position.
struct Entry {
  std::int32_t row;
  std::int32_t column;
  double value;
};

/// Entries in bins of consecutive rows. A bin fits a cache, where it is sorted much faster than
/// the whole would be.
class EntryBins {
 public:
  /// Appends the entries of the items from `begin` up to `end`. It is called twice for each.
  using List = std::function<void(Index begin, Index end, std::vector<Entry>& entries)>;
  /// Appends the own row i from its entries, which keep the order in which they were listed.
  /// Calls with different `run`s, which lie below the number of threads, come at once.
  using MakeRow = std::function<void(int run, Index i, std::span<Entry> row, SparseRows& rows)>;

  /// This process has `items`, with `entries` in all, which may be freed afterwards.
  EntryBins(const Communicator& comm, Partition partition, Index columns, Index items,
            Index entries, const List& list);
  EntryBins(const Communicator& comm, Partition partition, Index columns,
            std::vector<Entry>&& entries);

  /// Sends the entries to their owners, and frees them as the rows grow, which may hold `more`
  /// nonzeros than they. `on_done` hears how many own rows are made.
  Table into_table(const MakeRow& make_row, Index more = 0,
                   const std::function<void(Index)>& on_done = {}) &&;

 private:
  /// One process's entries for this one's rows.
  struct Parcel {
    Entry* entries;
    std::vector<Index> starts;  ///< Of the bins.
  };
  std::vector<Parcel> send_to_owners(Buffer& arrived);
  void sort_bin(const std::vector<Parcel>& parcels, Index bin, std::vector<Entry>& sorted,
                std::vector<Index>& ends) const;

  const Communicator& comm_;
  Partition partition_;
  Index columns_;
  int shift_;                  ///< A bin has 2^shift rows.
  Index bins_;                 ///< For each process.
  std::vector<Index> counts_;  ///< Of all processes' bins.
  Buffer own_, outgoing_;
};

/// The entries of a sparse table's transpose, for rows that are dealt by `partition`. Within a row
/// they ascend.
EntryBins mirror_images(const Communicator& comm, const Table& table, const Partition& partition);

/// Brings own rows that may be unsorted, or have zeros or repeats, into the form that `SparseRows`
/// promises, in place. It doesn't communicate.
void put_in_order(SparseRows& rows, Index first_row);

/// What repeats of one position become.
enum class Repeats { Add, Max, Min };

/// Zeros are dropped. Repeats are added in ascending order, so their sum doesn't depend on who held
/// them.
Table assemble(EntryBins bins, Repeats repeats = Repeats::Add);
Table assemble(const Communicator& comm, const Partition& partition, Index columns,
               std::vector<Entry> entries, Repeats repeats = Repeats::Add);

}  // namespace symnmf
