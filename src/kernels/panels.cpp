#include "kernels/panels.hpp"

#include <algorithm>
#include <type_traits>
#include <vector>

#include "kernels/block_product.hpp"
#include "kernels/even_parts.hpp"
#include "kernels/threads.hpp"

namespace symnmf {
namespace {

constexpr Index kPanelBytes = kTermRowBytes;
/// A tile of a panel fills three quarters of a 32 KB cache.
constexpr Index kTileColumns = 64;
/// Every panel goes through D, so D is taken in parts that stay in the second-level cache.
constexpr Index kDepthBytes = Index{1} << 19;
/// Shorter runs of positions are copied together before they are multiplied.
constexpr Index kShortestRun = 8;

/// Zeros of D are skipped if no more than this share is nonzero, and enough panels repay the lists.
constexpr double kDensestForTerms = 0.6;
constexpr Index kFewestPanelsForTerms = 4;

/// Some of the positions of a product.
struct Tile {
  Index first = 0;
  Index count = 0;
  bool contiguous = true;
};

std::vector<Tile> cut_into_tiles(RowList positions) {
  std::vector<Tile> tiles;
  const Index size = std::ssize(positions);
  for (Index first = 0; first < size;) {
    Index run = 1;
    while (first + run < size && positions[first + run] == positions[first] + run) ++run;
    if (run >= kShortestRun) {
      const EvenParts counts(run, kTileColumns);
      for (Index part = 0; part < counts.parts; first += counts[part++]) {
        tiles.push_back({first, counts[part], true});
      }
      continue;
    }
    if (tiles.empty() || tiles.back().contiguous || tiles.back().count + run > kTileColumns) {
      tiles.push_back({first, 0, false});
    }
    tiles.back().count += run;
    first += run;
  }
  return tiles;
}

}  // namespace

/// D, prepared once for all panels.
template <class T>
class Panels::Plan {
 public:
  Plan(RowList positions, const RowArray& D, Index panels)
      : tiles(cut_into_tiles(positions)), D_(D) {
    find_rows(positions);
    if (panels < kFewestPanelsForTerms) return;
    // A sample spares most products a pass over D, which each process of a node would repeat.
    constexpr Index kSampled = 16;
    const double most = kDensestForTerms * std::ssize(positions) * D.columns();
    if (kSampled * count_nonzeros(positions, kSampled) > most + kSampled * D.columns()) return;
    const Index nonzeros = count_nonzeros(positions, 1);
    if (nonzeros > most) return;
    terms_.resize(nonzeros + 1);
    starts_.push_back(0);
    for (std::size_t t = 0; t < tiles.size(); ++t) {
      for (Index j = 0; j < D.columns(); ++j) {
        Index count = starts_.back();
        for (Index k = 0; k < tiles[t].count; ++k) {
          const T weight = rows_[t][k * D.stride() + j];
          terms_[count] = {static_cast<std::int32_t>(k * kPanelBytes / sizeof(T)), weight};
          count += weight != 0 ? 1 : 0;
        }
        starts_.push_back(count);
      }
    }
  }

  /// sums (+)= Dᵀ·b, over the rows of D in tile t.
  void multiply(Index t, const T* b, Index width, const Upcoming& upcoming,
                const RowArray& sums) const {
    const BlockProduct<T> product{.rows = D_.columns(),
                                  .width = width,
                                  .depth = tiles[t].count,
                                  .a = rows_[t],
                                  .a_row_step = 1,
                                  .a_depth_step = D_.stride(),
                                  .b = b,
                                  .b_stride = width,
                                  .c = sums.row<T>(0),
                                  .c_stride = sums.stride(),
                                  .accumulate = t > 0,
                                  .upcoming = upcoming};
    if (terms_.empty() || width * sizeof(T) != kTermRowBytes) return multiply_block(product);
    multiply_terms(product, terms_.data(), &starts_[t * D_.columns()]);
  }

  const std::vector<Tile> tiles;

 private:
  /// A run's rows of D are read where they lie, and the others are copied together.
  void find_rows(RowList positions) {
    Index copies = 0;
    for (const Tile& tile : tiles) copies += tile.contiguous ? 0 : tile.count;
    copied_ = RowArray(copies, D_.columns(), D_.precision());
    Index next = 0;
    for (const auto& [first, count, contiguous] : tiles) {
      rows_.push_back(contiguous ? D_.row<T>(positions[first]) : copied_.row<T>(next));
      if (contiguous) continue;
      copied_.slice(next, count).gather(D_, positions.subspan(first, count));
      next += count;
    }
  }

  Index count_nonzeros(RowList positions, Index step) const {
    Index nonzeros = 0;
    for (Index m = 0; m < std::ssize(positions); m += step) {
      const T* row = D_.row<T>(positions[m]);
      nonzeros += D_.stride() - std::count(row, row + D_.stride(), 0);
    }
    return nonzeros;
  }

  const RowArray& D_;
  RowArray copied_;
  std::vector<const T*> rows_;  ///< Of D, for each tile.
  std::vector<Term<T>> terms_;
  std::vector<Index> starts_;
};

Panels::Panels(Buffer row_major, Index rows, Precision precision, RowList positions, double factor)
    : values_(std::move(row_major)),
      rows_(rows),
      columns_(std::ssize(positions)),
      panel_rows_(kPanelBytes / value_bytes(precision)),
      precision_(precision) {
  with_type(precision, [&]<class Stored>(Stored) { rearrange<Stored>(positions, factor); });
}

Index Panels::width(Index panel) const {
  if (rows_ - panel * panel_rows_ >= panel_rows_) return panel_rows_;
  const Index line = panel_rows_ / 6;
  return (rows_ - panel * panel_rows_ + line - 1) / line * line;
}

template <class Stored>
void Panels::rearrange(RowList positions, double factor) {
  constexpr Index kLine = 64 / sizeof(Stored);
  Buffer scratch(width(0) * columns_ * sizeof(Stored));
  auto* transposed = scratch.as<Stored>();
  for (Index panel = 0; panel < panel_count(); ++panel) {
    Stored* rows = values_.as<Stored>() + panel * panel_rows_ * columns_;
    const Index w = width(panel);
    for (Index first = 0; first < columns_; first += 512) {
      for (Index i = 0; i < w; i += kLine) {
        for (Index j = first; j < std::min(first + 512, columns_); ++j) {
          Stored* line = transposed + positions[j] * w + i;
          for (Index e = 0; e < kLine; ++e) {
            line[e] = static_cast<Stored>(factor * rows[(i + e) * columns_ + j]);
          }
        }
      }
    }
    std::copy_n(transposed, w * columns_, rows);
  }
}

template <class Stored, class T>
void Panels::multiply_panels(RowList positions, const Plan<T>& plan, const RowArray& out,
                             bool accumulate, Index begin, Index end) const {
  const auto column = [&](Index panel, Index m) {
    return values_.as<Stored>() + panel * panel_rows_ * columns_ + positions[m] * width(panel);
  };
  const RowArray copied(kTileColumns, panel_rows_, out.precision());
  const RowArray sums(out.columns(), panel_rows_, out.precision());
  const Index tiles = std::ssize(plan.tiles);
  // While four tiles are multiplied, the next four are fetched, a quarter of each at a time. The
  // count runs on from one panel into the next.
  const auto upcoming = [&](Index panel, Index t) {
    constexpr Index kStreams = Upcoming::kStreams;
    const Index turn = (panel * tiles + t) % kStreams;
    Upcoming next;
    for (Index s = 0; s < kStreams; ++s) {
      Index later = t - turn + kStreams + s;
      Index its_panel = panel;
      for (; later >= tiles; later -= tiles) its_panel = std::min(its_panel + 1, end - 1);
      const Tile& tile = plan.tiles[later];
      const Index values = tile.contiguous ? tile.count * width(its_panel) : 0;
      next.streams[s] = column(its_panel, tile.first) + turn * values / kStreams;
      next.bytes = std::max<Index>(next.bytes, values * sizeof(Stored));
    }
    return next;
  };
  for (Index panel = begin; panel < end; ++panel) {
    const Index w = width(panel);
    for (Index t = 0; t < tiles; ++t) {
      const auto [first, count, contiguous] = plan.tiles[t];
      if constexpr (std::is_same_v<Stored, T>) {
        if (contiguous) {
          plan.multiply(t, column(panel, first), w, upcoming(panel, t), sums);
          continue;
        }
      }
      for (Index k = 0; k < count; ++k) {
        const Index later = std::min(first + k + 8, std::ssize(positions) - 1);
        prefetch_row(column(panel, later), w * sizeof(Stored));
        std::copy_n(column(panel, first + k), w, copied.row<T>(0) + k * w);
      }
      plan.multiply(t, copied.row<T>(0), w, upcoming(panel, t), sums);
    }
    const Index first_row = panel * panel_rows_;
    for (Index i = 0; i < std::min(w, rows_ - first_row); ++i) {
      T* row = out.row<T>(first_row + i);
      for (Index j = 0; j < out.columns(); ++j)
        row[j] = (accumulate ? row[j] : 0) + sums.row<T>(j)[i];
    }
  }
}

template <class T>
void Panels::multiply_part(RowList positions, const RowArray& D, const RowArray& out,
                           bool accumulate) const {
  const Plan<T> plan(positions, D, panel_count());
  in_parallel(panel_count(), panel_rows_ * std::ssize(positions) * D.stride(),
              [&](Index begin, Index end) {
                if (precision_ == D.precision()) {
                  return multiply_panels<T, T>(positions, plan, out, accumulate, begin, end);
                }
                multiply_panels<float, T>(positions, plan, out, accumulate, begin, end);
              });
}

void Panels::multiply(RowList positions, const RowArray& D, RowArray& out) const {
  assert(D.columns() == out.columns() && std::ranges::is_sorted(positions));
  const EvenParts depths(std::ssize(positions),
                         std::max(kDepthBytes / D.row_bytes(), 8 * kTileColumns));
  if (depths.parts == 0) out.slice(0, rows_).set_zero();
  for (Index part = 0, first = 0; part < depths.parts; first += depths[part++]) {
    with_type(D.precision(), [&]<class T>(T) {
      multiply_part<T>(positions.subspan(first, depths[part]), D, out, part > 0);
    });
  }
}

void Panels::read_entries(Index row, RowList columns, RowList positions, double* values) const {
  const Index panel = row / panel_rows_;
  const Index step = width(panel);
  with_type(precision_, [&]<class Stored>(Stored) {
    const Stored* first = values_.as<Stored>() + panel * panel_rows_ * columns_ + row % panel_rows_;
    for (const Index j : columns) *values++ = first[positions[j] * step];
  });
}

void Panels::set_entries(Index row, RowList columns, RowList positions, const double* values) {
  const Index panel = row / panel_rows_;
  const Index step = width(panel);
  with_type(precision_, [&]<class Stored>(Stored) {
    Stored* first = values_.as<Stored>() + panel * panel_rows_ * columns_ + row % panel_rows_;
    for (const Index j : columns) first[positions[j] * step] = static_cast<Stored>(*values++);
  });
}

void Panels::read_column(Index position, double* values) const {
  with_type(precision_, [&]<class Stored>(Stored) {
    for (Index panel = 0, first = 0; first < rows_; ++panel, first += panel_rows_) {
      std::copy_n(values_.as<Stored>() + first * columns_ + position * width(panel),
                  std::min(panel_rows_, rows_ - first), values + first);
    }
  });
}

}  // namespace symnmf
