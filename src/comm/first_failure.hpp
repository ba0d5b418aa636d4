#pragma once

#include <exception>
#include <utility>

namespace symnmf {

/// Runs steps until one throws, and keeps that failure for later.
class FirstFailure {
 public:
  template <class Step>
  const std::exception_ptr& run(const Step& step) {
    try {
      if (!failure_) step();
    } catch (...) {
      failure_ = std::current_exception();
    }
    return failure_;
  }
  /// Throws the failure, if there is one, and forgets it.
  void rethrow() {
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  }

 private:
  std::exception_ptr failure_;
};

}  // namespace symnmf
