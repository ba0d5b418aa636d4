#pragma once

#include "comm/root_stream.hpp"
#include "io/hdf5/file_plan.hpp"
#include "matrix/name_list.hpp"
#include "matrix/table.hpp"

namespace symnmf::io::hdf5 {

/// An HDF5 file with arrays of which each process has a block of rows. What is added must outlive
/// it. All calls are collective, and belong within `Communicator::together`.
class SpreadFile {
 public:
  explicit SpreadFile(const Communicator& comm) : comm_(comm) {}

  static constexpr Index kVector = -1;  ///< As the `columns`.
  void add(const std::string& path, Type type, Index own_rows, Index columns, Source own);
  void add(const std::string& path, Type type, Index own_rows, Index columns, std::string_view own);
  /// These two add nothing for an empty list.
  void add(const std::string& path, std::span<const Index> own);
  void add(const std::string& path, const NameList& own);
  /// A CSR group in AnnData's layout.
  void add(const std::string& group, const SparseRows& own, Index columns);

  /// Adds what is small, on the root process.
  using Describe = std::function<void(FilePlan&)>;
  /// Both are atomic. The first needs no folder that the nodes share, and the second is faster.
  void write_through_root(const std::string& path, const Describe& describe);
  void write_together(const std::string& path, const Describe& describe, bool verifies = false);

 private:
  struct Block {
    Index bytes_before = 0;  ///< Of the earlier processes.
    Source source;
  };
  Skeleton lay_out(const Describe& describe);

  const Communicator& comm_;
  std::vector<Describe> attributes_;
  std::vector<Reservation> arrays_;
  std::vector<Block> blocks_;
  std::vector<Index> offsets_;
};

// Strings of variable length as HDF5's file format stores them: a dataset holds a reference to
// each, and collections of the "global heap" hold the text. The library would need all strings on
// one process, at 48 bytes or more each.

Index heap_bytes(const NameList& names);
void write_heap(const NameList& names, const Sink& sink);
/// For a heap that begins at that offset in the file.
void write_references(const NameList& names, Index heap_offset, const Sink& sink);

}  // namespace symnmf::io::hdf5
