#include "io/shared_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <optional>

#include "host/resources.hpp"
#include "io/folder.hpp"

namespace symnmf::io {
namespace {

/// A synchronous write waits for the server, so it must be large.
constexpr Index kRemoteBatchBytes = Index{8} << 20;
constexpr Index kLocalBatchBytes = Index{256} << 10;
constexpr Index kReadBackBytes = Index{1} << 20;

void require_space(const std::string& working_path, const std::string& path, double bytes) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(working_path, error)) return;
  const std::filesystem::space_info disk = std::filesystem::space(working_path, error);
  const auto free_bytes = static_cast<double>(disk.free);
  // Some file systems don't know their size.
  if (error || disk.capacity == 0 || bytes <= free_bytes) return;
  throw Error(
      fmt::format("cannot write {}: No space left on device; it needs {} and the disk has {}, so "
                  "free some space or write elsewhere",
                  path, format_bytes(bytes), format_bytes(free_bytes)));
}

/// The offset of the first byte of `part` that the file doesn't have; -1 if it has all.
Index first_wrong_byte(const File& file, const FilePart& part) {
  std::string stored;
  for (Index done = 0; done < std::ssize(part.bytes); done += kReadBackBytes) {
    const std::string_view expected = part.bytes.substr(done, kReadBackBytes);
    stored.resize(expected.size());
    stored.resize(file.read_at(part.offset + done, stored.data(), std::ssize(stored)));
    if (stored == expected) continue;
    return part.offset + done + (std::ranges::mismatch(stored, expected).in1 - stored.begin());
  }
  return -1;
}

}  // namespace

SharedFile::SharedFile(const Communicator& comm, const std::string& path, double bytes)
    : comm_(comm), path_(path) {
  const std::filesystem::path folder = folder_of(follow_links(path));
  refresh_lookup(folder);  // Another node may just have made it.
  is_remote_ = !is_on_local_disk(folder);
  // Without O_DSYNC, an NFS client widens a write to whole pages, over other nodes' bytes.
  const int flags = is_remote_ && comm.processes() > 1 ? O_DSYNC : 0;
  comm.agree([&] {
    if (!comm.is_root()) return;
    owner_ = std::make_unique<AtomicFile>(path, flags);
    working_path_ = owner_->working_path();
    require_space(working_path_, path, bytes);
  });
  comm.broadcast(working_path_);
  comm.agree([&] {
    if (comm.is_root()) return;
    try {
      guest_ = File(working_path_, O_WRONLY | flags, path);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{} on process {}; choose a folder that all nodes share",
                                   error.what(), comm.process()));
    }
  });
}

void SharedFile::write_at(Index offset, std::string_view bytes) {
  const Index capacity = is_remote_ ? kRemoteBatchBytes : kLocalBatchBytes;
  const bool follows = offset == batch_offset_ + std::ssize(batch_);
  if (!follows || std::ssize(batch_) + std::ssize(bytes) > capacity) write_batch();
  if (std::ssize(bytes) > capacity / 2) {
    write_batch();
    return file().write_at(offset, bytes);
  }
  if (batch_.empty()) batch_offset_ = offset;
  batch_.reserve(capacity);
  batch_ += bytes;
}

void SharedFile::commit() {
  close_on_all();
  rename_on_root();
}

void SharedFile::verify_and_commit(std::span<const FilePart> parts) {
  close_on_all();
  try {
    verify(parts);
  } catch (const Error& error) {
    throw Error(
        fmt::format("cannot write {}: the new file failed its verification ({}). Any earlier {} is "
                    "kept; write to another file system, and tell this one's administrator",
                    path_, error.what(), path_));
  }
  rename_on_root();
}

void SharedFile::write_batch() {
  file().write_at(batch_offset_, batch_);
  batch_.clear();
}

void SharedFile::close_on_all() {
  comm_.agree([&] {
    write_batch();
    owner_ ? owner_->close() : guest_.sync_and_close();
  });
}

void SharedFile::verify(std::span<const FilePart> parts) const {
  std::optional<File> stored;
  // A step of its own, so that no process drops what another on its node has read ahead.
  comm_.agree([&] {
    if (is_device_or_pipe(working_path_)) return;
    stored = File(working_path_, O_RDONLY, "it");
    if (is_remote_) stored->drop_cached_pages();
  });
  comm_.agree([&] {
    if (!stored) return;
    for (const FilePart& part : parts) {
      const Index wrong = first_wrong_byte(*stored, part);
      if (wrong < 0) continue;
      throw Error(fmt::format("byte {} is not what process {} wrote", wrong, comm_.process()));
    }
    stored.reset();
  });
}

void SharedFile::rename_on_root() {
  comm_.agree([&] {
    if (comm_.is_root()) owner_->commit();
  });
}

}  // namespace symnmf::io
