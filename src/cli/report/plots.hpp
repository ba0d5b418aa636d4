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

/// Bars for a few clusters; for many, the sizes in descending order on log axes.
std::string sizes_plot(const ClusterSizes& clusters);
/// From a bounded number of X's rows.
std::string picture_of_x(const StoredResult& result, const std::vector<Index>& labels,
                         const ClusterSizes& clusters);
/// Empty if `means` has no positive entry.
std::string picture_of_m(const std::vector<double>& means, Index rows);
/// See `ClusterReport::projection`; empty if that is.
std::string projection_plot(const std::vector<double>& projection, Index rows, Index clusters);
/// The score of each candidate. Empty if r was given.
std::string rank_plot(const ClusterReport& report, Index chosen);

/// The error on hidden pairs against r, with its standard error, and the stability of each column.
/// Empty if the result has neither.
std::string rank_and_stability_plots(const StoredResult& result);

/// The plots and tables of one result's clusters, as HTML whose size doesn't grow with n or r.
std::string cluster_section(const StoredResult& result);

}  // namespace symnmf::cli::report
