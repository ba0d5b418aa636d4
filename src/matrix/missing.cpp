#include "matrix/missing.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "matrix/nonzeros.hpp"
#include "matrix/redistribute.hpp"
#include "symnmf/text.hpp"

namespace symnmf {
namespace {

std::string way_on(const Coverage& found, Index n) {
  const Index empty_side = found.has_below ? found.missing_above : found.missing_below;
  const bool lacks_triangle = found.has_one_triangle() && empty_side == n * (n - 1) / 2;
  const std::string side = found.has_below ? "upper" : "lower";
  if (lacks_triangle && found.missing == empty_side)
    return "The " + side + " triangle is missing; `symmetrize=triangle` mirrors the other one";
  const std::string choice =
      "`missing=skip` fits the known entries only, and `missing=zero` counts the others as 0";
  if (lacks_triangle) {
    return "The " + side + " triangle is missing, and so " +
           (found.missing == empty_side + found.missing_on_diagonal ? "is the diagonal"
                                                                    : "are other entries") +
           "; `symmetrize=triangle` with `missing=skip` mirrors and fits the known entries";
  }
  if (found.missing == found.missing_on_diagonal) return "Only the diagonal is missing; " + choice;
  return "In all, " + counted_are(found.missing, "value") + " missing; " + choice;
}

}  // namespace

Coverage coverage_of(const Communicator& comm, const Table& table, bool counts_missing) {
  const Index first = table.partition.begin(comm.process());
  // Below, on and above the diagonal: first the missing entries, and then the known nonzeros.
  std::array<Index, 6> counts{};
  for (Index i = 0; i < local_rows(table) && (counts_missing || counts[3] * counts[5] == 0); ++i) {
    for_each_nonzero(table, i, [&](Index j, double value) {
      const int side = j < first + i ? 0 : j == first + i ? 1 : 2;
      std::isfinite(value) ? counts[3 + side] = 1 : ++counts[side];
    });
  }
  comm.sum(std::span<Index>(counts));
  return {counts[0] + counts[1] + counts[2],
          counts[1],
          counts[0],
          counts[2],
          counts[3] > 0,
          counts[5] > 0};
}

void refuse_missing(const Communicator& comm, const Table& table, const FirstMissing& first,
                    bool has_options, bool is_matrix) {
  constexpr Index kNone = Index{1} << 62;
  const Index line = comm.min(first.message.empty() ? kNone : first.line);
  if (line == kNone) return;
  const std::string advice =
      !has_options ? "Every value must be a finite number"
      : is_matrix && table.rows() == table.columns
          ? way_on(coverage_of(comm, table, true), table.rows())
          : "Fill in the missing values, or count them as 0 with `missing=zero`";
  comm.agree([&] {
    if (!first.message.empty() && first.line == line)
      throw InputError(first.message + ". " + advice);
  });
}

SparseRows take_missing(const Communicator& comm, Table& table) {
  SparseRows places;
  comm.agree([&] {
    places.starts.resize(local_rows(table) + 1);
    transform_values(table, [&](Index i, Index j, double value) {
      if (std::isfinite(value)) return value;
      places.indices.push_back(static_cast<std::int32_t>(j));
      ++places.starts[i + 1];
      return 0.0;
    });
    std::partial_sum(places.starts.begin(), places.starts.end(), places.starts.begin());
  });
  return places;
}

void put_at(const Communicator& comm, Table& table, const SparseRows& places, double value) {
  if (table.is_dense()) {
    for (Index i = 0; i < places.rows(); ++i) {
      for (Index e = places.starts[i]; e < places.starts[i + 1]; ++e)
        table.dense().set(i, places.indices[e], value);
    }
    return;
  }
  Table merged = allocate_sparse(comm, table.partition, table.columns,
                                 table.sparse().starts.back() + places.starts.back());
  for (Index i = 0, e = 0; i < places.rows(); ++i, merged.sparse().end_row()) {
    const auto put_before = [&](Index column) {
      for (; e < places.starts[i + 1] && places.indices[e] < column; ++e)
        merged.sparse().append(places.indices[e], value);
    };
    for_each_nonzero(table, i, [&](Index j, double known) {
      put_before(j);
      merged.sparse().append(j, known);
    });
    put_before(table.columns);
  }
  table = std::move(merged);
}

}  // namespace symnmf
