#include "io/text/byte_stream.hpp"

#include <fmt/core.h>
#include <iconv.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <string_view>

#include "symnmf/text.hpp"

namespace symnmf::io::text {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kHeadBytes = 512;
constexpr std::size_t kBlockBytes = std::size_t{1} << 16;

/// The encoding of a text that starts with `head`, or null if its characters can be single bytes.
const char* wide_encoding(std::string_view head) {
  if (head.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (head.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (head.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (head.starts_with("\xFE\xFF")) return "UTF-16BE";
  // Without a byte-order mark, every other byte of ASCII text is zero.
  std::string zeros;
  for (const char byte : head.substr(0, 6)) zeros += byte == 0 ? '0' : 'x';
  if (zeros == "x0x0x0") return "UTF-16LE";
  if (zeros == "0x0x0x") return "UTF-16BE";
  return nullptr;
}

/// What a file that starts with `head` is packed with, or null.
const char* other_packing(std::string_view head) {
  if (head.starts_with("BZh") && head.find("1AY&SY") == 4) return "bzip2";
  if (head.starts_with("\xFD\x37zXZ")) return "xz";
  if (head.starts_with("\x28\xB5\x2F\xFD")) return "zstd";
  if (head.size() > 262 && head.substr(256, 6) == "\0ustar"sv) return "tar";
  return nullptr;
}

}  // namespace

ByteStream::ByteStream(const TextSource& source)
    : path_(source.path), file_(nullptr, gzclose), converter_(nullptr, iconv_close) {
  if (source.open_pieces) {
    pieces_ = source.open_pieces();
    return;
  }
  std::error_code ignored;
  const auto status = std::filesystem::status(path_, ignored);
  if (exists(status) && !is_regular_file(status)) {
    throw InputError(
        path_ + (is_directory(status)
                     ? " is a folder: name a file"
                     : " is a pipe or a device, which can be read only once: save it as a file"));
  }
  file_.reset(gzopen(path_.c_str(), "rb"));
  if (!file_) throw InputError(fmt::format("cannot open {}: {}", path_, std::strerror(errno)));
  gzbuffer(file_.get(), kBlockBytes);

  pending_.resize(kHeadBytes);
  pending_.resize(inflate(pending_));
  const std::string_view head(pending_.data(), pending_.size());
  if (const char* packing = other_packing(head)) {
    throw InputError(
        fmt::format("{} is packed with {}: unpack it first (gzip can stay)", path_, packing));
  }
  const char* wide = wide_encoding(head);
  encoding_ = wide != nullptr ? wide : head.starts_with("\xEF\xBB\xBF") ? "" : source.encoding;
  if (encoding_.empty()) return;
  iconv_t converter = iconv_open("UTF-8", encoding_.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw InputError(
        fmt::format("{}: this system cannot convert the encoding {}; iconv -l lists the names that "
                    "`encoding` takes",
                    path_, excerpt(encoding_)));
  }
  converter_.reset(converter);
}

bool ByteStream::is_plain_file() const {
  return file_ && !converter_ && gzdirect(file_.get()) != 0;
}

std::size_t ByteStream::read(std::span<char> out) {
  if (converter_) return convert(out);
  if (pending_.empty() && !pieces_) return inflate(out);
  if (pending_.empty()) {
    const std::string piece = pieces_();
    pending_.assign(piece.begin(), piece.end());
  }
  const std::size_t count = std::min(out.size(), pending_.size());
  std::copy_n(pending_.begin(), count, out.begin());
  pending_.erase(pending_.begin(), pending_.begin() + count);
  return count;
}

std::size_t ByteStream::inflate(std::span<char> out) {
  const int count = gzread(file_.get(), out.data(), out.size());
  int status = Z_OK;
  gzerror(file_.get(), &status);
  if (status == Z_OK) return count;
  if (status == Z_ERRNO)
    throw InputError(fmt::format("cannot read {}: {}", path_, std::strerror(errno)));
  throw InputError(fmt::format("{}: the gzip data is {}; copy the file again", path_,
                               status == Z_BUF_ERROR ? "cut short" : "damaged"));
}

std::size_t ByteStream::convert(std::span<char> out) {
  const std::size_t kept = pending_.size();
  pending_.resize(kBlockBytes);
  pending_.resize(kept + inflate(std::span(pending_).subspan(kept)));

  char* from = pending_.data();
  char* to = out.data();
  std::size_t left = pending_.size();
  std::size_t room = out.size();
  // Without input, iconv writes a letter that it has held back for its accent.
  iconv(converter_.get(), left > 0 ? &from : nullptr, &left, &to, &room);
  if (left > 0 && from == pending_.data() && to == out.data()) {
    throw InputError(encoding_.starts_with("UTF-16") || encoding_.starts_with("UTF-32")
                         ? path_ +
                               ": the Unicode text is cut short or damaged; save it again as UTF-8"
                         : fmt::format("{} is not all in {}; name another `encoding`", path_,
                                       excerpt(encoding_)));
  }
  const bool was_end = pending_.empty();
  pending_.erase(pending_.begin(), pending_.end() - left);
  return to == out.data() && !was_end ? convert(out) : to - out.data();
}

ReadBytes open_bytes(const TextSource& source) {
  return [bytes = std::make_shared<ByteStream>(source)](auto out) { return bytes->read(out); };
}

}  // namespace symnmf::io::text
