#pragma once

// Checked reading of a Snapshot, which may have come from a damaged file.

#include <string>

#include "solver/problem.hpp"
#include "symnmf/result.hpp"
#include "symnmf/snapshot.hpp"

namespace symnmf {

/// An array with finite values in this process's rows, and a width that `suits`. Collective.
const RowMatrix& saved_array(const Problem& problem, const Snapshot& snapshot,
                             const std::string& name, const std::function<bool(Index)>& suits);

/// This process's rows of an n×r array, times `factor`. Collective.
RowArray saved_rows(const Problem& problem, const Snapshot& snapshot, const std::string& name,
                    double factor);

/// A shared array of `size` values, or of any length if `size` is negative.
const std::vector<double>& saved_values(const Snapshot& snapshot, const std::string& name,
                                        Index size = -1);

/// Six values a sweep, in the order of the fields of `Measures`.
std::vector<double> flatten(const std::vector<Measures>& history);
std::vector<Measures> saved_history(const Snapshot& snapshot, const std::string& name);

[[noreturn]] void refuse_snapshot(const std::string& name);

}  // namespace symnmf
