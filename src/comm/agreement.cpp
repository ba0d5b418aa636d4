// The parts of Communicator by which a failure of one process becomes a failure of all.

#include <array>
#include <cstdio>
#include <new>
#include <utility>

#include "comm/communicator.hpp"
#include "comm/errors.hpp"

namespace symnmf {
namespace {

constexpr unsigned kHasFailed = 1U << 31;

/// A failure as it travels. It allocates nothing, since memory may be what has run out.
struct Notice {
  Notice(const std::exception_ptr& failure, int process) {
    try {
      if (failure) std::rethrow_exception(failure);
    } catch (const std::bad_alloc&) {
      is_out_of_memory = true;
      std::snprintf(text.data(), text.size(), "process %d ran out of memory", process);
    } catch (const std::exception& error) {
      is_input = dynamic_cast<const InputError*>(&error) != nullptr;
      looks_like_samples = dynamic_cast<const LooksLikeSamples*>(&error) != nullptr;
      std::snprintf(text.data(), text.size(), "%s", error.what());
    } catch (...) {
      std::snprintf(text.data(), text.size(), "process %d threw an unknown exception", process);
    }
  }

  std::exception_ptr as_error() const {
    if (looks_like_samples) return std::make_exception_ptr(LooksLikeSamples(text.data()));
    return is_input ? std::make_exception_ptr(InputError(text.data()))
                    : std::make_exception_ptr(Error(text.data()));
  }

  bool is_input = false;
  bool looks_like_samples = false;
  bool is_out_of_memory = false;
  std::array<char, 16384> text{};
};

/// The failure of the first process that has one, on all. Collective.
Notice first_notice(const Communicator& comm, const std::exception_ptr& own_failure) {
  Notice notice(own_failure, comm.process());
  if (comm.processes() == 1) return notice;
  Index minus_first = -(own_failure ? comm.process() : comm.processes());
  comm.transport().allreduce(&minus_first, 1, Transport::Reduction::MaxIntegers);
  comm.transport().broadcast(std::as_writable_bytes(std::span(&notice, 1)),
                             static_cast<int>(-minus_first));
  return notice;
}

}  // namespace

void Communicator::agree(const std::function<void()>& work) const {
  const std::exception_ptr failure = FirstFailure().run(work);
  if (any(failure != nullptr)) std::rethrow_exception(first_notice(*this, failure).as_error());
}

unsigned Communicator::answer_roll_call(unsigned flags,
                                        const std::exception_ptr& own_failure) const {
  if (own_failure) flags |= kHasFailed;
  {
    const Charge charge(traffic());
    Index all = flags;
    transport().allreduce(&all, 1, Transport::Reduction::OrIntegers);
    flags = static_cast<unsigned>(all);
  }
  if ((flags & kHasFailed) == 0) return flags;
  const Notice notice = first_notice(*this, own_failure);
  state_->roll_calls = RollCalls::Failed;
  const bool keeps_own = own_failure && !Notice(own_failure, process_).is_out_of_memory;
  // If building the message throws, that is reported instead.
  const std::exception_ptr no_room =
      FirstFailure().run([&] { state_->failure = keeps_own ? own_failure : notice.as_error(); });
  if (no_room) state_->failure = no_room;
  return flags;
}

unsigned Communicator::roll_call(unsigned flags) const {
  if (processes_ == 1) return flags;
  if (state_->roll_calls != RollCalls::Failed) flags = answer_roll_call(flags, nullptr);
  if (state_->roll_calls == RollCalls::Failed) std::rethrow_exception(state_->failure);
  return flags;
}

void Communicator::begin_collective() const {
  if (state_->roll_calls == RollCalls::On || state_->roll_calls == RollCalls::Failed) roll_call();
}

void Communicator::run_together(const std::function<void()>& work) const {
  // A lone process has nobody to tell.
  if (processes_ == 1) {
    try {
      return work();
    } catch (const std::bad_alloc&) {
      std::rethrow_exception(Notice(std::current_exception(), 0).as_error());
    }
  }
  begin_collective();  // A hook may solve again.
  const RollCalls before = std::exchange(state_->roll_calls, RollCalls::On);
  const std::exception_ptr own_failure = FirstFailure().run(work);
  if (state_->roll_calls == RollCalls::Suspended) std::rethrow_exception(own_failure);
  if (state_->roll_calls == RollCalls::On) answer_roll_call(0, own_failure);
  state_->roll_calls = before;
  if (state_->failure) std::rethrow_exception(std::exchange(state_->failure, nullptr));
}

Communicator::RollCalls Communicator::begin_lockstep() const {
  begin_collective();
  return std::exchange(state_->roll_calls, RollCalls::Suspended);
}

void Communicator::end_lockstep(RollCalls before) const {
  state_->roll_calls = before;
  state_->deferred_failure.rethrow();
}

}  // namespace symnmf
