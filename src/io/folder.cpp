#include "io/folder.hpp"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>

namespace symnmf::io {
namespace {

/// Opening a folder makes an NFS client ask the server whether it has changed.
void open_and_close(const std::filesystem::path& folder, bool syncs = false) {
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  if (syncs) fsync(descriptor);
  close(descriptor);
}

}  // namespace

std::filesystem::path folder_of(const std::filesystem::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

std::filesystem::path follow_links(std::filesystem::path path) {
  constexpr int kMostLinks = 40;
  std::error_code error;
  for (int links = 0; links < kMostLinks && std::filesystem::is_symlink(path, error); ++links) {
    path = path.parent_path() / std::filesystem::read_symlink(path, error);
  }
  return path;
}

bool is_on_local_disk(const std::filesystem::path& folder) {
  constexpr std::uint32_t kXfs = 0x58465342;  // Not in every kernel's headers.
  constexpr std::uint32_t kZfs = 0x2FC12FC1;
  constexpr std::array<std::uint32_t, 6> kLocalTypes{
      EXT4_SUPER_MAGIC, BTRFS_SUPER_MAGIC, TMPFS_MAGIC, OVERLAYFS_SUPER_MAGIC, kXfs, kZfs};
  struct statfs status {};
  return statfs(folder.c_str(), &status) == 0 &&
         std::ranges::count(kLocalTypes, static_cast<std::uint32_t>(status.f_type)) > 0;
}

void sync_folder(const std::filesystem::path& folder) { open_and_close(folder, true); }

void refresh_lookup(const std::filesystem::path& path) {
  open_and_close(folder_of(path));
  if (const auto target = follow_links(path); target != path) open_and_close(folder_of(target));
}

}  // namespace symnmf::io
