#include "io/text/edge_table.hpp"

#include <fmt/core.h>

#include <cmath>

#include "matrix/nonzeros.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io::text {

void assemble_edges(const Communicator& comm, const std::string& path, const ReadOptions& options,
                    EdgeKind kind, EntryBins edges, Index nonzeros, FileTable& file) {
  const bool is_weighted = kind != EdgeKind::Unweighted && kind != EdgeKind::Events;
  const bool are_similarities = has_similarities(options);
  if (!is_weighted && !are_similarities)
    throw InputError(path +
                     " gives its edges no values; leave out `values`, or name their `columns`");
  const Repeats repeats = !is_weighted       ? Repeats::Max
                          : are_similarities ? Repeats::Add
                                             : Repeats::Min;
  file.is_edge_list = true;
  file.table = assemble(std::move(edges), repeats);
  if (kind == EdgeKind::Events)
    transform_values(file.table, [](Index, Index, double event) { return std::fmod(event, 2); });
  const Index repeated = comm.sum(nonzeros - std::ssize(file.table.sparse().values));
  if (repeated > 0 && repeats == Repeats::Add && kind != EdgeKind::Multiple) {
    file.warnings.push_back(fmt::format("{}: the weights of {} were added up", path,
                                        counted(repeated, "repeated edge")));
  }
}

}  // namespace symnmf::io::text
