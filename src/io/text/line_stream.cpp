#include "io/text/line_stream.hpp"

namespace symnmf::io::text {
namespace {

/// Reads start small, since several passes look only at the first lines.
constexpr Index kFirstLines = 256;
constexpr std::size_t kFirstReadBytes = std::size_t{1} << 11;
constexpr std::size_t kReadBytes = std::size_t{1} << 17;

bool is_ascii_without_nul(std::string_view text) {
  unsigned char bits = 0;
  for (const unsigned char byte : text) bits |= byte | (byte - 1);
  return bits < 0x80;
}

/// Text from a web page is padded with no-break spaces. Those within a name or a number stay.
void replace_no_break_padding(std::string& line) {
  constexpr std::string_view kSpace = "\u00A0";
  const auto is_edge = [&](std::size_t at) {
    return at >= line.size() ||
           std::string_view(" \t,;|=\"").find(line[at]) != std::string_view::npos;
  };
  for (std::size_t at = line.find(kSpace), end = 0; at != line.npos; at = line.find(kSpace, end)) {
    for (end = at; std::string_view(line).substr(end).starts_with(kSpace);) end += kSpace.size();
    if (is_edge(at - 1) || is_edge(end)) line.replace(at, end - at, end - at, ' ');
  }
}

}  // namespace

std::string encoding_warning(const std::string& path, Index first_guessed_line) {
  return at_line(path, first_guessed_line,
                 "the encoding is not UTF-8, so names were read as Windows-1252; if they look "
                 "wrong, name the code page with `encoding`, as in `encoding=cp1251`");
}

LineStream::LineStream(std::string path, ReadBytes read, Index lines_before)
    : path_(std::move(path)),
      read_(std::move(read)),
      buffer_(kFirstReadBytes),
      number_(lines_before) {}

void LineStream::warn_of_encoding(std::vector<std::string>& warnings) const {
  if (first_guessed_line_ > 0) warnings.push_back(encoding_warning(path_, first_guessed_line_));
}

bool LineStream::refill() {
  std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
  end_ -= begin_;
  begin_ = 0;
  if (end_ > kMaxLineBytes) {
    fail_at(path(), number_ + 1,
            "the line is longer than the limit of {} MiB; save the matrix as .npy or HDF5",
            kMaxLineBytes >> 20);
  }
  // Reads grow with a long line, so that it is searched only a few times.
  const std::size_t usual = number_ < kFirstLines ? kFirstReadBytes : kReadBytes;
  const std::size_t wanted = std::max(usual, std::min(end_, kMaxLineBytes - end_));
  buffer_.resize(std::max(buffer_.size(), end_ + wanted + kPadding));
  const std::span<char> room(buffer_.data() + end_, wanted);
  const std::size_t count = read_(room);
  if (count > 0) {
    end_ += unify_line_ends(room.first(count));
  } else if (end_ > 0) {
    buffer_[end_++] = '\n';
  } else {
    return false;
  }
  is_ascii_ = is_ascii_without_nul({buffer_.data(), end_});
  is_plain_ = is_ascii_ && std::memchr(buffer_.data(), '"', end_) == nullptr;
  return true;
}

std::size_t LineStream::unify_line_ends(std::span<char> block) {
  if (!after_return_ && std::memchr(block.data(), '\r', block.size()) == nullptr)
    return block.size();
  std::size_t kept = 0;
  bool after_return = after_return_;
  for (const char c : block) {
    block[kept] = c == '\r' ? '\n' : c;
    kept += c == '\n' && after_return ? 0 : 1;
    after_return = c == '\r';
  }
  after_return_ = after_return;
  return kept;
}

std::string_view LineStream::decode(std::string_view line) {
  if (is_ascii_without_nul(line)) return line;
  if (line.find('\0') != std::string_view::npos)
    fail("a NUL byte: the file is damaged, or it is neither text nor a known binary format");
  // Files that were joined have a mark at the start of each part.
  while (line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);
  if (repair_utf8(line, decoded_) && first_guessed_line_ == 0) first_guessed_line_ = number_;
  replace_no_break_padding(decoded_);
  return decoded_;
}

}  // namespace symnmf::io::text
