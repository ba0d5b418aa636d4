#include "io/text/node_index.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "io/text/number.hpp"
#include "matrix/table.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io::text {

std::int32_t NodeIndex::add(std::string_view name) {
  constexpr Index kDirectLimit = Index{1} << 23;
  const Index value = parse_digits(name);
  if (value < 0 || value >= kDirectLimit || (name[0] == '0' && name.size() > 1)) {
    return add_hashed(name);
  }
  if (value >= std::ssize(by_value_)) {
    by_value_.resize(std::min(2 * value + 1, kDirectLimit), kFree);
  }
  if (by_value_[value] == kFree) by_value_[value] = append(name);
  return by_value_[value];
}

std::int32_t NodeIndex::append(std::string_view name) {
  if (size() == kMaxDimension) {
    throw InputError("there are more ids than the limit of " + std::to_string(kMaxDimension));
  }
  text_ += name;
  ends_.push_back(text_.size());
  return static_cast<std::int32_t>(size() - 1);
}

std::int32_t NodeIndex::add_hashed(std::string_view name) {
  if (2 * hashed_ > slots_.size()) grow();
  const auto hash = static_cast<std::uint32_t>(std::hash<std::string_view>{}(name));
  for (std::size_t at = hash;; ++at) {
    Slot& slot = slots_[at & (slots_.size() - 1)];
    if (slot.node == kFree) {
      slot = {hash, append(name)};
      ++hashed_;
      return slot.node;
    }
    if (slot.hash == hash && this->name(slot.node) == name) return slot.node;
  }
}

void NodeIndex::grow() {
  std::vector<Slot> larger(2 * slots_.size());
  const std::size_t mask = larger.size() - 1;
  for (const Slot& slot : slots_) {
    if (slot.node == kFree) continue;
    std::size_t at = slot.hash & mask;
    while (larger[at].node != kFree) at = (at + 1) & mask;
    larger[at] = slot;
  }
  slots_ = std::move(larger);
}

void warn_of_lookalikes(const NodeIndex& names, const std::string& path,
                        std::vector<std::string>& warnings) {
  NodeIndex looks;
  for (Index node = 0; node < names.size(); ++node) {
    const Index first = looks.add(lookalike_key(names.name(node)));
    if (first == node) continue;
    warnings.push_back(fmt::format(
        "{}: {} and {} look alike, but were kept apart; if they are one name, spell it one way",
        path, excerpt(names.name(first)), excerpt(names.name(node))));
    return;
  }
}

std::optional<NumericOrder> numeric_order(const NodeIndex& nodes) {
  struct Key {
    double value;
    std::int32_t node;
  };
  std::vector<Key> keys;
  for (std::int32_t node = 0; node < nodes.size(); ++node) {
    const std::optional<std::string> digits = whole_number(nodes.name(node));
    if (!digits) return std::nullopt;
    keys.push_back({parse_number(*digits).value_or(0), node});
  }
  // Long ids may round to one double; their digits then decide.
  const auto digits_of = [&](const Key& key) {
    std::string digits = plain_spelling(nodes.name(key.node));
    return std::pair(digits.size(), std::move(digits));
  };
  const auto less = [&](const Key& a, const Key& b) {
    if (a.value != b.value) return a.value < b.value;
    return a.value < 0 ? digits_of(b) < digits_of(a) : digits_of(a) < digits_of(b);
  };
  std::stable_sort(keys.begin(), keys.end(), less);

  NumericOrder order{std::vector<std::int32_t>(keys.size()), {}};
  for (std::size_t k = 0; k < keys.size(); ++k) {
    if (k == 0 || less(keys[k - 1], keys[k])) order.node_of_row.push_back(keys[k].node);
    order.row_of_node[keys[k].node] = static_cast<std::int32_t>(order.node_of_row.size() - 1);
  }
  return order;
}

}  // namespace symnmf::io::text
