#include "io/result_file.hpp"

#include <array>
#include <cmath>

#include "io/hdf5/own_file.hpp"

namespace symnmf::io {
namespace {

using hdf5::Node;

constexpr hdf5::OwnFormat kResultFormat{"result file", "history/sweep", 2};
/// Version 2 differs only in its sparse X, so a dense one is still written for older readers.
constexpr hdf5::OwnFormat kDenseFormat{kResultFormat.name, kResultFormat.landmark, 1};

constexpr std::array<std::pair<const char*, double Measures::*>, 5> kHistory{
    {{"history/seconds", &Measures::seconds},
     {"history/objective", &Measures::objective},
     {"history/relative_error", &Measures::relative_error},
     {"history/optimality_gap", &Measures::optimality_gap},
     {"history/stationarity", &Measures::stationarity}}};

template <class T>
std::vector<T> column_of(const std::vector<Measures>& history, T Measures::*field) {
  std::vector<T> values(history.size());
  std::transform(history.begin(), history.end(), values.begin(), std::mem_fn(field));
  return values;
}

std::vector<double> numbers_if_any(const Node& group, const std::string& name) {
  return group.has(name) ? group.at(name).numbers() : std::vector<double>();
}

std::optional<RankScores> read_rank_scores(const Node& root) {
  if (!root.has("ranks_tried")) return std::nullopt;
  RankScores scores{to_sizes(root.at("ranks_tried").numbers()), root.at("rank_scores").numbers(),
                    root.at("rank_standard_errors").numbers()};
  if (scores.errors.size() != scores.ranks.size() ||
      scores.standard_errors.size() != scores.ranks.size())
    refuse("it is damaged: its 'rank_scores' don't fit its 'ranks_tried'");
  return scores;
}

std::vector<Measures> read_history(const Node& root) {
  const std::vector<Index> sweeps = to_sizes(root.at("history/sweep").numbers());
  std::vector<Measures> history(sweeps.size());
  if (history.empty()) refuse("it is damaged: its history is empty");
  for (std::size_t k = 0; k < sweeps.size(); ++k) history[k].sweep = sweeps[k];
  for (const auto& [name, field] : kHistory) {
    const std::vector<double> values = root.at(name).numbers();
    if (values.size() != sweeps.size()) refuse("it is damaged: its history is ragged");
    for (std::size_t k = 0; k < values.size(); ++k) history[k].*field = values[k];
  }
  return history;
}

void read_samples(const Node& group, Index rank, ClusterReport& report) {
  const Index markers = group.has("markers") ? rank * ClusterReport::kMarkers : 0;
  report.projection = numbers_if_any(group, "projection");
  if (markers > 0) {
    report.markers = group.at("markers").names().strings();
    report.marker_scores = group.at("marker_scores").numbers();
  }
  bool fits = report.projection.size() % 3 == 0 && std::ssize(report.markers) == markers &&
              std::ssize(report.marker_scores) == markers;
  for (std::size_t k = 0; k < report.projection.size(); ++k)
    fits = fits && (k % 3 < 2 ? std::abs(report.projection[k]) < 1e300
                              : report.projection[k] >= kNoLabel &&
                                    report.projection[k] < static_cast<double>(rank));
  if (!fits) refuse("it is damaged: its 'samples' don't fit its X");
}

std::optional<ClusterReport> read_report(const Node& root, Index rank) {
  const std::optional<Node> group = root.find("clusters");
  if (!group) return std::nullopt;
  ClusterReport report{group->at("conductance").numbers(), group->at("central").names().strings(),
                       to_sizes(group->at("ranks_tried").numbers()),
                       group->at("rank_scores").numbers(), group->at("picture").numbers()};
  report.rank_savings = numbers_if_any(root, "rank_savings");
  if (std::ssize(report.conductance) != rank ||
      std::ssize(report.central) != rank * ClusterReport::kCentral ||
      report.ranks_tried.size() != report.rank_scores.size() ||
      (!report.rank_savings.empty() && report.rank_savings.size() != report.ranks_tried.size())) {
    refuse("it is damaged: its 'clusters' don't fit its X");
  }
  if (const std::optional<Node> samples = root.find("samples"))
    read_samples(*samples, rank, report);
  return report;
}

Shape shape_of_x(const Node& root) {
  const Node X = root.at("X");
  return shape_of(X.is_dataset() ? X.dimensions() : to_sizes(X.numbers_attribute("shape")));
}

RowMatrix rows_of_csr(const Node& X, Shape shape, std::span<const Index> rows) {
  const std::vector<Index> starts = to_sizes(X.at("indptr").numbers());
  const std::vector<Index> columns = to_sizes(X.at("indices").numbers());
  const std::vector<double> values = X.at("data").numbers();
  if (std::ssize(starts) != shape.rows + 1 || !std::ranges::is_sorted(starts) ||
      starts.back() != std::ssize(values) || columns.size() != values.size() ||
      std::ranges::any_of(columns, [&](Index j) { return j >= shape.columns; })) {
    refuse("it is damaged: the arrays of its sparse X don't fit together");
  }
  RowMatrix sample = RowMatrix::Zero(rows.empty() ? shape.rows : std::ssize(rows), shape.columns);
  for (Index k = 0; k < sample.rows(); ++k) {
    const Index i = rows.empty() ? k : rows[k];
    for (Index e = starts.at(i); e < starts.at(i + 1); ++e) sample(k, columns[e]) = values[e];
  }
  return sample;
}

/// Levels pass through memory in blocks of this many rows.
constexpr Index kLevelRows = 1 << 16;

void interleave_levels(const ResultRows& rows, const Sink& sink) {
  std::vector<std::int32_t> block;
  for (Index first = 0; first < rows.size(); first += kLevelRows, block.clear()) {
    for (Index i = first; i < std::min(rows.size(), first + kLevelRows); ++i) {
      for (const auto& level : rows.levels) block.push_back(level[i]);
    }
    sink(bytes_of(block));
  }
}

Levels read_levels(const Node& stored, Shape x) {
  constexpr Index kMostLevels = 1000;  // Bounds the memory that a damaged file can claim.
  const bool is_table = stored.rank() == 2 && stored.defect().empty();
  const auto [n, count] = is_table ? shape_of(stored.dimensions()) : Shape();
  if (n != x.rows || count < 1 || count > kMostLevels)
    refuse("it is damaged: its 'levels' are no table of labels for the rows of its X");
  const auto bound = static_cast<double>(std::max(n, x.columns));
  const Array table = stored.array();
  Levels levels(count);
  table.for_each_tile({0, 0, n, count}, kLevelRows * count, [&](const Block& tile) {
    std::vector<double> labels(tile.size());
    table.read(tile, labels.data());
    for (Index k = 0; const double label : labels) {
      if (!(label >= kNoLabel && label < bound) || label != std::floor(label))
        refuse("it is damaged: its 'levels' have the label {}", exact(label));
      levels[tile.column + k++ % tile.columns].push_back(static_cast<std::int32_t>(label));
    }
  });
  return levels;
}

/// All rows of a cluster must have one label at the level before.
void require_nested(const Levels& levels) {
  constexpr std::int32_t kUnseen = -2;
  for (std::size_t l = 1; l < levels.size() && !levels[l].empty(); ++l) {
    std::vector<std::int32_t> parents(std::ranges::max(levels[l]) + 1, kUnseen);
    for (std::size_t i = 0; i < levels[l].size(); ++i) {
      const std::int32_t label = levels[l][i];
      if (label == kNoLabel) continue;
      const std::int32_t parent = std::exchange(parents[label], levels[l - 1][i]);
      if (parent == kUnseen || parent == parents[label]) continue;
      refuse("it is damaged: its 'levels' aren't nested: cluster {} of level {} has two parents",
             label, l);
    }
  }
}

template <class Read>
auto with_result(const std::string& path, const Read& read) {
  const Node root = hdf5::open_own_file(path, kResultFormat);
  return naming_file(path, [&] { return read(root); });
}

template <class T>
std::optional<T> find_value(const Summary& summary, const std::string& key) {
  for (const auto& [name, value] : summary) {
    if (name == key && std::holds_alternative<T>(value)) return std::get<T>(value);
  }
  return std::nullopt;
}

void add_report(hdf5::FilePlan& plan, const ClusterReport& report) {
  plan.add_vector("clusters/conductance", report.conductance);
  plan.add_vector("clusters/central", report.central);
  plan.add_vector("clusters/ranks_tried", report.ranks_tried);
  plan.add_vector("clusters/rank_scores", report.rank_scores);
  plan.add_vector("clusters/picture", report.picture);
  // Outside the group, in which released Python packages allow no other name.
  plan.add_vector("rank_savings", report.rank_savings);
  if (!report.projection.empty()) plan.add_vector("samples/projection", report.projection);
  if (report.markers.empty()) return;
  plan.add_vector("samples/markers", report.markers);
  plan.add_vector("samples/marker_scores", report.marker_scores);
}

}  // namespace

void write_result(const Communicator& comm, const std::string& path, const Result& result,
                  const ResultRows& rows, const std::string& config, const Summary& summary,
                  const Solution* solution) {
  const auto describe = [&](hdf5::FilePlan& plan) {
    hdf5::stamp(plan, rows.sparse ? kResultFormat : kDenseFormat);
    plan.add_attribute("/", "config", config);
    for (const auto& [key, value] : summary) plan.add_attribute("/", key, value);
    plan.add_vector("history/sweep", column_of(result.history, &Measures::sweep));
    for (const auto& [name, field] : kHistory)
      plan.add_vector(name, column_of(result.history, field));
    plan.add_vector("restart_objectives", result.restart_objectives);
    if (!result.stability.empty()) plan.add_vector("stability", result.stability);
    if (solution != nullptr && solution->report) add_report(plan, *solution->report);
    if (solution == nullptr || !solution->rank_scores) return;
    plan.add_vector("ranks_tried", solution->rank_scores->ranks);
    plan.add_vector("rank_scores", solution->rank_scores->errors);
    plan.add_vector("rank_standard_errors", solution->rank_scores->standard_errors);
  };
  comm.together([&] {
    hdf5::SpreadFile file(comm);
    rows.sparse
        ? file.add("X", *rows.sparse, rows.columns)
        : file.add("X", hdf5::Type::Float64, rows.size(), rows.columns, bytes_of(rows.dense));
    file.add("labels", rows.labels);
    file.add("ids", rows.ids);
    file.add("moved", rows.moved);
    if (!rows.levels.empty()) {
      file.add("levels", hdf5::Type::Int32, rows.size(), std::ssize(rows.levels),
               [&](const Sink& sink) { interleave_levels(rows, sink); });
    }
    file.write_through_root(path, describe);
  });
}

}  // namespace symnmf::io

namespace symnmf {

using io::with_result;
using io::hdf5::Node;

std::optional<double> StoredResult::number(const std::string& key) const {
  if (const std::optional<Index> integer = io::find_value<Index>(summary, key)) return *integer;
  return io::find_value<double>(summary, key);
}

std::optional<std::string> StoredResult::text(const std::string& key) const {
  return io::find_value<std::string>(summary, key);
}

StoredResult read_result(const std::string& path) {
  return with_result(path, [&](const Node& root) {
    const io::Shape shape = io::shape_of_x(root);
    Summary summary = root.attributes();
    std::erase_if(summary, [](const auto& item) {
      return item.first == "format_version" || item.first == "version" || item.first == "config";
    });
    return StoredResult{path,
                        shape.rows,
                        shape.columns,
                        root.text_attribute("version"),
                        root.text_attribute("config"),
                        std::move(summary),
                        io::read_history(root),
                        io::numbers_if_any(root, "restart_objectives"),
                        io::read_report(root, shape.columns),
                        io::read_rank_scores(root),
                        io::numbers_if_any(root, "stability")};
  });
}

std::vector<Index> read_result_labels(const std::string& path) {
  return with_result(path, [](const Node& root) {
    const io::Shape shape = io::shape_of_x(root);
    const std::vector<double> values = root.at("labels").numbers();
    const auto is_label = [&](double x) {
      return x >= -1 && x < static_cast<double>(shape.columns);
    };
    if (std::min(shape.rows, shape.columns) < 1 || std::ssize(values) != shape.rows ||
        !std::ranges::all_of(values, is_label)) {
      io::refuse("it is damaged: its labels don't fit its X");
    }
    return std::vector<Index>(values.begin(), values.end());
  });
}

Levels read_result_levels(const std::string& path) {
  return with_result(path, [](const Node& root) {
    const std::optional<Node> stored = root.find("levels");
    Levels levels = stored ? io::read_levels(*stored, io::shape_of_x(root)) : Levels();
    io::require_nested(levels);
    return levels;
  });
}

RowMatrix read_result_rows(const std::string& path, std::span<const Index> rows) {
  return with_result(path, [&](const Node& root) {
    if (!root.at("X").is_dataset())
      return io::rows_of_csr(root.at("X"), io::shape_of_x(root), rows);
    const io::Array X = root.at("X").array();
    RowMatrix sample(rows.empty() ? X.shape.rows : std::ssize(rows), X.shape.columns);
    for (Index k = 0; k < sample.rows(); ++k) {
      X.read({rows.empty() ? k : rows[k], 0, 1, sample.cols()}, sample.row(k).data());
    }
    return sample;
  });
}

}  // namespace symnmf
