#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "symnmf/summary.hpp"
#include "symnmf/transport.hpp"

// The target symnmf::serial defines SYMNMF_NO_MPI.
#if !defined(SYMNMF_NO_MPI) && __has_include(<mpi.h>)
#include <mpi.h>
#define SYMNMF_HAS_MPI 1
#endif

namespace symnmf {

class Communicator;

#ifdef SYMNMF_HAS_MPI
/// Works on a duplicate of `comm`, and so never meets the caller's messages. Collective.
std::unique_ptr<Transport> mpi_transport(MPI_Comm comm);
#endif

/// The processes that share a job. A function that takes them is collective, and so is one that
/// takes an object made with them: all must call it, and if it throws, it throws on all.
class Processes {
 public:
  /// This process alone, which needs no MPI.
  Processes() : Processes(std::unique_ptr<Transport>()) {}
  explicit Processes(std::unique_ptr<Transport> transport);
#ifdef SYMNMF_HAS_MPI
  template <std::convertible_to<MPI_Comm> Handle>
  Processes(const Handle& comm) : Processes(mpi_transport(comm)) {}
#endif

  int process() const;
  int count() const;
  bool is_root() const { return process() == 0; }

  /// The CPUs that this process has to itself.
  int default_threads() const;
  /// Runs `work`, which must not communicate, on every process or on process 0 alone.
  void on_all(const std::function<void()>& work) const;
  void on_root(const std::function<void()>& work) const;
  /// Process 0's text.
  std::string broadcast(std::string text) const;
  /// Throws InputError, naming the first of these that differs between the processes.
  void require_same(const Settings& values) const;

  const Communicator& comm() const { return *comm_; }

 private:
  std::shared_ptr<const Communicator> comm_;
};

/// The number that mpirun, srun or another launcher gave this process, if one started it.
std::optional<int> launcher_process();

}  // namespace symnmf
