#include "report/axis.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "symnmf/text.hpp"

namespace symnmf::cli::report {
namespace {

constexpr double kMostSteps = 7;
constexpr double kMillion = 1e6;
/// Keeps a value that is a tick but for rounding from widening the axis by a step.
constexpr double kSlack = 1e-9;

/// The least of 1, 2 and 5 times a power of ten that is at least `least`.
double round_step(double least) {
  const double power = std::pow(10.0, std::floor(std::log10(least)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= least) return factor * power;
  }
  return 10 * power;
}

Axis stepped_axis(std::string title, double low, double high, double step) {
  const double first = std::floor(low / step + kSlack);
  const int steps = std::max(1, static_cast<int>(std::ceil(high / step - kSlack) - first));
  Axis axis{std::move(title), first * step, (first + steps) * step, false, {}};
  for (int k = 0; k <= steps; ++k) {
    const double value = (first + k) * step;
    const bool in_millions = step >= kMillion / 10 && value != 0;  // All digits wouldn't fit.
    axis.ticks.push_back(
        {value, in_millions ? rounded(value / kMillion, 9) + 'M' : rounded(value, 9)});
  }
  return axis;
}

std::string power_of_ten(int exponent) {
  if (exponent >= -2 && exponent <= 3) return rounded(std::pow(10.0, exponent));
  constexpr std::array kRaised{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string label = "10";
  for (const char c : std::to_string(exponent)) label += c == '-' ? "⁻" : kRaised.at(c - '0');
  return label;
}

Axis log_axis(std::string title, double low, double high, double base) {
  const int first = static_cast<int>(std::floor(std::log(low) / std::log(base) + kSlack));
  const int last =
      std::max(first + 1, static_cast<int>(std::ceil(std::log(high) / std::log(base) - kSlack)));
  Axis axis{std::move(title), std::pow(base, first), std::pow(base, last), true, {}};
  for (int exponent = last; exponent >= first; exponent -= 1 + (last - first) / 10) {
    const double value = std::pow(base, exponent);
    axis.ticks.push_back({value, base == 10 ? power_of_ten(exponent) : rounded(value, 9)});
  }
  return axis;
}

}  // namespace

double Axis::share(double value) const {
  value = std::clamp(value, low, high);
  return is_log ? (std::log(value) - std::log(low)) / (std::log(high) - std::log(low))
                : (value - low) / (high - low);
}

Axis linear_axis(std::string title, double low, double high) {
  // Ticks of a narrower range would need more digits than there is room for.
  const double span = std::max(high - low, 1e-4 * std::max(std::abs(low), std::abs(high)));
  return stepped_axis(std::move(title), low, high, span > 0 ? round_step(span / kMostSteps) : 1);
}

Axis counting_axis(std::string title, double high) {
  return stepped_axis(std::move(title), 0, high, round_step(std::max(high / kMostSteps, 1.0)));
}

Axis rows_axis(std::string title, double count) {
  Axis axis = counting_axis(std::move(title), count);
  std::erase_if(axis.ticks, [&](const Tick& tick) { return tick.value > count; });
  axis.high = count;
  return axis;
}

Axis index_axis(const std::string& title, Index count) {
  const auto last = static_cast<double>(count - 1);
  Axis axis = rows_axis(title, last);
  if (count <= 20) {
    axis.ticks.clear();
    for (Index j = 0; j < count; ++j) {
      axis.ticks.push_back({static_cast<double>(j), std::to_string(j)});
    }
  }
  axis.low = -0.5;
  axis.high = last + 0.5;
  return axis;
}

Axis decade_axis(std::string title, double low, double high) {
  return log_axis(std::move(title), low, high, 10);
}

Axis doubling_axis(std::string title, double low, double high) {
  return log_axis(std::move(title), low, high, 2);
}

}  // namespace symnmf::cli::report
