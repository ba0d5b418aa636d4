#include "commands/commands.hpp"
#include "options/own_names.hpp"
#include "run/input.hpp"
#include "run/matrix_output.hpp"

namespace symnmf::cli {
namespace {

/// Checks what --reorder needs before anything is read.
bool wants_reordering(const Arguments& arguments, InputOptions& input) {
  if (!arguments.choice("reorder", kReorderings).value_or(false)) return false;
  check_reordering();
  if (!keeps_ids_and_labels(arguments.text("output"))) {
    throw InputError(
        "--reorder graph needs a .h5 output, the only kind that can say which row is which");
  }
  if (input.build.storage.value_or(Storage::Sparse) != Storage::Sparse) {
    throw InputError("--reorder graph orders a sparse M; leave out --storage");
  }
  input.build.storage = Storage::Sparse;
  input.read.keeps_labels = true;
  return true;
}

Outcome run_convert(const Context& context) {
  const Arguments& arguments = context.arguments;
  arguments.require({"input", "output"});
  InputOptions input = input_options(context);
  check_matrix_output(context);
  const bool reorders = wants_reordering(arguments, input);
  const std::uint64_t seed = arguments.whole<std::uint64_t>("seed").value_or(1);

  Dataset M = load_dataset(context, input);
  if (reorders) reorder(M, seed);
  return write_matrix_output(context, M);
}

}  // namespace

Command convert_command() {
  return {.name = "convert",
          .purpose = "Write M, as the solver would see it, to .h5, .mtx or .npy",
          .usage = "INPUT OUTPUT",
          .description =
              "Builds M from INPUT and writes it in the format that OUTPUT's extension names. HDF5 "
              "is the fastest to read again on many processes, and keeps the rows' names.",
          .operands = {"input", "output"},
          .examples = {{"Parse a text file once, for many solves", "symnmf convert edges.txt M.h5"},
                       {"Keep a neighbour graph",
                        "symnmf convert samples.csv graph.mtx --similarity knn-gaussian"}},
          .run = run_convert};
}

}  // namespace symnmf::cli
