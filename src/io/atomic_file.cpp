#include "io/atomic_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <random>

namespace symnmf::io {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kBufferBytes = std::size_t{1} << 20;
const fs::file_time_type kProgramStart = fs::file_time_type::clock::now();

/// Follows symbolic links, so that renaming replaces the file and not the link.
fs::path resolve(fs::path path) {
  constexpr int kMostLinks = 40;
  std::error_code error;
  for (int links = 0; links < kMostLinks && fs::is_symlink(path, error); ++links) {
    path = path.parent_path() / fs::read_symlink(path, error);
  }
  return path;
}

fs::path folder_of(const fs::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

/// Shortened, so that the temporary's name is legal whenever the target's is.
std::string temporary_prefix(const fs::path& target) {
  return "." + target.filename().string().substr(0, 200) + ".partial-";
}

/// Removes the temporaries of earlier runs that were killed while writing `target`.
void remove_leftovers(const fs::path& target) {
  const std::string prefix = temporary_prefix(target);
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(folder_of(target), error)) {
    if (entry.path().filename().string().starts_with(prefix) &&
        entry.last_write_time(error) < kProgramStart) {
      fs::remove(entry, error);
    }
  }
}

/// Makes a rename survive a power cut, where the file system can.
void sync_folder(const fs::path& folder) {
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  fsync(descriptor);
  close(descriptor);
}

void check_target(const std::string& path) {
  const auto refuse = [&](const std::string& cause) {
    throw InputError("cannot write " + path + ": " + cause);
  };
  std::error_code error;
  if (path.empty()) throw InputError("the name of an output file is empty");
  if (fs::is_directory(path, error)) refuse("it is a folder; name a file in it");
  if (access(path.c_str(), W_OK) != 0 && errno != ENOENT) refuse(std::strerror(errno));
  if (!fs::exists(folder_of(path), error)) {
    refuse("the folder " + folder_of(path).string() + " does not exist; create it first");
  }
}

bool is_device_or_pipe(const std::string& path) {
  std::error_code error;
  return fs::is_other(path, error);
}

}  // namespace

AtomicFile::AtomicFile(const std::string& path) : target_(path), working_path_(path) {
  check_target(path);
  if (is_device_or_pipe(path)) {
    file_ = File(path, O_WRONLY, path);
    return;
  }
  target_ = resolve(path);
  remove_leftovers(target_);
  working_path_ =
      folder_of(target_) / (temporary_prefix(target_) + std::to_string(std::random_device()()));
  file_ = File(working_path_, O_WRONLY | O_CREAT | O_EXCL, path);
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

void AtomicFile::commit() {
  file_.write(pending_);
  file_.sync_and_close();
  if (working_path_ == target_) return;
  if (rename(working_path_.c_str(), target_.c_str()) != 0) {
    throw Error("cannot write " + target_ + ": " + std::strerror(errno));
  }
  working_path_ = target_;
  sync_folder(folder_of(target_));
}

void check_writable(const std::string& path) {
  // Opening and closing a pipe would end its reader.
  if (is_device_or_pipe(path)) return check_target(path);
  const AtomicFile trial(path);
}

void write_file(const std::string& path, std::string_view content) {
  AtomicFile file(path);
  file.append(content);
  file.commit();
}

}  // namespace symnmf::io
