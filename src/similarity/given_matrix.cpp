#include "similarity/given_matrix.hpp"

#include <fmt/core.h>

#include <cmath>

#include "matrix/nonzeros.hpp"
#include "similarity/normalize.hpp"
#include "similarity/values.hpp"
#include "symnmf/text.hpp"

namespace symnmf {
namespace {

/// Whether the pair differs as it would after arithmetic in single precision, or by next to
/// nothing beside the largest entry.
bool is_rounding(const Communicator& comm, const Table& M, const Asymmetry& pair) {
  return pair.largest_difference <=
             1e-6 * std::max(std::abs(pair.value), std::abs(pair.mirrored)) ||
         pair.largest_difference <= 1e-14 * largest_magnitude(comm, M);
}

std::string describe(const Asymmetry& pair, const Coverage& sides) {
  const std::string advice = sides.has_one_triangle()
                                 ? fmt::format(
                                       "Its {} triangle is empty, so that halves each value; "
                                       "`symmetrize=triangle` mirrors the other one",
                                       sides.has_below ? "upper" : "lower")
                                 : "`symmetrize=max` would keep the larger value of each pair";
  return fmt::format(
      "the matrix is not symmetric, in {4} of entries: ({0}, {1}) is {2:.8g} but ({1}, {0}) is "
      "{3:.8g}, counting from 1; using the mean of it and its transpose. {5}",
      pair.row + 1, pair.column + 1, pair.value, pair.mirrored, counted(pair.pairs, "pair"),
      advice);
}

/// A row of which nothing is known but its diagonal would be free to take any values, so it becomes
/// a row of zeros. Returns their number.
Index clear_unknown_rows(const Communicator& comm, Table& M) {
  const Index first = M.partition.begin(comm.process());
  std::vector<std::uint8_t> is_unknown(M.rows());
  for (Index i = 0; i < local_rows(M); ++i) {
    Index missing = 0;
    for_each_nonzero(M, i, [&](Index j, double value) {
      missing += j != first + i && std::isnan(value) ? 1 : 0;
    });
    is_unknown[first + i] = missing == M.rows() - 1 ? 1 : 0;
  }
  comm.allgather_rows(is_unknown.data(), M.partition);
  transform_values(M, [&](Index i, Index j, double value) {
    return is_unknown[first + i] + is_unknown[j] > 0 ? 0 : value;
  });
  return std::ranges::count(is_unknown, 1);
}

}  // namespace

void make_symmetric_similarities(const Communicator& comm, BuiltMatrix& built, bool warns) {
  Table& M = built.table;
  const BuildOptions& options = built.options;
  const Values values = options.values.value_or(Values::Similarity);
  const bool is_similarity = values == Values::Similarity;
  const Coverage sides = coverage_of(comm, M, false);
  Symmetrize rule = options.symmetrize.value_or(Symmetrize::Mean);
  if (rule == Symmetrize::Triangle && sides.has_below && sides.has_above) {
    throw InputError(
        "`symmetrize=triangle` needs one triangle to be empty, but both hold values; leave it out");
  }
  // A zero is no neutral distance or p-value, so it must not stand for an entry that wasn't given.
  if (!is_similarity && sides.has_one_triangle()) rule = Symmetrize::Triangle;
  const bool joins =
      is_similarity ? options.is_edge_list && rule == Symmetrize::Max : !M.is_dense();
  const Asymmetry pair = symmetrize(comm, M,
                                    {.rule = rule,
                                     .absent = joins ? Absent::SameAsMirror : Absent::Zero,
                                     .keeps_lower = sides.has_below,
                                     .prefers_smaller = !is_similarity});
  built.was_symmetric = pair.was_symmetric();
  if (warns && !joins && rule == Symmetrize::Mean && !is_rounding(comm, M, pair))
    built.warnings.push_back(describe(pair, sides));

  if (values == Values::PValue) weigh_p_values(comm, M);
  if (values == Values::Distance) {
    std::vector<double> widths = weigh_distances(comm, M);
    if (comm.is_root()) built.scales.widths = std::move(widths);
  }
  if (options.values || options.similarity != Similarity::None) return;
  if (std::string doubt = doubt_about_values(comm, M); !doubt.empty())
    built.warnings.push_back(std::move(doubt));
}

void treat_missing(const Communicator& comm, BuiltMatrix& built, const FirstMissing& first) {
  Table& table = built.table;
  const Missing rule = built.options.missing;
  const Index count = coverage_of(comm, table, true).missing;
  if (count == 0) return;
  if (rule == Missing::Zero) take_missing(comm, table);
  if (rule == Missing::Refuse)
    refuse_missing(comm, table, first, true, built.options.similarity == Similarity::None);
  built.missing_count = count;
  if (rule != Missing::Skip) return;
  const Index unknown = clear_unknown_rows(comm, table);
  if (unknown == table.rows()) throw InputError("every entry of M off its diagonal is missing");
  if (unknown > 0) {
    built.warnings.push_back("nothing is known of " + counted(unknown, "row") +
                             " of M, which will be unassigned");
  }
}

}  // namespace symnmf
