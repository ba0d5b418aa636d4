#pragma once

// Finds the row of the matrix that each line of a truth file is about. Both functions drop a
// header, describe the reading in `truth`, and throw InputError. All calls are collective.

#include "io/text/name_directory.hpp"
#include "io/text/read_truth.hpp"

namespace symnmf::io::text {

/// This process's block of the lines of the file. Without a column of ids, those are empty.
struct TruthItems {
  Communicator comm;
  NameList ids{};
  NameList labels{};
  std::vector<Index> lines{};
  std::vector<Index> rows{};

  Index own() const { return std::ssize(lines); }
  void add(Index line, std::string_view id, std::string_view label) {
    ids.push_back(id);
    labels.push_back(label);
    lines.push_back(line);
    rows.push_back(kNoRow);
  }

  Index size() const { return comm.sum(own()); }
  /// How many items the earlier processes have.
  Index first() const { return comm.partition_of(own()).begin(comm.process()); }
  void drop_first();
  [[noreturn]] void fail_at_last(const std::string& path, const std::string& before_id,
                                 const std::string& after_id) const;
};

void assign_in_order(const std::string& path, Index n, TruthItems& items, Truth& truth);

/// `has_corner` says that the header doesn't name the ids, which may then be only row numbers.
void assign_by_id(const std::string& path, Index n, const NameList& ids, bool has_corner,
                  TruthItems& items, Truth& truth);

}  // namespace symnmf::io::text
