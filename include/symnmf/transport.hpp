#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>

#include "symnmf/types.hpp"

namespace symnmf {

/// The MPI operations that the library uses, on a communicator of its own. Implement it only to
/// reach MPI by another route, as the Python package does through mpi4py. Each call means what its
/// namesake in MPI does, works in place, and aborts the job if it fails.
class Transport {
 public:
  /// Values have 8 bytes. Those of `SumOrMax` are pairs of doubles: a value, then 1 if its largest
  /// is wanted and 0 if its sum is.
  enum class Reduction { SumDoubles, MaxDoubles, SumIntegers, MaxIntegers, OrIntegers, SumOrMax };

  /// Messages that travel at once.
  class Requests {
   public:
    virtual ~Requests() = default;
    virtual void receive(std::span<std::byte> room, int from) = 0;
    virtual void send(std::span<const std::byte> bytes, int to) = 0;
    /// Completes them all, and gives the bytes of each receive in the place of its call.
    virtual void wait(std::span<int> sizes) = 0;
  };

  /// Unused, since the library maps a node's shared memory itself. It stays for those transports
  /// that implement it.
  class Window {
   public:
    virtual ~Window() = default;
    virtual std::byte* allocate(Index bytes) = 0;
  };

  virtual ~Transport() = default;

  virtual int process() const = 0;
  virtual int processes() const = 0;
  virtual std::string host() const = 0;
  virtual double now() const = 0;
  /// The processes that can share memory with this one; and those that name the same `group`.
  virtual std::unique_ptr<Transport> split_by_host() const = 0;
  virtual std::unique_ptr<Transport> split(int group) const = 0;

  virtual void barrier() const = 0;
  virtual void allreduce(void* values, int count, Reduction reduction) const = 0;
  virtual void sum_on_root(std::span<double> values) const = 0;
  virtual void broadcast(std::span<std::byte> bytes, int root) const = 0;
  virtual void allgather(std::byte* all, int bytes_each) const = 0;
  virtual void allgather(std::byte* all, std::span<const int> bytes,
                         std::span<const int> offsets) const = 0;
  virtual void alltoall(std::span<const Index> sent, std::span<Index> received) const = 0;
  /// An empty span makes no message.
  virtual void send_receive(std::span<const std::byte> outgoing, int to,
                            std::span<std::byte> incoming, int from) const = 0;
  /// For up to `count` at a time, which then need no allocation.
  virtual std::unique_ptr<Requests> make_requests(Index count) const = 0;
  virtual std::unique_ptr<Window> make_window() const { return nullptr; }
};

}  // namespace symnmf
