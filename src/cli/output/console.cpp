#include "output/console.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "options/definitions.hpp"

namespace symnmf::cli {
namespace {

constexpr double kLiveInterval = 0.1;
constexpr double kFirstLogInterval = 1;
constexpr double kLastLogInterval = 30;
constexpr const char* kEraseLine = "\r\033[K";

double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void to_standard_error(const std::string& text) { std::fputs(text.c_str(), stderr); }

std::size_t width_of(int descriptor) {
  constexpr std::size_t kUsualWidth = 80;
  winsize size{};
  if (ioctl(descriptor, TIOCGWINSZ, &size) != 0) return 0;
  return size.ws_col > 0 ? size.ws_col : kUsualWidth;
}

/// mpirun reads our standard error from a pipe, so what matters is where its own goes.
std::size_t width_behind_mpirun() {
  std::error_code error;
  const auto device = std::filesystem::read_symlink(fmt::format("/proc/{}/fd/2", getppid()), error);
  if (!device.string().starts_with("/dev/pts/") && !device.string().starts_with("/dev/tty")) {
    return 0;
  }
  const int descriptor = open(device.c_str(), O_WRONLY | O_NOCTTY | O_NONBLOCK);
  if (descriptor < 0) return 0;
  const std::size_t width = width_of(descriptor);
  close(descriptor);
  return width;
}

/// 0 unless standard error ends on a terminal that can rewrite a line.
std::size_t terminal_width() {
  const char* kind = std::getenv("TERM");
  if (kind != nullptr && std::strcmp(kind, "dumb") == 0) return 0;
  if (std::getenv("OMPI_COMM_WORLD_RANK") != nullptr) return width_behind_mpirun();
  return width_of(STDERR_FILENO);
}

}  // namespace

void print(const std::string& text) {
  if ((std::fputs(text.c_str(), stdout) < 0 || std::fflush(stdout) != 0) && errno != EPIPE) {
    throw Error(std::string("cannot write to standard output: ") + std::strerror(errno));
  }
}

void print_error(const std::string& message) {
  to_standard_error("symnmf: error: " + with_flags(message) + '\n');
}

Console::Console(bool is_root, bool quiet, bool json)
    : is_root_(is_root),
      quiet_(quiet),
      json_(json),
      terminal_width_(is_root ? terminal_width() : 0),
      progress_due_(now() + kFirstLogInterval),
      log_interval_(kFirstLogInterval) {}

void Console::note(const std::string& line) {
  if (!is_root_ || quiet_) return;
  erase_live_line();
  to_standard_error(with_flags(line) + '\n');
}

void Console::warn(const std::string& line) {
  if (!is_root_) return;
  erase_live_line();
  to_standard_error("symnmf: warning: " + with_flags(line) + '\n');
}

void Console::warn(const std::vector<std::string>& lines) {
  for (const std::string& line : lines) warn(line);
}

void Console::progress(const std::string& line) {
  if (!is_root_ || quiet_ || now() < progress_due_) return;
  if (terminal_width_ > 0) {
    to_standard_error(kEraseLine + line.substr(0, terminal_width_ - 1));
    has_live_line_ = true;
    progress_due_ = now() + kLiveInterval;
  } else {
    to_standard_error(line + '\n');
    progress_due_ = now() + log_interval_;
    log_interval_ = std::min(1.5 * log_interval_, kLastLogInterval);
  }
}

void Console::begin_phase() {
  progress_due_ = 0;
  log_interval_ = kFirstLogInterval;
}

void Console::conclude(const Outcome& outcome) {
  if (!is_root_) return;
  erase_live_line();
  if (json_) {
    if (!quiet_ && !outcome.is_answer) to_standard_error(outcome.text);
    print(to_json(outcome));
  } else if (!quiet_ || outcome.is_answer) {
    print(outcome.text);
  }
}

void Console::erase_live_line() {
  if (std::exchange(has_live_line_, false)) to_standard_error(kEraseLine);
}

}  // namespace symnmf::cli
