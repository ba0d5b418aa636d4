#include "matrix/name_list.hpp"

#include <numeric>

#include "comm/blocks.hpp"

namespace symnmf {

void NameList::pop_front() {
  const Index length = ends_[1];
  text_.erase(text_.begin(), text_.begin() + length);
  ends_.erase(ends_.begin());
  for (Index& end : ends_) end -= length;
}

std::vector<std::string> NameList::strings() const {
  std::vector<std::string> names;
  names.reserve(size());
  for (Index k = 0; k < size(); ++k) names.emplace_back((*this)[k]);
  return names;
}

NameList NameList::exchange(const Communicator& comm, const Partition& blocks) const {
  NameList arrived;
  comm.together([&] {
    std::vector<std::int32_t> lengths(size());
    for (Index k = 0; k < size(); ++k) lengths[k] = static_cast<std::int32_t>((*this)[k].size());
    lengths = comm.exchange(lengths, blocks);
    arrived.ends_.resize(lengths.size() + 1);
    std::inclusive_scan(lengths.begin(), lengths.end(), arrived.ends_.begin() + 1, std::plus(),
                        Index{0});
    std::vector<Index> starts{0};
    for (int p = 0; p < comm.processes(); ++p) starts.push_back(ends_[blocks.end(p)]);
    arrived.text_ = comm.exchange(text_, Partition(starts));
  });
  return arrived;
}

NameList NameList::send(const Communicator& comm, const Route& route) const {
  if (comm.processes() == 1) return *this;
  NameList outgoing;
  outgoing.text_.reserve(text_.size());
  outgoing.ends_.reserve(ends_.size());
  for (const Index k : route.order()) outgoing.push_back((*this)[k]);
  return outgoing.exchange(comm, route.leaving());
}

NameList NameList::recut(const Communicator& comm, const Partition& target) const {
  return exchange(comm, blocks_towards(comm, size(), target));
}

NameList NameList::on_root(const Communicator& comm) const {
  return exchange(comm, all_on_root(comm, size()));
}

NameList NameList::fetch(const Communicator& comm, const std::vector<Index>& places) const {
  const Partition blocks = comm.partition_of(size());
  std::vector<int> owners(places.size());
  for (std::size_t k = 0; k < places.size(); ++k) owners[k] = blocks.owner(places[k]);
  const Route route(comm, owners);
  NameList asked;
  for (const Index place : route.send(places))
    asked.push_back((*this)[place - blocks.begin(comm.process())]);
  const NameList replies = asked.exchange(comm, route.arriving());
  std::vector<Index> reply_of(places.size());
  for (Index k = 0; k < replies.size(); ++k) reply_of[route.order()[k]] = k;
  NameList names;
  for (const Index k : reply_of) names.push_back(replies[k]);
  return names;
}

bool NameList::equals(const Communicator& comm, const NameList& other) const {
  if (comm.sum(size() - other.size()) != 0) return false;
  const NameList beside = other.recut(comm, comm.partition_of(size()));
  return !comm.any(beside.ends_ != ends_ || beside.text_ != text_);
}

NameList row_numbers(Index begin, Index end) {
  NameList numbers;
  for (Index row = begin; row < end; ++row) numbers.push_back(std::to_string(row));
  return numbers;
}

}  // namespace symnmf
