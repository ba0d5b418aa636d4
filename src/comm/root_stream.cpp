#include "comm/root_stream.hpp"

#include <algorithm>

namespace symnmf {
namespace {

/// Each process prepares this much while it waits for its turn.
constexpr Index kPieceBytes = Index{1} << 22;

/// A short piece is the last.
void send_pieces(const Communicator& comm, const Source& own, char* piece, FirstFailure& failure) {
  Index size = 0;
  const auto send = [&] {
    comm.send_receive<Index>({&size, 1}, 0, {}, 0);
    comm.send_receive<char>({piece, piece + size}, 0, {}, 0);
    size = 0;
  };
  failure.run([&] {
    own([&](std::string_view bytes) {
      while (!bytes.empty()) {
        const std::size_t count = bytes.copy(piece + size, kPieceBytes - size);
        bytes.remove_prefix(count);
        size += static_cast<Index>(count);
        if (size == kPieceBytes) send();
      }
    });
  });
  send();
}

/// The others send all that they have, so this goes on to the end after a failure.
void receive_pieces(const Communicator& comm, const Sink& take, char* piece,
                    FirstFailure& failure) {
  for (int p = 1; p < comm.processes(); ++p) {
    for (Index size = kPieceBytes; size == kPieceBytes;) {
      comm.send_receive<Index>({}, p, {&size, 1}, p);
      comm.send_receive<char>({}, p, {piece, piece + size}, p);
      failure.run([&] { take({piece, piece + size}); });
    }
  }
}

}  // namespace

void stream_to_root(const Communicator& comm, const Source& own, const Sink& take) {
  std::unique_ptr<char[]> piece;  // NOLINT(*-avoid-c-arrays): pages that stay unused cost nothing.
  comm.agree([&] { piece.reset(new char[comm.processes() > 1 ? kPieceBytes : 0]); });
  FirstFailure failure;
  if (comm.is_root()) {
    failure.run([&] { own(take); });
    receive_pieces(comm, take, piece.get(), failure);
  } else {
    send_pieces(comm, own, piece.get(), failure);
  }
  comm.agree([&] { failure.rethrow(); });
}

}  // namespace symnmf
