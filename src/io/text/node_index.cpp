#include "io/text/node_index.hpp"

#include <array>

#include "matrix/table.hpp"

namespace symnmf::io::text {

void require_few_enough_ids(Index count) {
  if (count > kMaxDimension) refuse("there are more ids than the limit of {}", kMaxDimension);
}

std::size_t NodeIndex::probe(std::size_t at, std::uint32_t hash) const {
  for (;; ++at) {
    at &= slots_.size() - 1;
    if (slots_[at].hash == hash || slots_[at].node == kFree) return at;
  }
}

std::size_t NodeIndex::slot_of(std::string_view name, std::uint32_t hash) const {
  std::size_t at = probe(hash, hash);
  while (slots_[at].node != kFree && names_[slots_[at].node] != name) at = probe(at + 1, hash);
  return at;
}

std::int32_t NodeIndex::add(std::string_view name, std::uint32_t hash) {
  if (2 * size() > std::ssize(slots_)) grow();
  const std::size_t at = slot_of(name, hash);
  if (slots_[at].node == kFree) {
    require_few_enough_ids(size() + 1);
    slots_[at] = {hash, static_cast<std::int32_t>(size())};
    names_.push_back(name);
  }
  return slots_[at].node;
}

void NodeIndex::add_all(const NameList& names, std::int32_t* nodes) {
  std::array<std::uint32_t, 64> hashes;
  for (Index first = 0; first < names.size(); first += std::ssize(hashes)) {
    const Index count = std::min(std::ssize(hashes), names.size() - first);
    std::int32_t* likely = nodes + first;
    for (Index k = 0; k < count; ++k) {
      hashes[k] = static_cast<std::uint32_t>(hash_of(names[first + k]));
      fetch_soon(&slots_[hashes[k] & (slots_.size() - 1)]);
    }
    for (Index k = 0; k < count; ++k) {
      likely[k] = slots_[probe(hashes[k], hashes[k])].node;
      if (likely[k] != kFree) names_.fetch_bounds_soon(likely[k]);
    }
    for (Index k = 0; k < count; ++k) {
      if (likely[k] != kFree) fetch_soon(names_[likely[k]].data());
    }
    for (Index k = 0; k < count; ++k) {
      const std::string_view name = names[first + k];
      if (likely[k] == kFree || names_[likely[k]] != name) likely[k] = add(name, hashes[k]);
    }
  }
}

void NodeIndex::grow() {
  for (const Slot& slot : std::exchange(slots_, on_huge_pages(2 * std::ssize(slots_), Slot()))) {
    if (slot.node == kFree) continue;
    std::size_t at = probe(slot.hash, slot.hash);
    while (slots_[at].node != kFree) at = probe(at + 1, slot.hash);
    slots_[at] = slot;
  }
}

}  // namespace symnmf::io::text
