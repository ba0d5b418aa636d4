#pragma once

// Picking the largest of a few hundred floats without a branch for each. Every array needs room for
// `kSelectionSlack` more values, which may be read and overwritten.

#include <optional>

#include "symnmf/types.hpp"

namespace symnmf {

inline constexpr Index kSelectionSlack = 16;

struct Scored {
  float* scores;
  std::int32_t* ids;
};

/// Copies those with a score of at least `least`, in their order, and returns their number. `to`
/// must not overlap them.
Index copy_at_least(const float* scores, const std::int32_t* ids, Index count, float least,
                    Scored to);

/// A score that `fewest` to `most` of them reach, by bisection. Ties may leave none.
std::optional<float> cut_for(const float* scores, Index count, Index fewest, Index most);

}  // namespace symnmf
