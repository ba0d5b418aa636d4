#include "run/input.hpp"

#include <fmt/core.h>

#include "run/solver_options.hpp"
#include "symnmf/disk.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli {

int chosen_threads(const Context& context) {
  constexpr int kMostThreads = 4096;
  const int available = context.processes.default_threads();
  const int threads = context.arguments.whole<int>("threads").value_or(available);
  if (threads < 1 || threads > kMostThreads) {
    context.arguments.refuse("threads", "between 1 and " + std::to_string(kMostThreads));
  }
  if (threads > available) {
    context.console.note(
        fmt::format("With {} on {} a process may be slow. Give it more with mpirun --map-by "
                    "slot:PE=N or srun --cpus-per-task=N.",
                    counted(threads, "thread"), counted(available, "CPU")));
  }
  return threads;
}

InputOptions input_options(const Context& context) {
  const Arguments& arguments = context.arguments;
  BuildOptions build;
  build.for_clustering = is_clustering(arguments);
  if (build.for_clustering) build.precision = Precision::Single;
  arguments.read(fields_of(build));
  build.threads = chosen_threads(context);

  ReadOptions read = read_options_for(build);
  read.gathers = false;
  read.format = lower_case(arguments.text("format"));
  if (read.format == "auto") read.format.clear();
  read.dataset = arguments.text("dataset");
  read.transpose = arguments.flag("transpose");
  read.header = arguments.on_or_off("header");
  read.row_names = arguments.on_or_off("row-names");
  read.may_be_samples &= !arguments.has("similarity");
  for (const std::string& column : split(arguments.text("columns"), ","))
    read.columns.emplace_back(trim(column));
  read.bipartite = arguments.flag("bipartite");
  read.feature_type = arguments.text("feature-type");
  read.encoding = arguments.text("encoding");
  return {arguments.text("input"), read, build};
}

Dataset load_dataset(const Context& context, const InputOptions& input,
                     const Checkpoints& checkpoints) {
  const Arguments& arguments = context.arguments;
  Console& console = context.console;
  Dataset dataset =
      read_dataset(context.processes, input.path, input.read,
                   {.on_note = [&console](const auto& line) { console.note(line); },
                    .on_warning = [&console](const auto& line) { console.warn(line); },
                    .on_progress = [&console](const auto& line) { console.progress(line); }});
  const auto [rank, most] = rank_range(arguments);
  if (arguments.has("truth-column")) arguments.require({"truth"});
  if (arguments.has("truth"))
    read_classes(dataset, arguments.text("truth"), arguments.text("truth-column"));
  if (const std::string start = start_file(arguments);
      !start.empty() && arguments.command().name != "info") {
    context.processes.on_root([&] {
      if (!exists(start)) arguments.refuse_word("init");
    });
    read_start(dataset, start, rank == most ? rank : 0);
  }
  dataset.build(input.build, checkpoints);
  if (rank < 1 || rank > dataset.rows())
    arguments.refuse("rank", fmt::format("from 1 to n = {}", dataset.rows()));
  return dataset;
}

Job load_job(const Context& context, const InputOptions& input, const Checkpoints& checkpoints) {
  constexpr double kShareWorthAdvice = 0.25;
  if (context.arguments.number("target-error") > 1) {
    context.console.warn("--target-error is a fraction, not a percentage: 0.05 stands for 5%");
  }
  Job job(load_dataset(context, input, checkpoints), checkpoints);
  const double share = job.matrix().neighbor_share();
  if (!input.build.for_clustering && !context.arguments.has("exchange") &&
      share < kShareWorthAdvice) {
    context.console.note(fmt::format(
        "With --exchange neighbors, this run would send {:.2g}% of the bytes", 100 * share));
  }
  return job;
}

}  // namespace symnmf::cli
