#pragma once

// New rows beside a finished fit. Nothing here communicates, so processes place their own rows.

#include <memory>
#include <optional>
#include <vector>

#include "symnmf/dataset.hpp"

namespace symnmf {

struct Placement {
  RowMatrix X;
  std::vector<Index> labels;  ///< −1 for a row that resembles none.
};

/// Relates new rows to those of a fit as its M related those to each other, with the preparation
/// that was fitted. A row that equals a fitted one gets that one's row of X and label.
class Placer {
 public:
  /// `options` and `scales` are those of the built dataset, and `X` and `labels` of its solution.
  /// `fitted` has its rows as they were before `build`, on this process alone. If they were M
  /// itself, it may be left out.
  Placer(const BuildOptions& options, RowScales scales, const SparseRowMatrix& X,
         std::vector<Index> labels, std::optional<Dataset> fitted);

  /// `rows` are samples or, if M was given, their entries of it. They are on this process alone.
  Placement place(Dataset rows) const;

  struct Content;

 private:
  std::shared_ptr<const Content> content_;
};

}  // namespace symnmf
