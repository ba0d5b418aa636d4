#pragma once

// From the input options to M. All of this is collective.

#include "context.hpp"
#include "symnmf/files.hpp"

namespace symnmf::cli {

struct InputOptions {
  std::string path;
  ReadOptions read;
  BuildOptions build;
};

/// --threads, or the CPUs that this process has to itself.
int chosen_threads(const Context& context);
InputOptions input_options(const Context& context);

/// Reads INPUT and builds M. --truth and --init are checked in between, since building may take
/// long.
Dataset load_dataset(const Context& context, const InputOptions& input,
                     const Checkpoints& checkpoints = {});
Job load_job(const Context& context, const InputOptions& input,
             const Checkpoints& checkpoints = {});

}  // namespace symnmf::cli
