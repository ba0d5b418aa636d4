#pragma once

#include "io/file.hpp"

namespace symnmf::io {

/// A file that is written under a temporary name beside `path`, and takes that name on `commit`.
/// Until then an earlier file stays whole, and destruction leaves nothing behind. A device or a
/// pipe is written in place. Nothing here communicates.
class AtomicFile {
 public:
  /// Throws InputError if `path` can't be written. Later failures, such as a full disk, are Errors.
  /// `flags` are added to those of open(2).
  explicit AtomicFile(const std::string& path, int flags = 0);
  AtomicFile(const AtomicFile&) = delete;
  ~AtomicFile();

  /// Buffered, so small pieces are cheap.
  void append(std::string_view text);
  /// Flushes the file to the disk, still under its temporary name.
  void close();
  /// Closes the file if it is open, and renames it.
  void commit();

  /// Where the bytes go until `commit`.
  const std::string& working_path() const { return working_path_; }
  /// For writing at offsets, in place of `append`.
  const File& file() const { return file_; }

 private:
  std::string target_;
  std::string working_path_;
  File file_;
  std::string pending_;
};

}  // namespace symnmf::io
