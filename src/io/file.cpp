#include "io/file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>

namespace symnmf::io {

File::File(const std::string& path, int flags, std::string name) : name_(std::move(name)) {
  descriptor_ = open(path.c_str(), flags | O_CLOEXEC, 0666);
  if (descriptor_ < 0)
    refuse("cannot {} {}: {}", (flags & O_ACCMODE) == O_RDONLY ? "read" : "write", name_,
           std::strerror(errno));
}

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(name_, other.name_);
  return *this;
}

File::~File() {
  if (descriptor_ >= 0) close(descriptor_);
}

File File::for_reading(const std::string& path) { return {path, O_RDONLY, path}; }

Index File::size() const {
  struct stat status {};
  fstat(descriptor_, &status);
  return status.st_size;
}

Index File::read_at(Index offset, void* data, Index bytes) const {
  Index done = 0;
  while (done < bytes) {
    const Index count =
        pread(descriptor_, static_cast<char*>(data) + done, bytes - done, offset + done);
    if (count == 0) break;
    if (count < 0 && errno != EINTR) refuse("cannot read {}: {}", name_, std::strerror(errno));
    done += std::max<Index>(count, 0);
  }
  return done;
}

void File::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const Index count = ::write(descriptor_, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) fail_to_write();
    bytes.remove_prefix(std::max<Index>(count, 0));
  }
}

void File::write_at(Index offset, std::string_view bytes) const {
  if (bytes.empty()) return;
  if (lseek(descriptor_, offset, SEEK_SET) < 0) fail_to_write();
  write(bytes);
}

void File::sync_and_close() {
  // Devices and pipes have nothing to sync, and say so with EINVAL.
  if (fsync(descriptor_) != 0 && errno != EINVAL) fail_to_write();
  if (close(std::exchange(descriptor_, -1)) != 0) fail_to_write();
}

void File::drop_cached_pages() const { posix_fadvise(descriptor_, 0, 0, POSIX_FADV_DONTNEED); }

void File::fail_to_write() const {
  const bool is_full = errno == ENOSPC || errno == EDQUOT;
  throw Error(
      fmt::format("cannot write {}: {}{}", name_, std::strerror(errno),
                  is_full ? "; the disk is full, so free some space or write elsewhere" : ""));
}

bool is_device_or_pipe(const std::string& path) {
  std::error_code error;
  return std::filesystem::is_other(path, error);
}

}  // namespace symnmf::io
