#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

struct gzFile_s;

namespace symnmf::io::text {

/// A text file's bytes, decompressed if it is gzipped, and as UTF-8 if it is in UTF-16 or UTF-32.
class ByteStream {
 public:
  explicit ByteStream(std::string path);

  /// Fills some of `out`, which needs room for one character. Returns 0 at the end of the file.
  std::size_t read(std::span<char> out);

  const std::string& path() const { return path_; }

 private:
  std::size_t inflate(std::span<char> out);
  std::size_t convert(std::span<char> out);

  std::string path_;
  std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file_;
  std::unique_ptr<void, int (*)(void*)> converter_;
  std::vector<char> pending_;  ///< Read from the file, but not yet handed on.
};

}  // namespace symnmf::io::text
