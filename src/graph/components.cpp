#include "graph/components.hpp"

#include "graph/forest.hpp"
#include "graph/pieces.hpp"
#include "kernels/threads.hpp"
#include "matrix/ghosts.hpp"
#include "matrix/nonzeros.hpp"

namespace symnmf {
namespace {

/// For each slot, the lowest one that this process's rows join it to.
template <class SlotOf>
std::vector<NodeId> local_components(const Table& table, Index slots, bool is_symmetric,
                                     const SlotOf& slot_of) {
  constexpr Index kJoinCost = 30;
  Forest forest(slots);
  const Index own = local_rows(table);
  const Index entries = table.is_dense() ? own * table.columns : table.sparse().starts.back();
  in_parallel(own, kJoinCost * (1 + entries / (own + 1)), [&](Index begin, Index end) {
    for (Index i = begin, trees = slots; i < end && trees > 1; ++i) {
      std::uint32_t root = forest.root(i);
      for_each_nonzero(table, i, [&](Index column, double) {
        const NodeId j = slot_of(static_cast<NodeId>(column));
        if ((is_symmetric && j >= i && j < own) || forest.parent(j) == root) return;
        trees -= forest.join(root, j) ? 1 : 0;
        root = forest.root(j);
      });
    }
  });
  return forest.roots();
}

/// The first row of each own row's component. The slots after the own rows are all columns.
std::vector<NodeId> through_columns(const Communicator& comm, const Table& table) {
  const auto own = static_cast<NodeId>(local_rows(table));
  const std::vector<NodeId> roots =
      local_components(table, own + table.columns, false, [&](NodeId j) { return own + j; });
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
  if (comm.processes() == 1) return local_components(table, rows.rows(), true, std::identity());
  std::vector<NodeId> all(table.is_dense() ? table.columns : 0);
  std::iota(all.begin(), all.end(), 0);
  const GhostNumbers numbers(table.is_dense() ? all : table.sparse().indices,
                             rows.begin(comm.process()), rows.end(comm.process()), rows.rows());
  const Requests ghosts(comm, rows, numbers.ghosts());
  const std::vector<NodeId> roots =
      local_components(table, local_rows(table) + ghosts.by_owner().rows(), true,
                       [&](NodeId j) { return numbers.slot_of(j); });
  return least_nodes(comm, rows, roots, [&](std::vector<NodeId> names) {
    const std::vector<NodeId> theirs = ghosts.fetch<NodeId>(names);
    names.insert(names.end(), theirs.begin(), theirs.end());
    return names;
  });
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
