#pragma once

#include "symnmf/types.hpp"

namespace symnmf {

/// Cuts `count` into the fewest parts of at most `largest`, as equal as they can be.
struct EvenParts {
  EvenParts(Index count, Index largest)
      : parts((count + largest - 1) / largest),
        size(parts > 0 ? count / parts : 0),
        larger(count - size * parts) {}
  Index operator[](Index part) const { return size + (part < larger ? 1 : 0); }
  Index parts, size, larger;
};

}  // namespace symnmf
