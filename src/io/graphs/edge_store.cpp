#include "io/graphs/edge_store.hpp"

#include "host/resources.hpp"
#include "io/text/edge_table.hpp"

namespace symnmf::io::graphs {
namespace {

/// Edges are dealt to the processes in runs of this length, since their number isn't known.
constexpr Index kRunLength = 1024;

}  // namespace

void EdgeStore::read_all(const std::function<bool()>& advance) {
  constexpr Index kFirstStep = Index{1} << 20;
  bool has_more = true;
  for (Index limit = kFirstStep; has_more; limit += limit / 2) {
    const Index capacity = limit / comm_.processes() + kRunLength;
    require_memory(comm_, static_cast<double>(capacity * sizeof(Entry)), "the edges of " + path_,
                   "Run on more nodes.");
    comm_.agree([&] {
      entries_.reserve(capacity);
      while (has_more && listed_ < limit) has_more = advance();
    });
    has_more = comm_.any(has_more);
  }
}

void EdgeStore::add(std::int32_t source, std::int32_t target, double weight) {
  has_directed_ |= !is_undirected_;
  if (is_undirected_ && source > target) std::swap(source, target);
  if (keeps_next_) entries_.push_back({source, target, as_listed(weight, options_)});
  if (++listed_ % kRunLength == 0)
    keeps_next_ = listed_ / kRunLength % comm_.processes() == comm_.process();
}

void EdgeStore::finish(Index n, bool is_weighted, FileTable& file) {
  const Index nonzeros =
      std::ranges::count_if(entries_, [](const Entry& edge) { return edge.value != 0; });
  file.is_undirected = !has_directed_;
  const Partition rows = Partition::by_shares(n, comm_.processes(), options_.shares);
  text::assemble_edges(comm_, path_, options_,
                       is_weighted ? text::EdgeKind::Weighted : text::EdgeKind::Unweighted,
                       EntryBins(comm_, rows, n, std::move(entries_)), nonzeros, file);
}

}  // namespace symnmf::io::graphs
