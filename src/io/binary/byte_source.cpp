#include "io/binary/byte_source.hpp"

#include <zlib.h>

namespace symnmf::io {
namespace {

constexpr Index kBufferBytes = Index{1} << 16;

[[noreturn]] void fail_cut_short() {
  refuse("the file is cut short: it holds less than its header promises; copy or write it again");
}

struct Decoder {
  ReadBytes decode;
  Index position = 0;

  Index advance(char* data, Index bytes) {
    const Index begin = position;
    for (Index count = 1; count > 0 && position < begin + bytes; position += count) {
      const Index done = position - begin;
      count = static_cast<Index>(
          decode(std::span(data + done, std::min(bytes - done, Index{1} << 30))));
    }
    return position - begin;
  }
  void skip_to(Index offset) {
    std::vector<char> discarded(std::clamp<Index>(offset - position, 0, kBufferBytes));
    while (advance(discarded.data(), std::min(kBufferBytes, offset - position)) > 0) continue;
  }
};

class Inflater {
 public:
  explicit Inflater(ReadBytes input) : input_(std::move(input)) {
    if (inflateInit(&stream_) != Z_OK) throw std::bad_alloc();
  }
  Inflater(const Inflater&) = delete;
  ~Inflater() { inflateEnd(&stream_); }

  std::size_t read(std::span<char> out) {
    stream_.next_out = reinterpret_cast<Bytef*>(out.data());
    stream_.avail_out = out.size();
    while (stream_.avail_out == out.size()) {
      if (stream_.avail_in == 0) {
        stream_.avail_in = input_(buffer_);
        stream_.next_in = reinterpret_cast<Bytef*>(buffer_.data());
      }
      const int status = inflate(&stream_, Z_NO_FLUSH);
      if (status == Z_STREAM_END) break;
      if (status == Z_BUF_ERROR) fail_cut_short();
      if (status != Z_OK) refuse("the file is damaged: its compressed data are invalid");
    }
    return out.size() - stream_.avail_out;
  }

 private:
  ReadBytes input_;
  std::vector<char> buffer_ = std::vector<char>(kBufferBytes);
  z_stream stream_{};
};

}  // namespace

void ByteSource::require(Index offset, double bytes) const {
  if (offset < 0 || bytes < 0 || bytes > static_cast<double>(size_ - offset)) fail_cut_short();
}

void ByteSource::read(Index offset, void* data, Index bytes) const {
  require(offset, static_cast<double>(bytes));
  if (bytes > 0 && (*fetch_)(offset, static_cast<char*>(data), bytes) != bytes) fail_cut_short();
}

std::string ByteSource::read_text(Index offset, Index bytes) const {
  require(offset, static_cast<double>(bytes));
  std::string text(bytes, '\0');
  read(offset, text.data(), bytes);
  return text;
}

ReadBytes ByteSource::read_from(Index offset) const {
  return [source = *this, offset](std::span<char> out) mutable {
    const Index count = std::min(std::ssize(out), source.size() - offset);
    source.read(std::exchange(offset, offset + count), out.data(), count);
    return static_cast<std::size_t>(count);
  };
}

/// Small reads go through a window, so that a run of them costs one system call.
ByteSource file_bytes(const std::string& path) {
  constexpr Index kWindowBytes = 8192;
  const auto file = std::make_shared<File>(File::for_reading(path));
  const auto fetch = [file, window = std::string(), start = Index{0}](Index offset, char* data,
                                                                      Index bytes) mutable {
    if (bytes > kWindowBytes / 4) return file->read_at(offset, data, bytes);
    if (offset < start || offset + bytes > start + std::ssize(window)) {
      window.resize(kWindowBytes);
      window.resize(file->read_at(start = offset, window.data(), kWindowBytes));
    }
    return static_cast<Index>(window.copy(data, bytes, offset - start));
  };
  return {file->size(), fetch};
}

ByteSource memory_bytes(std::vector<char> content) {
  const Index size = std::ssize(content);
  return {size, [text = std::move(content)](Index offset, char* data, Index bytes) {
            return std::copy_n(text.data() + offset, bytes, data) - data;
          }};
}

ByteSource decoded_bytes(Index size, bool can_seek,
                         const std::function<ReadBytes(Index)>& open_at) {
  const auto fetch = [=, decoder = Decoder{open_at(0)}](Index offset, char* data,
                                                        Index bytes) mutable {
    const Index start = can_seek ? offset : 0;
    if (offset < decoder.position || start > decoder.position) decoder = {open_at(start), start};
    decoder.skip_to(offset);
    const Index count = decoder.advance(data, bytes);
    // The checksum is verified only on reaching the end, and padding may lie before that.
    constexpr Index kMostPadding = 7;
    if (size - decoder.position <= kMostPadding) decoder.skip_to(size + 1);
    return count;
  };
  return {size, fetch};
}

ByteSource inflated_bytes(const ByteSource& source, Index offset, Index size) {
  return decoded_bytes(size, false, [=](Index) -> ReadBytes {
    return std::bind_front(&Inflater::read, std::make_shared<Inflater>(source.read_from(offset)));
  });
}

}  // namespace symnmf::io
