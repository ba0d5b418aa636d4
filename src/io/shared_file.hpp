#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "comm/communicator.hpp"
#include "io/atomic_file.hpp"
#include "io/hdf5/layout.hpp"

namespace symnmf::io {

/// An AtomicFile of which every process writes its own parts.
class SharedFile {
 public:
  /// Throws at once if the disk has no room for `bytes`. Collective.
  SharedFile(const Communicator& comm, const std::string& path, double bytes);

  /// Doesn't communicate, so it belongs within `Communicator::agree`.
  void write_at(Index offset, std::string_view bytes) const;
  /// Writes the root process's skeleton, and returns its offsets on every process. Collective.
  std::vector<Index> write_skeleton(const hdf5::Skeleton& skeleton) const;
  /// Collective.
  void commit();

 private:
  const File& file() const { return owner_ ? owner_->file() : guest_; }

  const Communicator& comm_;
  std::unique_ptr<AtomicFile> owner_;  ///< On the root process.
  File guest_;                         ///< On the others.
};

}  // namespace symnmf::io
