#include "ordering/reorder.hpp"

#include <bit>
#include <numeric>
#include <optional>
#include <utility>

#include "comm/route.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/redistribute.hpp"
#include "ordering/partitioner.hpp"

namespace symnmf {
namespace {

/// A process's block should span several parts, and a part's rows of X should fit in the cache.
constexpr Index kLeastPartRows = 32;
constexpr Index kMostParts = 4096;

/// Turns each row's part into its place, when the rows are sorted by part.
void number_by_part(std::vector<std::int32_t>& rows, int parts) {
  std::vector<std::int32_t> next(parts + 1);
  for (const std::int32_t part : rows) ++next[part + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (std::int32_t& row : rows) row = next[row]++;
}

void renumber(const Communicator& comm, const NewRows& new_rows, Table& table, bool columns_too) {
  const Index columns = table.columns;
  std::vector<Entry> entries;
  comm.agree([&] {
    const Table old = std::exchange(table, {});
    const Index first = old.partition.begin(comm.process());
    if (!old.is_dense()) entries.reserve(old.sparse().values.size());
    for (Index i = 0; i < local_rows(old); ++i) {
      for_each_nonzero(old, i, [&](Index j, double value) {
        const auto column = columns_too ? new_rows[j] : static_cast<std::int32_t>(j);
        entries.push_back({new_rows[first + i], column, value});
      });
    }
  });
  const Partition blocks = Partition::by_shares(std::ssize(new_rows), comm.processes());
  table = assemble(comm, blocks, columns, std::move(entries));
}

}  // namespace

NewRows order_graph(const Communicator& comm, const Table& M, std::uint64_t seed) {
  const auto parts = static_cast<int>(
      std::bit_floor<std::uint64_t>(std::clamp<Index>(M.rows() / kLeastPartRows, 2, kMostParts)));
  NewRows new_rows = comm.concatenate(bisect_recursively(comm, M, parts, seed));
  number_by_part(new_rows, parts);
  return new_rows;
}

void renumber_graph(const Communicator& comm, const NewRows& new_rows, Table& M) {
  renumber(comm, new_rows, M, true);
}

void renumber_samples(const Communicator& comm, const NewRows& new_rows, SampleSpace& space) {
  Table& points = space.points;
  const Partition owners = points.partition;
  const auto precision =
      points.is_dense() ? std::optional(points.dense().precision()) : std::nullopt;
  renumber(comm, new_rows, points, false);
  if (precision) points = to_dense(comm, std::move(points), *precision);

  std::vector<std::int32_t> old_rows(local_rows(points));
  for (std::int32_t i = 0; i < std::ssize(new_rows); ++i) {
    const Index own = new_rows[i] - points.partition.begin(comm.process());
    if (own >= 0 && own < std::ssize(old_rows)) old_rows[own] = i;
  }
  space.fetch_lists(comm, owners, old_rows);
  for (std::int32_t& row : space.first_copy) row = new_rows[row];
  for (std::int32_t& row : space.drawn_rows) row = new_rows[row];
}

}  // namespace symnmf
