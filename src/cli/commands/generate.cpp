#include "commands/commands.hpp"
#include "output/plain_text.hpp"
#include "run/input.hpp"
#include "run/matrix_output.hpp"
#include "run/paths.hpp"
#include "symnmf/disk.hpp"

namespace symnmf::cli {
namespace {

GenerateOptions generate_options(const Context& context) {
  const Arguments& arguments = context.arguments;
  GenerateOptions options;
  options.problem = arguments.choice("problem", kProblems).value_or(options.problem);
  options.n = arguments.whole<Index>("size").value_or(0);
  options.rank = arguments.whole<Index>("rank").value_or(0);
  options.seed = arguments.whole<std::uint64_t>("seed").value_or(options.seed);
  options.width = arguments.whole<Index>("width");
  options.sparsity = arguments.number("sparsity");
  options.noise = arguments.number("noise");
  options.neighbors = arguments.whole<Index>("neighbors");
  options.degree = arguments.number("degree");
  options.mixing = arguments.number("mixing");
  options.precision = arguments.choice("precision", kPrecisions).value_or(options.precision);
  options.threads = chosen_threads(context);
  return options;
}

/// Where the planted clusters go: a format that can't hold them gets a file beside it.
std::string labels_path(const Arguments& arguments, Synthetic problem) {
  check_extension(arguments, "labels-out", ".csv .txt", "name it FILE.csv");
  if (problem != Synthetic::Planted && arguments.has("labels-out")) {
    throw InputError("--labels-out applies only to planted, since " + arguments.text("problem") +
                     " has no known clusters");
  }
  const std::string output = arguments.text("output");
  if (problem != Synthetic::Planted || arguments.has("labels-out"))
    return arguments.text("labels-out");
  return keeps_ids_and_labels(output) ? "" : output.substr(0, output.rfind('.')) + "_labels.csv";
}

Outcome run_generate(const Context& context) {
  context.arguments.require({"problem", "size", "rank", "output"});
  const GenerateOptions options = generate_options(context);
  const std::string labels_file = labels_path(context.arguments, options.problem);
  check_matrix_output(context);
  check_outputs(context, {{"labels-out", labels_file}});

  Dataset M = Dataset::generate(context.processes, options);
  Outcome outcome = write_matrix_output(context, M);
  if (!labels_file.empty()) {
    write_classes(labels_file, M);
    outcome.text += fact("", labels_file + ": the planted clusters");
    outcome.facts.emplace_back("labels_file", labels_file);
  }
  outcome.facts.emplace_back("rank", options.rank);
  return outcome;
}

}  // namespace

Command generate_command() {
  return {
      .name = "generate",
      .purpose = "Make a synthetic problem",
      .usage = "ck|sgk|planted -n N -r R -o OUTPUT",
      .description =
          "ck is the paper's dense correlation kernel, and sgk its sparse Gaussian kernel. planted "
          "is a sparse graph with R clusters, whose labels go to /labels in a .h5 file, and "
          "otherwise to OUTPUT_labels.csv. The matrix doesn't depend on the number of processes.",
      .operands = {"problem"},
      .examples =
          {{"The paper's dense problem",
            "symnmf generate ck -n 100 -r 10 --sparsity 0.5 --noise 0.1 -o ck.npy"},
           {"A graph with known clusters, made on 2 processes",
            "mpirun -np 2 symnmf generate planted -n 1000 -r 4 -o M.h5 --labels-out t.csv"}},
      .run = run_generate};
}

}  // namespace symnmf::cli
