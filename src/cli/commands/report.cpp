#include "report/report.hpp"

#include "commands/commands.hpp"
#include "context.hpp"
#include "options/own_names.hpp"
#include "output/plain_text.hpp"
#include "run/paths.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli {
namespace {

ReportOptions report_options(const Arguments& arguments) {
  ReportOptions options;
  options.x = arguments.choice("x", kPlotXs).value_or(options.x);
  options.y = arguments.choice("y", kPlotYs).value_or(options.y);
  options.labels = split(arguments.text("labels"), ",");
  options.average = arguments.flag("average");
  options.title = arguments.text("title");
  return options;
}

Outcome run_report(const Context& context) {
  const Arguments& arguments = context.arguments;
  arguments.require({"results", "output"});
  const ReportOptions options = report_options(arguments);
  check_extension(arguments, "output", ".html .svg",
                  "name it REPORT.html, or PLOT.svg for one plot");
  check_output_options(context, {"output"});
  const std::string path = arguments.text("output");
  std::vector<std::string> files;
  context.processes.on_root([&] {
    files = result_files(arguments);
    write_report(files, path, options);
  });
  const Index count = std::ssize(files);
  return {.text = fact("Wrote", path + ", from " + counted(count, "result")),
          .facts = {{"file", path}, {"results", count}}};
}

}  // namespace

Command report_command() {
  return {
      .name = "report",
      .purpose = "Plot convergence, scaling and clusters on one HTML page",
      .usage = "RESULT.h5... -o REPORT.html",
      .description =
          "Writes one self-contained page: error and optimality gap against time and sweeps; "
          "speed-up, if the results differ in their processes; and for a single result, its "
          "clusters, which lead the page with their hierarchy if it is of cluster. A folder stands "
          "for the .h5 files in it.",
      .operands = {"results"},
      .examples = {{"One result", "symnmf report p1.h5 -o report.html"},
                   {"Several, side by side", "symnmf report p1.h5 p2.h5 -o report.html"},
                   {"One plot, for a paper", "symnmf report p1.h5 p2.h5 --x seconds -o error.svg"}},
      .run = run_report};
}

}  // namespace symnmf::cli
