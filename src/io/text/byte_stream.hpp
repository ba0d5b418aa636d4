#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

struct gzFile_s;

namespace symnmf::io::text {

/// Hears how far a long reading is. Each line replaces the one before.
using OnProgress = std::function<void(const std::string&)>;

/// Where a text comes from. A path converts to it.
struct TextSource {
  /// Each call gives some more of a text, and nothing at its end.
  using Pieces = std::function<std::string()>;

  TextSource(std::string file = "", std::string code_page = "")
      : path(std::move(file)), encoding(std::move(code_page)) {}

  std::string path;
  std::string encoding;  ///< By iconv's name. A byte-order mark overrides it.
  /// For a spreadsheet: the sheet's name, and its rows as tab-separated text.
  std::string sheet;
  std::function<Pieces()> open_pieces;
  OnProgress on_progress;
};

/// A text's bytes, decompressed if it is gzipped, and as UTF-8 if it is in UTF-16, in UTF-32 or in
/// a code page that was named.
class ByteStream {
 public:
  explicit ByteStream(const TextSource& source);

  /// Fills some of `out`, which needs room for one character. Returns 0 at the end of the file.
  std::size_t read(std::span<char> out);

  bool is_converted() const { return converter_ != nullptr; }
  /// Whether the bytes are those of the file, as they stand there.
  bool is_plain_file() const;

 private:
  std::size_t inflate(std::span<char> out);
  std::size_t convert(std::span<char> out);

  std::string path_;
  std::string encoding_;
  TextSource::Pieces pieces_;
  std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file_;
  std::unique_ptr<void, int (*)(void*)> converter_;
  std::vector<char> pending_;  ///< Read from the file, but not yet handed on.
};

/// As `ByteStream::read`.
using ReadBytes = std::function<std::size_t(std::span<char>)>;
ReadBytes open_bytes(const TextSource& source);

}  // namespace symnmf::io::text
