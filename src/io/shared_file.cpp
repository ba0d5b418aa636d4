#include "io/shared_file.hpp"

#include <fcntl.h>

#include <filesystem>

#include "comm/resources.hpp"

namespace symnmf::io {
namespace {

void require_space(const std::string& working_path, const std::string& path, double bytes) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(working_path, error)) return;
  const std::filesystem::space_info disk = std::filesystem::space(working_path, error);
  const auto free_bytes = static_cast<double>(disk.free);
  // Some file systems don't know their size.
  if (error || disk.capacity == 0 || bytes <= free_bytes) return;
  throw Error("cannot write " + path + ": No space left on device; it needs " +
              format_bytes(bytes) + " and the disk has " + format_bytes(free_bytes) +
              ", so free some space or write elsewhere");
}

}  // namespace

SharedFile::SharedFile(const Communicator& comm, const std::string& path, double bytes)
    : comm_(comm) {
  std::string working_path;
  comm.agree([&] {
    if (!comm.is_root()) return;
    owner_ = std::make_unique<AtomicFile>(path);
    working_path = owner_->working_path();
    require_space(working_path, path, bytes);
  });
  comm.broadcast(working_path);
  comm.agree([&] {
    if (comm.is_root()) return;
    try {
      guest_ = File(working_path, O_WRONLY, path);
    } catch (const InputError& error) {
      throw InputError(std::string(error.what()) + " on process " + std::to_string(comm.process()) +
                       "; choose a folder that all nodes share");
    }
  });
}

void SharedFile::write_at(Index offset, std::string_view bytes) const {
  for (Index done = 0; done < std::ssize(bytes); done += comm_.chunk_bytes()) {
    file().write_at(offset + done, bytes.substr(done, comm_.chunk_bytes()));
  }
}

std::vector<Index> SharedFile::write_skeleton(const hdf5::Skeleton& skeleton) const {
  comm_.agree([&] {
    if (!comm_.is_root()) return;
    skeleton.write_to(file());
    // Left in this node's cache, the padding could later overwrite another node's rows.
    if (comm_.processes() > 1) file().sync();
  });
  std::vector<Index> offsets = skeleton.offsets;
  comm_.broadcast(offsets);
  return offsets;
}

void SharedFile::commit() {
  comm_.agree([&] {
    if (!comm_.is_root()) guest_.sync_and_close();
  });
  comm_.agree([&] {
    if (comm_.is_root()) owner_->commit();
  });
}

}  // namespace symnmf::io
