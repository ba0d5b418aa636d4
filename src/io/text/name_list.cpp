#include "io/text/name_list.hpp"

#include <numeric>

namespace symnmf::io::text {

NameList NameList::exchange(const Communicator& comm, const Partition& blocks,
                            Partition* senders) const {
  NameList arrived;
  comm.together([&] {
    std::vector<std::int32_t> lengths(size());
    for (Index k = 0; k < size(); ++k) lengths[k] = static_cast<std::int32_t>((*this)[k].size());
    lengths = comm.exchange(lengths, blocks, senders);
    std::inclusive_scan(lengths.begin(), lengths.end(), std::back_inserter(arrived.ends_),
                        std::plus(), Index{0});
    std::vector<Index> starts{0};
    for (int p = 0; p < comm.processes(); ++p) starts.push_back(ends_[blocks.end(p)]);
    arrived.text_ = comm.exchange(text_, Partition(starts));
  });
  return arrived;
}

NameList NameList::concatenate_on_root(const Communicator& comm) && {
  if (comm.processes() == 1) return std::move(*this);
  std::vector<Index> counts(comm.processes());
  counts[0] = size();
  return exchange(comm, Partition::from_counts(counts));
}

}  // namespace symnmf::io::text
