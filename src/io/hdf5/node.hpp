#pragma once

#include <array>

#include "io/binary/array.hpp"
#include "io/hdf5/handle.hpp"
#include "matrix/name_list.hpp"

namespace symnmf::io::hdf5 {

/// A name in a group.
struct Link {
  std::string name;
  bool is_hard = true;  ///< Or else soft or external.
};

/// A soft or external link whose target isn't there.
struct BrokenLink : InputError {
  using InputError::InputError;
};

/// The same under every name of a group or a dataset, as long as its file stays open.
using ObjectId = std::array<unsigned long, 4>;

/// A group or a dataset of a file that this process reads on its own. Failures are InputErrors.
class Node {
 public:
  /// The root group. The file stays open while any of its nodes does.
  static Node open_file(const std::string& path);
  static Node root_of(const Handle& file);
  const Handle& handle() const { return handle_; }
  ObjectId id() const;

  /// Follows links. Nothing only if `path` doesn't exist; throws if it does but can't be opened.
  std::optional<Node> find(const std::string& path) const;
  Node at(const std::string& path) const;
  /// Whether a group has this name in it, even if that can't be opened.
  bool has(const std::string& name) const;
  /// In the order of their names; none unless this is a group.
  std::vector<Link> links(bool at_any_depth = false) const;

  bool has_attribute(const std::string& name) const;
  /// Empty if the attribute is missing or of another kind. One that can't be read throws.
  std::string text_attribute(const std::string& name) const;
  std::vector<double> numbers_attribute(const std::string& name) const;
  /// Every attribute that is one number or string, in the order of creation if that is kept.
  Summary attributes() const;

  bool is_dataset() const { return H5Iget_type(handle_) == H5I_DATASET; }
  /// The number of dimensions, which is known even if the values are lost; 0 for a group.
  int rank() const;
  std::vector<Index> dimensions() const;
  bool is_vector_of(Index count) const { return rank() == 1 && dimensions()[0] == count; }
  /// Why a dataset isn't real and numeric, worded to follow "it is"; empty if it is.
  std::string defect() const;
  /// A numeric dataset of one or two dimensions.
  Array array() const;
  /// These two give this process's even share of the rows, without communicating.
  std::vector<double> numbers(const Communicator& readers = Communicator()) const;
  /// Of a vector of strings or integers, or of a field of a vector of records, by default the
  /// first. Empty for any other type.
  NameList names(const Communicator& readers = Communicator(), const std::string& field = "") const;
  /// The names of the fields of a dataset of records.
  std::vector<std::string> fields() const;

 private:
  Node(const Handle& handle, std::string path) : handle_(handle), path_(std::move(path)) {}

  /// Runs `work`, and names this node in an InputError that it throws.
  template <class Work>
  auto naming_self(const Work& work) const {
    return naming_file("'" + printable(path_.empty() ? "/" : path_) + "' can't be read", work);
  }

  Handle handle_;
  std::string path_;  ///< By which it was found; empty for the root.
};

// HDF5 reads zeros in place of values that it can't find, so these throw InputError instead.

/// Opens the sources of a virtual dataset, and theirs. Keep them while reading, so that HDF5 reads
/// the very files that were checked.
std::vector<Handle> open_sources(const Node& dataset);
/// A dataset's filters must be there, and its raw files whole.
void require_stored_values(const Handle& dataset);

}  // namespace symnmf::io::hdf5
