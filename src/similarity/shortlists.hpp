#pragma once

#include <limits>
#include <vector>

#include "kernels/selection.hpp"

namespace symnmf {

/// For each of some queries, the `wanted` rows with the highest scores so far, and the lowest rows
/// among equals. A list takes more than that before it picks, which is cheaper than a heap.
class Shortlists {
 public:
  static constexpr float kLowest = std::numeric_limits<float>::lowest();

  /// At most `longest_offer` rows come at once.
  Shortlists(Index count, Index wanted, Index longest_offer);

  /// Both arrays need the slack of selection.hpp.
  void offer(Index list, const float* scores, const std::int32_t* rows, Index count);
  void prefetch(Index list) const;
  /// Before any offer: keeps all with a lower score out of the list.
  void set_least(Index list, float least) { states_[list].least = least; }
  /// Writes `wanted` rows, the best first and the others in no order; −1 where there are too few.
  void write(Index list, Scored found);

 private:
  struct State {
    float least;
    std::int32_t size;
  };
  Scored room_of(Index list) { return {&scores_[list * stride_], &rows_[list * stride_]}; }
  /// Makes the list the best `wanted_` to `most` of its own and of `offered` more in the scratch.
  void pick(Index list, Index offered, Index most);

  Index wanted_;
  Index stride_;
  std::vector<State> states_;
  std::vector<float> scores_, scratch_scores_;
  std::vector<std::int32_t> rows_, scratch_rows_;
};

}  // namespace symnmf
