#pragma once

// What the HDF5 files of this program have in common.

#include "io/hdf5/node.hpp"
#include "io/hdf5/spread_file.hpp"
#include "matrix/row_facts.hpp"

namespace symnmf::io::hdf5 {

/// A kind of file that has a format version.
struct OwnFormat {
  const char* name;
  const char* landmark;  ///< A path that only this kind has.
  Index version;
};

/// Adds the root attributes `format_version` and `version`.
void stamp(FilePlan& plan, const OwnFormat& format);
/// Throws InputError unless the file is of this kind, in a version that can be read.
Node open_own_file(const std::string& path, const OwnFormat& format);

/// A file of `convert` or `generate` keeps the first order of reordered rows, and their classes.
void add_row_order(FilePlan& plan, const RowFacts& facts);
/// Each does nothing unless the file has that, and neither communicates.
void read_row_order(const Node& root, Index n, RowFacts& facts);
void read_row_labels(const Node& root, Index n, RowFacts& facts);

}  // namespace symnmf::io::hdf5
