#pragma once

#include "job/content.hpp"

namespace symnmf {

/// The largest entry of each own row of a result.
struct Peaks {
  Peaks(const Job::Content& job, const Result& result);

  std::vector<std::int32_t> columns;  ///< −1 for a row that is only noise.
  std::vector<double> values;
  NoiseLevels noise;
};

struct RowLabels {
  std::vector<std::int32_t> own;
  Index clusters_in_small_components =
      0;  ///< In components under a tenth of the largest one's size.
};

/// A row's label is the column of its largest entry. But a component that got no cluster only fades
/// towards zero, so its rows get none; and a row that is so far from every cluster that it is
/// mostly noise gets its neighbours' label, unless one of them bears out its own. Collective.
RowLabels label_rows(const Job::Content& job, const Result& result);

}  // namespace symnmf
