#pragma once

#include "io/binary/container.hpp"
#include "io/hdf5/node.hpp"

namespace symnmf::io::hdf5 {

/// The dataset or the sparse group `node`, which is at `path`; nothing for any other object.
std::optional<Member> member_at(const Node& root, const std::string& path, const Node& node);

/// An object that exists but can't be opened.
struct Unreadable {
  /// A vector here is a dataset that is known not to have two dimensions.
  enum class Kind { MaybeMatrix, BrokenLink, Vector };
  Kind kind = Kind::MaybeMatrix;
  std::string message;  ///< Names the object and the cause.
};

/// Every dataset and sparse group that `root` leads to, through links too. One with several names
/// is listed once, by a path of hard links if it has one.
std::vector<Member> list_members(const Node& root, std::vector<Unreadable>& unreadable);

/// With its final slash; empty for the root.
inline std::string parent_of(const std::string& path) {
  return path.substr(0, path.rfind('/') + 1);
}

}  // namespace symnmf::io::hdf5
