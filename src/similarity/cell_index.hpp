#pragma once

#include "similarity/cells.hpp"
#include "similarity/neighbors.hpp"

namespace symnmf {

/// Points in cells that are dealt to the processes, near ones together. A point looks into the
/// cells of its own process first, and is then sent to the owners of its other cells, with the
/// score that they must beat.
class CellIndex {
 public:
  /// `own` are this process's consecutive rows, times `scale`. `count` neighbours will be wanted.
  /// Collective.
  CellIndex(const Communicator& comm, Points own, double scale, Metric metric, Index count);

  Index cells() const { return cells_->count(); }
  /// The rows that the points of this process stand for, ascending.
  const Cells::Rows& ids() const { return ids_; }
  /// Those points, with near ones together.
  Cells::Rows by_cell() const;
  /// How many points a thread should search for at once.
  Index batch(Index probes) const;

  /// The neighbours of some of those points, in their `probes` nearest cells. Collective.
  Neighbors find(std::span<const std::int32_t> points, Index probes) const;

 private:
  struct Candidate {
    std::int32_t query;
    float score;
    std::int32_t first;  ///< The first of the rows that equal this one.
    std::int32_t row;
    float squares;  ///< Of the differences.
  };

  /// Adds the members that were found for query k, and their copies.
  void add_candidates(const float* query, const Cells::Found& found, Index k, std::int32_t tag,
                      std::vector<Candidate>& list) const;
  /// What the other processes have to offer, sorted by query. Collective.
  std::vector<Candidate> ask_others(std::span<const std::int32_t> points,
                                    const Cells::Probes& probes, const Cells::Found& found) const;
  /// Makes the best candidates list k of `result`. Returns whether there were enough.
  bool choose(std::int32_t point, std::vector<Candidate>& candidates, Index k,
              Neighbors& result) const;

  const Communicator& comm_;
  double scale_;
  Metric metric_;
  Index count_, wanted_;
  std::unique_ptr<Cells> cells_;
  Partition owners_;  ///< Of the cells.
  Points points_;
  Cells::Rows ids_, cell_of_;
  Cells::Rows next_copy_;  ///< Only the first of equal points is a member, so copies cost nothing.
};

}  // namespace symnmf
