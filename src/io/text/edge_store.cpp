#include "io/text/edge_store.hpp"

#include <fmt/core.h>

#include <cmath>

#include "host/resources.hpp"
#include "matrix/nonzeros.hpp"

namespace symnmf::io::text {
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

void EdgeStore::finish(Index n, Kind kind, FileTable& file) {
  const bool is_weighted = kind != Kind::Unweighted && kind != Kind::Events;
  // An event becomes twice its place in the file, plus 1 if it adds the edge.
  for (Index k = 0; kind == Kind::Events && k < std::ssize(entries_); ++k) {
    const Index run = k / kRunLength * comm_.processes() + comm_.process();
    const Index place = 1 + run * kRunLength + k % kRunLength;
    entries_[k].value = static_cast<double>(2 * place + (entries_[k].value > 0 ? 1 : 0));
  }
  const bool are_similarities = has_similarities(options_);
  if (!is_weighted && !are_similarities)
    throw InputError(path_ +
                     " gives its edges no values; leave out `values`, or name their `columns`");
  const Index nonzeros =
      std::ranges::count_if(entries_, [](const Entry& edge) { return edge.value != 0; });
  const Repeats repeats = !is_weighted       ? Repeats::Max
                          : are_similarities ? Repeats::Add
                                             : Repeats::Min;
  file.is_edge_list = true;
  file.is_undirected = !has_directed_;
  file.table = assemble(comm_, Partition::by_shares(n, comm_.processes(), options_.shares), n,
                        std::move(entries_), repeats);
  if (kind == Kind::Events)
    transform_values(file.table, [](Index, Index, double event) { return std::fmod(event, 2); });
  const Index repeated = comm_.sum(nonzeros - std::ssize(file.table.sparse().values));
  if (repeated > 0 && repeats == Repeats::Add && kind != Kind::Multiple) {
    file.warnings.push_back(fmt::format("{}: the weights of {} were added up", path_,
                                        counted(repeated, "repeated edge")));
  }
}

}  // namespace symnmf::io::text
