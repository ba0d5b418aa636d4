#pragma once

#include <memory>

#include "io/file.hpp"

struct zip;

namespace symnmf::io {

/// Bytes that can be read at any offset: a file, a buffer, or a compressed part of either. Copies
/// share one source. Reading throws InputError if it ends too soon or is damaged.
class ByteSource {
 public:
  /// Returns the number of bytes read.
  using Fetch = std::function<Index(Index offset, char* data, Index bytes)>;
  ByteSource(Index size, Fetch fetch)
      : size_(size), fetch_(std::make_shared<Fetch>(std::move(fetch))) {}

  Index size() const { return size_; }
  void read(Index offset, void* data, Index bytes) const;
  std::string read_text(Index offset, Index bytes) const;
  ReadBytes read_from(Index offset) const;
  /// Throws InputError, saying that the file is cut short, unless these bytes exist.
  void require(Index offset, double bytes) const;

 private:
  Index size_;
  std::shared_ptr<Fetch> fetch_;
};

ByteSource file_bytes(const std::string& path);
ByteSource memory_bytes(std::vector<char> content);
/// Bytes that are decoded in order. Unless it `can_seek`, going back means opening it at 0 again.
ByteSource decoded_bytes(Index size, bool can_seek, const std::function<ReadBytes(Index)>& open_at);
/// The first `size` bytes of the zlib stream that starts at `offset`.
ByteSource inflated_bytes(const ByteSource& source, Index offset, Index size);

/// Copies share one open file. Failures are InputErrors.
class ZipArchive {
 public:
  explicit ZipArchive(const std::string& path);

  bool has(const std::string& name) const;
  std::vector<std::string> names() const;
  ByteSource open(const std::string& name) const;

 private:
  std::shared_ptr<zip> archive_;
};

}  // namespace symnmf::io
