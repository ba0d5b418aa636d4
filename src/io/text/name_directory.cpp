#include "io/text/name_directory.hpp"

#include "matrix/id_set.hpp"
#include "matrix/table.hpp"

namespace symnmf::io::text {
namespace {

Route to_owners(const Communicator& comm, const NameList& names) {
  std::vector<int> owners(names.size());
  // The owner's table uses the low bits.
  for (Index k = 0; k < names.size() && comm.processes() > 1; ++k)
    owners[k] = static_cast<int>((hash_of(names[k]) >> 32) * comm.processes() >> 32);
  return {comm, owners};
}

}  // namespace

NameDirectory::NameDirectory(const Communicator& comm, const NameList& own) : comm_(comm) {
  const Partition blocks = comm.partition_of(own.size());
  require_few_enough_ids(blocks.rows());
  std::vector<NodeId> places(own.size());
  std::iota(places.begin(), places.end(), blocks.begin(comm.process()));
  const Route route = to_owners(comm, own);
  places = route.send(places);
  std::pair<Index, Index> first{kMaxDimension, 0};
  for (Index k = 0; const NodeId name : owned_.add_all(own.send(comm, route))) {
    const NodeId place = places[k++];
    if (name == std::ssize(entries_)) {
      entries_.push_back({place});
      continue;
    }
    entries_[name].is_repeated = true;
    first = std::min(first, {place, entries_[name].first});
  }
  repeats = blocks.rows() - comm.sum(owned_.size());
  first_repeat.first = comm.min(first.first);
  first_repeat.second = comm.max(first.first == first_repeat.first ? first.second : 0);
}

std::vector<NameDirectory::Entry> NameDirectory::find(const NameList& wanted) const {
  const Route route = to_owners(comm_, wanted);
  const NameList asked = wanted.send(comm_, route);
  std::vector<Entry> found(asked.size());
  for (Index k = 0; k < asked.size(); ++k) {
    if (const NodeId name = owned_.find(asked[k]); name >= 0) found[k] = entries_[name];
  }
  return route.reply(found);
}

/// The first process that has a name numbers it, and the name's owner relays that number.
std::vector<NodeId> number_names(const Communicator& comm, NameList& distinct) {
  constexpr NodeId kFirst = 0, kLater = -1;
  const Route route = to_owners(comm, distinct);
  const std::vector<NodeId> arrived = NodeIndex().add_all(distinct.send(comm, route));
  std::vector<NodeId> numbers(arrived.size());
  NodeId owned = 0;
  for (std::size_t k = 0; k < arrived.size(); ++k) {
    numbers[k] = arrived[k] == owned ? kFirst : kLater;
    owned = std::max(owned, arrived[k] + 1);
  }

  numbers = route.reply(numbers);
  const Partition blocks = comm.partition_of(std::ranges::count(numbers, kFirst));
  require_few_enough_ids(blocks.rows());
  NameList firsts;
  for (Index k = 0; k < distinct.size(); ++k) {
    if (numbers[k] == kLater) continue;
    numbers[k] = static_cast<NodeId>(blocks.begin(comm.process()) + firsts.size());
    firsts.push_back(distinct[k]);
  }
  distinct = std::move(firsts);

  numbers = route.send(numbers);
  std::vector<NodeId> known(owned);
  for (std::size_t k = 0; k < arrived.size(); ++k)
    numbers[k] = known[arrived[k]] = std::max(known[arrived[k]], numbers[k]);
  return route.reply(numbers);
}

void warn_of_lookalikes(const Communicator& comm, const NameList& names, const std::string& path,
                        std::vector<std::string>& warnings) {
  NameList keys;
  for (Index k = 0; k < names.size(); ++k) keys.push_back(lookalike_key(names[k]));
  const NameDirectory directory(comm, keys);
  if (directory.repeats == 0) return;
  const auto [later, earlier] = directory.first_repeat;
  const NameList pair = names.fetch(comm, {earlier, later});
  warn(warnings,
       "{}: {} and {} look alike, but were kept apart; if they are one name, spell it one way",
       path, excerpt(pair[0]), excerpt(pair[1]));
}

}  // namespace symnmf::io::text
