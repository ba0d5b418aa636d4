#pragma once

#include <memory>
#include <string>

#include "symnmf/types.hpp"

namespace symnmf::io {

/// Bytes that can be read at any offset: a file, a buffer, or a compressed part of either.
class ByteSource {
 public:
  virtual ~ByteSource() = default;

  Index size() const { return size_; }
  /// Throws InputError if the source ends too soon or is damaged.
  void read(Index offset, void* data, Index bytes);
  std::string read_text(Index offset, Index bytes);
  /// Throws InputError, saying that the file is cut short, unless these bytes exist.
  void require(Index offset, double bytes) const;

 protected:
  explicit ByteSource(Index size) : size_(size) {}
  /// Returns the number of bytes read.
  virtual Index fetch(Index offset, char* data, Index bytes) = 0;

 private:
  Index size_;
};

using SharedBytes = std::shared_ptr<ByteSource>;

/// A source that is decoded in order, so that going back means starting again.
class SequentialSource : public ByteSource {
 protected:
  using ByteSource::ByteSource;
  virtual void restart() = 0;
  /// Returns the number of bytes decoded, which is 0 only at the end.
  virtual Index decode(char* data, Index bytes) = 0;
  Index fetch(Index offset, char* data, Index bytes) override;

  Index position() const { return position_; }
  /// For a source that has found a shorter way there.
  void set_position(Index offset) { position_ = offset; }

 private:
  Index advance(char* data, Index bytes);
  void skip_to(Index offset);

  Index position_ = 0;
};

/// Deflate never shrinks its input by more than this.
inline constexpr Index kMostInflation = 1032;

SharedBytes file_bytes(const std::string& path);
SharedBytes memory_bytes(std::string content);
/// The first `size` bytes of the zlib stream that starts at `offset`.
SharedBytes inflated_bytes(SharedBytes source, Index offset, Index size);

}  // namespace symnmf::io
