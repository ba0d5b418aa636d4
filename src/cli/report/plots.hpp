#pragma once

// Each plot is an SVG element.

#include <string>
#include <vector>

#include "report/report.hpp"
#include "symnmf/files.hpp"

namespace symnmf::cli::report {

/// The error or the gap against sweeps or time, as `options` says, with one name for each result.
std::string convergence_plot(const std::vector<StoredResult>& results,
                             const std::vector<std::string>& names, const ReportOptions& options);

/// Speed-up, efficiency, and compute against communication, for results that differ in their
/// processes or threads. Empty if none do.
std::string scaling_plots(const std::vector<StoredResult>& results);

/// The sizes of the clusters, and a picture of X from a bounded number of its rows.
std::string cluster_plots(const StoredResult& result);

}  // namespace symnmf::cli::report
