#include "matrix/fingerprint.hpp"

#include <fmt/core.h>

#include <cmath>
#include <vector>

#include "kernels/random.hpp"
#include "matrix/nonzeros.hpp"
#include "symnmf/text.hpp"

namespace symnmf {
namespace {

/// Σ Mᵢⱼ², then the two projections.
using Sums = std::array<double, 3>;

/// In ±[1, 2), so that no entry of M is nearly ignored.
double weight(Index index, int vector) {
  const std::uint64_t bits = Random(vector).bits(index);
  const double magnitude = 1 + static_cast<double>(bits >> 11) * 0x1p-53;
  return (bits & 1) != 0 ? magnitude : -magnitude;
}

Sums local_sums(const Table& table, Index first_row) {
  std::vector<std::array<double, 2>> v(table.columns);
  for (Index j = 0; j < table.columns; ++j) v[j] = {weight(j, 0), weight(j, 1)};
  Sums sums{};
  for (Index i = 0; i < local_rows(table); ++i) {
    Sums row{};
    for_each_nonzero(table, i, [&](Index j, double value) {
      row = {row[0] + value * value, row[1] + value * v[j][0], row[2] + value * v[j][1]};
    });
    sums[0] += row[0];
    sums[1] += row[1] * weight(first_row + i, 2);
    sums[2] += row[2] * weight(first_row + i, 3);
  }
  return sums;
}

}  // namespace

Fingerprint fingerprint(const Communicator& comm, const Table& table, Precision precision) {
  Sums sums{};
  comm.agree([&] { sums = local_sums(table, table.partition.begin(comm.process())); });
  comm.sum(sums);
  const double tolerance = precision == Precision::Double ? 1e-10 : 2e-6;
  return {table.rows(), table.columns, std::sqrt(sums[0]), {sums[1], sums[2]}, tolerance};
}

std::string describe_difference(const Fingerprint& before, const Fingerprint& now) {
  const auto differ = [&](double a, double b) {
    return std::abs(a - b) > std::max(before.tolerance, now.tolerance) * now.norm;
  };
  if (before.rows != now.rows || before.columns != now.columns) {
    return fmt::format("its size was {} and is now {}", format_shape(before.rows, before.columns),
                       format_shape(now.rows, now.columns));
  }
  if (differ(before.norm, now.norm)) {
    return fmt::format("its norm was {:.12g} and is now {:.12g}", before.norm, now.norm);
  }
  const bool is_other = differ(before.projections[0], now.projections[0]) ||
                        differ(before.projections[1], now.projections[1]);
  return is_other ? "its size and norm are the same, but its entries differ" : "";
}

}  // namespace symnmf
