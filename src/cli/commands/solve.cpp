#include <fmt/core.h>

#include "commands/commands.hpp"
#include "output/closing_summary.hpp"
#include "output/plain_text.hpp"
#include "run/input.hpp"
#include "run/paths.hpp"
#include "run/signals.hpp"
#include "run/solver_options.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli {
namespace {

void check_paths(const Context& context) {
  check_extension(context.arguments, "output", ".h5 .hdf5",
                  "the result is HDF5, so name it RESULT.h5. For a table of labels and "
                  "memberships, use --labels-out FILE.csv");
  check_extension(context.arguments, "labels-out", ".csv .txt", "name it FILE.csv");
  check_output_options(context, {"output", "labels-out", "checkpoint"});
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
  std::vector<std::string> paths{outputs.result, outputs.labels};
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

Outcome run_solve(const Context& context) {
  const Arguments& arguments = context.arguments;
  arguments.require({"input", "rank"});
  const InputOptions input = input_options(context);
  SolverOptions options = solver_options(arguments);
  options.threads = input.build.threads;
  options = resolve(options, context.processes.count());
  const Checkpoints checkpoints = checkpoint_options(context);
  check_paths(context);

  const Job job = load_job(context, input, checkpoints);
  context.console.begin_phase();
  const Solution solution = job.solve(options, {.should_stop = stop_is_requested});
  const Outputs outputs{arguments.text("output"), arguments.text("labels-out"),
                        arguments.config(solution.settings)};
  write_solution(job, solution, outputs);

  Outcome outcome = closing_summary(job, solution);
  outcome.text += list_outputs(outputs);
  if (solution.result.stop_reason == StopReason::Signal) {
    context.console.warn(signal_message(arguments));
    outcome.exit_code = kInterrupted;
  }
  return outcome;
}

}  // namespace

Command solve_command() {
  return {
      .name = "solve",
      .purpose = "Factorize a matrix, or cluster a graph or a table of samples",
      .usage = "INPUT -r R [-o RESULT.h5]",
      .description =
          "Finds a nonnegative n-by-R matrix X such that X X' is close to M. INPUT is M itself, an "
          "edge list or, with --similarity, a table of samples. The column of a row's largest "
          "entry is its cluster.",
      .operands = {"input"},
      .examples = {{"Cluster a graph", "symnmf solve edges.txt -r 4 --labels-out clusters.csv"},
                   {"Cluster samples, keeping the best of 10 starts",
                    "symnmf solve samples.csv --similarity knn-gaussian -r 4 --restarts 10"},
                   {"Factorize on 2 processes", "mpirun -np 2 symnmf solve M.h5 -r 4 -o result.h5"},
                   {"Run a job that may be interrupted, and started again",
                    "symnmf solve M.h5 -r 4 -o result.h5 --checkpoint state.h5 --resume"}},
      .run = run_solve,
      .saves_on_signal = true};
}

}  // namespace symnmf::cli
