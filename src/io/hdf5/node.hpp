#pragma once

#include <hdf5.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/binary/array.hpp"
#include "io/summary.hpp"

namespace symnmf::io::hdf5 {

/// Throws InputError, with HDF5's own innermost reason, if `status` is negative.
void check(Index status);

/// Shares any HDF5 identifier. Constructing it from a failed call throws.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(id) { check(id); }
  Handle(const Handle& other) : id_(other.id_) { H5Iinc_ref(id_); }
  Handle& operator=(Handle other) {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle() { H5Idec_ref(id_); }

  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

/// Access properties that take no lock. Also stops HDF5 from printing its errors.
Handle quiet_file_access();

/// A group or a dataset of a file that this process reads on its own. Failures are InputErrors.
class Node {
 public:
  /// The root group. The file stays open while any of its nodes does.
  static Node open_file(const std::string& path);

  std::optional<Node> find(const std::string& path) const;
  Node at(const std::string& path) const;
  /// The paths of everything below a group.
  std::vector<std::string> descendants() const;

  bool has_attribute(const std::string& name) const;
  /// Empty if the attribute is missing or of another kind.
  std::string text_attribute(const std::string& name) const;
  std::vector<double> numbers_attribute(const std::string& name) const;
  /// Every attribute that is one number or string, in the order of creation if that is kept.
  Summary attributes() const;

  bool is_dataset() const;
  std::vector<Index> dimensions() const;
  /// Why a dataset isn't real and numeric, worded to follow "it is"; empty if it is.
  std::string defect() const;
  /// A numeric dataset of one or two dimensions.
  std::unique_ptr<Array> array() const;
  /// All of a numeric dataset.
  std::vector<double> numbers() const;
  /// The start of a vector of strings or integers, or of the first field of a vector of records.
  /// Empty for any other type.
  std::vector<std::string> strings(Index count) const;

 private:
  explicit Node(hid_t id) : handle_(id) {}

  Handle handle_;
};

}  // namespace symnmf::io::hdf5
