#include "kernels/proposals.hpp"

#include <algorithm>

#include "kernels/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/proposals.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "kernels/row_vectors-inl.hpp"
#include "kernels/rules-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace symnmf::HWY_NAMESPACE {

/// The side of the squares that are transposed in registers.
template <class T>
constexpr Index kSide = hn::MaxLanes(hn::CappedTag<T, 16 / sizeof(T)>());

/// Transposes the square whose rows start at from[e] + column into the rows of `to`.
template <class T>
HWY_INLINE void transpose_square(const T* const* from, Index column, T* to, Index to_stride) {
#if HWY_TARGET == HWY_SCALAR
  (void)to_stride;
  *to = from[0][column];
#else
  const hn::Full128<T> d;
  const auto a = hn::LoadU(d, from[0] + column);
  const auto b = hn::LoadU(d, from[1] + column);
  if constexpr (sizeof(T) == 8) {
    hn::StoreU(hn::InterleaveLower(d, a, b), d, to);
    hn::StoreU(hn::InterleaveUpper(d, a, b), d, to + to_stride);
  } else {
    const auto c = hn::LoadU(d, from[2] + column);
    const auto e = hn::LoadU(d, from[3] + column);
    const auto ac_low = hn::InterleaveLower(d, a, c), ac_high = hn::InterleaveUpper(d, a, c);
    const auto be_low = hn::InterleaveLower(d, b, e), be_high = hn::InterleaveUpper(d, b, e);
    hn::StoreU(hn::InterleaveLower(d, ac_low, be_low), d, to);
    hn::StoreU(hn::InterleaveUpper(d, ac_low, be_low), d, to + to_stride);
    hn::StoreU(hn::InterleaveLower(d, ac_high, be_high), d, to + 2 * to_stride);
    hn::StoreU(hn::InterleaveUpper(d, ac_high, be_high), d, to + 3 * to_stride);
  }
#endif
}

/// Puts `rows` of A into lanes; lanes beyond the list repeat its last row.
template <class T>
void rows_to_lanes(const RowArray& A, RowList rows, T* lanes) {
  constexpr Index kRows = Batch<T>::kRows;
  for (Index m = 0; m < kRows; m += kSide<T>) {
    const T* from[kSide<T>];
    for (Index e = 0; e < kSide<T>; ++e) {
      from[e] = A.row<T>(rows[std::min(m + e, std::ssize(rows) - 1)]);
    }
    for (Index j = 0, rank = A.columns(); j < rank; j += kSide<T>) {
      transpose_square(from, j, lanes + j * kRows + m, kRows);
    }
  }
}

template <class T>
void lanes_to_rows(const T* lanes, const RowArray& rows) {
  constexpr Index kRows = Batch<T>::kRows;
  const Index stride = rows.stride();
  for (Index j = 0; j < rows.columns(); j += kSide<T>) {
    const T* from[kSide<T>];
    for (Index e = 0; e < kSide<T>; ++e) from[e] = lanes + (j + e) * kRows;
    T* to = rows.row<T>(0) + j;
    for (Index m = 0; m < kRows; m += kSide<T>) transpose_square(from, m, to + m * stride, stride);
  }
}

/// Sets x = x₀, q = Yᵢ − Mᵢᵢx − shift, and both running sums to ‖x‖².
template <class T, class B = Batch<T>>
void load_batch(const ProposalInputs& in, RowList rows, const Proposer::Scratch& scratch,
                Batch<T>& b) {
  const typename B::Tag d;
  T* q = scratch.q.row<T>(0);
  rows_to_lanes(in.X, rows, scratch.start.row<T>(0));
  rows_to_lanes(in.Y, rows, q);
  for (Index m = 0; m < B::kRows; ++m) {
    b.diagonal[m] = static_cast<T>(in.diagonal[rows[std::min(m, std::ssize(rows) - 1)]]);
  }
  const auto shift = hn::Set(d, static_cast<T>(in.shift));
  for (int v = 0; v < B::kVectors; ++v) {
    const auto diagonal = B::load(b.diagonal, 0, v);
    auto norm = hn::Zero(d);
    for (Index j = 0, rank = b.rank; j < rank; ++j) {
      const auto x = B::load(b.start, j, v);
      B::store(x, b.x, j, v);
      B::store(hn::NegMulAdd(diagonal, x, B::load(q, j, v) - shift), q, j, v);
      norm = hn::MulAdd(x, x, norm);
    }
    B::store(norm, b.norm, 0, v);
    B::store(norm, b.overlap, 0, v);
  }
}

template <class T>
void apply_rule(const ProposalInputs& in, Batch<T>& b) {
  if (in.rule == Algorithm::Vbsum) return update_rows(b, in.passes);
  if (in.rule == Algorithm::Sbsum) return update_entries_at_once(b, in.mask.row<T>(0));
  if (in.rule == Algorithm::Bcd) return update_entries_in_turn<true>(b);
  for (int pass = 0; pass < in.passes; ++pass) update_entries_in_turn<false>(b);
}

/// Where the moves go, and how many there are so far.
struct Output {
  std::int32_t* rows;
  const RowArray& D;
  const RowArray& X;
  Proposer::Outcome outcome;
};

/// Adds momentum to the proposals, and appends the rows that moved. Meanwhile it fetches `next`.
template <class T>
void append_moves(const ProposalInputs& in, RowList rows, RowList next, const RowArray& proposals,
                  Output& out) {
  const RowTag<T> d;
  const auto zero = hn::Zero(d);
  const auto beta = hn::Set(d, static_cast<T>(in.momentum));
  // Squares of smaller values would be subnormal, which some processors handle very slowly.
  const auto least = hn::Set(d, static_cast<T>(sizeof(T) == 8 ? 1e-100 : 1e-16));
  const bool has_momentum = in.last_moves.rows() > 0;
  const Index stride = in.X.stride();
  const T* mask = in.mask.row<T>(0);
  auto d_dot_y = zero, d_sum = zero;
  for (Index m = 0; m < std::ssize(rows); ++m) {
    if (m < std::ssize(next)) {
      prefetch_row(in.X.bytes(next[m]), stride * sizeof(T));
      prefetch_row(in.Y.bytes(next[m]), stride * sizeof(T));
      if (has_momentum) prefetch_row(in.last_moves.bytes(next[m]), stride * sizeof(T));
    }
    const T* proposal = proposals.row<T>(m);
    const T* x = in.X.row<T>(rows[m]);
    const T* y = in.Y.row<T>(rows[m]);
    T* last = has_momentum ? in.last_moves.row<T>(rows[m]) : nullptr;
    T* move = out.D.row<T>(out.outcome.moved);
    T* moved_x = out.X.row<T>(out.outcome.moved);
    auto largest = zero;
    for (Index j = 0; j < stride; j += hn::Lanes(d)) {
      const auto allowed = hn::LoadU(d, mask + j) > zero;
      const auto x_j = hn::LoadU(d, x + j);
      const auto last_j = has_momentum ? hn::LoadU(d, last + j) : zero;
      const auto target = hn::MulAdd(beta, last_j, hn::LoadU(d, proposal + j));
      const auto d_j =
          hn::IfThenElseZero(allowed, hn::IfThenElseZero(target > least, target) - x_j);
      if (has_momentum) hn::StoreU(hn::IfThenElse(allowed, d_j, last_j), d, last + j);
      hn::StoreU(d_j, d, move + j);
      hn::StoreU(x_j, d, moved_x + j);
      d_dot_y = hn::MulAdd(d_j, hn::LoadU(d, y + j), d_dot_y);
      d_sum = d_sum + d_j;
      largest = hn::Max(largest, hn::Abs(d_j));
    }
    out.rows[out.outcome.moved] = rows[m];
    out.outcome.moved += hn::AllFalse(d, largest > zero) ? 0 : 1;
  }
  out.outcome.d_dot_y += sum_of_lanes(d, d_dot_y);
  out.outcome.d_sum += sum_of_lanes(d, d_sum);
}

template <class T>
void propose_batches(const ProposalInputs& in, RowList rows, const Proposer::Scratch& scratch,
                     Output& out) {
  Batch<T> b{.rank = in.X.columns(),
             .G = in.G.row<T>(0),
             .g_stride = in.G.stride(),
             .start = scratch.start.row<T>(0),
             .q = scratch.q.row<T>(0),
             .x = scratch.x.row<T>(0),
             .product = scratch.product.row<T>(0),
             .diagonal = {},
             .norm = {},
             .overlap = {}};
  while (!rows.empty()) {
    const RowList batch = rows.first(std::min(std::ssize(rows), Batch<T>::kRows));
    rows = rows.subspan(batch.size());
    load_batch(in, batch, scratch, b);
    apply_rule(in, b);
    lanes_to_rows(b.x, scratch.rows);
    append_moves<T>(in, batch, rows, scratch.rows, out);
  }
}

Proposer::Outcome propose_rows(const ProposalInputs& inputs, RowList rows,
                               const Proposer::Scratch& scratch, std::int32_t* moved_rows,
                               const RowArray& D, const RowArray& moved_x) {
  Output out{moved_rows, D, moved_x, {}};
  if (D.precision() == Precision::Double) {
    propose_batches<double>(inputs, rows, scratch, out);
  } else {
    propose_batches<float>(inputs, rows, scratch, out);
  }
  return out.outcome;
}

}  // namespace symnmf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace symnmf {

HWY_EXPORT(propose_rows);

Proposer::Proposer(Index rank, Precision precision) {
  // Eight vectors of the widest target.
  const Index batch = Index{8} * 64 / value_bytes(precision);
  scratch_.rows = RowArray(batch, rank, precision);
  for (RowArray* lanes : {&scratch_.start, &scratch_.x, &scratch_.q, &scratch_.product}) {
    *lanes = RowArray(scratch_.rows.stride(), batch, precision);
  }
}

Proposer::Outcome Proposer::propose(const ProposalInputs& inputs, RowList rows,
                                    std::int32_t* moved_rows, RowArray& D, RowArray& moved_x) {
  assert(inputs.G.fits(inputs.X) && inputs.mask.fits(inputs.Y) && D.rows() >= std::ssize(rows));
  return HWY_DYNAMIC_DISPATCH(propose_rows)(inputs, rows, scratch_, moved_rows, D, moved_x);
}

}  // namespace symnmf
#endif
