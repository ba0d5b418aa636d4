#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "commands/commands.hpp"
#include "context.hpp"
#include "output/plain_text.hpp"
#include "run/paths.hpp"
#include "scaling_series.hpp"
#include "symnmf/disk.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli {
namespace {

Summary row_of(const ScalingSeries& series, const ScalingPoint& point) {
  const StoredResult& result = *point.result;
  const auto real = [&](const char* key) { return result.number(key).value_or(NAN); };
  const auto whole = [&](const char* key) {
    return static_cast<Index>(result.number(key).value_or(0));
  };
  return {{"processes", whole("processes")},
          {"threads", whole("threads")},
          {"n", result.n},
          {"sweeps", whole("sweeps")},
          {"seconds", point.seconds},
          {"speedup", point.speedup},
          {"efficiency", point.efficiency},
          {"compute_seconds", real("compute_seconds")},
          {"communication_seconds", real("communication_seconds")},
          {"load_imbalance", real("load_imbalance")},
          {"bytes_sent", whole("bytes_sent")},
          {"scaling", series.is_weak ? "weak" : "strong"},
          {"method", series.method},
          {"file", result.path}};
}

void warn_of_unequal_work(Console& console, const ScalingSeries& series) {
  const StoredResult& first = *series.points.front().result;
  for (const ScalingPoint& point : series.points) {
    if (point.result->number("sweeps") == first.number("sweeps")) continue;
    return console.warn(
        fmt::format("{} and {} ran different numbers of sweeps. To compare equal work, solve with "
                    "--max-sweeps N --tolerance 0",
                    first.path, point.result->path));
  }
}

Outcome tabulate(const Context& context) {
  std::vector<StoredResult> results;
  std::ranges::transform(result_files(context.arguments), back_inserter(results), read_result);
  std::vector<std::string> tables;
  std::vector<Summary> all_rows;
  for (const ScalingSeries& series : scaling_series(results)) {
    warn_of_unequal_work(context.console, series);
    std::vector<Summary> rows;
    rows.reserve(series.points.size());
    for (const ScalingPoint& point : series.points) rows.push_back(row_of(series, point));
    tables.push_back(fmt::format(
        "{}{} at r = {}\n{}", series.is_weak ? "Weak scaling of " : "Strong scaling of ",
        series.method, series.points.front().result->rank,
        aligned_table(
            rows, {"processes", "threads", "n", "sweeps", "seconds", "speedup", "efficiency",
                   "compute_seconds", "communication_seconds", "load_imbalance", "bytes_sent"})));
    all_rows.insert(all_rows.end(), rows.begin(), rows.end());
  }
  if (context.arguments.has("output")) {
    write_file(context.arguments.text("output"), csv_table(all_rows));
  }
  return {.text = join(tables, "\n"), .is_answer = true, .details = {{"runs", all_rows}}};
}

Outcome run_scaling(const Context& context) {
  context.arguments.require({"results"});
  check_extension(context.arguments, "output", ".csv .txt", "name it TABLE.csv");
  check_output_options(context, {"output"});
  Outcome outcome;
  context.processes.on_root([&] { outcome = tabulate(context); });
  return outcome;
}

}  // namespace

Command scaling_command() {
  return {.name = "scaling",
          .purpose = "Tabulate the speed-up and efficiency of a set of results",
          .usage = "RESULT.h5... [-o TABLE.csv]",
          .description =
              "Compares the runs of each method with its run on the fewest cores. If the problem "
              "grows with the cores, the scaling is weak, and work is counted in nonzeros.",
          .operands = {"results"},
          .examples = {{"Runs on 1 and 2 processes", "symnmf scaling p1.h5 p2.h5 -o scaling.csv"}},
          .run = run_scaling};
}

}  // namespace symnmf::cli
