#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/binary/array.hpp"
#include "io/hdf5/links.hpp"
#include "symnmf/summary.hpp"

namespace symnmf::io::hdf5 {

/// A group or a dataset of a file that this process reads on its own. Failures are InputErrors.
class Node {
 public:
  /// The root group. The file stays open while any of its nodes does.
  static Node open_file(const std::string& path);

  /// Follows links. Nothing only if `path` doesn't exist; throws if it does but can't be opened.
  std::optional<Node> find(const std::string& path) const;
  Node at(const std::string& path) const;
  /// Whether a group has this name in it, even if that can't be opened.
  bool has(const std::string& name) const { return has_link(handle_, name); }
  std::vector<Link> links() const;
  ObjectId id() const { return id_of(handle_); }
  /// The paths of everything below a group, without following links.
  std::vector<std::string> descendants() const;

  bool has_attribute(const std::string& name) const;
  /// Empty if the attribute is missing or of another kind. One that can't be read throws.
  std::string text_attribute(const std::string& name) const;
  std::vector<double> numbers_attribute(const std::string& name) const;
  /// Every attribute that is one number or string, in the order of creation if that is kept.
  Summary attributes() const;

  bool is_dataset() const;
  /// The number of dimensions, which is known even if the values are lost.
  int rank() const;
  std::vector<Index> dimensions() const;
  /// Why a dataset isn't real and numeric, worded to follow "it is"; empty if it is.
  std::string defect() const;
  /// A numeric dataset of one or two dimensions.
  std::unique_ptr<Array> array() const;
  /// All of a numeric dataset.
  std::vector<double> numbers() const;
  /// The start of a vector of strings or integers, or of a field of a vector of records, by default
  /// the first. Empty for any other type.
  std::vector<std::string> strings(Index count, const std::string& field = "") const;
  /// The names of the fields of a dataset of records.
  std::vector<std::string> fields() const;

 private:
  Node(const Handle& handle, std::string path) : handle_(handle), path_(std::move(path)) {}

  std::string path_to(const std::string& name) const;
  /// Runs `work`, and names this node, or that attribute of it, in an InputError that it throws.
  template <class Work>
  auto naming_self(const Work& work) const;
  template <class Work>
  auto naming_attribute(const std::string& name, const Work& work) const;

  Handle handle_;
  std::string path_;  ///< By which it was found; empty for the root.
};

}  // namespace symnmf::io::hdf5
