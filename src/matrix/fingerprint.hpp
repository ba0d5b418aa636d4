#pragma once

#include <array>
#include <string>

#include "comm/communicator.hpp"
#include "matrix/table.hpp"

namespace symnmf {

/// Tells matrices apart, whatever their storage and partition. It is no hash of the bits, since a
/// matrix built on another number of processes may differ by rounding.
struct Fingerprint {
  Index rows = 0;
  Index columns = 0;
  double norm = 0;
  std::array<double, 2> projections{};  ///< uᵀMv, for fixed pseudo-random u and v.
  double tolerance = 0;                 ///< The share of the norm that rounding may explain.
};

/// `precision` is that in which the table's values were computed. Collective; one pass.
Fingerprint fingerprint(const Communicator& comm, const Table& table, Precision precision);

/// How `now` differs from `before`, in words; empty if they agree to rounding.
std::string describe_difference(const Fingerprint& before, const Fingerprint& now);

}  // namespace symnmf
