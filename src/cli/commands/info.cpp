#include <fmt/core.h>

#include <cmath>

#include "commands/commands.hpp"
#include "output/plain_text.hpp"
#include "run/input.hpp"
#include "run/solver_options.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli {
namespace {

std::optional<double> peak_bytes(const Context& context, Dataset M, const ClusterOptions& options) {
  M.listen({});
  std::optional<Job> job;
  try {
    job.emplace(std::move(M));
  } catch (const InputError& error) {
    context.console.warn(std::string("a solve would be refused: ") + error.what());
    return std::nullopt;
  }
  if (is_clustering(context.arguments)) return cluster_peak_bytes(*job, options);
  return job->peak_bytes(options.solver, !start_file(context.arguments).empty());
}

Outcome run_info(const Context& context) {
  const Arguments& arguments = context.arguments;
  arguments.require({"input"});
  const bool clusters = is_clustering(arguments);
  if (arguments.has("resolution") && !clusters)
    throw InputError("--resolution applies only to cluster; add --cluster");
  const InputOptions input = input_options(context);
  const ClusterOptions options =
      cluster_options(arguments, solver_options(arguments, input.build.threads));
  const bool has_run = clusters || arguments.has("rank");
  Dataset M = load_dataset(context, input);
  const Index n = M.rows();
  const BuildOptions built = M.build_options();
  const std::string description = M.description();
  const bool was_symmetric = M.was_symmetric();
  const Statistics facts = M.statistics();
  const Components components = M.components();
  const double of_matrix = M.matrix_bytes();
  const std::optional<double> peak =
      has_run ? peak_bytes(context, std::move(M), options) : std::nullopt;
  const double needed = peak.value_or(of_matrix);
  const double density = static_cast<double>(facts.nonzeros) / std::pow(n, 2);
  const std::string run = clusters ? "cluster" : fmt::format("r = {}", options.solver.rank);
  const std::string storage = name_of(kStorages, built.storage);

  Outcome outcome{.is_answer = true};
  outcome.text =
      fact("Size", format_shape(n, n)) +
      fact("Nonzeros", std::to_string(facts.nonzeros) +
                           (facts.exact ? " (" + rounded(100 * density, 3) + "%)" : " in A")) +
      fact("Symmetric", was_symmetric
                            ? "yes"
                            : "not as given; M takes the " +
                                  name_of(kSymmetrizations, built.symmetrize) + " of each pair") +
      fact("Range", (facts.exact ? "" : "no less than ") + rounded(facts.minimum) + " to " +
                        rounded(facts.maximum)) +
      fact("Norm", rounded(std::sqrt(facts.squared_norm), 10)) +
      fact("Empty rows", std::to_string(facts.empty_rows)) +
      fact("Components", fmt::format("{}, the largest of {}", components.count,
                                     counted(components.largest, "row"))) +
      fact("Storage",
           fmt::format("{}, {} precision", storage, name_of(kPrecisions, built.precision))) +
      fact("Memory needed", format_bytes(of_matrix) + " for M, shared among the processes") +
      fact("", peak      ? fmt::format("up to {} in all, for {} on {}", format_bytes(needed), run,
                                       counted(context.processes.count(), "process"))
               : has_run ? "and more for the solver"
                         : "add -r R to count the solver's too");
  outcome.facts = {{"n", n},
                   {"nonzeros", facts.nonzeros},
                   {"minimum", facts.minimum},
                   {"maximum", facts.maximum},
                   {"squared_norm", facts.squared_norm},
                   {"empty_rows", facts.empty_rows},
                   {"components", components.count},
                   {"storage", storage},
                   {"memory_bytes", Index{std::llround(needed)}},
                   {"read_as", description}};
  outcome.details = {{"symmetric", was_symmetric}, {"exact", facts.exact}};
  return outcome;
}

}  // namespace

Command info_command() {
  return {.name = "info",
          .purpose = "Describe a matrix, and the memory that it needs",
          .usage = "INPUT",
          .description =
              "Says how INPUT is read, and gives the size, nonzeros, symmetry, range, empty rows, "
              "connected components and memory of the M that solve would see.",
          .operands = {"input"},
          .examples = {{"Look at a graph", "symnmf info edges.txt"},
                       {"Size up a solve before running it",
                        "symnmf info samples.csv --similarity gaussian -r 4"},
                       {"The same for cluster", "symnmf info edges.txt --cluster"}},
          .run = run_info};
}

}  // namespace symnmf::cli
