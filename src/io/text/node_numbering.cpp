#include "io/text/node_numbering.hpp"

#include "io/text/name_directory.hpp"
#include "matrix/id_set.hpp"

namespace symnmf::io::text {
namespace {

template <class NewNumber>
void renumber(std::span<NodeId> nodes, const NewNumber& new_number) {
  constexpr Index kLookupCost = 8;
  in_parallel(std::ssize(nodes), kLookupCost, [&](Index begin, Index end) {
    for (NodeId& node : nodes.subspan(begin, end - begin)) node = new_number(node);
  });
}

/// A process for each value, in ascending order. Samples of all processes' values keep the shares
/// even.
std::vector<int> owners_by_size(const Communicator& comm, const std::vector<double>& values) {
  constexpr Index kSamplesOfProcess = 64;
  const Index step = 1 + comm.sum(std::ssize(values)) / (kSamplesOfProcess * comm.processes());
  std::vector<double> samples;
  for (Index k = 0; k < std::ssize(values); k += step) samples.push_back(values[k]);
  std::ranges::sort(samples = comm.concatenate(samples));
  std::vector<int> owners(values.size());
  std::ranges::transform(values, owners.begin(), [&](double value) {
    const Index below = std::ranges::lower_bound(samples, value) - samples.begin();
    return static_cast<int>(below * comm.processes() / (std::ssize(samples) + 1));
  });
  return owners;
}

/// As `number_names`, but by ascending value. Spellings of one number, like 7 and 7.0, share a row.
std::vector<NodeId> number_by_size(const Communicator& comm, NameList& distinct) {
  std::vector<double> values(distinct.size());
  for (Index k = 0; k < distinct.size(); ++k)
    values[k] = parse_number(plain_spelling(distinct[k])).value_or(0);
  const Route route(comm, owners_by_size(comm, values));
  const NameList names = std::exchange(distinct, {}).send(comm, route);
  using Key = std::pair<double, Index>;
  std::vector<Key> keys;
  for (const double value : route.send(values)) keys.emplace_back(value, std::ssize(keys));
  // Long ids may round to one double; their digits then decide.
  const auto digits_of = [&](const Key& key) {
    std::string digits = plain_spelling(names[key.second]);
    return std::pair(digits.size(), std::move(digits));
  };
  const auto less = [&](const Key& a, const Key& b) {
    if (a.first != b.first) return a.first < b.first;
    return a.first < 0 ? digits_of(b) < digits_of(a) : digits_of(a) < digits_of(b);
  };
  std::stable_sort(keys.begin(), keys.end(), less);
  std::vector<NodeId> rows(keys.size());
  for (std::size_t k = 0; k < keys.size(); ++k) {
    const std::string_view name = names[keys[k].second];
    // Numbers keep their leading zeros, but "7.0e+00" becomes "7".
    if (k == 0 || less(keys[k - 1], keys[k]))
      distinct.push_back(parse_digits(name) < 0 ? plain_spelling(name) : std::string(name));
    rows[keys[k].second] = static_cast<NodeId>(distinct.size() - 1);
  }
  const Partition blocks = comm.partition_of(distinct.size());
  require_few_enough_ids(blocks.rows());
  for (NodeId& row : rows) row += static_cast<NodeId>(blocks.begin(comm.process()));
  return route.reply(rows);
}

/// Adds the numbers from 0 or from 1 that a file has `declared`, if they include all of its ids.
void add_declared(const Communicator& comm, Index declared, NameList& ids) {
  Index least = kMaxDimension, largest = 0;
  for (Index k = 0; k < ids.size(); ++k) {
    least = std::min(least, parse_digits(ids[k]));
    largest = std::max(largest, parse_digits(ids[k]));
  }
  const Index first = std::min<Index>(comm.min(least), 1);
  if (first < 0 || comm.max(largest) >= first + declared) return;
  require_few_enough_ids(declared);
  // After all others, so that the file's own spellings stay.
  if (comm.process() + 1 == comm.processes()) ids.append(row_numbers(first, first + declared));
}

}  // namespace

void NodeNumbering::Part::add_name(std::string_view id) {
  constexpr Index kBatch = 1024;
  if (!has_names_) turn_to_names();
  waiting_.push_back(id);
  if (waiting_.size() == kBatch) look_up_waiting();
}

void NodeNumbering::Part::turn_to_names() {
  has_names_ = true;
  for (const NodeId value : std::span(begin_, std::exchange(end_, begin_)))
    add_name(std::to_string(value));
}

void NodeNumbering::Part::look_up_waiting() {
  names_.add_all(waiting_, end_);
  end_ += waiting_.size();
  waiting_.clear();
}

void NodeNumbering::finish(const Communicator& comm, Index declared) {
  comm.together([&] {
    Index largest = -1;
    for (const Part& part : parts_)
      largest = std::max(largest, part.has_names_ ? kMaxDimension : part.largest_);
    largest = comm.max(largest);
    // A bitmap of the ids is used only if it is no larger than a process's edges.
    constexpr Index kBitsOfEnd = 32, kFewBits = Index{1} << 24;
    const Index most_bits = std::max({kBitsOfEnd * comm.max(ends_), declared + 1, kFewBits});
    if (largest < std::min(most_bits, kMaxDimension))
      return number_by_value(comm, largest, declared);
    number_by_name(comm, declared);
  });
}

void NodeNumbering::number_by_value(const Communicator& comm, Index largest, Index declared) {
  const IdSet values(rows(), std::max<Index>(largest + 1, 1), &comm);
  const NodeId first = values.contains(0) ? 0 : 1;
  if (largest < first + declared) {
    require_few_enough_ids(nodes_ = declared);
    renumber(rows(), [&](NodeId value) { return value - first; });
    const Partition blocks = Partition::by_shares(nodes_, comm.processes());
    ids_ = row_numbers(first + blocks.begin(comm.process()), first + blocks.end(comm.process()));
    return;
  }
  nodes_ = values.size();
  if (nodes_ <= largest) renumber(rows(), [&](NodeId value) { return values.place(value); });
  const Partition blocks = Partition::by_shares(largest + 1, comm.processes());
  for (Index value = blocks.begin(comm.process()); value < blocks.end(comm.process()); ++value) {
    if (values.contains(static_cast<NodeId>(value))) ids_.push_back(std::to_string(value));
  }
}

void NodeNumbering::number_by_name(const Communicator& comm, Index declared) {
  in_parallel(std::ssize(parts_), ends_, [&](Index begin, Index end) {
    for (Part& part : std::span(parts_).subspan(begin, end - begin)) {
      if (!part.has_names_) part.turn_to_names();
      part.look_up_waiting();
    }
  });
  NodeIndex own = std::move(parts_[0].names_);
  for (Part& part : std::span(parts_).subspan(1)) {
    const std::vector<NodeId> nodes = own.add_all(std::move(part.names_).names());
    renumber({part.begin_, part.end_}, [&](NodeId node) { return nodes[node]; });
  }
  parts_.clear();
  ids_ = std::move(own).names();
  Index numbers = 0;
  while (numbers < ids_.size() && whole_number(ids_[numbers])) ++numbers;
  is_numeric_ = !comm.any(numbers < ids_.size());
  if (is_numeric_) add_declared(comm, declared, ids_);
  if (is_numeric_ || comm.processes() > 1) {
    const std::vector<NodeId> nodes =
        is_numeric_ ? number_by_size(comm, ids_) : number_names(comm, ids_);
    renumber(rows(), [&](NodeId node) { return nodes[node]; });
  }
  nodes_ = comm.sum(ids_.size());
}

}  // namespace symnmf::io::text
