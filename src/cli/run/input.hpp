#pragma once

// From the input options to M. The functions that take a context are collective.

#include <string>

#include "cli/context.hpp"
#include "io/read_table.hpp"
#include "similarity/build.hpp"

namespace symnmf::cli {

struct InputOptions {
  std::string path;
  io::ReadOptions read;
  BuildOptions build;
};

/// --threads, or the CPUs that this process has to itself.
int chosen_threads(const Context& context);

InputOptions input_options(const Context& context);

/// Each tells the user what it did, and passes warnings on.
io::FileTable read_input(const Context& context, const InputOptions& options);
/// Takes the table out of `file`.
BuiltMatrix build_input(const Context& context, io::FileTable& file, const InputOptions& options);

/// Throws InputError if --rank is given, and doesn't suit M.
void check_rank(const Arguments& arguments, const BuiltMatrix& built);

bool is_factored(const BuiltMatrix& built);

/// "2708 x 2708, sparse, 10556 nonzeros".
std::string describe_matrix(Index n, Storage storage, Index nonzeros);

Settings settings_of(const BuildOptions& resolved);

}  // namespace symnmf::cli
