#include "io/text/byte_stream.hpp"

#include <iconv.h>
#include <zlib.h>

#include <cerrno>
#include <cstring>
#include <filesystem>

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

ReadBytes unpacked(const std::string& path, const std::shared_ptr<gzFile_s>& file) {
  return [=](std::span<char> out) -> std::size_t {
    const int count = gzread(file.get(), out.data(), out.size());
    int status = Z_OK;
    gzerror(file.get(), &status);
    if (status == Z_OK) return count;
    if (status == Z_ERRNO) refuse("cannot read {}: {}", path, std::strerror(errno));
    refuse("{}: the gzip data is {}; copy the file again", path,
           status == Z_BUF_ERROR ? "cut short" : "damaged");
  };
}

ReadBytes converted(const std::string& path, const std::string& encoding, const ReadBytes& read) {
  iconv_t opened = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    refuse(
        "{}: this system cannot convert the encoding {}; iconv -l lists the names that `encoding` "
        "takes",
        path, excerpt(encoding));
  }
  const std::shared_ptr<void> converter(opened, iconv_close);
  return [=, pending = std::string()](std::span<char> out) mutable {
    std::size_t room = out.size();
    for (bool is_end = false; room == out.size() && !is_end;) {
      const std::size_t kept = pending.size();
      pending.resize(kBlockBytes);
      pending.resize(kept + read(std::span(pending).subspan(kept)));
      is_end = pending.empty();
      char *from = pending.data(), *to = out.data();
      std::size_t left = pending.size();
      // Without input, iconv writes a letter that it has held back for its accent.
      iconv(converter.get(), is_end ? nullptr : &from, &left, &to, &room);
      if (!is_end && left == pending.size() && room == out.size()) {
        if (encoding.starts_with("UTF-16") || encoding.starts_with("UTF-32"))
          refuse("{}: the Unicode text is cut short or damaged; save it again as UTF-8", path);
        refuse("{} is not all in {}; name another `encoding`", path, excerpt(encoding));
      }
      pending.erase(0, pending.size() - left);
    }
    return out.size() - room;
  };
}

}  // namespace

ByteStream open_text(const TextSource& source) {
  if (source.open_sheet) return {source.open_sheet()};
  const std::string& path = source.path;
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) refuse("{} is a folder: name a file", path);
  if (is_device_or_pipe(path))
    refuse("{} is a pipe or a device, which can be read only once: save it as a file", path);
  const std::shared_ptr<gzFile_s> file(gzopen(path.c_str(), "rb"), gzclose);
  if (!file) refuse("cannot open {}: {}", path, std::strerror(errno));
  gzbuffer(file.get(), kBlockBytes);
  const ReadBytes read = unpacked(path, file);
  std::string head(kHeadBytes, '\0');
  head.resize(read(head));
  const bool is_plain_file = gzdirect(file.get()) != 0;
  gzrewind(file.get());
  if (const char* packing = other_packing(head))
    refuse("{} is packed with {}: unpack it first (gzip can stay)", path, packing);
  const char* wide = wide_encoding(head);
  const std::string encoding = wide != nullptr                    ? wide
                               : head.starts_with("\xEF\xBB\xBF") ? ""
                                                                  : source.encoding;
  if (encoding.empty()) return {read, false, is_plain_file};
  return {converted(path, encoding, read), true};
}

}  // namespace symnmf::io::text
