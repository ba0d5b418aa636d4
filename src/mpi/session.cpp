#include "symnmf/session.hpp"

#include <chrono>
#include <cstdlib>
#include <limits>
#include <thread>

namespace symnmf {
namespace {

constexpr double kPatienceSeconds = 2;
constexpr double kNoticeSeconds = 0.5;

/// An ending is process · kCodes + exit code, so that the least is that of the first failure.
constexpr Index kCodes = 256;
constexpr Index kNoFailure = std::numeric_limits<Index>::max();

MPI_Comm start_mpi() {
  if (!launcher_process()) {
    // A lone process needs no daemon (hence no ssh), and no search for a fast network, which takes
    // five times as long as the rest of the start. The user's own settings win.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    setenv("UCX_TLS", "self", 0);  // The same for MPICH.
    // All lone runs on a host would share one session folder, and remove it under one another.
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  }
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  return MPI_COMM_WORLD;
}

bool happens_within(double seconds, const std::function<bool()>& has_happened) {
  const double deadline = MPI_Wtime() + seconds;
  while (!has_happened()) {
    if (MPI_Wtime() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return true;
}

}  // namespace

Session::Session() : world_(start_mpi()) { MPI_Comm_dup(MPI_COMM_WORLD, &endings_); }

Session::~Session() {
  MPI_Comm_free(&endings_);
  MPI_Finalize();
}

int Session::succeed(int exit_code) const {
  Index first = kNoFailure;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, &first, 1, MPI_INT64_T, MPI_MIN, endings_, &request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  return first == kNoFailure ? exit_code : static_cast<int>(first % kCodes);
}

int Session::fail(int exit_code, const std::function<void()>& report) const {
  Index first = world_.process() * kCodes + exit_code;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, &first, 1, MPI_INT64_T, MPI_MIN, endings_, &request);
  const bool all_ended = happens_within(kPatienceSeconds, [&] {
    int done = 0;
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    return done != 0;
  });
  if (all_ended) {
    if (first / kCodes == world_.process()) report();
    return static_cast<int>(first % kCodes);
  }
  if (an_earlier_process_failed()) {
    std::this_thread::sleep_for(std::chrono::duration<double>(kPatienceSeconds));
  } else {
    report();
  }
  MPI_Abort(MPI_COMM_WORLD, exit_code);
  return exit_code;
}

/// Tells the later processes of this one's failure, and listens for the earlier ones.
bool Session::an_earlier_process_failed() const {
  for (int later = world_.process() + 1; later < world_.count(); ++later) {
    MPI_Request notice = MPI_REQUEST_NULL;
    MPI_Isend(nullptr, 0, MPI_BYTE, later, 0, endings_, &notice);
    MPI_Request_free(&notice);
  }
  return happens_within(kNoticeSeconds, [&] {
    int arrived = 0;
    MPI_Iprobe(MPI_ANY_SOURCE, 0, endings_, &arrived, MPI_STATUS_IGNORE);
    return arrived != 0;
  });
}

}  // namespace symnmf
