#include "kernels/cubic.hpp"

#include <algorithm>
#include <cmath>

namespace symnmf {
namespace {

/// Newton's method on t³ + pt − s. From above the largest root it falls steadily to it.
double descend_to_root(double t, double p, double s) {
  while (true) {
    const double next = (2 * t * t * t + s) / (3 * t * t + p);
    if (!(next < t)) return t;
    t = next;
  }
}

}  // namespace

double cubic_root(double p, double s) {
  if (s <= 0) return 0;
  // Both s/p and ∛s bound the root. Cardano's formula would cancel for large p.
  const bool mostly_linear = s * s < p * p * p;
  return descend_to_root(mostly_linear ? s / p : std::cbrt(s), p, s);
}

double quartic_minimiser(double p, double s) {
  if (p >= 0) return cubic_root(p, s);
  // Here the well at t > 0 is no deeper than the value at 0.
  if (s <= 0 && 27 * s * s >= -2 * p * p * p) return 0;
  return descend_to_root(std::sqrt(-p) + std::cbrt(std::max(s, 0.0)), p, s);
}

}  // namespace symnmf
