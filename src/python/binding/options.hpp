#pragma once

#include <nanobind/nanobind.h>

#include "symnmf/build.hpp"
#include "symnmf/options.hpp"

namespace symnmf::python {

/// The options of one call. `None` leaves an option unset.
struct Options {
  /// Throws InputError for a value of the wrong kind, and TypeError for an unknown name.
  Options(const nanobind::dict& keywords, int processes);

  BuildOptions build;
  SolverOptions solver;
};

}  // namespace symnmf::python
