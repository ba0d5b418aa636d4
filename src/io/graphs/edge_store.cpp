#include "io/graphs/edge_store.hpp"

#include "host/resources.hpp"
#include "io/text/edge_table.hpp"

namespace symnmf::io::graphs {

void EdgeStore::read_all(const std::function<bool()>& advance) {
  constexpr Index kBatch = Index{1} << 18;
  for (bool has_more = true; has_more; batch_.clear()) {
    comm_.on_root([&] {
      while (has_more && std::ssize(batch_) < kBatch) has_more = advance();
    });
    comm_.broadcast(std::span(&has_more, 1));
    const std::vector<Entry> own =
        comm_.exchange(batch_, Partition::by_shares(std::ssize(batch_), comm_.processes()));
    if (const std::size_t size = entries_.size() + own.size();
        comm_.any(size > entries_.capacity())) {
      const std::size_t capacity = has_more ? size + size / 2 : size;
      require_memory(comm_, static_cast<double>(capacity * sizeof(Entry)), "the edges of " + path_,
                     "Run on more nodes.");
      comm_.agree([&] { entries_.reserve(capacity); });
    }
    entries_.insert(entries_.end(), own.begin(), own.end());
  }
}

void EdgeStore::add(std::int32_t source, std::int32_t target, double weight) {
  has_directed_ |= !is_undirected_;
  if (is_undirected_ && source > target) std::swap(source, target);
  batch_.push_back({source, target, as_listed(weight, options_)});
  ++listed_;
}

void EdgeStore::finish(Index n, bool is_weighted, FileTable& file) {
  const Index nonzeros =
      std::ranges::count_if(entries_, [](const Entry& edge) { return edge.value != 0; });
  file.is_undirected = !comm_.any(has_directed_);
  const Partition rows = Partition::by_shares(n, comm_.processes(), options_.shares);
  text::assemble_edges(comm_, path_, options_,
                       is_weighted ? text::EdgeKind::Weighted : text::EdgeKind::Unweighted,
                       EntryBins(comm_, rows, n, std::move(entries_)), nonzeros, file);
}

}  // namespace symnmf::io::graphs
