#pragma once

#include "comm/root_stream.hpp"
#include "io/file.hpp"

namespace symnmf::io {

/// Hands over this process's parts of a file. It must not communicate.
using OwnParts = std::function<void(const PutBytes&)>;

/// Puts one piece after another.
inline Sink writing_from(Index offset, const PutBytes& put) {
  return [=](std::string_view bytes) mutable {
    put(std::exchange(offset, offset + std::ssize(bytes)), bytes);
  };
}

/// Writes a file atomically, of which every process has its own parts, which must not overlap. It
/// throws at once if the disk has no room for `bytes`. If it `verifies`, the closed file is read
/// back from its server first. docs/file-systems.md says why this is safe on NFS, Lustre and GPFS.
/// Collective.
void write_shared(const Communicator& comm, const std::string& path, double bytes,
                  const OwnParts& parts, bool verifies = false);
/// Throws as that would before its first byte. Collective.
void check_shared(const Communicator& comm, const std::string& path);

}  // namespace symnmf::io
