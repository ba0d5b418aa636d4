#pragma once

// The first step of reading: which kind of file this is.

#include <string>

namespace symnmf::io {

enum class Family { Text, Npy, Npz, Matlab, Hdf5, Spreadsheet, Folder };

/// By the content and then the extension, unless the user names a `format`. Throws InputError for a
/// well-known format that isn't read, with how to export it.
Family family_of_file(const std::string& path, const std::string& format);

/// Throws InputError if a file with this extension, whose unpacked content starts with `head`, is
/// in a well-known format that isn't read.
void refuse_foreign_format(std::string_view extension, std::string_view head);

/// In lower case, with its point, and before any ".gz".
std::string inner_extension(const std::string& path);

}  // namespace symnmf::io
