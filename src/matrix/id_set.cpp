#include "matrix/id_set.hpp"

namespace symnmf {

IdSet::IdSet(std::span<const NodeId> ids, Index bound, const Communicator* shared_by)
    : words_(bound / 64 + 1), before_{0} {
  for (const NodeId id : ids) {
    if (id >= 0) words_[id / 64] |= Index{1} << id % 64;
  }
  if (shared_by != nullptr) shared_by->bitwise_or(words_);
  before_.reserve(words_.size() + 1);
  for (const std::uint64_t bits : words_) before_.push_back(before_.back() + count_bits(bits));
}

std::vector<NodeId> IdSet::members() const {
  std::vector<NodeId> ids;
  ids.reserve(size());
  for (NodeId k = 0; k < std::ssize(words_); ++k) {
    for (std::uint64_t bits = words_[k]; bits != 0; bits &= bits - 1)
      ids.push_back(64 * k + std::countr_zero(bits));
  }
  return ids;
}

}  // namespace symnmf
