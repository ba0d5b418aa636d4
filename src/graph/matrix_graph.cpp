#include "graph/matrix_graph.hpp"

#include <cmath>

#include "matrix/nonzeros.hpp"

namespace symnmf {
namespace {

/// Of positive values, by bisection on their bits, which sort as they do.
double percentile_of(const Communicator& comm, const std::vector<double>& values, Index percent,
                     double lowest, double highest) {
  const Index count = percent * comm.sum(std::ssize(values));
  auto low = std::bit_cast<Index>(lowest);
  for (auto high = std::bit_cast<Index>(highest); low < high;) {
    const Index middle = low + (high - low) / 2;
    const Index below = std::ranges::count_if(
        values, [bound = std::bit_cast<double>(middle)](double x) { return x <= bound; });
    std::tie(low, high) =
        100 * comm.sum(below) >= count ? std::pair(low, middle) : std::pair(middle + 1, high);
  }
  return std::bit_cast<double>(low);
}

struct WeightSurvey {
  Index own_entries = 0;
  double lightest = std::numeric_limits<double>::max();
  double heaviest = 0;
  double typical = 1;
  double heavy = 1;
  bool is_plain = true;  ///< All edges are alike and positive, and there is no loop.
};

WeightSurvey survey_weights(const Communicator& comm, const Table& table) {
  WeightSurvey survey;
  const Index first = table.partition.begin(comm.process());
  std::vector<double> peaks;
  for (Index i = 0; i < local_rows(table); ++i) {
    double peak = 0;
    for_each_nonzero(table, i, [&](Index j, double value) {
      survey.is_plain &= value > 0 && j != first + i;
      if (j == first + i) return;
      peak = std::max(peak, std::abs(value));
      survey.lightest = std::min(survey.lightest, std::abs(value));
      ++survey.own_entries;
    });
    if (peak > 0) peaks.push_back(peak);
    survey.heaviest = std::max(survey.heaviest, peak);
  }
  survey.lightest = comm.min(survey.lightest);
  survey.heaviest = comm.max(survey.heaviest);
  survey.is_plain = !comm.any(!survey.is_plain) && survey.lightest == survey.heaviest;
  if (survey.heaviest == 0) return survey;
  survey.typical = percentile_of(comm, peaks, 50, survey.lightest, survey.heaviest);
  survey.heavy = percentile_of(comm, peaks, 99, survey.typical, survey.heaviest);
  return survey;
}

}  // namespace

MatrixGraph graph_of(const Communicator& comm, Table table) {
  const WeightSurvey survey = survey_weights(comm, table);
  // The sum of all weights must fit in 62 bits. Very heavy edges cost the others some digits, and
  // are cut down only when 8 bits are left.
  const double most = 0x1p61 / static_cast<double>(comm.sum(survey.own_entries) + table.rows());
  const double room = std::exp2(std::floor(std::log2(most * (survey.typical / survey.heaviest))));
  const double steps = survey.is_plain ? 1 : std::clamp(room, 0x1p8, 0x1p24);
  const auto whole = [&](double value) {
    const double magnitude = std::clamp(std::abs(value) / survey.typical * steps + 0.5, 1.0, most);
    return static_cast<Weight>(std::copysign(magnitude, value));
  };

  const Index first = table.partition.begin(comm.process());
  std::vector<Weight> loops(local_rows(table));
  EdgeRows<float> rows;
  reserve_on_huge_pages(rows.starts, std::ssize(loops) + 1);
  reserve_on_huge_pages(rows.ends, survey.own_entries);
  reserve_on_huge_pages(rows.weights, survey.is_plain ? 0 : survey.own_entries);
  for (Index i = 0; i < std::ssize(loops); ++i) {
    for_each_nonzero(table, i, [&](Index j, double value) {
      if (j == first + i) return void(loops[i] = std::max<Weight>(whole(value), 0));
      rows.ends.push_back(static_cast<NodeId>(j));
      if (!survey.is_plain) rows.weights.push_back(static_cast<float>(whole(value)));
    });
    rows.starts.push_back(std::ssize(rows.ends));
  }
  table.local = SparseRows();
  return {Graph(comm, table.partition, std::move(rows)),
          std::move(loops),
          survey.typical / steps,
          static_cast<float>(steps),
          static_cast<float>(whole(survey.heavy)),
          survey.lightest < survey.heaviest};
}

}  // namespace symnmf
