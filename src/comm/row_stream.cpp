#include "comm/row_stream.hpp"

#include <algorithm>

namespace symnmf {
namespace {

constexpr Index kPieceValues = Index{1} << 17;

}  // namespace

void with_rows_on_root(const Communicator& comm, std::span<const double> own_rows, Index width,
                       const std::function<void(const RowStream&)>& work) {
  const Partition parts = comm.partition_of(std::ssize(own_rows));
  const Index piece = (kPieceValues / std::max<Index>(width, 1) + 1) * width;
  std::vector<double> buffer;
  comm.agree([&] { buffer.resize(comm.is_root() ? std::min(piece, parts.rows()) : 0); });
  const auto for_each_piece = [&](int process, const auto& visit) {
    for (Index first = 0; first < parts.count(process); first += piece) {
      visit(first, std::min(piece, parts.count(process) - first));
    }
  };
  const auto root_wants_rows = [&](bool wants) {
    comm.broadcast(std::span(&wants, 1));
    return wants;
  };
  // The others send all their rows, so a pass goes on to its end even if the visitor throws.
  const auto receive_all = [&](const RowVisitor& visit) {
    root_wants_rows(true);
    FirstFailure failure;
    failure.run([&] { visit(own_rows); });
    for (int p = 1; p < comm.processes(); ++p) {
      for_each_piece(p, [&](Index /*first*/, Index count) {
        const std::span<double> values = std::span(buffer).first(count);
        comm.send_receive<double>({}, p, values, p);
        failure.run([&] { visit(values); });
      });
    }
    failure.rethrow();
  };

  FirstFailure failure;
  if (comm.is_root()) failure.run([&] { work(receive_all); });
  while (root_wants_rows(false)) {
    for_each_piece(comm.process(), [&](Index first, Index count) {
      comm.send_receive<double>(own_rows.subspan(first, count), 0, {}, 0);
    });
  }
  comm.agree([&] { failure.rethrow(); });
}

}  // namespace symnmf
