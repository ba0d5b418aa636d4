#include "io/atomic_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstring>
#include <filesystem>
#include <random>

#include "io/folder.hpp"

namespace symnmf::io {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kBufferBytes = std::size_t{1} << 20;
const auto kProgramStart = std::chrono::steady_clock::now();

/// Shortened, so that the temporary's name is legal whenever the target's is.
std::string temporary_prefix(const fs::path& target) {
  return "." + target.filename().string().substr(0, 200) + ".partial-";
}

/// Removes the temporaries of earlier runs that were killed while writing `target`. A file server's
/// clock may differ from this node's, so the time is taken from `new_file`.
void remove_leftovers(const fs::path& target, const fs::path& new_file) {
  std::error_code error;
  const fs::file_time_type now = fs::last_write_time(new_file, error);
  if (error) return;
  const auto program_start = now - (std::chrono::steady_clock::now() - kProgramStart);
  const std::string prefix = temporary_prefix(target);
  for (const auto& entry : fs::directory_iterator(folder_of(target), error)) {
    if (!entry.path().filename().string().starts_with(prefix)) continue;
    if (entry.last_write_time(error) < program_start && !error) fs::remove(entry, error);
  }
}

void check_target(const std::string& path) {
  std::error_code error;
  if (path.empty()) refuse("the name of an output file is empty");
  if (fs::is_directory(path, error))
    refuse("cannot write {}: it is a folder; name a file in it", path);
  if (access(path.c_str(), W_OK) != 0 && errno != ENOENT)
    refuse("cannot write {}: {}", path, std::strerror(errno));
  if (!fs::exists(folder_of(path), error))
    refuse("cannot write {}: the folder {} does not exist; create it first", path,
           folder_of(path).string());
}

}  // namespace

AtomicFile::AtomicFile(const std::string& path, int flags) : target_(path), working_path_(path) {
  check_target(path);
  if (is_device_or_pipe(path)) {
    file_ = File(path, O_WRONLY | flags, path);
    return;
  }
  target_ = follow_links(path);  // So that renaming replaces the file and not the link.
  working_path_ =
      folder_of(target_) / (temporary_prefix(target_) + std::to_string(std::random_device()()));
  file_ = File(working_path_, O_WRONLY | O_CREAT | O_EXCL | flags, path);
  remove_leftovers(target_, working_path_);
  std::error_code error;
  const fs::file_status earlier = fs::status(target_, error);
  if (fs::exists(earlier)) fs::permissions(working_path_, earlier.permissions(), error);
}

AtomicFile::~AtomicFile() {
  if (working_path_ != target_) unlink(working_path_.c_str());
}

void AtomicFile::append(std::string_view text) {
  pending_ += text;
  if (pending_.size() < kBufferBytes) return;
  file_.write(pending_);
  pending_.clear();
}

void AtomicFile::close() {
  file_.write(pending_);
  file_.sync_and_close();
}

void AtomicFile::commit() {
  if (file_.is_open()) close();
  if (working_path_ == target_) return;
  if (rename(working_path_.c_str(), target_.c_str()) != 0)
    throw Error(fmt::format("cannot write {}: {}", target_, std::strerror(errno)));
  working_path_ = target_;
  sync_folder(folder_of(target_));
}

}  // namespace symnmf::io

void symnmf::check_writable(const std::string& path) {
  using namespace io;
  // Opening and closing a pipe would end its reader.
  if (is_device_or_pipe(path)) return check_target(path);
  const AtomicFile trial(path);
}
