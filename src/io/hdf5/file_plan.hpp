#pragma once

#include "io/hdf5/handle.hpp"

namespace symnmf::io::hdf5 {

enum class Type { Float32, Float64, Int32, Int64, Byte, String };

/// A dataset of strings holds a reference of this size to each.
inline constexpr Index kStringReferenceBytes = 16;

/// A large array, whose row-major values the caller writes. An empty path reserves bytes that no
/// name leads to.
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
  void put_parts(const PutBytes& put) const;
};

/// Lays out an HDF5 file in memory. HDF5 never touches the disk, since it can't recover from a full
/// one, and any process can then write its rows with plain calls. Groups are made as needed.
class FilePlan {
 public:
  FilePlan();
  FilePlan(const FilePlan&) = delete;

  void add_attribute(const std::string& group, const std::string& name, const SummaryValue& value);
  void add_attribute(const std::string& group, const std::string& name,
                     std::span<const Index> values);
  void add_vector(const std::string& path, std::span<const double> values);
  void add_vector(const std::string& path, std::span<const Index> values);
  void add_vector(const std::string& path, std::span<const std::string> values);

  Skeleton finish(const std::vector<Reservation>& reservations) &&;

 private:
  Skeleton skeleton_;
  std::optional<Handle> file_;
};

}  // namespace symnmf::io::hdf5
