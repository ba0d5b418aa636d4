#include "io/binary/byte_source.hpp"

#include <zlib.h>

#include <algorithm>
#include <new>
#include <vector>

#include "io/file.hpp"

namespace symnmf::io {
namespace {

constexpr Index kBufferBytes = Index{1} << 16;

[[noreturn]] void fail_cut_short() {
  throw InputError(
      "the file is cut short: it holds less than its header promises; copy or write it again");
}

class FileSource : public ByteSource {
 public:
  explicit FileSource(File file) : ByteSource(file.size()), file_(std::move(file)) {}

 private:
  /// Small reads go through a window, so that a run of them costs one system call.
  Index fetch(Index offset, char* data, Index bytes) override {
    constexpr Index kWindowBytes = 8192;
    if (bytes > kWindowBytes / 4) return file_.read_at(offset, data, bytes);
    if (offset < window_offset_ || offset + bytes > window_offset_ + std::ssize(window_)) {
      window_offset_ = offset;
      window_.resize(kWindowBytes);
      window_.resize(file_.read_at(offset, window_.data(), kWindowBytes));
    }
    return static_cast<Index>(window_.copy(data, bytes, offset - window_offset_));
  }

  File file_;
  std::string window_;
  Index window_offset_ = 0;
};

class MemorySource : public ByteSource {
 public:
  explicit MemorySource(std::string content)
      : ByteSource(std::ssize(content)), content_(std::move(content)) {}

 private:
  Index fetch(Index offset, char* data, Index bytes) override {
    return static_cast<Index>(content_.copy(data, bytes, offset));
  }

  std::string content_;
};

class InflatedSource : public SequentialSource {
 public:
  InflatedSource(SharedBytes source, Index offset, Index size)
      : SequentialSource(size), source_(std::move(source)), begin_(offset), next_(offset) {
    if (inflateInit(&stream_) != Z_OK) throw std::bad_alloc();
  }
  InflatedSource(const InflatedSource&) = delete;
  InflatedSource& operator=(const InflatedSource&) = delete;
  ~InflatedSource() override { inflateEnd(&stream_); }

 private:
  void restart() override {
    inflateReset(&stream_);
    stream_.avail_in = 0;
    next_ = begin_;
  }

  Index decode(char* data, Index bytes) override {
    const auto wanted = static_cast<uInt>(std::min(bytes, Index{1} << 30));
    stream_.next_out = reinterpret_cast<Bytef*>(data);
    stream_.avail_out = wanted;
    while (stream_.avail_out == wanted) {
      if (stream_.avail_in == 0) refill();
      const int status = inflate(&stream_, Z_NO_FLUSH);
      if (status == Z_STREAM_END) break;
      if (status == Z_BUF_ERROR) fail_cut_short();
      if (status != Z_OK) throw InputError("the file is damaged: its compressed data are invalid");
    }
    return wanted - stream_.avail_out;
  }

  void refill() {
    input_.resize(std::min(kBufferBytes, source_->size() - next_));
    source_->read(next_, input_.data(), std::ssize(input_));
    next_ += std::ssize(input_);
    stream_.next_in = input_.data();
    stream_.avail_in = static_cast<uInt>(input_.size());
  }

  SharedBytes source_;
  Index begin_;
  Index next_;
  std::vector<Bytef> input_;
  z_stream stream_{};
};

}  // namespace

void ByteSource::require(Index offset, double bytes) const {
  if (offset < 0 || bytes < 0 || bytes > static_cast<double>(size_ - offset)) fail_cut_short();
}

void ByteSource::read(Index offset, void* data, Index bytes) {
  require(offset, static_cast<double>(bytes));
  if (bytes > 0 && fetch(offset, static_cast<char*>(data), bytes) != bytes) fail_cut_short();
}

std::string ByteSource::read_text(Index offset, Index bytes) {
  require(offset, static_cast<double>(bytes));
  std::string text(bytes, '\0');
  read(offset, text.data(), bytes);
  return text;
}

Index SequentialSource::fetch(Index offset, char* data, Index bytes) {
  if (offset < position_) {
    restart();
    position_ = 0;
  }
  skip_to(offset);
  const Index count = advance(data, bytes);
  // The checksum is verified only on reaching the end, and padding may lie before that.
  constexpr Index kMostPadding = 7;
  if (size() - position_ <= kMostPadding) skip_to(size() + 1);
  return count;
}

Index SequentialSource::advance(char* data, Index bytes) {
  Index done = 0;
  while (done < bytes) {
    const Index count = decode(data + done, bytes - done);
    if (count == 0) break;
    done += count;
  }
  position_ += done;
  return done;
}

void SequentialSource::skip_to(Index offset) {
  std::vector<char> discarded(std::clamp<Index>(offset - position_, 0, kBufferBytes));
  while (position_ < offset) {
    if (advance(discarded.data(), std::min(kBufferBytes, offset - position_)) == 0) return;
  }
}

SharedBytes file_bytes(const std::string& path) {
  return std::make_shared<FileSource>(File::for_reading(path));
}

SharedBytes memory_bytes(std::string content) {
  return std::make_shared<MemorySource>(std::move(content));
}

SharedBytes inflated_bytes(SharedBytes source, Index offset, Index size) {
  return std::make_shared<InflatedSource>(std::move(source), offset, size);
}

}  // namespace symnmf::io
