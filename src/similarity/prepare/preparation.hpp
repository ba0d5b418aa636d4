#pragma once

// From raw samples to features. All calls are collective.

#include "comm/communicator.hpp"
#include "matrix/table.hpp"
#include "symnmf/build.hpp"

namespace symnmf {

/// Whether the options ask for anything to be done to the samples.
inline bool prepares(const BuildOptions& options) {
  return options.prepare.value_or(Prepare::None) != Prepare::None || options.pca.value_or(0) > 0;
}

/// Gives `prepare` and `pca` the values that suit A, and fits the first. A must have the form that
/// `suits_sparse` picks.
Preparation fit_preparation(const Communicator& comm, const Table& A, BuildOptions& options);

/// What comes before the principal components. It keeps the columns. A dense result is in double.
Table rescale(const Communicator& comm, Table A, const Preparation& fitted);

/// A warning if A would have been prepared by `prepare=auto`; otherwise empty.
std::string doubt_about_samples(const Communicator& comm, const Table& A);

/// What was done and why, for the user; empty if nothing was.
std::string describe_preparation(const BuildOptions& used);

}  // namespace symnmf
