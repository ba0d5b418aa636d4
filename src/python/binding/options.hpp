#pragma once

#include <nanobind/nanobind.h>

#include "symnmf/job.hpp"

namespace symnmf::python {

/// The options of one call. `None` leaves an option unset.
struct Options {
  /// Throws InputError for a value of the wrong kind, and TypeError for an unknown name.
  Options(const nanobind::dict& keywords, int processes);

  BuildOptions build;
  ClusterOptions cluster;            ///< A solve takes only its `solver`.
  std::optional<RankChoice> choice;  ///< If a solve is given a range.
};

}  // namespace symnmf::python
