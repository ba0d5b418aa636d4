#pragma once

// Strings of variable length as HDF5's file format stores them: a dataset holds a reference to
// each, and collections of the "global heap" hold the text. The library would need all strings on
// one process, at 48 bytes or more each.

#include "comm/root_stream.hpp"
#include "matrix/name_list.hpp"

namespace symnmf::io::hdf5 {

inline constexpr Index kStringReferenceBytes = 16;

Index heap_bytes(const NameList& names);
void write_heap(const NameList& names, const Sink& sink);
/// For a heap that begins at that offset in the file.
void write_references(const NameList& names, Index heap_offset, const Sink& sink);

}  // namespace symnmf::io::hdf5
