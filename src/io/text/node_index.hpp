#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "symnmf/types.hpp"

namespace symnmf::io::text {

/// Numbers distinct names from 0, in order of first appearance.
class NodeIndex {
 public:
  /// The number of `name`, which is added if it is new.
  std::int32_t add(std::string_view name);

  Index size() const { return std::ssize(ends_) - 1; }
  std::string_view name(Index node) const {
    return std::string_view(text_).substr(ends_[node], ends_[node + 1] - ends_[node]);
  }

 private:
  static constexpr std::int32_t kFree = -1;
  struct Slot {
    std::uint32_t hash = 0;
    std::int32_t node = kFree;
  };
  std::int32_t append(std::string_view name);
  std::int32_t add_hashed(std::string_view name);
  void grow();

  std::string text_;
  std::vector<std::size_t> ends_{0};
  /// Small whole numbers, the usual ids, need no hashing.
  std::vector<std::int32_t> by_value_;
  std::vector<Slot> slots_ = std::vector<Slot>(64);
  std::size_t hashed_ = 0;
};

/// Adds a warning if two names differ only in case, accents, letter width or a final full stop.
void warn_of_lookalikes(const NodeIndex& names, const std::string& path,
                        std::vector<std::string>& warnings);

/// The nodes by ascending value. Spellings of one number, like 7 and 7.0, share a row.
struct NumericOrder {
  std::vector<std::int32_t> row_of_node;
  std::vector<std::int32_t> node_of_row;
};

/// Empty unless every name is a whole number.
std::optional<NumericOrder> numeric_order(const NodeIndex& nodes);

}  // namespace symnmf::io::text
