// Preloaded into the program to make one kind of call go wrong, as the environment says:
//   FAULT_CALL       read, write, fsync, lock, reduce or clock
//   FAULT_PATH       a part of the name of the files concerned
//   FAULT_PROCESSES  the digits of the processes concerned; all, if it is empty
//   FAULT_AFTER      how many such calls go well first
//   FAULT_ACTION     errno:N, signal:N (the call then goes on), stall:N (the signal, then a hang),
//                    or throw:0. A write also takes corrupt:N, which silently changes its byte N
//                    (from the end if negative), and drop:0, which silently writes nothing. The
//                    clock takes only skew:SECONDS

#include <dlfcn.h>
#include <mpi.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <ctime>
#include <stdexcept>
#include <string>
#include <string_view>

namespace {

std::string_view setting(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

bool is_chosen_file(int descriptor) {
  std::array<char, 4096> path{};
  const std::string link = "/proc/self/fd/" + std::to_string(descriptor);
  return readlink(link.c_str(), path.data(), path.size() - 1) > 0 &&
         std::string_view(path.data()).find(setting("FAULT_PATH")) != std::string_view::npos;
}

int action_number() {
  const std::string_view action = setting("FAULT_ACTION");
  return std::atoi(&action[action.find(':') + 1]);
}

/// Acts if this call is chosen, and returns whether it must fail.
bool fails(std::string_view call, int descriptor = -1) {
  static long calls = 0;
  const std::string_view processes = setting("FAULT_PROCESSES");
  if (call != setting("FAULT_CALL") || (descriptor >= 0 && !is_chosen_file(descriptor)))
    return false;
  const std::string_view own =
      setting(setting("PMI_RANK").empty() ? "OMPI_COMM_WORLD_RANK" : "PMI_RANK");
  if (!processes.empty() && processes.find(own) == processes.npos) return false;
  if (calls++ < std::atol(std::string(setting("FAULT_AFTER")).c_str())) return false;

  const std::string_view action = setting("FAULT_ACTION");
  if (action.starts_with("throw")) throw std::runtime_error("an injected failure");
  if (action.starts_with("errno")) {
    errno = action_number();
    return true;
  }
  if (action.starts_with("corrupt") || action.starts_with("drop")) return true;
  raise(action_number());
  if (action.starts_with("stall")) {
    for (;;) pause();
  }
  return false;
}

template <class Function>
Function* next(Function* /*ours*/, const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

}  // namespace

extern "C" {

ssize_t read(int descriptor, void* data, size_t bytes) {
  return fails("read", descriptor) ? -1 : next(read, "read")(descriptor, data, bytes);
}

ssize_t pread(int descriptor, void* data, size_t bytes, off_t offset) {
  return fails("read", descriptor) ? -1 : next(pread, "pread")(descriptor, data, bytes, offset);
}

ssize_t pread64(int descriptor, void* data, size_t bytes, off64_t offset) {
  return pread(descriptor, data, bytes, offset);
}

ssize_t write(int descriptor, const void* data, size_t bytes) {
  if (!fails("write", descriptor)) return next(write, "write")(descriptor, data, bytes);
  const std::string_view action = setting("FAULT_ACTION");
  if (action.starts_with("drop")) return static_cast<ssize_t>(bytes);
  if (!action.starts_with("corrupt")) return -1;
  std::string changed(static_cast<const char*>(data), bytes);
  changed[(bytes + action_number()) % bytes] ^= 1;
  return next(write, "write")(descriptor, changed.data(), bytes);
}

int clock_gettime(clockid_t clock, timespec* time) {
  static const auto real = next(clock_gettime, "clock_gettime");
  const int status = real(clock, time);
  if (clock == CLOCK_REALTIME && setting("FAULT_CALL") == "clock") time->tv_sec += action_number();
  return status;
}

int fsync(int descriptor) {
  return fails("fsync", descriptor) ? -1 : next(fsync, "fsync")(descriptor);
}

int flock(int descriptor, int operation) {
  return fails("lock", descriptor) ? -1 : next(flock, "flock")(descriptor, operation);
}

int MPI_Allreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm comm) {
  return fails("reduce") ? MPI_ERR_OTHER : PMPI_Allreduce(in, out, count, type, operation, comm);
}
}
