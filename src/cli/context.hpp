#pragma once

#include "options/arguments.hpp"
#include "output/console.hpp"
#include "symnmf/processes.hpp"

namespace symnmf::cli {

/// What a command works with.
struct Context {
  const Processes& processes;
  const Arguments& arguments;
  Console& console;
};

}  // namespace symnmf::cli
