#pragma once

#include "io/text/node_index.hpp"

namespace symnmf::io::text {

inline constexpr Index kNoRow = -1;

/// Finds names in a list whose blocks the processes hold. Each name has an owner, by its hash. All
/// calls are collective.
class NameDirectory {
 public:
  NameDirectory(const Communicator& comm, const NameList& own);

  struct Entry {
    std::int32_t first = kNoRow;  ///< Its first place in the whole list.
    bool is_repeated = false;
  };
  std::vector<Entry> find(const NameList& wanted) const;

  Index repeats = 0;                     ///< How many names stand earlier in the list too.
  std::pair<Index, Index> first_repeat;  ///< The place of the first such name, and of its original.

 private:
  const Communicator& comm_;
  NodeIndex owned_;
  std::vector<Entry> entries_;
};

/// Numbers the names of all processes in order of first appearance, and returns the numbers of the
/// `distinct` own ones. They are replaced by a block of the numbered list. Collective.
std::vector<std::int32_t> number_names(const Communicator& comm, NameList& distinct);

/// Adds a warning if two names differ only in case, accents, letter width or a final full stop.
/// Collective.
void warn_of_lookalikes(const Communicator& comm, const NameList& names, const std::string& path,
                        std::vector<std::string>& warnings);

}  // namespace symnmf::io::text
