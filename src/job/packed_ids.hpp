#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "symnmf/types.hpp"

namespace symnmf {

/// The rows' names while a solve runs. As strings, short ones would take three times the memory,
/// and all of it on the root process.
class PackedIds {
 public:
  explicit PackedIds(const std::vector<std::string>& ids) {
    lengths_.reserve(ids.size());
    for (const std::string& id : ids) {
      text_ += id;
      lengths_.push_back(static_cast<std::uint32_t>(id.size()));
    }
  }

  std::vector<std::string> unpack() const {
    std::vector<std::string> ids;
    ids.reserve(lengths_.size());
    std::size_t first = 0;
    for (const std::uint32_t length : lengths_) {
      ids.emplace_back(text_, first, length);
      first += length;
    }
    return ids;
  }

  /// Those of some rows, which ascend; their numbers if the rows have no names.
  std::vector<std::string> of(const std::vector<Index>& rows) const {
    std::vector<std::string> ids;
    std::size_t first = 0;
    Index passed = 0;
    for (const Index row : rows) {
      while (passed < row && !lengths_.empty()) first += lengths_[passed++];
      ids.push_back(lengths_.empty() ? std::to_string(row) : text_.substr(first, lengths_[row]));
    }
    return ids;
  }

  double unpacked_bytes() const { return static_cast<double>(text_.size() + 40 * lengths_.size()); }

 private:
  std::string text_;
  std::vector<std::uint32_t> lengths_;
};

}  // namespace symnmf
