#include "similarity/cell_index.hpp"

#include <algorithm>
#include <limits>

#include "comm/mail.hpp"
#include "kernels/threads.hpp"
#include "similarity/copies.hpp"

namespace symnmf {
namespace {

using Rows = Cells::Rows;

constexpr Index kCellSize = 192;
/// Products in single precision may misplace a few, so more are measured by their differences.
constexpr Index kSpare = 2;
/// About the most that a thread's batch sends.
constexpr Index kBatchBytes = Index{1} << 24;

Rows count_from(Index first, Index count) {
  Rows rows(count);
  std::iota(rows.begin(), rows.end(), first);
  return rows;
}

Rows first_copies(const Communicator& comm, const Points& points) {
  std::vector<RowHash> hashes(points.size());
  for (Index i = 0; i < points.size(); ++i) {
    for (Index c = 0; c < points.columns; ++c) hashes[i].add(c, points.row(i)[c]);
  }
  return first_copies(comm, hashes);
}

/// Runs of cells with equally many points.
Partition deal_cells(const Communicator& comm, const Rows& cell_of, Index cells) {
  std::vector<Index> sizes(cells);
  for (const std::int32_t cell : cell_of) ++sizes[cell];
  comm.sum(sizes);
  const Index total = std::reduce(sizes.begin(), sizes.end());
  std::vector<Index> counts(comm.processes());
  for (Index cell = 0, before = 0; cell < cells; before += sizes[cell++])
    ++counts[before * comm.processes() / (total + 1)];
  return Partition::from_counts(counts);
}

}  // namespace

CellIndex::CellIndex(const Communicator& comm, Points own, double scale, Metric metric, Index count)
    : comm_(comm),
      scale_(scale),
      metric_(metric),
      count_(count),
      wanted_(count + 1 + kSpare),
      points_(std::move(own)),
      ids_(count_from(comm.partition_of(points_.size()).begin(comm.process()), points_.size())) {
  Rows firsts = first_copies(comm, points_);
  const auto members = [&] {
    points_.find_lengths();
    Rows distinct;
    for (std::int32_t i = 0; i < points_.size(); ++i) {
      const bool has_direction = metric != Metric::Cosine || points_.half_squares[i] > 0;
      if (firsts[i] == ids_[i] && has_direction) distinct.push_back(i);
    }
    return distinct;
  };
  cells_ = std::make_unique<Cells>(comm, points_, members(), kCellSize);
  const Rows all = count_from(0, points_.size());
  cell_of_ = cells_->cells_of(points_, all);
  owners_ = deal_cells(comm, cell_of_, cells());

  std::vector<int> destinations;
  for (const std::int32_t cell : cell_of_) destinations.push_back(owners_.owner(cell));
  const Route route(comm, destinations);
  points_ = send_points(route, points_, all);
  for (Rows* values : {&ids_, &firsts, &cell_of_}) *values = route.send(*values);

  // Equal points share their cell. From the last on, each goes to the head of its first's chain.
  next_copy_.assign(ids_.size(), -1);
  for (auto i = static_cast<std::int32_t>(ids_.size()) - 1; i >= 0; --i) {
    if (firsts[i] == ids_[i]) continue;
    const Index first = std::ranges::lower_bound(ids_, firsts[i]) - ids_.begin();
    next_copy_[i] = std::exchange(next_copy_[first], i);
  }
  const Rows distinct = members();
  Rows their_cells;
  for (const std::int32_t i : distinct) their_cells.push_back(cell_of_[i]);
  cells_->fill(points_, distinct, their_cells);
}

Rows CellIndex::by_cell() const {
  Rows order = count_from(0, points_.size());
  std::ranges::stable_sort(order, {}, [&](std::int32_t i) { return cell_of_[i]; });
  return order;
}

Index CellIndex::batch(Index probes) const {
  const Index others = std::min<Index>(probes, comm_.processes() - 1);
  const Index fitting = kBatchBytes / (1 + others * (4 * points_.columns + 8 * wanted_));
  return std::clamp(fitting, kDotsBlockRows, queries_in_batch(probes, wanted_));
}

void CellIndex::add_candidates(const float* query, const Cells::Found& found, Index k,
                               std::int32_t tag, std::vector<Candidate>& list) const {
  for (Index place = k * wanted_; place < (k + 1) * wanted_; ++place) {
    const std::int32_t first = found.members[place];
    if (first < 0) continue;
    const float* member = points_.row(first);
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (Index c = 0; c < points_.columns; ++c)
      sum += (query[c] - member[c]) * (query[c] - member[c]);
    for (Index j = first, taken = 0; j >= 0 && taken <= count_; j = next_copy_[j], ++taken)
      list.push_back({tag, found.scores[place], ids_[first], ids_[j], sum});
  }
}

std::vector<CellIndex::Candidate> CellIndex::ask_others(std::span<const std::int32_t> points,
                                                        const Cells::Probes& probes,
                                                        const Cells::Found& found) const {
  struct Question {
    std::int32_t query, cells;
    float least;
  };
  std::vector<Question> questions;
  std::vector<int> destinations;
  Rows asking;
  Mail<std::int32_t> cells(comm_);
  std::vector<Index> latest(comm_.processes(), -1);  // The last question for each process.
  for (std::int32_t k = 0; k < std::ssize(points); ++k) {
    const float least = std::ranges::min(std::span(&found.scores[k * wanted_], wanted_));
    for (Index probe = probes.starts[k]; probe < probes.starts[k + 1]; ++probe) {
      const std::int32_t cell = probes.cells[probe];
      const int owner = cell < 0 ? comm_.process() : owners_.owner(cell);
      if (owner == comm_.process()) continue;
      if (latest[owner] < 0 || questions[latest[owner]].query != k) {
        latest[owner] = std::ssize(questions);
        questions.push_back({k, 0, least});
        destinations.push_back(owner);
        asking.push_back(points[k]);
      }
      ++questions[latest[owner]].cells;
      cells.post(owner, cell);
    }
  }
  const Route route(comm_, destinations);
  const Points queries = send_points(route, points_, asking);
  questions = route.send(questions);
  Cells::Probes theirs{{0}, std::move(cells).deliver(), {}};
  for (const Question& question : questions) {
    theirs.starts.push_back(theirs.starts.back() + question.cells);
    theirs.least.push_back(question.least);
  }

  const Cells::Found here = cells_->search(queries, count_from(0, queries.size()), wanted_, theirs);
  std::vector<Candidate> answers;
  std::vector<Index> ends{0};
  for (int asker = 0; asker < comm_.processes(); ++asker) {
    for (Index k = route.arriving().begin(asker); k < route.arriving().end(asker); ++k)
      add_candidates(queries.row(k), here, k, questions[k].query, answers);
    ends.push_back(std::ssize(answers));
  }
  answers = comm_.exchange(answers, Partition(ends));
  std::ranges::stable_sort(answers, {}, &Candidate::query);
  return answers;
}

bool CellIndex::choose(std::int32_t point, std::vector<Candidate>& candidates, Index k,
                       Neighbors& result) const {
  // As one process would, it takes the `wanted_` best scores, and only then the distances.
  if (std::ssize(candidates) > wanted_) {
    std::ranges::sort(candidates, {},
                      [](const Candidate& c) { return std::tuple(-c.score, c.first, c.row); });
    Index distinct = 0;
    const auto is_beyond = [&](const Candidate& c) {
      return c.row == c.first && ++distinct > wanted_;
    };
    candidates.erase(std::ranges::find_if(candidates, is_beyond), candidates.end());
  }
  std::vector<Neighbor> list;
  list.reserve(candidates.size());
  double& nearest = result.nearest_distinct[k] = std::numeric_limits<double>::infinity();
  for (const Candidate& candidate : candidates) {
    double distance = candidate.squares / scale_ / scale_;
    if (distance > 0) nearest = std::min(nearest, distance);
    // For unit rows, a·b = 1 − ‖a − b‖²/2.
    if (metric_ == Metric::Cosine)
      distance = points_.half_squares[point] > 0 ? distance / 2 - 1 : 0;
    if (candidate.row != ids_[point]) list.push_back({distance, candidate.row});
  }
  std::ranges::sort(list);
  const bool has_enough = std::ssize(list) >= count_;
  // Padding, which a wider search replaces unless too few rows are nonzero.
  list.resize(count_, {0, ids_[point]});
  std::ranges::copy(list, &result.lists[k * count_]);
  return has_enough;
}

Neighbors CellIndex::find(std::span<const std::int32_t> points, Index probes) const {
  const Cells::Probes nearest = cells_->nearest_cells(points_, points, probes);
  const Cells::Found found = cells_->search(points_, points, wanted_, nearest);
  const std::vector<Candidate> others =
      comm_.processes() > 1 ? ask_others(points, nearest, found) : std::vector<Candidate>();
  Neighbors result{count_, std::vector<Neighbor>(points.size() * count_),
                   std::vector<double>(points.size())};
  std::vector<char> has_enough(points.size());
  in_parallel(std::ssize(points), wanted_ * points_.columns, [&](Index begin, Index end) {
    std::vector<Candidate> candidates;
    for (Index k = begin; k < end; ++k) {
      candidates.assign(std::ranges::lower_bound(others, k, {}, &Candidate::query),
                        std::ranges::upper_bound(others, k, {}, &Candidate::query));
      add_candidates(points_.row(points[k]), found, k, 0, candidates);
      has_enough[k] = choose(points[k], candidates, k, result) ? 1 : 0;
    }
  });

  Rows again;
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (has_enough[k] == 0) again.push_back(points[k]);
  }
  if (probes >= cells() || !comm_.any(!again.empty())) return result;
  const Neighbors wider = find(again, 2 * probes);
  for (Index k = 0, next = 0; k < std::ssize(points); ++k) {
    if (has_enough[k] != 0) continue;
    std::ranges::copy(wider.of(next), &result.lists[k * count_]);
    result.nearest_distinct[k] = wider.nearest_distinct[next++];
  }
  return result;
}

}  // namespace symnmf
