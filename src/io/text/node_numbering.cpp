#include "io/text/node_numbering.hpp"

#include <algorithm>
#include <numeric>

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

/// The nodes by ascending value. Spellings of one number, like 7 and 7.0, share a row.
struct NumericOrder {
  std::vector<NodeId> row_of_node;
  std::vector<NodeId> node_of_row;
};

NumericOrder numeric_order(const NameList& names) {
  struct Key {
    double value;
    NodeId node;
  };
  std::vector<Key> keys;
  keys.reserve(names.size());
  for (NodeId node = 0; node < names.size(); ++node)
    keys.push_back({parse_number(plain_spelling(names[node])).value_or(0), node});
  // Long ids may round to one double; their digits then decide.
  const auto digits_of = [&](const Key& key) {
    std::string digits = plain_spelling(names[key.node]);
    return std::pair(digits.size(), std::move(digits));
  };
  const auto less = [&](const Key& a, const Key& b) {
    if (a.value != b.value) return a.value < b.value;
    return a.value < 0 ? digits_of(b) < digits_of(a) : digits_of(a) < digits_of(b);
  };
  std::stable_sort(keys.begin(), keys.end(), less);

  NumericOrder order{std::vector<NodeId>(keys.size()), {}};
  for (std::size_t k = 0; k < keys.size(); ++k) {
    if (k == 0 || less(keys[k - 1], keys[k])) order.node_of_row.push_back(keys[k].node);
    order.row_of_node[keys[k].node] = static_cast<NodeId>(order.node_of_row.size() - 1);
  }
  return order;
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
    // A bit for each possible id must be little beside a process's ends.
    constexpr Index kBitsOfEnd = 32, kFewBits = Index{1} << 24;
    const Index most_bits = std::max({kBitsOfEnd * comm.max(ends_), declared + 1, kFewBits});
    if (largest < std::min(most_bits, kMaxDimension))
      return number_by_value(comm, largest, declared);
    number_by_first_appearance(comm);
    sort_numeric_names(comm, declared);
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

void NodeNumbering::number_by_first_appearance(const Communicator& comm) {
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
  if (comm.processes() > 1) {
    const std::vector<NodeId> nodes = number_names(comm, ids_);
    renumber(rows(), [&](NodeId node) { return nodes[node]; });
  }
  nodes_ = comm.sum(ids_.size());
}

void NodeNumbering::sort_numeric_names(const Communicator& comm, Index declared) {
  Index numbers = 0;
  while (numbers < ids_.size() && whole_number(ids_[numbers])) ++numbers;
  is_numeric_ = comm.sum(numbers) == nodes_;
  if (!is_numeric_) return;
  ids_ = ids_.on_root(comm);
  NumericOrder order = numeric_order(ids_);
  if (!order.node_of_row.empty() && declared > nodes_) {
    const Index first = parse_digits(ids_[order.node_of_row.front()]) == 0 ? 0 : 1;
    const auto fits = [&](NodeId node) {
      const Index number = parse_digits(ids_[node]);
      return number >= 0 && number < first + declared;
    };
    if (std::ranges::all_of(order.node_of_row, fits)) {
      require_few_enough_ids(nodes_ + declared);
      ids_.append(row_numbers(first, first + declared));
      order = numeric_order(ids_);
    }
  }
  comm.broadcast(order.row_of_node);
  renumber(rows(), [&](NodeId node) { return order.row_of_node[node]; });
  nodes_ = comm.max(std::ssize(order.node_of_row));
  // Numbers keep their leading zeros, but "7.0e+00" becomes "7".
  const NameList names = std::exchange(ids_, {});
  for (const NodeId node : order.node_of_row) {
    const std::string_view name = names[node];
    ids_.push_back(parse_digits(name) < 0 ? plain_spelling(name) : std::string(name));
  }
}

}  // namespace symnmf::io::text
