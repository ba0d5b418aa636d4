#include "io/hdf5/handle.hpp"

#include <mutex>

namespace symnmf::io::hdf5 {
namespace {

/// A thread's printer of errors, which was set through HDF5's old interface or its new one.
struct HostPrinter {
  Index handles = 0;
  unsigned is_new = 1;
  H5E_auto1_t old_function = nullptr;
  H5E_auto2_t new_function = nullptr;
  void* data = nullptr;
};
thread_local HostPrinter printer;

/// The process's default for file locks. HDF5 1.10 applies it, and not the first file's setting, to
/// the files behind links and virtual datasets. It reads zeros for a source that it can't lock.
struct HostLocking {
  std::mutex mutex;
  int threads = 0;
  hbool_t takes_locks = true;
  hbool_t ignores_disabled = true;
};
HostLocking locking;

void suspend_host_settings() {
  H5Eauto_is_v2(H5E_DEFAULT, &printer.is_new);
  printer.is_new != 0 ? H5Eget_auto2(H5E_DEFAULT, &printer.new_function, &printer.data)
                      : H5Eget_auto1(&printer.old_function, &printer.data);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  const std::lock_guard lock(locking.mutex);
  if (locking.threads++ > 0) return;
  H5Pget_file_locking(H5P_FILE_ACCESS_DEFAULT, &locking.takes_locks, &locking.ignores_disabled);
  H5Pset_file_locking(H5P_FILE_ACCESS_DEFAULT, false, true);
}

void restore_host_settings() {
  const std::lock_guard lock(locking.mutex);
  if (--locking.threads == 0)
    H5Pset_file_locking(H5P_FILE_ACCESS_DEFAULT, locking.takes_locks, locking.ignores_disabled);
  printer.is_new != 0 ? H5Eset_auto2(H5E_DEFAULT, printer.new_function, printer.data)
                      : H5Eset_auto1(printer.old_function, printer.data);
}

void release(const hid_t* id) {
  H5Idec_ref(*id);
  delete id;
  if (--printer.handles == 0) restore_host_settings();
}

}  // namespace

Index check(Index status) {
  if (status >= 0) return status;
  std::string reason;
  const auto keep_innermost = [](unsigned depth, const H5E_error2_t* error, void* text) {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return herr_t{0};
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &reason);
  if (reason.starts_with("truncated file"))
    refuse("the HDF5 file is cut short; copy or write it again");
  // HDF5 reports a structure of a later format as one with a bad version number.
  if (reason.starts_with("bad version number") || reason.starts_with("bad superblock version")) {
    refuse(
        "it needs a newer HDF5 than this program's {} ({}); save it again without libver='latest'",
        H5_PACKAGE_VERSION, printable(reason));
  }
  refuse("it is damaged, or is no HDF5 file ({})", printable(reason));
}

Handle::Handle(hid_t id) {
  const hid_t* own = new hid_t(check(id));
  if (printer.handles++ == 0) suspend_host_settings();
  id_.reset(own, release);
}

Handle lockless_access() {
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
  // Some cluster file systems refuse locks, and files that appear by renaming need none.
  check(H5Pset_file_locking(access, false, true));
  return access;
}

}  // namespace symnmf::io::hdf5
