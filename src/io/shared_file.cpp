#include "io/shared_file.hpp"

#include <fcntl.h>

#include <filesystem>

#include "host/resources.hpp"
#include "io/atomic_file.hpp"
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

/// One temporary file that all processes have open.
struct SharedFile {
  SharedFile(const Communicator& comm, const std::string& path, double bytes) {
    const std::filesystem::path folder = folder_of(follow_links(path));
    refresh_lookup(folder);  // Another node may just have made it.
    is_remote = !is_on_local_disk(folder);
    // Without O_DSYNC, an NFS client widens a write to whole pages, over other nodes' bytes.
    const int flags = is_remote && comm.processes() > 1 ? O_DSYNC : 0;
    comm.on_root([&] {
      working_path = owner.emplace(path, flags).working_path();
      require_space(working_path, path, bytes);
    });
    comm.broadcast(working_path);
    comm.agree([&] {
      try {
        if (!comm.is_root()) guest = File(working_path, O_WRONLY | flags, path);
      } catch (const InputError& error) {
        refuse("{} on process {}; choose a folder that all nodes share", error.what(),
               comm.process());
      }
    });
  }

  /// Small pieces that follow one another are batched.
  void write_and_close(const OwnParts& parts) {
    const File& file = owner ? owner->file() : guest;
    const Index capacity = is_remote ? kRemoteBatchBytes : kLocalBatchBytes;
    std::string batch;
    Index end = 0;
    parts([&](Index offset, std::string_view bytes) {
      const bool is_large = std::ssize(bytes) > capacity / 2;
      if (is_large || offset != end || std::ssize(batch) + std::ssize(bytes) > capacity) {
        file.write_at(end - std::ssize(batch), batch);
        batch.clear();
      }
      end = offset + std::ssize(bytes);
      is_large ? file.write_at(offset, bytes) : static_cast<void>(batch += bytes);
    });
    file.write_at(end - std::ssize(batch), batch);
    owner ? owner->close() : guest.sync_and_close();
  }

  bool is_remote = true;  ///< Whether this node may be one client of the file system among several.
  std::string working_path;
  std::optional<AtomicFile> owner;  ///< On the root process.
  File guest;                       ///< On the others.
};

void verify(const Communicator& comm, const SharedFile& file, const OwnParts& parts) {
  File stored;
  // A step of its own, so that no process drops what another on its node has read ahead.
  comm.agree([&] {
    if (is_device_or_pipe(file.working_path)) return;
    stored = File(file.working_path, O_RDONLY, "it");
    if (file.is_remote) stored.drop_cached_pages();
  });
  std::string found;
  const auto compare = [&](Index offset, std::string_view bytes) {
    for (Index done = 0; done < std::ssize(bytes) && stored.is_open(); done += kReadBackBytes) {
      const std::string_view expected = bytes.substr(done, kReadBackBytes);
      found.resize(expected.size());
      found.resize(stored.read_at(offset + done, found.data(), std::ssize(found)));
      if (found == expected) continue;
      const Index wrong =
          offset + done + (std::ranges::mismatch(found, expected).in1 - found.begin());
      refuse("byte {} is not what process {} wrote", wrong, comm.process());
    }
  };
  comm.agree([&] {
    parts(compare);
    stored = File();  // NFS would keep an open file under another name.
  });
}

}  // namespace

void write_shared(const Communicator& comm, const std::string& path, double bytes,
                  const OwnParts& parts, bool verifies) {
  SharedFile file(comm, path, bytes);
  comm.agree([&] { file.write_and_close(parts); });
  try {
    if (verifies) verify(comm, file, parts);
  } catch (const Error& error) {
    throw Error(fmt::format(
        "cannot write {0}: the new file failed its verification ({1}). Any earlier {0} is "
        "kept; write to another file system, and tell this one's administrator",
        path, error.what()));
  }
  comm.on_root([&] { file.owner->commit(); });
}

void check_shared(const Communicator& comm, const std::string& path) {
  const SharedFile trial(comm, path, 0);
}

}  // namespace symnmf::io
