#pragma once

#include <string>
#include <vector>

#include "report/report.hpp"
#include "symnmf/files.hpp"

namespace symnmf::cli::report {

/// A name for each result: the user's, or its algorithm and the settings that set it apart.
/// Results that are to be averaged share a name; otherwise their files tell them apart.
std::vector<std::string> name_results(const std::vector<StoredResult>& results,
                                      const ReportOptions& options);

}  // namespace symnmf::cli::report
