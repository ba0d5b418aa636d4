#include "comm/shared_memory.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>

namespace symnmf {
namespace {

using SharedName = std::array<char, 256>;

/// Returns a descriptor, or −1.
int create_shared_file(SharedName& name, Index bytes) {
  // Sites whose /dev/shm is small name another folder for Open MPI's windows.
  const char* chosen = std::getenv("OMPI_MCA_osc_sm_backing_directory");
  const char* folder = chosen != nullptr ? chosen : "/dev/shm";
  struct statvfs disk {};
  rlimit file_size{};
  if (statvfs(folder, &disk) != 0 || getrlimit(RLIMIT_FSIZE, &file_size) != 0) return -1;
  const double room = static_cast<double>(disk.f_bavail) * static_cast<double>(disk.f_frsize);
  // MPI's own queues grow there too, and a file over the limit would raise SIGXFSZ.
  if (1.1 * static_cast<double>(bytes) + 8e6 > room) return -1;
  if (static_cast<rlim_t>(bytes) > file_size.rlim_cur) return -1;
  if (std::snprintf(name.data(), name.size(), "%s/symnmf-XXXXXX", folder) >= std::ssize(name))
    return -1;
  const int file = mkostemp(name.data(), O_CLOEXEC);
  if (file < 0 || ftruncate(file, bytes) == 0) return file;
  unlink(name.data());
  close(file);
  return -1;
}

/// Takes one member's share of the pages now. Another job may fill /dev/shm, and touching a page
/// would then kill the process. Linux can do this from version 5.14 on.
bool claim_pages(std::byte* memory, Index bytes, int member, int members) {
  constexpr int kPopulateForWriting = 23;  // MADV_POPULATE_WRITE, which older headers lack.
  const Index page = sysconf(_SC_PAGESIZE);
  const Index first = bytes * member / members / page * page;
  const Index count = bytes * (member + 1) / members - first;
  if (madvise(memory + first, count, kPopulateForWriting) == 0 || errno == EINVAL) return true;
  madvise(memory + first, count, MADV_REMOVE);  // MPI's own queues need the room back at once.
  return false;
}

}  // namespace

bool SharedMemory::map(const Transport& node, Index bytes) {
  release();
  bytes_ = std::max<Index>(bytes, 1);
  const bool is_first = node.process() == 0;
  SharedName name{};
  int file = is_first ? create_shared_file(name, bytes_) : -1;
  if (file < 0) name = {};
  node.broadcast(std::as_writable_bytes(std::span(name)), 0);
  if (name[0] == 0) return false;
  if (!is_first) file = open(name.data(), O_RDWR | O_CLOEXEC | O_NOFOLLOW);
  node.barrier();
  if (is_first) unlink(name.data());
  if (file < 0) return false;
  void* mapped = mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  close(file);
  if (mapped == MAP_FAILED) return false;
  data_ = static_cast<std::byte*>(mapped);
  return claim_pages(data_, bytes_, node.process(), node.processes());
}

void SharedMemory::release() {
  if (data_ != nullptr) munmap(data_, bytes_);
  data_ = nullptr;
}

}  // namespace symnmf
