#include "report/report.hpp"

#include <algorithm>

#include "report/markup.hpp"
#include "report/naming.hpp"
#include "report/plots.hpp"
#include "symnmf/disk.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli {
namespace {

using namespace report;
using Results = std::vector<StoredResult>;
using Texts = std::vector<std::string>;

constexpr std::string_view kHead = R"(<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 Helvetica, Arial, sans-serif; color: #222; background: #fff;
       max-width: 1150px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere; }
h2 { border-bottom: 1px solid #ccc; margin-top: 1.6em; }
svg { max-width: 100%; height: auto; vertical-align: top; margin-bottom: 1em; }
div { overflow-x: auto; margin-bottom: 1em; }
table { border-collapse: collapse; font-size: 14px; overflow-wrap: normal; }
th, td { padding: .3em .6em; border-bottom: 1px solid #e4e4e4; text-align: right; }
th:first-child, td:first-child { text-align: left; }
pre { white-space: pre-wrap; }
</style>
)";

struct Column {
  const char* key;
  const char* heading;
  double scale = 1;
};

const std::vector<Column> kColumns{{"n", "n"},
                                   {"rank", "r"},
                                   {"processes", "Processes"},
                                   {"threads", "Threads"},
                                   {"sweeps", "Sweeps"},
                                   {"passes", "Passes over M"},
                                   {"solve_seconds", "Time (s)"},
                                   {"relative_error", "Error (%)", 100},
                                   {"optimality_gap", "Gap"},
                                   {"stop_reason", "Stop"},
                                   {"modularity", "Modularity"},
                                   {"accuracy", "Accuracy"},
                                   {"nmi", "NMI"}};

std::string cell_of(const StoredResult& result, const Column& column) {
  const auto found = std::ranges::find(result.summary, column.key, &Summary::value_type::first);
  if (found == result.summary.end()) return "";
  const double* real = std::get_if<double>(&found->second);
  return real != nullptr ? rounded(*real * column.scale, column.scale == 1 ? 3 : 6)
                         : exact_text(found->second);
}

std::string summary_table(const Results& results, const Texts& names) {
  Cells cells{{"Result"}};
  for (const std::string& name : names) cells.push_back({name});
  for (const Column& column : kColumns) {
    const auto is_empty = [&](const auto& result) { return cell_of(result, column).empty(); };
    if (std::ranges::all_of(results, is_empty)) continue;
    cells[0].emplace_back(column.heading);
    for (std::size_t k = 0; k < results.size(); ++k)
      cells[k + 1].push_back(cell_of(results[k], column));
  }
  return html_table(cells);
}

std::string all_convergence_plots(const Results& results, const Texts& names, bool average) {
  std::string plots;
  for (const PlotY y : {PlotY::Error, PlotY::Gap}) {
    for (const PlotX x : {PlotX::Seconds, PlotX::Sweeps}) {
      plots += convergence_plot(results, names, {x, y, {}, average, ""});
    }
  }
  return plots;
}

std::string settings_of(const Results& results, const Texts& names) {
  std::string markup;
  for (std::size_t k = 0; k < results.size(); ++k) {
    const StoredResult& result = results[k];
    markup += element(
        "details", {},
        element("summary", {}, escaped(names[k] + ": " + result.path)) +
            element("pre", {}, escaped("# symnmf " + result.version + '\n' + result.config)));
  }
  return markup;
}

std::string section(const char* heading, const char* explanation, const std::string& content) {
  return content.empty() ? ""
                         : element("h2", {}, heading) + element("p", {}, explanation) + content;
}

std::string page(const Results& results, const Texts& names, const ReportOptions& options) {
  const std::string title = escaped(options.title.empty() ? "symnmf report" : options.title);
  const std::string convergence =
      section("Convergence",
              "The relative error is ‖M − XX<sup>T</sup>‖ / ‖M‖, and the optimality gap is max "
              "|X − [X − ∇F]<sub>+</sub>|. "
              "Each curve is of the result's best start. On a log axis, zero lies at the edge.",
              all_convergence_plots(results, names, options.average));
  const std::string scaling =
      section("Scaling",
              "Times are of the solve, without reading. The run on the fewest cores counts as "
              "ideal. In weak scaling, work is counted in nonzeros.",
              scaling_plots(results));
  const std::string clusters = section(
      "Clusters",
      "A row belongs to the column of its largest entry in X, unless its edges moved it. "
      "Conductance is the share of a cluster's edge weight that leaves it. For a graph, an error "
      "near 100% is usual: X describes how dense the clusters are, not each single edge.",
      results.size() == 1 ? cluster_section(results[0]) : "");
  const std::string rank = section(
      "Rank and stability",
      "The chosen r is the smallest whose error on hidden pairs is within a standard error of the "
      "best. A column's stability is 1 if all starts find it alike, and 0 if they share nothing.",
      results.size() == 1 ? rank_and_stability_plots(results[0]) : "");
  const std::string settings =
      section("Settings", "Every effective option of each run.", settings_of(results, names));
  const bool is_of_cluster = results.size() == 1 && results[0].report;
  const std::string body = element("h1", {}, title) + summary_table(results, names) +
                           (is_of_cluster ? clusters + settings + convergence
                                          : rank + convergence + scaling + clusters + settings);
  return "<!DOCTYPE html>\n" +
         element("html", {{"lang", "en"}},
                 element("head", {}, std::string(kHead) + element("title", {}, title)) +
                     element("body", {}, body));
}

}  // namespace

void write_report(const std::vector<std::string>& results, const std::string& output,
                  const ReportOptions& options) {
  if (results.empty()) throw InputError("name at least one result file");
  Results stored;
  for (const std::string& path : results) stored.push_back(read_result(path));
  const Texts names = name_results(stored, options);
  const bool is_plot = extension_of(output) == ".svg";
  write_file(output,
             is_plot ? convergence_plot(stored, names, options) : page(stored, names, options));
}

}  // namespace symnmf::cli
