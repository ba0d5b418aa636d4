#include "run/solving.hpp"

#include <fmt/core.h>

#include "output/closing_summary.hpp"
#include "output/plain_text.hpp"
#include "run/input.hpp"
#include "run/paths.hpp"
#include "run/signals.hpp"
#include "run/solver_options.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli {
namespace {

constexpr Index kSparseMemberships = 3;

void check_paths(const Context& context) {
  check_extension(context.arguments, "output", ".h5 .hdf5",
                  "the result is HDF5, so name it RESULT.h5. For a table of labels and "
                  "memberships, use --labels-out FILE.csv");
  check_extension(context.arguments, "labels-out", ".csv .txt", "name it FILE.csv");
  check_extension(context.arguments, "levels-out", ".csv .txt", "name it FILE.csv");
  check_extension(context.arguments, "communities-out", ".txt .tsv", "name it FILE.txt");
  check_output_options(context,
                       {"output", "labels-out", "levels-out", "communities-out", "checkpoint"});
}

Checkpoints checkpoint_options(const Context& context) {
  const Arguments& arguments = context.arguments;
  Checkpoints checkpoints{.resume = arguments.flag("resume")};
  checkpoints.period = arguments.number("checkpoint-every").value_or(checkpoints.period);
  if (checkpoints.period < 0) arguments.refuse("checkpoint-every", "0 or more seconds");
  if (arguments.has("checkpoint")) {
    checkpoints.store = checkpoint_file(context.processes, arguments.text("checkpoint"));
  } else if (checkpoints.resume || arguments.has("checkpoint-every")) {
    throw InputError(fmt::format("--{} needs a file: add --checkpoint FILE",
                                 checkpoints.resume ? "resume" : "checkpoint-every"));
  }
  return checkpoints;
}

std::string list_outputs(const Outputs& outputs) {
  std::vector<std::string> paths{outputs.result, outputs.labels, outputs.levels,
                                 outputs.communities};
  std::erase(paths, "");
  if (!paths.empty()) return fact("Wrote", listed(paths, "and"));
  return fact("Not saved", "to keep X, add -o RESULT.h5 or --labels-out FILE.csv");
}

std::string signal_message(const Arguments& arguments) {
  if (arguments.has("checkpoint")) {
    return "stopped by a signal; to continue from " + arguments.text("checkpoint") +
           (arguments.flag("resume") ? ", run the same command again" : ", add --resume");
  }
  if (arguments.has("output")) {
    return "stopped by a signal; to go on from the result so far, add --init " +
           arguments.text("output");
  }
  return "stopped by a signal; with --checkpoint FILE, a solve can be resumed";
}

}  // namespace

Outcome run_solve(const Context& context) {
  const Arguments& arguments = context.arguments;
  const bool clusters = is_clustering(arguments);
  arguments.require({"input"});
  if (!clusters) arguments.require({"rank"});
  const InputOptions input = input_options(context);
  const SolverOptions options =
      resolve(solver_options(arguments, input.build.threads), context.processes.count());
  const ClusterOptions clustering = cluster_options(arguments, options);
  const std::optional<RankChoice> choice = rank_choice(arguments);
  const Checkpoints checkpoints = checkpoint_options(context);
  const std::optional<Index> memberships = arguments.whole<Index>("memberships");
  if (memberships.value_or(1) < 1) arguments.refuse("memberships", "at least 1");
  check_paths(context);

  const Job job = load_job(context, input, checkpoints);
  const Watch watch{.should_stop = stop_is_requested};
  context.console.begin_phase();
  const Solution solution = clusters ? cluster(job, clustering, watch)
                            : choice ? solve_choosing_rank(job, *choice, options, watch)
                                     : job.solve(options, watch);
  const Outputs outputs{.result = arguments.text("output"),
                        .labels = arguments.text("labels-out"),
                        .communities = arguments.text("communities-out"),
                        .config = arguments.config(solution.settings),
                        .memberships = memberships.value_or(
                            solution.result.options.sparse_x ? kSparseMemberships : 0),
                        .levels = arguments.text("levels-out")};
  if (solution.result.options.sparse_x && !options.sparse_x)
    context.console.note("X is large, so it is written as with --sparse-x");
  write_solution(job, solution, outputs);

  Outcome outcome = closing_summary(context.processes, job, solution);
  outcome.text += list_outputs(outputs);
  if (solution.result.stop_reason == StopReason::Signal) {
    context.console.warn(signal_message(arguments));
    outcome.exit_code = kInterrupted;
  }
  return outcome;
}

}  // namespace symnmf::cli
