#include "comm/messages.hpp"

#include <algorithm>
#include <utility>

namespace symnmf {

void send_and_receive(const Communicator& comm, std::span<const std::byte> outgoing, int to,
                      std::span<std::byte> incoming, int from) {
  if (to == comm.process() && from == to) {
    std::ranges::copy(outgoing, incoming.begin());
    return;
  }
  const auto chunk = static_cast<std::size_t>(comm.chunk_bytes());
  while (!outgoing.empty() || !incoming.empty()) {
    const std::size_t sent = std::min(chunk, outgoing.size());
    const std::size_t received = std::min(chunk, incoming.size());
    comm.transport().send_receive(outgoing.first(sent), to, incoming.first(received), from);
    outgoing = outgoing.subspan(sent);
    incoming = incoming.subspan(received);
  }
}

Messages::Messages(const Communicator& comm, Index count, Index bytes)
    : comm_(comm), sizes_(count + bytes / comm.chunk_bytes()), arrived_(count) {
  requests_ = comm.transport().make_requests(std::ssize(sizes_));
  receive_of_.reserve(sizes_.size());
}

void Messages::receive(std::byte* data, Index room, int from) {
  for (Index done = 0; done < room; done += comm_.chunk_bytes()) {
    requests_->receive(std::span(data + done, std::min(comm_.chunk_bytes(), room - done)), from);
    receive_of_.push_back(receives_);
  }
  arrived_[receives_++] = 0;
}

void Messages::send(const std::byte* data, Index bytes, Index room, int to) {
  // Posting takes less time than reading the clock for it, so only `wait` is timed.
  if (to != comm_.process()) comm_.traffic().bytes_sent += bytes;
  if (!comm_.shares_node_with(to)) comm_.traffic().network_bytes += bytes;
  for (Index done = 0; done < room; done += comm_.chunk_bytes()) {
    const Index size = std::clamp<Index>(bytes - done, 0, comm_.chunk_bytes());
    requests_->send(std::span(data + done, size), to);
    receive_of_.push_back(-1);
  }
}

std::span<const Index> Messages::wait() {
  const Charge charge(comm_.traffic());
  requests_->wait(sizes_);
  for (std::size_t k = 0; k < receive_of_.size(); ++k) {
    if (receive_of_[k] >= 0) arrived_[receive_of_[k]] += sizes_[k];
  }
  receive_of_.clear();
  return std::span(arrived_).first(std::exchange(receives_, 0));
}

}  // namespace symnmf
