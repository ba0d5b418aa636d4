#pragma once

namespace symnmf {

/// For p ≥ 0, the t ≥ 0 with the least t⁴/4 + pt²/2 − st: the real root of t³ + pt = s, or 0.
double cubic_root(double p, double s);

/// The same minimiser for any p. For p < 0 it is 0 or the largest of up to three roots.
double quartic_minimiser(double p, double s);

}  // namespace symnmf
