#include "matrix/assembly.hpp"

#include <fmt/core.h>

#include <array>
#include <bit>
#include <cmath>
#include <compare>
#include <numeric>

#include "host/resources.hpp"
#include "kernels/threads.hpp"
#include "matrix/redistribute.hpp"

namespace symnmf {
namespace {

/// The open ends of all bins stay in the cache while they are filled.
constexpr Index kMostBins = 1024;
/// In multiply-adds.
constexpr Index kEntryCost = 20;

/// Sorts a short row without repeats by counting the smaller columns, which needs no branch.
bool sort_short(std::span<Entry> row) {
  constexpr std::size_t kLongest = 32;
  if (row.size() > kLongest) return false;
  std::array<std::int32_t, kLongest> places{}, columns{};
  for (std::size_t k = 0; k < row.size(); ++k) columns[k] = row[k].column;
  for (const Entry& entry : row) {
    for (std::size_t k = 0; k < kLongest; ++k) places[k] += entry.column < columns[k] ? 1 : 0;
  }
  const auto size = static_cast<std::int32_t>(row.size());
  if (std::reduce(places.begin(), places.begin() + size) != size * (size - 1) / 2) return false;
  std::array<Entry, kLongest> sorted;
  for (std::size_t k = 0; k < row.size(); ++k) sorted[places[k]] = row[k];
  std::copy_n(sorted.begin(), size, row.begin());
  return true;
}

void append_row(SparseRows& rows, std::span<Entry> row, Repeats repeats) {
  const auto before = [](const Entry& a, const Entry& b) {
    return a.column != b.column ? a.column < b.column
                                : std::is_lt(std::strong_order(a.value, b.value));
  };
  if (!std::is_sorted(row.begin(), row.end(), before) && !sort_short(row))
    std::sort(row.begin(), row.end(), before);
  for (auto entry = row.begin(); entry != row.end();) {
    const std::int32_t column = entry->column;
    double value = entry->value;
    for (++entry; entry != row.end() && entry->column == column; ++entry) {
      if (repeats == Repeats::Add) value += entry->value;
      if (repeats == Repeats::Max) value = std::fmax(value, entry->value);
      if (repeats == Repeats::Min) value = std::fmin(value, entry->value);
    }
    if (std::isinf(value) && std::isfinite(entry[-1].value)) {
      throw InputError(fmt::format(
          "the repeated entries at row {}, column {} add up to infinity; scale the values down",
          row.front().row + 1, column + 1));
    }
    rows.append(column, value);
  }
  rows.end_row();
}

void require_entries(const Communicator& comm, Index entries, Index rows, Index columns) {
  require_memory(comm, static_cast<double>(entries * sizeof(Entry)),
                 "sorting a sparse " + format_shape(rows, columns) + " matrix",
                 "run on more nodes, or ask for more memory");
}

}  // namespace

EntryBins::EntryBins(const Communicator& comm, Partition partition, Index columns, Index items,
                     Index entries, const List& list)
    : comm_(comm), partition_(std::move(partition)), columns_(columns) {
  constexpr Index kBatch = 1024;
  const Index last_row = std::max<Index>(std::ranges::max(partition_.counts()) - 1, 0);
  const Index most_bins = std::max<Index>(kMostBins / comm.processes(), 1);
  shift_ = static_cast<int>(std::bit_width(static_cast<std::uint64_t>(last_row / most_bins)));
  bins_ = (last_row >> shift_) + 1;
  counts_.resize(bins_ * comm.processes());
  require_entries(comm, entries, partition_.rows(), columns);

  const Index width = 1 + entries / std::max<Index>(items, 1);
  const ThreadRuns runs(items, kEntryCost * width);
  const auto for_each_entry = [&](Index begin, Index end, const auto& visit) {
    std::vector<Entry> batch;
    for (const Index step = 1 + kBatch / width; begin < end; begin += step, batch.clear()) {
      list(begin, std::min(begin + step, end), batch);
      for (const Entry& entry : batch) {
        const int owner = partition_.owner(entry.row);
        visit(owner * bins_ + ((entry.row - partition_.begin(owner)) >> shift_), entry);
      }
    }
  };
  comm.agree([&] {
    std::vector counts(runs.size(), counts_);
    runs.for_each([&](int run, Index begin, Index end) {
      for_each_entry(begin, end, [&](Index bin, const Entry&) { ++counts[run][bin]; });
    });
    const Index first_own = bins_ * comm.process();
    Index own = 0;
    for (const auto& of_run : counts)
      own += std::reduce(of_run.begin() + first_own, of_run.begin() + first_own + bins_);
    own_ = Buffer(own * Index{sizeof(Entry)});
    outgoing_ = Buffer((entries - own) * Index{sizeof(Entry)});
    std::array ends{outgoing_.as<Entry>(), own_.as<Entry>()};
    std::vector next(runs.size(), std::vector<Entry*>(counts_.size()));
    for (Index bin = 0; bin < std::ssize(counts_); ++bin) {
      Entry*& end = ends[bin / bins_ == comm.process() ? 1 : 0];
      for (int run = 0; run < runs.size(); ++run) {
        next[run][bin] = std::exchange(end, end + counts[run][bin]);
        counts_[bin] += counts[run][bin];
      }
    }
    runs.for_each([&](int run, Index begin, Index end) {
      for_each_entry(begin, end, [&](Index bin, const Entry& entry) {
        __builtin_prefetch(next[run][bin] + 4, 1);
        *next[run][bin]++ = entry;
      });
    });
  });
}

EntryBins::EntryBins(const Communicator& comm, Partition partition, Index columns,
                     std::vector<Entry>&& entries)
    : EntryBins(comm, std::move(partition), columns, std::ssize(entries), std::ssize(entries),
                [&](Index begin, Index end, std::vector<Entry>& batch) {
                  batch.assign(entries.begin() + begin, entries.begin() + end);
                }) {
  entries = std::vector<Entry>();
}

std::vector<EntryBins::Parcel> EntryBins::send_to_owners(Buffer& arrived) {
  const int processes = comm_.processes();
  const std::vector<Index> theirs =
      comm_.exchange(counts_, Partition::by_shares(bins_ * processes, processes));
  const auto blocks_of = [&](const std::vector<Index>& counts) {
    std::vector<Index> sums(processes);
    for (Index bin = 0; bin < std::ssize(counts); ++bin) sums[bin / bins_] += counts[bin];
    sums[comm_.process()] = 0;
    return Partition::from_counts(sums);
  };
  const Partition senders = blocks_of(theirs);
  if (processes > 1) require_entries(comm_, senders.rows(), partition_.rows(), columns_);
  comm_.agree([&] { arrived = Buffer(senders.rows() * Index{sizeof(Entry)}); });
  comm_.exchange_blocks(outgoing_.as<Entry>(), blocks_of(counts_), arrived.as<Entry>(), senders);
  outgoing_ = Buffer();
  std::vector<Parcel> parcels;
  for (int p = 0; p < processes; ++p) {
    Parcel& parcel = parcels.emplace_back();
    parcel.entries =
        p == comm_.process() ? own_.as<Entry>() : arrived.as<Entry>() + senders.begin(p);
    parcel.starts = {0};
    std::partial_sum(theirs.begin() + p * bins_, theirs.begin() + (p + 1) * bins_,
                     std::back_inserter(parcel.starts));
  }
  return parcels;
}

/// A counting sort by row. `ends` gets the end of each row in `sorted`.
void EntryBins::sort_bin(const std::vector<Parcel>& parcels, Index bin, std::vector<Entry>& sorted,
                         std::vector<Index>& ends) const {
  const Index first = partition_.begin(comm_.process()) + (bin << shift_);
  const auto for_each_entry = [&](const auto& visit) {
    for (const auto& [entries, starts] : parcels)
      std::for_each(entries + starts[bin], entries + starts[bin + 1], visit);
  };
  ends.assign(std::min(Index{1} << shift_, partition_.end(comm_.process()) - first), 0);
  for_each_entry([&](const Entry& entry) { ++ends[entry.row - first]; });
  Index total = 0;
  for (Index& count : ends) total += std::exchange(count, total);
  sorted.resize(std::max(total, std::ssize(sorted)));
  for_each_entry([&](const Entry& entry) { sorted[ends[entry.row - first]++] = entry; });
}

Table EntryBins::into_table(const MakeRow& make_row, Index more,
                            const std::function<void(Index)>& on_done) && {
  constexpr Index kWaves = 32;
  Buffer arrived;
  const std::vector<Parcel> parcels = send_to_owners(arrived);
  Index nonzeros = more;
  for (const Parcel& parcel : parcels) nonzeros += parcel.starts.back();
  Table table = allocate_sparse(comm_, partition_, columns_, nonzeros);
  const Index rows = partition_.count(comm_.process());
  const Index bins = (rows + (Index{1} << shift_) - 1) >> shift_;
  comm_.agree([&] {
    struct alignas(128) Room {
      std::vector<Entry> sorted;
      std::vector<Index> ends;
      SparseRows rows;
    };
    std::vector<Room> rooms(thread_limit());
    const Index wave = std::max<Index>(bins / kWaves, thread_limit());
    for (Index first = 0; first < bins; first += wave) {
      const Index last = std::min(first + wave, bins);
      const ThreadRuns runs(last - first, kEntryCost * nonzeros / bins);
      runs.for_each([&](int run, Index begin, Index end) {
        Room& room = rooms[run];
        room.rows.clear();
        for (Index bin = first + begin; bin < first + end; ++bin) {
          sort_bin(parcels, bin, room.sorted, room.ends);
          for (Index k = 0, start = 0; k < std::ssize(room.ends); start = room.ends[k++]) {
            make_row(run, (bin << shift_) + k,
                     std::span(room.sorted).subspan(start, room.ends[k] - start),
                     run == 0 ? table.sparse() : room.rows);
          }
        }
      });
      for (int run = 1; run < runs.size(); ++run) table.sparse().append_rows(rooms[run].rows);
      for (const auto& [entries, starts] : parcels) discard_pages(entries, entries + starts[last]);
      if (on_done) on_done(table.sparse().rows());
    }
  });
  return table;
}

EntryBins mirror_images(const Communicator& comm, const Table& table, const Partition& partition) {
  const SparseRows& rows = table.sparse();
  const Index first = table.partition.begin(comm.process());
  const auto list = [&](Index begin, Index end, std::vector<Entry>& entries) {
    entries.resize(rows.starts[end] - rows.starts[begin]);
    Entry* entry = entries.data();
    for (Index i = begin; i < end; ++i) {
      for (Index e = rows.starts[i]; e < rows.starts[i + 1]; ++e)
        *entry++ = {rows.indices[e], static_cast<std::int32_t>(first + i), rows.values[e]};
    }
  };
  return {comm, partition, table.rows(), rows.rows(), rows.starts.back(), list};
}

void put_in_order(SparseRows& rows, Index first_row) {
  std::vector<Entry> row;
  SparseRows sorted;
  for (Index i = 0, k = 0; i < rows.rows(); ++i, row.clear(), sorted.clear()) {
    for (; k < rows.starts[i + 1]; ++k)
      row.push_back({static_cast<std::int32_t>(first_row + i), rows.indices[k], rows.values[k]});
    append_row(sorted, row, Repeats::Add);
    std::ranges::copy(sorted.indices, rows.indices.begin() + rows.starts[i]);
    std::ranges::copy(sorted.values, rows.values.begin() + rows.starts[i]);
    rows.starts[i + 1] = rows.starts[i] + sorted.starts[1];
  }
  rows.resize(rows.starts.back());
}

Table assemble(EntryBins bins, Repeats repeats) {
  return std::move(bins).into_table(
      [&](int, Index, std::span<Entry> row, SparseRows& rows) { append_row(rows, row, repeats); });
}

Table assemble(const Communicator& comm, const Partition& partition, Index columns,
               std::vector<Entry> entries, Repeats repeats) {
  return assemble(EntryBins(comm, partition, columns, std::move(entries)), repeats);
}

}  // namespace symnmf
