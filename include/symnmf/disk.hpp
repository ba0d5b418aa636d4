#pragma once

// Small files, with the care that network file systems need. Nothing here communicates.

#include <string>
#include <string_view>

namespace symnmf {

/// Sees a file that another node has just made.
bool exists(const std::string& path);
/// With its dot, in lower case; empty if there is none.
std::string extension_of(const std::string& path);

/// A text of at most a megabyte, as UTF-8 with plain line ends, whatever it was saved as.
std::string read_small_text(const std::string& path);
/// Throws InputError, with the cause, unless a file can be made at `path`. Changes nothing.
void check_writable(const std::string& path);
/// Writes a whole file atomically.
void write_file(const std::string& path, std::string_view content);

}  // namespace symnmf
