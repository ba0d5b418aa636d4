#pragma once

#include "options/arguments.hpp"
#include "symnmf/job.hpp"

namespace symnmf::cli {

/// For `cluster`, and `info --cluster`.
bool is_clustering(const Arguments& arguments);

RankRange rank_range(const Arguments& arguments);

/// As given: not yet resolved.
SolverOptions solver_options(const Arguments& arguments, int threads);
ClusterOptions cluster_options(const Arguments& arguments, const SolverOptions& solver);

/// The FILE of --init; empty if it names a kind of start.
std::string start_file(const Arguments& arguments);

/// Nothing unless solve is given a range.
std::optional<RankChoice> rank_choice(const Arguments& arguments);

}  // namespace symnmf::cli
