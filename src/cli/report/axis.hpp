#pragma once

#include <string>
#include <vector>

#include "symnmf/types.hpp"

namespace symnmf::cli::report {

struct Tick {
  double value = 0;
  std::string label;
};

/// A range of values, widened to round numbers, with its ticks.
struct Axis {
  std::string title;
  double low = 0;
  double high = 1;
  bool is_log = false;
  std::vector<Tick> ticks;

  /// Where a value lies, from 0 at `low` to 1 at `high`. Values outside lie at the nearer end.
  double share(double value) const;
};

Axis linear_axis(std::string title, double low, double high);
/// A linear axis from 0 whose ticks are whole numbers.
Axis counting_axis(std::string title, double high);
/// The same, but it ends at exactly `count`.
Axis rows_axis(std::string title, double count);
/// With room for a bar at each of 0, 1, …, count − 1.
Axis index_axis(const std::string& title, Index count);
/// Both need 0 < low ≤ high. The ticks are powers of ten, and of two.
Axis decade_axis(std::string title, double low, double high);
Axis doubling_axis(std::string title, double low, double high);

}  // namespace symnmf::cli::report
