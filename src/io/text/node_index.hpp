#pragma once

#include "io/messages.hpp"
#include "matrix/name_list.hpp"

namespace symnmf::io::text {

inline std::uint64_t hash_of(std::string_view name) { return std::hash<std::string_view>{}(name); }

/// Throws InputError if rows couldn't be numbered in 32 bits.
void require_few_enough_ids(Index count);

/// Numbers distinct names from 0, in order of first appearance.
class NodeIndex {
 public:
  /// The number of `name`, which is added if it is new.
  std::int32_t add(std::string_view name) { return add(name, hash_of(name)); }
  /// The same for many, which is faster, since it prefetches their slots.
  void add_all(const NameList& names, std::int32_t* nodes);
  std::vector<std::int32_t> add_all(const NameList& names) {
    std::vector<std::int32_t> nodes(names.size());
    add_all(names, nodes.data());
    return nodes;
  }
  /// −1 if it is not there.
  std::int32_t find(std::string_view name) const {
    return slots_[slot_of(name, hash_of(name))].node;
  }

  Index size() const { return names_.size(); }
  std::string_view name(Index node) const { return names_[node]; }
  NameList names() && { return std::exchange(*this, {}).names_; }

 private:
  static constexpr std::int32_t kFree = -1;
  struct Slot {
    std::uint32_t hash = 0;
    std::int32_t node = kFree;
  };
  std::int32_t add(std::string_view name, std::uint32_t hash);
  /// The first slot from `at` on that is free or has that hash.
  std::size_t probe(std::size_t at, std::uint32_t hash) const;
  /// The slot that has the name, or would get it.
  std::size_t slot_of(std::string_view name, std::uint32_t hash) const;
  void grow();

  NameList names_;
  std::vector<Slot> slots_ = std::vector<Slot>(64);
};

}  // namespace symnmf::io::text
