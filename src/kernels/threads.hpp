#pragma once

#include <functional>

#include "symnmf/types.hpp"

namespace symnmf {

/// Sets the number of threads that the kernels may use, for its own lifetime.
class ThreadLimit {
 public:
  explicit ThreadLimit(int threads);
  ThreadLimit(const ThreadLimit&) = delete;
  ThreadLimit& operator=(const ThreadLimit&) = delete;
  ~ThreadLimit();

 private:
  int previous_;
  int previous_of_openmp_;
};

/// That of the calling thread's innermost `ThreadLimit`, or 1.
int thread_limit();

/// Equal runs of `count` items, one for each thread that the work is worth. The runs depend only on
/// the arguments and the thread limit, so sums over them repeat to the bit.
class ThreadRuns {
 public:
  /// `cost` is a rough number of multiply-adds for one item.
  ThreadRuns(Index count, Index cost);

  int size() const { return runs_; }
  Index begin(int run) const { return count_ * run / runs_; }
  /// Calls `work(run, begin, end)` for all runs at once, and rethrows the first one's failure.
  void for_each(const std::function<void(int, Index, Index)>& work) const;

 private:
  Index count_;
  int runs_;
};

/// Calls `work(begin, end)` on runs that cover 0 to count − 1.
inline void in_parallel(Index count, Index cost, const std::function<void(Index, Index)>& work) {
  ThreadRuns(count, cost).for_each([&](int, Index begin, Index end) { work(begin, end); });
}

}  // namespace symnmf
