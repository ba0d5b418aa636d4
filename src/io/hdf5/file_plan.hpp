#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "io/file.hpp"
#include "symnmf/summary.hpp"

namespace symnmf::io::hdf5 {

enum class Type { Float32, Float64, Int32, Int64, Byte, String };

/// A large array, whose row-major values the caller writes. For strings, those are the references
/// of string_heap.hpp. An empty path reserves bytes that no name leads to.
struct Reservation {
  std::string path;
  Type type = Type::Float64;
  std::vector<Index> dimensions;
};

/// An HDF5 file that lacks only the values of its reserved arrays.
struct Skeleton {
  std::string head;            ///< The first bytes of the file.
  std::vector<Index> offsets;  ///< Of each reserved array.
  std::vector<Index> lengths;  ///< Of each reserved array, in bytes.
  Index size = 0;

  /// All that must be written besides the arrays. It leaves out the head's padding within them.
  std::vector<FilePart> parts() const;
};

/// Lays out an HDF5 file in memory. HDF5 never touches the disk, since it can't recover from a full
/// one, and any process can then write its rows with plain calls. Groups are made as needed.
class FilePlan {
 public:
  FilePlan();
  ~FilePlan();

  void add_attribute(const std::string& group, const std::string& name, const SummaryValue& value);
  void add_attribute(const std::string& group, const std::string& name,
                     std::span<const Index> values);
  void add_vector(const std::string& path, std::span<const double> values);
  void add_vector(const std::string& path, std::span<const Index> values);
  void add_vector(const std::string& path, std::span<const std::string> values);

  Skeleton finish(const std::vector<Reservation>& reservations) &&;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace symnmf::io::hdf5
