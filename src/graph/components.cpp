#include "graph/components.hpp"

#include "graph/forest.hpp"
#include "graph/pieces.hpp"
#include "matrix/ghosts.hpp"
#include "matrix/nonzeros.hpp"

namespace symnmf {
namespace {

/// Which own rows of a sparse M lie in the component of its longest row; none if the search takes
/// many rounds. That is most of a usual graph, and needs only a bit for each node.
std::vector<bool> flood_from_hub(const Communicator& comm, const Table& table) {
  constexpr int kMostRounds = 24;
  const SparseRows& rows = table.sparse();
  const Index first = table.partition.begin(comm.process());
  Index longest = 0;
  for (Index i = 0; i < rows.rows(); ++i)
    longest = std::max(longest, count_nonzeros(table, i) << 32 | (first + i));
  std::vector<Index> reached(table.rows() / 64 + 1);
  const auto reach = [&](Index j) { reached[j >> 6] |= Index{1} << (j & 63); };
  reach(comm.max(longest) & kMaxDimension);
  std::vector<bool> is_flooded(rows.rows());
  for (int round = 0; round < kMostRounds; ++round) {
    bool has_grown = false;
    for (Index i = 0, row = first; i < rows.rows(); ++i, ++row) {
      if ((reached[row >> 6] >> (row & 63) & 1) == 0 || is_flooded[i]) continue;
      is_flooded[i] = has_grown = true;
      std::ranges::for_each(rows.columns(i), reach);
    }
    if (!comm.any(has_grown)) return is_flooded;
    comm.bitwise_or(reached);
  }
  return std::vector<bool>(rows.rows());
}

/// For each slot, the lowest one that this process's rows join it to, but for the `skipped` rows.
template <class SlotOf>
std::vector<NodeId> local_components(const Table& table, Index slots,
                                     const std::vector<bool>& skipped, const SlotOf& slot_of) {
  Forest forest(slots);
  for (Index i = 0, trees = slots; i < local_rows(table) && trees > 1; ++i) {
    if (skipped[i]) continue;
    for_each_nonzero(table, i, [&](Index j, double) {
      trees -= forest.join(i, slot_of(static_cast<NodeId>(j))) ? 1 : 0;
    });
  }
  return forest.roots();
}

/// The first row of each own row's component. The slots after the own rows are all columns.
std::vector<NodeId> through_columns(const Communicator& comm, const Table& table) {
  const auto own = static_cast<NodeId>(local_rows(table));
  const std::vector<NodeId> roots = local_components(
      table, own + table.columns, std::vector<bool>(own), [&](NodeId j) { return own + j; });
  return least_nodes(comm, table.partition, roots, [&](std::vector<NodeId> names) {
    std::vector<double> minus_least(table.columns, -kMaxDimension);
    for (Index j = 0; j < table.columns; ++j) {
      if (roots[own + j] < own) minus_least[j] = -names[roots[own + j]];
    }
    comm.max(minus_least);
    for (const double minus : minus_least) names.push_back(static_cast<NodeId>(-minus));
    return names;
  });
}

/// The same for M, where they are the ghosts.
std::vector<NodeId> through_ghosts(const Communicator& comm, const Table& table) {
  const Partition& rows = table.partition;
  const Index first = rows.begin(comm.process());
  const Index own = local_rows(table);
  const std::vector<bool> is_flooded =
      table.is_dense() ? std::vector<bool>(own) : flood_from_hub(comm, table);
  std::vector<NodeId> columns(table.is_dense() ? table.columns : 0);
  std::iota(columns.begin(), columns.end(), 0);
  for (Index i = 0; i < own && !table.is_dense() && comm.processes() > 1; ++i) {
    if (is_flooded[i]) continue;
    for_each_nonzero(table, i, [&](Index j, double) { columns.push_back(static_cast<NodeId>(j)); });
  }
  const GhostNumbers numbers(columns, first, first + own, rows.rows());
  const Requests ghosts(comm, rows, numbers.ghosts());
  const std::vector<NodeId> roots =
      local_components(table, own + ghosts.by_owner().rows(), is_flooded,
                       [&](NodeId j) { return numbers.slot_of(j); });
  std::vector<NodeId> firsts =
      least_nodes(comm, rows, roots, [&](const auto& names) { return ghosts.append_to(names); });
  const Index own_least =
      std::find(is_flooded.begin(), is_flooded.end(), true) - is_flooded.begin();
  const Index least = comm.min(own_least < own ? first + own_least : rows.rows());
  for (Index i = 0; i < own; ++i)
    firsts[i] = is_flooded[i] ? static_cast<NodeId>(least) : firsts[i];
  return firsts;
}

}  // namespace

Components connected_components(const Communicator& comm, const Table& table, bool factored,
                                std::vector<Component>* of_own_rows) {
  Components found;
  comm.together([&] {
    const std::vector<NodeId> firsts =
        factored ? through_columns(comm, table) : through_ghosts(comm, table);
    const IdSet met(firsts, table.rows());
    const Requests to_firsts(comm, table.partition, met.members());
    std::vector<NodeId> met_sizes(met.size()), sizes(firsts.size());
    for (const NodeId first : firsts) ++met_sizes[met.place(first)];
    to_firsts.send<NodeId>(met_sizes, [&](Index i, NodeId size) { sizes[i] += size; });
    found.count = comm.sum(std::ssize(sizes) - std::ranges::count(sizes, 0));
    found.isolated = comm.sum(Index{std::ranges::count(sizes, 1)});
    found.largest = comm.max(Index{sizes.empty() ? 0 : std::ranges::max(sizes)});
    if (of_own_rows == nullptr || found.count == 1) return;
    met_sizes = to_firsts.fetch<NodeId>(sizes);
    of_own_rows->reserve(firsts.size());
    for (const NodeId first : firsts) of_own_rows->push_back({first, met_sizes[met.place(first)]});
  });
  return found;
}

}  // namespace symnmf
