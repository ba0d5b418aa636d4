#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "commands/commands.hpp"
#include "options/suggest.hpp"
#include "output/plain_text.hpp"
#include "run/input.hpp"
#include "run/paths.hpp"
#include "run/signals.hpp"
#include "run/solver_options.hpp"
#include "symnmf/disk.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli {
namespace {

namespace fs = std::filesystem;

/// The options that only some algorithms take, each after those that it depends on.
using CopyOption = void (*)(const SolverOptions& from, SolverOptions& to);
const std::vector<std::pair<std::string, CopyOption>> kSpecialOptions{
    {"schedule", [](const auto& from, auto& to) { to.schedule = from.schedule; }},
    {"rounds", [](const auto& from, auto& to) { to.rounds = from.rounds; }},
    {"step",
     [](const auto& from, auto& to) {
       to.step = from.step;
       to.step_size = from.step_size;
     }},
    {"momentum", [](const auto& from, auto& to) { to.momentum = from.momentum; }},
    {"sketch", [](const auto& from, auto& to) { to.sketch = from.sketch; }},
    {"inner-iterations",
     [](const auto& from, auto& to) { to.inner_iterations = from.inner_iterations; }},
    {"penalty", [](const auto& from, auto& to) { to.penalty = from.penalty; }}};

template <class Value, std::size_t Count>
Value item_part(const std::string& word, const Names<Value, Count>& names) {
  if (const std::optional<Value> value = value_named(names, word)) return *value;
  const std::vector<std::string> known = split(alternatives(names), "|");
  const std::string meant = nearest(word, known);
  throw InputError(fmt::format("--algorithms has {} where it needs {}{}", excerpt(word),
                               listed(known, "or"),
                               meant.empty() ? "" : ". Did you mean " + meant + "?"));
}

/// The options of each item of --algorithms, without the special ones yet.
std::vector<SolverOptions> parse_items(const Arguments& arguments, SolverOptions common) {
  for (const auto& [name, copy] : kSpecialOptions) copy(SolverOptions(), common);
  std::vector<SolverOptions> items;
  for (const std::string& item : split(lower_case(arguments.text("algorithms")), ", ")) {
    const std::size_t colon = item.find(':');
    SolverOptions& options = items.emplace_back(common);
    options.algorithm = item_part(item.substr(0, colon), kAlgorithms);
    if (colon != std::string::npos)
      options.schedule = item_part(item.substr(colon + 1), kSchedules);
  }
  if (items.empty()) arguments.refuse("algorithms", "a list such as vbsum,sbsum:cyclic,anls");
  return items;
}

/// Gives each special option to the items that accept it. It is an error if none does.
std::vector<SolverOptions> plan_runs(const Context& context, const SolverOptions& given) {
  const int processes = context.processes.count();
  std::vector<SolverOptions> runs = parse_items(context.arguments, given);
  for (const SolverOptions& options : runs) resolve(options, processes);
  for (const auto& [name, copy] : kSpecialOptions) {
    if (!context.arguments.has(name)) continue;
    std::vector<std::string> refusals;
    for (SolverOptions& options : runs) {
      if (name == "schedule" && options.schedule) continue;
      SolverOptions trial = options;
      copy(given, trial);
      try {
        resolve(trial, processes);
        options = trial;
      } catch (const InputError& error) {
        refusals.emplace_back(error.what());
      }
    }
    if (refusals.size() == runs.size()) throw InputError(refusals.front());
  }
  std::set<std::string> names;
  for (SolverOptions& options : runs) {
    options = resolve(options, processes);
    if (names.insert(method_name(options)).second) continue;
    throw InputError("--algorithms names " + method_name(options) + " twice; remove one");
  }
  return runs;
}

std::string table_path(const Arguments& arguments) {
  return fs::path(arguments.text("output")) / "compare.csv";
}

std::string result_path(const Arguments& arguments, const SolverOptions& options) {
  std::string name = method_name(options);
  std::ranges::replace(name, ':', '-');
  return fs::path(arguments.text("output")) / (name + ".h5");
}

void prepare_folder(const Context& context, const std::vector<SolverOptions>& runs) {
  const Arguments& arguments = context.arguments;
  check_extension(arguments, "output", "", "compare writes several files, so name a folder");
  context.processes.on_root([&] {
    std::error_code error;
    fs::create_directories(arguments.text("output"), error);
    if (!error) return;
    throw InputError(
        fmt::format("cannot make the folder {}: {}", arguments.text("output"), error.message()));
  });
  std::vector<OutputPath> outputs{{"output", table_path(arguments)}};
  for (const SolverOptions& options : runs) {
    outputs.push_back({"output", result_path(arguments, options)});
  }
  check_outputs(context, outputs);
}

/// Returns the run's row of the table.
Summary save_run(const Arguments& arguments, const Job& job, const Solution& solution) {
  const std::string path = result_path(arguments, solution.result.options);
  // The result file names the `solve` command that would give it.
  const Command solve = solve_command();
  Arguments alone(solve);
  alone.fall_back_on(arguments);
  Settings settings = solution.settings;
  settings["output"] = path;
  write_solution(job, solution, {.result = path, .config = alone.config(settings)});
  Summary row = solution.summary;
  row.insert(row.begin(), {"name", method_name(solution.result.options)});
  row.emplace_back("file", path);
  return row;
}

Outcome run_compare(const Context& context) {
  const Arguments& arguments = context.arguments;
  arguments.require({"input", "rank", "algorithms", "output"});
  const InputOptions input = input_options(context);
  const SolverOptions given = solver_options(arguments, input.build.threads);
  const std::vector<SolverOptions> runs = plan_runs(context, given);
  prepare_folder(context, runs);
  Job job = load_job(context, input);
  job.prepare_comparison(runs);

  Outcome outcome{.is_answer = true};
  std::vector<Summary> rows;
  for (const SolverOptions& options : runs) {
    context.console.begin_phase();
    const Solution solution = job.solve(options, {.should_stop = stop_is_requested});
    rows.push_back(save_run(arguments, job, solution));
    context.processes.on_root([&] { write_file(table_path(arguments), csv_table(rows)); });
    if (solution.result.stop_reason != StopReason::Signal) continue;
    context.console.warn("stopped by a signal; the results so far are saved");
    outcome.exit_code = kInterrupted;
    break;
  }
  context.console.note(fmt::format("Wrote {} and {}", counted(std::ssize(rows), "result file"),
                                   table_path(arguments)));
  outcome.text = aligned_table(rows, {"name", "sweeps", "solve_seconds", "relative_error",
                                      "optimality_gap", "stop_reason", "accuracy", "nmi"});
  outcome.facts = {
      {"n", job.matrix().size()}, {"rank", given.rank}, {"nonzeros", job.matrix().nonzeros()}};
  outcome.details = {{"runs", rows}};
  return outcome;
}

}  // namespace

Command compare_command() {
  return {
      .name = "compare",
      .purpose = "Run several algorithms from one start, with one budget",
      .usage = "INPUT -r R --algorithms A,B,... -o FOLDER",
      .description =
          "Runs each algorithm from the same start and with the same stop rules, writes a result "
          "file for each, and prints a table. The times leave the shared start out. An option "
          "such as --rounds goes to the algorithms that it applies to.",
      .operands = {"input"},
      .examples =
          {{"Give three algorithms 50 sweeps each",
            "symnmf compare M.h5 -r 4 --algorithms vbsum,sbsum,anls --max-sweeps 50 -o runs"},
           {"Compare schedules from the paper's start",
            "symnmf compare M.h5 -r 4 --algorithms vbsum,vbsum:cyclic --init random -o runs"}},
      .run = run_compare,
      .saves_on_signal = true};
}

}  // namespace symnmf::cli
