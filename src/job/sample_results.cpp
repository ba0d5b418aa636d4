#include "job/sample_results.hpp"

#include <cmath>

#include "comm/route.hpp"
#include "job/entries.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/redistribute.hpp"
#include "similarity/prepare/principal_axes.hpp"
#include "similarity/prepare/table_kind.hpp"
#include "solver/packed_rows.hpp"

namespace symnmf {
namespace {

constexpr Index kRowsInProjection = 2000;

/// The listed rows of the result's X, whose rows are dealt as `blocks` says.
SparseRows fetch_rows_of_x(const Communicator& comm, const Partition& blocks, const Result& result,
                           const std::vector<std::int32_t>& rows) {
  std::vector<int> owners(rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k) owners[k] = blocks.owner(rows[k]);
  std::vector<std::int32_t> askers(rows.size());
  std::iota(askers.begin(), askers.end(), blocks.begin(comm.process()));
  const Route route(comm, owners);
  const std::vector<std::int32_t> asked = route.send(rows);
  askers = route.send(askers);
  std::vector<Entry> entries;
  const auto answer = [&]<class Matrix>(const Matrix& X) {
    for (std::size_t k = 0; k < asked.size(); ++k) {
      for (Eigen::InnerIterator<Matrix> it(X, asked[k] - blocks.begin(comm.process())); it; ++it) {
        if (it.value() != 0)
          entries.push_back({askers[k], static_cast<std::int32_t>(it.col()), it.value()});
      }
    }
  };
  has_sparse_x(result) ? answer(*result.sparse_X) : answer(result.X);
  return std::move(assemble(comm, blocks, result.options.rank, std::move(entries)).sparse());
}

std::vector<double> projection_of(const Communicator& comm, const Table& points,
                                  const NodeLabels& labels) {
  const std::vector<std::int32_t> rows = draw_rows(comm, points.partition, kRowsInProjection);
  const Table drawn = select_rows(comm, points, rows);
  Preparation plane;
  find_principal_axes(comm, drawn, std::min<Index>(2, drawn.columns), false, plane);
  const Table placed = project_on_axes(comm, drawn, plane);
  std::vector<double> own;
  for (Index k = 0; k < std::ssize(rows); ++k) {
    own.insert(own.end(),
               {placed.dense().get(k, 0), placed.columns > 1 ? placed.dense().get(k, 1) : 0,
                static_cast<double>(labels.own[rows[k]])});
  }
  return comm.concatenate_on_root(own);
}

/// Each process ranks the features of a block of the clusters.
void find_markers(const Job::Content& job, const SampleSpace& space, const NodeLabels& labels,
                  ClusterReport& report) {
  const Communicator& comm = job.audience.comm();
  const Table& A = space.drawn;
  const std::vector<NodeId> label_of =
      fetch_values(comm, space.points.partition, labels.own, space.drawn_rows);
  const auto n = static_cast<double>(A.rows());
  std::vector<double> sizes(labels.count), sums(A.columns), squares(A.columns), row(A.columns);
  std::vector<Entry> entries;
  const Members members(local_rows(A), labels.count, [&](Index i) { return label_of[i]; });
  for (NodeId c = 0; c < labels.count; ++c) {
    sizes[c] = static_cast<double>(members.of(c).size());
    for (const Index i : members.of(c)) {
      for_each_nonzero(A, i, [&](Index j, double value) {
        row[j] += value;
        sums[j] += value;
        squares[j] += value * value;
      });
    }
    for (std::int32_t j = 0; j < A.columns && sizes[c] > 0; ++j) {
      if (row[j] != 0) entries.push_back({c, j, std::exchange(row[j], 0)});
    }
  }
  for (std::vector<double>* values : {&sizes, &sums, &squares}) comm.sum(*values);
  const Table within = assemble(comm, Partition::by_shares(labels.count, comm.processes()),
                                A.columns, std::move(entries));

  struct Marker {
    Index feature = -1;
    double score = 0;
  };
  // Of counts, what a cluster lacks says less than what it has.
  const bool has_counts = !A.is_dense() || job.built.prepare == Prepare::Counts;
  const auto strength = [&](const Marker& m) { return has_counts ? m.score : std::abs(m.score); };
  std::vector<Marker> best;
  for (Index i = 0; i < local_rows(within); ++i) {
    const double size = sizes[within.partition.begin(comm.process()) + i];
    std::ranges::fill(row, 0);
    for_each_nonzero(within, i, [&](Index j, double sum) { row[j] = sum; });
    std::vector<Marker> all(ClusterReport::kMarkers);
    for (Index j = 0; j < A.columns && size > 0 && size < n; ++j) {
      const double variance = squares[j] / n - std::pow(sums[j] / n, 2);
      const double excess = row[j] / size - (sums[j] - row[j]) / (n - size);
      if (variance > 1e-13 * squares[j] / n) all.push_back({j, excess / std::sqrt(variance)});
    }
    std::ranges::partial_sort(all, all.begin() + ClusterReport::kMarkers, {}, [&](const Marker& m) {
      return std::pair(-static_cast<float>(strength(m)), m.feature);
    });
    best.insert(best.end(), all.begin(), all.begin() + ClusterReport::kMarkers);
  }
  for (const auto& [feature, score] : comm.concatenate_on_root(best)) {
    report.markers.push_back(feature < 0 ? "" : job.feature_names[feature]);
    report.marker_scores.push_back(score);
  }
}

}  // namespace

void fill_in_copies(const Job::Content& job, Result& result) {
  const SampleSpace& space = job.space.value();
  if (!space.skips_copies) return;
  const Communicator& comm = job.audience.comm();
  const SparseRows rows =
      result.options.whole_x
          ? fetch_rows_of_x(Communicator(), Partition({0, job.M.size()}), result,
                            comm.concatenate(space.first_copy))
          : fetch_rows_of_x(comm, space.points.partition, result, space.first_copy);
  const auto X = std::make_shared<SparseRowMatrix>(to_eigen(rows, result.options.rank));
  has_sparse_x(result) ? void(result.sparse_X = X) : void(result.X = *X);
}

void report_on_samples(const Job::Content& job, const NodeLabels& labels, ClusterReport& report) {
  const SampleSpace& space = job.space.value();
  report.projection = projection_of(job.audience.comm(), space.points, labels);
  if (space.drawn.rows() > 0) find_markers(job, space, labels, report);
}

}  // namespace symnmf
