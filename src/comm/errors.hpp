#pragma once

#include "symnmf/types.hpp"

namespace symnmf {

/// A file is no graph and no square matrix, but would read as a table of samples. It keeps its kind
/// on its way to the other processes.
class LooksLikeSamples : public InputError {
 public:
  using InputError::InputError;
};

}  // namespace symnmf
