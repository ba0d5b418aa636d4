#include "run/signals.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <string_view>

#include "output/outcome.hpp"
#include "symnmf/processes.hpp"

namespace symnmf::cli {
namespace {

// The first process gives up first, and the launcher then ends the rest before they speak too.
constexpr unsigned kFirstProcessGraceSeconds = 3;
constexpr unsigned kOtherGraceSeconds = 6;

std::atomic<bool> requested = false;
std::atomic<bool> begun = false;
std::atomic<unsigned> grace_seconds = 0;

void request_stop(int /*signal*/) {
  if (!requested.exchange(true) && !begun) alarm(grace_seconds);
}

void give_up(int /*signal*/) {
  if (begun) return;
  constexpr std::string_view kMessage =
      "\nsymnmf: stopped by a signal before the solve began. No file was changed; run the same "
      "command again.\n";
  [[maybe_unused]] const auto written = write(STDERR_FILENO, kMessage.data(), kMessage.size());
  _exit(kInterrupted);
}

void handle(int signal, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  sigaction(signal, &action, nullptr);
}

bool is_ignored(int signal) {
  struct sigaction action {};
  sigaction(signal, nullptr, &action);
  return action.sa_handler == SIG_IGN;
}

}  // namespace

void survive_failed_writes() {
  handle(SIGPIPE, SIG_IGN);
  handle(SIGXFSZ, SIG_IGN);
}

void catch_stop_signals() {
  grace_seconds =
      launcher_process().value_or(0) == 0 ? kFirstProcessGraceSeconds : kOtherGraceSeconds;
  handle(SIGALRM, give_up);
  for (const int signal : {SIGUSR1, SIGTERM, SIGINT}) handle(signal, request_stop);
  if (!is_ignored(SIGHUP)) handle(SIGHUP, request_stop);  // nohup has the last word.
}

bool stop_is_requested() {
  begun = true;
  return requested;
}

}  // namespace symnmf::cli
