#pragma once

#include "io/binary/stored_matrix.hpp"

namespace symnmf::io {

/// One array or variable of a file that may hold several.
struct Member {
  std::string name;
  std::vector<Index> dimensions;
  /// Why it isn't real and numeric, worded to follow "it is"; empty if it is.
  std::string defect;
  std::function<StoredMatrix()> open{};

  /// Whether it is real, and has more than one row and more than one column.
  bool is_matrix() const;
  /// Throws InputError unless it is a real matrix or vector, and not empty.
  void require_usable() const;
};

/// The member that `dataset` names or, if that is empty, the only usable matrix; vectors count only
/// where there is nothing else. Throws InputError, listing the choices, otherwise.
Member choose_member(std::vector<Member> members, const std::string& dataset);
/// `kind` says what it is, for example "MATLAB variable".
StoredMatrix open_member(const Member& member, const std::string& kind);

}  // namespace symnmf::io
