#include "io/text/node_numbering.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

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

std::vector<NodeId> add_all(NodeIndex& index, const NameList& names) {
  std::vector<NodeId> nodes(names.size());
  index.add_all(names, nodes.data());
  return nodes;
}

/// Numbers the distinct names of all processes in order of first appearance. Each name goes to an
/// owner by its hash, which sees who had it first; that process numbers it, and adds it to
/// `firsts`.
std::vector<NodeId> number_through_owners(const Communicator& comm, const NameList& names,
                                          NameList& firsts) {
  std::vector<NodeId> slots(names.size());
  std::vector<Index> next(comm.processes());
  for (Index k = 0; k < names.size(); ++k) {
    // The owner's table uses the low bits.
    slots[k] = static_cast<NodeId>((hash_of(names[k]) >> 32) * comm.processes() >> 32);
    ++next[slots[k]];
  }
  const Partition blocks = Partition::from_counts(next);
  std::exclusive_scan(next.begin(), next.end(), next.begin(), Index{0});
  std::vector<NodeId> name_in_slot(names.size());
  for (NodeId k = 0; k < names.size(); ++k) {
    slots[k] = static_cast<NodeId>(next[slots[k]]++);
    name_in_slot[slots[k]] = k;
  }
  NameList outgoing;
  for (const NodeId k : name_in_slot) outgoing.push_back(names[k]);

  Partition senders;
  NodeIndex owned;
  const std::vector<NodeId> places = add_all(owned, outgoing.exchange(comm, blocks, &senders));
  std::vector<NodeId> numbers;  // 0 for the first to name it, and −1 for the others.
  for (NodeId seen = 0; const NodeId place : places) {
    numbers.push_back(place == seen ? 0 : -1);
    seen = std::max(seen, place + 1);
  }

  numbers = comm.exchange(numbers, senders);
  const Partition numbered = comm.partition_of(std::ranges::count(numbers, 0));
  require_few_enough_ids(numbered.rows());
  for (Index k = 0; k < names.size(); ++k) {
    if (numbers[slots[k]] < 0) continue;
    numbers[slots[k]] = static_cast<NodeId>(numbered.begin(comm.process()) + firsts.size());
    firsts.push_back(names[k]);
  }

  numbers = comm.exchange(numbers, blocks);
  std::vector<NodeId> known(owned.size());
  for (std::size_t k = 0; k < places.size(); ++k)
    numbers[k] = known[places[k]] = std::max(known[places[k]], numbers[k]);
  numbers = comm.exchange(numbers, senders);
  renumber(slots, [&](NodeId slot) { return numbers[slot]; });
  return slots;
}

/// The nodes by ascending value. Spellings of one number, like 7 and 7.0, share a row.
struct NumericOrder {
  std::vector<NodeId> row_of_node;
  std::vector<NodeId> node_of_row;
};

/// Empty unless every name is a whole number.
NumericOrder numeric_order(const NameList& names) {
  struct Key {
    double value;
    NodeId node;
  };
  std::vector<Key> keys;
  for (NodeId node = 0; node < names.size(); ++node) {
    const std::optional<std::string> digits = whole_number(names[node]);
    if (!digits) return {};
    keys.push_back({parse_number(*digits).value_or(0), node});
  }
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

void add_number(NameList& names, Index number) {
  const fmt::format_int digits(number);
  names.push_back({digits.data(), digits.size()});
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
    for (Index i = 0; comm.is_root() && i < nodes_; ++i) add_number(ids_, first + i);
    return;
  }
  nodes_ = values.size();
  if (nodes_ <= largest) renumber(rows(), [&](NodeId value) { return values.place(value); });
  if (!comm.is_root()) return;
  for (const NodeId value : values.members()) add_number(ids_, value);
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
    const std::vector<NodeId> nodes = add_all(own, std::move(part.names_).names());
    renumber({part.begin_, part.end_}, [&](NodeId node) { return nodes[node]; });
  }
  parts_.clear();
  ids_ = std::move(own).names();
  if (comm.processes() > 1) {
    NameList firsts;
    const std::vector<NodeId> nodes = number_through_owners(comm, ids_, firsts);
    renumber(rows(), [&](NodeId node) { return nodes[node]; });
    ids_ = std::move(firsts).concatenate_on_root(comm);
  }
  nodes_ = comm.max(ids_.size());
}

void NodeNumbering::sort_numeric_names(const Communicator& comm, Index declared) {
  NumericOrder order = numeric_order(ids_);
  if (!order.node_of_row.empty() && declared > nodes_) {
    const Index first = parse_digits(ids_[order.node_of_row.front()]) == 0 ? 0 : 1;
    const auto fits = [&](NodeId node) {
      const Index number = parse_digits(ids_[node]);
      return number >= 0 && number < first + declared;
    };
    if (std::ranges::all_of(order.node_of_row, fits)) {
      require_few_enough_ids(nodes_ + declared);
      for (Index number = first; number < first + declared; ++number) add_number(ids_, number);
      order = numeric_order(ids_);
    }
  }
  comm.broadcast(order.row_of_node);
  is_numeric_ = !order.row_of_node.empty();
  if (!is_numeric_) return;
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
