#pragma once

#include <functional>

#include "cli/options/arguments.hpp"
#include "cli/output/console.hpp"
#include "comm/communicator.hpp"

namespace symnmf::cli {

/// What a command works with.
struct Context {
  const Communicator& comm;
  const Arguments& arguments;
  Console& console;

  /// Runs `work` on the root process. If it throws, all processes do. Collective.
  void on_root(const std::function<void()>& work) const {
    comm.agree([&] {
      if (comm.is_root()) work();
    });
  }
};

}  // namespace symnmf::cli
