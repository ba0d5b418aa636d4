#include "similarity/shortlists.hpp"

#include <algorithm>

namespace symnmf {

Shortlists::Shortlists(Index count, Index wanted, Index longest_offer)
    : wanted_(wanted),
      stride_(2 * wanted + kSelectionSlack),
      states_(count, {kLowest, 0}),
      scores_(count * stride_),
      scratch_scores_(longest_offer + stride_),
      rows_(scores_.size()),
      scratch_rows_(scratch_scores_.size()) {}

void Shortlists::prefetch(Index list) const {
  __builtin_prefetch(&scores_[list * stride_ + states_[list].size]);
  __builtin_prefetch(&rows_[list * stride_ + states_[list].size]);
}

void Shortlists::offer(Index list, const float* scores, const std::int32_t* rows, Index count) {
  State& state = states_[list];
  const Index offered = copy_at_least(scores, rows, count, state.least,
                                      {scratch_scores_.data(), scratch_rows_.data()});
  if (offered == 0) return;
  if (state.size + offered > 2 * wanted_) return pick(list, offered, wanted_ + wanted_ / 4);
  const Scored room = room_of(list);
  state.size += static_cast<std::int32_t>(
      copy_at_least(scratch_scores_.data(), scratch_rows_.data(), offered, state.least,
                    {room.scores + state.size, room.ids + state.size}));
}

void Shortlists::pick(Index list, Index offered, Index most) {
  State& state = states_[list];
  const Scored room = room_of(list);
  const Index count = offered + copy_at_least(room.scores, room.ids, state.size, state.least,
                                              {&scratch_scores_[offered], &scratch_rows_[offered]});
  if (const std::optional<float> cut = cut_for(scratch_scores_.data(), count, wanted_, most)) {
    state = {*cut, static_cast<std::int32_t>(copy_at_least(
                       scratch_scores_.data(), scratch_rows_.data(), count, *cut, room))};
    return;
  }
  std::vector<std::pair<float, std::int32_t>> all(count);
  for (Index k = 0; k < count; ++k) all[k] = {-scratch_scores_[k], scratch_rows_[k]};
  std::ranges::nth_element(all, all.begin() + wanted_ - 1);
  for (Index k = 0; k < wanted_; ++k) {
    room.scores[k] = -all[k].first;
    room.ids[k] = all[k].second;
  }
  state = {room.scores[wanted_ - 1], static_cast<std::int32_t>(wanted_)};
}

void Shortlists::write(Index list, Scored found) {
  if (states_[list].size > wanted_) pick(list, 0, wanted_);
  const Scored room = room_of(list);
  const Index size = states_[list].size;
  std::fill(std::copy_n(room.ids, size, found.ids), found.ids + wanted_, -1);
  std::fill(std::copy_n(room.scores, size, found.scores), found.scores + wanted_, kLowest);
  const Index best = std::max_element(room.scores, room.scores + size) - room.scores;
  std::swap(found.ids[0], found.ids[best]);
  std::swap(found.scores[0], found.scores[best]);
}

}  // namespace symnmf
