#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "comm/communicator.hpp"
#include "io/atomic_file.hpp"

namespace symnmf::io {

/// An AtomicFile of which every process writes its own parts, which must not overlap.
/// docs/file-systems.md says why this is safe on NFS, Lustre and GPFS.
class SharedFile {
 public:
  /// Throws at once if the disk has no room for `bytes`. Collective.
  SharedFile(const Communicator& comm, const std::string& path, double bytes);

  /// Small pieces that follow one another are batched. Doesn't communicate, so it belongs within
  /// `Communicator::agree`.
  void write_at(Index offset, std::string_view bytes);
  /// Collective.
  void commit();
  /// Commits only if the closed file, read back from its server, has each process's `parts`.
  /// Collective.
  void verify_and_commit(std::span<const FilePart> parts);

 private:
  const File& file() const { return owner_ ? owner_->file() : guest_; }
  void write_batch();
  void close_on_all();
  void verify(std::span<const FilePart> parts) const;
  void rename_on_root();

  const Communicator& comm_;
  std::string path_;
  /// Whether this node may be one client of the file system among several.
  bool is_remote_ = true;
  std::string working_path_;
  std::unique_ptr<AtomicFile> owner_;  ///< On the root process.
  File guest_;                         ///< On the others.
  std::string batch_;
  Index batch_offset_ = 0;
};

}  // namespace symnmf::io
