#pragma once

#include <string>
#include <vector>

namespace symnmf::cli {

enum class PlotX { Sweeps, Seconds };
enum class PlotY { Error, Gap };

struct ReportOptions {
  /// The axes of a single SVG plot. A page has all four plots.
  PlotX x = PlotX::Sweeps;
  PlotY y = PlotY::Error;
  /// One for each result. If empty, each is named by the options that set it apart.
  std::vector<std::string> labels;
  /// Draws one mean curve for the results that share a label.
  bool average = false;
  std::string title;
};

/// Writes a self-contained HTML page or, if `output` ends in .svg, one plot. Doesn't communicate.
/// Throws InputError.
void write_report(const std::vector<std::string>& results, const std::string& output,
                  const ReportOptions& options);

}  // namespace symnmf::cli
