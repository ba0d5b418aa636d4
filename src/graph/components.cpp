#include "graph/components.hpp"

#include "graph/forest.hpp"
#include "matrix/nonzeros.hpp"

namespace symnmf {
namespace {

/// Merges all processes' forests into the root's, along a binary tree.
void merge_forests(const Communicator& comm, Forest& forest) {
  std::vector<std::uint32_t> theirs;
  if (comm.processes() > 1) comm.agree([&] { theirs.resize(forest.parents().size()); });
  for (int step = 1; step < comm.processes(); step *= 2) {
    const int partner = comm.process() ^ step;
    if (partner < comm.process()) {
      comm.send_receive(forest.parents(), partner, {}, partner);
      return;
    }
    if (partner >= comm.processes()) continue;
    comm.send_receive({}, partner, std::span(theirs), partner);
    for (Index node = 0; node < std::ssize(theirs); ++node) forest.join(node, theirs[node]);
  }
}

Components count_components(Forest& forest, Index n) {
  std::vector<std::int32_t> sizes(n, 0);
  for (Index node = 0; node < n; ++node) ++sizes[forest.root(node)];
  Components result;
  for (const Index size : sizes) {
    result.count += size > 0 ? 1 : 0;
    result.isolated += size == 1 ? 1 : 0;
    result.largest = std::max(result.largest, size);
  }
  return result;
}

}  // namespace

Components connected_components(const Communicator& comm, const Table& table, bool factored,
                                std::vector<std::int32_t>* component_of) {
  // The columns of A are further nodes, after the rows.
  const Index first_column = factored ? table.rows() : 0;
  const Index first_row = table.partition.begin(comm.process());
  Forest forest;
  comm.agree([&] {
    forest = Forest(first_column + table.columns);
    Index trees = first_column + table.columns;
    for (Index i = 0; i < local_rows(table) && trees > 1; ++i) {
      for_each_nonzero(table, i, [&](Index j, double) {
        trees -= forest.join(first_row + i, first_column + j) ? 1 : 0;
      });
    }
  });
  merge_forests(comm, forest);
  Components result;
  comm.on_root([&] {
    result = count_components(forest, table.rows());
    if (component_of == nullptr || result.count == 1) return;
    component_of->resize(table.rows());
    for (Index i = 0; i < table.rows(); ++i)
      (*component_of)[i] = static_cast<std::int32_t>(forest.root(i));
  });
  comm.broadcast(std::span(&result, 1));
  return result;
}

}  // namespace symnmf
