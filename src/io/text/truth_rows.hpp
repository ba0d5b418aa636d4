#pragma once

// Finds the row of the matrix that each line of a truth file is about. Both functions drop a
// header, describe the reading in `truth`, and throw InputError.

#include <string>
#include <vector>

#include "io/text/labels.hpp"

namespace symnmf::io::text {

inline constexpr Index kNoRow = -1;

/// One line of the file. Without a column of ids, `id` is empty.
struct TruthItem {
  Index line = 0;
  std::string id;
  std::string label;
  Index row = kNoRow;
};

void assign_in_order(const std::string& path, Index n, std::vector<TruthItem>& items, Truth& truth);

/// `has_corner` says that the header doesn't name the ids, which may then be only row numbers.
void assign_by_id(const std::string& path, Index n, const std::vector<std::string>& ids,
                  bool has_corner, std::vector<TruthItem>& items, Truth& truth);

}  // namespace symnmf::io::text
