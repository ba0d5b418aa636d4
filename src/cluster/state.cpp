#include "cluster/state.hpp"

#include <fmt/core.h>

#include <cmath>

#include "solver/saved.hpp"

namespace symnmf {
namespace {

constexpr Index kFitValues = 6;

void append_fit(std::vector<double>& values, const Fit& fit) {
  values.insert(values.end(), {static_cast<double>(fit.count), fit.evidence, fit.price,
                               fit.modularity, fit.resolution, fit.by_chance});
}

Fit fit_from(const double* values) {
  return {static_cast<Index>(values[0]), values[1], values[2], values[3], values[4], values[5]};
}

void save_labels(const NodeLabels& labels, const std::string& name, Snapshot& snapshot) {
  snapshot.rows[name] =
      Eigen::VectorXi::Map(labels.own.data(), std::ssize(labels.own)).cast<double>();
  snapshot.shared[name + "_count"] = {static_cast<double>(labels.count)};
}

NodeLabels saved_labels(const Snapshot& snapshot, const std::string& name, double count,
                        const Communicator& comm) {
  const auto found = snapshot.rows.find(name);
  if (found == snapshot.rows.end()) refuse_snapshot(name);
  const RowMatrix& rows = found->second;
  if (comm.any(rows.size() != rows.rows() || !(rows.array() >= -1 && rows.array() < count).all()))
    refuse_snapshot(name);
  return {{rows.data(), rows.data() + rows.size()}, static_cast<Index>(count)};
}

NodeLabels saved_labels(const Snapshot& snapshot, const std::string& name,
                        const Communicator& comm) {
  return saved_labels(snapshot, name, saved_values(snapshot, name + "_count", 1)[0], comm);
}

void save_candidate(const Candidate& candidate, const std::string& name, const RowWindow& window,
                    Snapshot& snapshot) {
  append_fit(snapshot.shared[name + "_fit"], candidate.fit);
  snapshot.shared[name + "_fit"].push_back(candidate.unrefined_at);
  if (candidate.has_labels()) save_labels(window.to_rows(candidate.labels), name, snapshot);
}

Candidate saved_candidate(const Snapshot& snapshot, const std::string& name,
                          const RowWindow& window) {
  const std::vector<double>& values = saved_values(snapshot, name + "_fit", kFitValues + 1);
  return {snapshot.rows.contains(name)
              ? window.from_rows(saved_labels(snapshot, name, window.world))
              : NodeLabels(),
          fit_from(values.data()), values.back()};
}

/// Checkpoints of format 1 have one level, and no labels at all before their search had ended.
std::optional<Clustering> saved_in_format_1(const Snapshot& snapshot, const Communicator& comm) {
  if (!snapshot.rows.contains("labels")) return std::nullopt;
  const std::vector<double>& search = saved_values(snapshot, "search", 4);
  Clustering clustering{.levels = {saved_labels(snapshot, "labels", search[1], comm)},
                        .structure = search[2] != 0 ? Structure::Clear : Structure::None};
  const std::vector<double>& ranks = saved_values(snapshot, "ranks_tried");
  const std::vector<double>& scores = saved_values(snapshot, "rank_scores", std::ssize(ranks));
  for (std::size_t k = 0; k < ranks.size(); ++k)
    clustering.tried.push_back(
        {.count = static_cast<Index>(ranks[k]), .evidence = std::nan(""), .modularity = scores[k]});
  return clustering;
}

}  // namespace

NodeLabels RowWindow::to_rows(NodeLabels labels) const {
  if (is_replicated) labels.own = {labels.own.begin() + first, labels.own.begin() + first + rows};
  return labels;
}

NodeLabels RowWindow::from_rows(NodeLabels labels) const {
  if (is_replicated) labels.own = world.concatenate(labels.own);
  return labels;
}

Snapshot save_search(const SearchState& state, const RowWindow& window) {
  const std::vector<Candidate>& candidates = state.candidates.by_count();
  Snapshot snapshot;
  snapshot.shared["search_state"] = {static_cast<double>(static_cast<int>(state.next)),
                                     static_cast<double>(static_cast<int>(state.weights)),
                                     static_cast<double>(state.cycles),
                                     static_cast<double>(state.idle_rungs),
                                     state.resolution,
                                     static_cast<double>(candidates.size())};
  save_candidate(state.finest, "finest", window, snapshot);
  save_candidate({state.latest, {}}, "latest", window, snapshot);
  for (std::size_t k = 0; k < candidates.size(); ++k)
    save_candidate(candidates[k], fmt::format("candidate_{}", k), window, snapshot);
  return snapshot;
}

SearchState saved_search(const Snapshot& snapshot, Candidates fresh, const RowWindow& window) {
  if (!snapshot.shared.contains("search_state")) return {.candidates = std::move(fresh)};
  const std::vector<double>& values = saved_values(snapshot, "search_state", 6);
  if (!(values[0] >= 0 && values[0] <= static_cast<int>(SearchStep::End)))
    refuse_snapshot("search_state");
  std::vector<Candidate> candidates;
  while (static_cast<double>(candidates.size()) < values[5]) {
    const std::string name = fmt::format("candidate_{}", candidates.size());
    candidates.push_back(saved_candidate(snapshot, name, window));
  }
  fresh.restore(std::move(candidates));
  return SearchState{static_cast<SearchStep>(static_cast<int>(values[0])),
                     static_cast<Weights>(static_cast<int>(values[1])),
                     saved_candidate(snapshot, "finest", window),
                     saved_candidate(snapshot, "latest", window).labels,
                     static_cast<Index>(values[2]),
                     static_cast<Index>(values[3]),
                     values[4],
                     std::move(fresh)};
}

Snapshot save_clustering(const Clustering& clustering) {
  Snapshot snapshot;
  snapshot.shared["clustering"] = {static_cast<double>(clustering.levels.size()),
                                   static_cast<double>(clustering.chosen),
                                   static_cast<double>(static_cast<int>(clustering.structure))};
  std::vector<double>& tried = snapshot.shared["tried"];
  for (const Fit& fit : clustering.tried) append_fit(tried, fit);
  for (std::size_t k = 0; k < clustering.levels.size(); ++k)
    save_labels(clustering.levels[k], fmt::format("level_{}", k), snapshot);
  return snapshot;
}

std::optional<Clustering> saved_clustering(const Snapshot& snapshot, const Communicator& comm) {
  if (!snapshot.shared.contains("clustering")) return saved_in_format_1(snapshot, comm);
  const std::vector<double>& values = saved_values(snapshot, "clustering", 3);
  if (!(values[1] >= 0 && values[1] < values[0])) refuse_snapshot("clustering");
  Clustering clustering{
      {}, static_cast<Index>(values[1]), static_cast<Structure>(static_cast<int>(values[2]))};
  for (int k = 0; k < values[0]; ++k)
    clustering.levels.push_back(saved_labels(snapshot, fmt::format("level_{}", k), comm));
  const std::vector<double>& tried = saved_values(snapshot, "tried");
  for (Index k = 0; k + kFitValues <= std::ssize(tried); k += kFitValues)
    clustering.tried.push_back(fit_from(&tried[k]));
  return clustering;
}

}  // namespace symnmf
