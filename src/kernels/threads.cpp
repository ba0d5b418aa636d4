#include "kernels/threads.hpp"

#include <omp.h>
#include <pthread.h>

#include <algorithm>
#include <exception>
#include <utility>

namespace symnmf {
namespace {

/// About the multiply-adds that fit in the time that it takes to wake a thread.
constexpr double kLeastWork = 4e5;

thread_local int allowed_threads = 1;

int threads_worth(Index count, Index cost) {
  if (omp_in_parallel() != 0) return 1;
  const double items = static_cast<double>(count);
  const double worth = std::min(items, items * static_cast<double>(cost) / kLeastWork);
  return static_cast<int>(std::clamp<double>(worth, 1, allowed_threads));
}

/// The child of a fork would wait for ever for the parent's idle threads, so they end before it.
/// OpenMP starts new ones when either process needs them.
int end_threads_before_forks() {
  static const int host = omp_get_initial_device();  // It may load plugins, which a fork must not.
  return pthread_atfork([] { omp_pause_resource(omp_pause_soft, host); }, nullptr, nullptr);
}

}  // namespace

ThreadLimit::ThreadLimit(int threads)
    : previous_(std::exchange(allowed_threads, threads)),
      previous_of_openmp_(omp_get_max_threads()) {
  omp_set_num_threads(threads);
}

ThreadLimit::~ThreadLimit() {
  allowed_threads = previous_;
  omp_set_num_threads(previous_of_openmp_);
}

int thread_limit() { return allowed_threads; }

ThreadRuns::ThreadRuns(Index count, Index cost)
    : count_(count), runs_(threads_worth(count, cost)) {}

void ThreadRuns::for_each(const std::function<void(int, Index, Index)>& work) const {
  if (runs_ == 1) return work(0, 0, count_);
  [[maybe_unused]] static const int once = end_threads_before_forks();
  std::exception_ptr failure;
  int failed_run = runs_;
  // The whole team is asked for, since OpenMP ends and restarts threads when its size changes.
#pragma omp parallel for schedule(static, 1)
  for (int run = 0; run < runs_; ++run) {
    try {
      work(run, begin(run), begin(run + 1));
    } catch (...) {
#pragma omp critical(symnmf_thread_failure)
      if (run < failed_run) {
        failed_run = run;
        failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace symnmf
