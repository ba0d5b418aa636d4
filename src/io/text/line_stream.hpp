#pragma once

#include <cstring>

#include "io/text/byte_stream.hpp"
#include "symnmf/types.hpp"

namespace symnmf::io::text {

inline constexpr std::size_t kMaxLineBytes = std::size_t{64} << 20;

std::string encoding_warning(const std::string& path, Index first_guessed_line);

/// A text file's lines as valid UTF-8, without their ends (LF, CRLF or CR) or byte-order marks.
class LineStream {
 public:
  explicit LineStream(const TextSource& source) : LineStream(source.path, open_text(source).read) {}
  /// Some of the lines of `path`.
  LineStream(std::string path, ReadBytes read, Index lines_before = 0);

  /// Sets `line`, which lasts until the next call. Returns false at the end of the file.
  bool next(std::string_view& line) {
    const void* found = nullptr;
    while ((found = std::memchr(buffer_.data() + begin_, '\n', end_ - begin_)) == nullptr) {
      if (!refill()) return false;
    }
    line = std::string_view(buffer_.data() + begin_, static_cast<const char*>(found));
    begin_ += line.size() + 1;
    ++number_;
    if (!is_ascii_) line = decode(line);
    return true;
  }

  /// Whether the last line is sure to be ASCII without quotes. `kPadding` bytes can then be read
  /// past its end, of which the first is a newline.
  bool is_plain() const { return is_plain_; }
  static constexpr std::size_t kPadding = 8;

  const std::string& path() const { return path_; }
  /// Of the last line, counted from 1.
  Index number() const { return number_; }
  template <class... Values>
  [[noreturn]] void fail(fmt::format_string<Values...> problem, Values&&... values) const {
    fail_at(path_, number_, problem, std::forward<Values>(values)...);
  }
  /// Runs `work`, and names the last line in an InputError that it throws.
  template <class Work>
  void naming_line(const Work& work) const {
    try {
      work();
    } catch (const InputError& error) {
      fail("{}", error.what());
    }
  }
  /// The first that needed a guess at its code page, or 0.
  Index first_guessed_line() const { return first_guessed_line_; }
  /// Adds a warning if the lines so far needed a guess at their code page.
  void warn_of_encoding(std::vector<std::string>& warnings) const;

 private:
  bool refill();
  std::size_t unify_line_ends(std::span<char> block);
  std::string_view decode(std::string_view line);

  std::string path_;
  ReadBytes read_;
  std::vector<char> buffer_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  Index number_;
  bool is_ascii_ = true;  ///< Of the whole buffer, which then has no NUL either.
  bool is_plain_ = true;
  bool after_return_ = false;
  std::string decoded_;
  Index first_guessed_line_ = 0;
};

}  // namespace symnmf::io::text
