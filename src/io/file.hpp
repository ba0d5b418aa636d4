#pragma once

#include "io/messages.hpp"
#include "symnmf/disk.hpp"

namespace symnmf::io {

/// An open file descriptor. Every failure throws, with the file's name and the system's reason:
/// an InputError from opening and reading, and an Error from writing.
class File {
 public:
  File() = default;
  /// `flags` are those of open(2). Messages call the file `name`.
  File(const std::string& path, int flags, std::string name);
  File(File&& other) noexcept { *this = std::move(other); }
  File& operator=(File&& other) noexcept;
  ~File();

  static File for_reading(const std::string& path);

  bool is_open() const { return descriptor_ >= 0; }
  Index size() const;
  /// Returns the number of bytes read, which falls short only at the end of the file.
  Index read_at(Index offset, void* data, Index bytes) const;
  void write(std::string_view bytes) const;
  void write_at(Index offset, std::string_view bytes) const;
  /// Waits until the disk has everything. Network file systems may report a full disk only here.
  void sync_and_close();
  /// Makes later reads of a synced file go to the disk or the server.
  void drop_cached_pages() const;

 private:
  [[noreturn]] void fail_to_write() const;

  int descriptor_ = -1;
  std::string name_;
};

/// Fills some of `out` with the next bytes of something, and returns their number: 0 at its end.
using ReadBytes = std::function<std::size_t(std::span<char> out)>;
/// Takes bytes, and their place in a file.
using PutBytes = std::function<void(Index offset, std::string_view bytes)>;

/// The bytes of a vector or a span, for writing.
template <class Values>
std::string_view bytes_of(const Values& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(*values.data())};
}

bool is_device_or_pipe(const std::string& path);

}  // namespace symnmf::io
