#pragma once

// What the result file and the checkpoint have in common.

#include <string>

#include "io/hdf5/file_plan.hpp"
#include "io/hdf5/node.hpp"

namespace symnmf::io::hdf5 {

/// A kind of file that this program writes.
struct OwnFormat {
  const char* name;
  const char* landmark;  ///< A path that only this kind has.
  Index version;
};

/// Adds the root attributes `format_version` and `version`.
void stamp(FilePlan& plan, const OwnFormat& format);

/// Throws InputError unless the file is of this kind, in a version that can be read.
Node open_own_file(const std::string& path, const OwnFormat& format);

}  // namespace symnmf::io::hdf5
