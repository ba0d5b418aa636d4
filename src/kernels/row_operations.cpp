#include "kernels/row_operations.hpp"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "kernels/block_product.hpp"
#include "kernels/targets.hpp"
#include "kernels/threads.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/row_operations.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "kernels/row_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace symnmf::HWY_NAMESPACE {

/// Rows that are summed in the kernels' precision, before the sum goes on in double.
constexpr Index kSummedRows = 24;

struct Combine {
  template <class Tag>
  static void run(Tag d, const RowArray& out, const double* weights, const RowArray* terms,
                  Index begin, Index end) {
    using T = hn::TFromD<Tag>;
    const auto a = hn::Set(d, static_cast<T>(weights[0]));
    const auto b = hn::Set(d, static_cast<T>(weights[1]));
    const auto c = hn::Set(d, static_cast<T>(weights[2]));
    const T* A = terms[0].row<T>(0);
    const T* B = terms[1].row<T>(0);
    const T* C = terms[2].row<T>(0);
    T* to = out.row<T>(0);
    for (Index e = begin * out.stride(), last = end * out.stride(); e < last; e += hn::Lanes(d)) {
      const auto two = hn::MulAdd(b, hn::LoadU(d, B + e), a * hn::LoadU(d, A + e));
      hn::StoreU(hn::MulAdd(c, hn::LoadU(d, C + e), two), d, to + e);
    }
  }
};

struct Clip {
  template <class Tag>
  static void run(Tag d, const RowArray& out, Index begin, Index end) {
    using T = hn::TFromD<Tag>;
    for (T *x = out.row<T>(begin), *last = out.row<T>(end); x < last; x += hn::Lanes(d)) {
      hn::StoreU(hn::Max(hn::LoadU(d, x), hn::Zero(d)), d, x);
    }
  }
};

/// Pairs row m of A with row rows[m] of B, or with row m if there is no list.
struct Dot {
  template <class Tag>
  static double run(Tag d, const RowArray& A, const RowArray& B, const std::int32_t* rows,
                    Index begin, Index end) {
    using T = hn::TFromD<Tag>;
    const Index stride = A.stride();
    double total = 0;
    for (Index first = begin; first < end; first += kSummedRows) {
      auto sum = hn::Zero(d);
      for (Index m = first; m < std::min(first + kSummedRows, end); ++m) {
        if (rows != nullptr) {
          prefetch_row(B.bytes(rows[std::min(m + 16, end - 1)]), B.row_bytes());
        }
        const T* a = A.row<T>(m);
        const T* b = B.row<T>(rows != nullptr ? rows[m] : m);
        auto dot = hn::Zero(d);
        for (Index j = 0; j < stride; j += hn::Lanes(d)) {
          dot = hn::MulAdd(hn::LoadU(d, a + j), hn::LoadU(d, b + j), dot);
        }
        sum = sum + dot;
      }
      total += sum_of_lanes(d, sum);
    }
    return total;
  }
};

struct Advance {
  template <class Tag>
  static void run(Tag d, const RowArray& X, double step, const ListedRows& D, double negligible) {
    using T = hn::TFromD<Tag>;
    const auto gamma = hn::Set(d, static_cast<T>(step));
    const auto least = hn::Set(d, static_cast<T>(negligible));
    const Index stride = X.stride();
    const RowList rows = D.rows;
    const Index size = D.size();
    T* first = X.row<T>(0);
    for (Index m = 0; m < size; ++m) {
      const T* move = reinterpret_cast<const T*>(D.bytes(m));
      prefetch_row(first + rows[std::min(m + 16, size - 1)] * stride, stride * sizeof(T));
      T* x = first + rows[m] * stride;
      for (Index j = 0; j < stride; j += hn::Lanes(d)) {
        const auto old = hn::LoadU(d, x + j);
        const auto change = hn::LoadU(d, move + j);
        const auto next = hn::MulAdd(gamma, change, old);
        hn::StoreU(hn::IfThenZeroElse(hn::And(old + change <= hn::Zero(d), next < least), next), d,
                   x + j);
      }
    }
  }
};

struct Gradient {
  template <class Tag>
  static GradientSums run(Tag d, const RowArray& X, const RowArray& Y, const RowArray& G,
                          const RowArray& shift, double x_weight, double gradient_weight) {
    using T = hn::TFromD<Tag>;
    const Index stride = X.stride();
    const RowArray XG(kSummedRows, X.columns(), X.precision());
    const auto zero = hn::Zero(d);
    const auto x_scale = hn::Set(d, static_cast<T>(x_weight));
    const auto gradient_scale = hn::Set(d, static_cast<T>(gradient_weight));
    auto gap = zero;
    GradientSums sums;
    for (Index first = 0; first < X.rows(); first += kSummedRows) {
      const Index rows = std::min(kSummedRows, X.rows() - first);
      multiply_block(BlockProduct<T>{rows, stride, X.columns(), X.row<T>(first), stride, 1,
                                     G.row<T>(0), stride, XG.row<T>(0), stride});
      auto x_dot_y = zero, x_sum = zero, y_squared = zero, projected_squared = zero;
      for (Index i = 0; i < rows; ++i) {
        prefetch_row(X.row<T>(first + i) + kSummedRows * stride, X.row_bytes());
        prefetch_row(Y.row<T>(first + i) + kSummedRows * stride, X.row_bytes());
        for (Index j = 0; j < stride; j += hn::Lanes(d)) {
          const auto x = hn::LoadU(d, X.row<T>(first + i) + j);
          const auto y = hn::LoadU(d, Y.row<T>(first + i) + j);
          const auto g = hn::LoadU(d, XG.row<T>(i) + j) - y + hn::LoadU(d, shift.row<T>(0) + j);
          const auto projected = hn::IfThenElse(x > zero, g, hn::Min(g, zero));
          x_dot_y = hn::MulAdd(x, y, x_dot_y);
          x_sum = x_sum + x;
          y_squared = hn::MulAdd(y, y, y_squared);
          projected_squared = hn::MulAdd(projected, projected, projected_squared);
          gap = hn::Max(gap, hn::Abs(hn::Min(x * x_scale, g * gradient_scale)));
        }
      }
      sums.x_dot_y += sum_of_lanes(d, x_dot_y);
      sums.x_sum += sum_of_lanes(d, x_sum);
      sums.y_squared += sum_of_lanes(d, y_squared);
      sums.projected_squared += sum_of_lanes(d, projected_squared);
    }
    sums.gap = hn::GetLane(hn::MaxOfLanes(d, gap));
    return sums;
  }
};

void combine_rows(const RowArray& out, const double* weights, const RowArray* terms, Index begin,
                  Index end) {
  run_on_rows<Combine>(out, out, weights, terms, begin, end);
}

void clip_rows(const RowArray& out, Index begin, Index end) {
  run_on_rows<Clip>(out, out, begin, end);
}

double dot_rows(const RowArray& A, const RowArray& B, const std::int32_t* rows, Index begin,
                Index end) {
  return run_on_rows<Dot>(A, A, B, rows, begin, end);
}

void advance(const RowArray& X, double step, const ListedRows& D, double negligible) {
  run_on_rows<Advance>(X, X, step, D, negligible);
}

GradientSums sum_gradient(const RowArray& X, const RowArray& Y, const RowArray& G,
                          const RowArray& shift, double x_weight, double gradient_weight) {
  return run_on_rows<Gradient>(X, X, Y, G, shift, x_weight, gradient_weight);
}

}  // namespace symnmf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace symnmf {

HWY_EXPORT(combine_rows);
HWY_EXPORT(clip_rows);
HWY_EXPORT(dot_rows);
HWY_EXPORT(advance);
HWY_EXPORT(sum_gradient);

/// Moving a value through memory takes as long as about this many multiply-adds.
constexpr Index kValueCost = 8;

void combine(RowArray& out, double a, const RowArray& A, double b, const RowArray& B, double c,
             const RowArray& C) {
  assert(A.fits(out) && B.fits(out) && C.fits(out) && A.rows() == out.rows());
  const double weights[] = {a, b, c};
  const RowArray terms[] = {A, B, C};
  in_parallel(out.rows(), kValueCost * out.stride(), [&](Index begin, Index end) {
    HWY_DYNAMIC_DISPATCH(combine_rows)(out, weights, terms, begin, end);
  });
}

void clip_negatives(RowArray& out) {
  in_parallel(out.rows(), kValueCost * out.stride(), [&](Index begin, Index end) {
    HWY_DYNAMIC_DISPATCH(clip_rows)(out, begin, end);
  });
}

double inner_product(const RowArray& A, const RowArray& B) {
  return inner_product_with_rows(A, B, {});
}

double inner_product_with_rows(const RowArray& D, const RowArray& Y, RowList rows) {
  assert(D.fits(Y) && (rows.empty() || std::ssize(rows) == D.rows()));
  const ThreadRuns runs(D.rows(), kValueCost * D.stride());
  std::vector<double> parts(runs.size());
  runs.for_each([&](int run, Index begin, Index end) {
    parts[run] = HWY_DYNAMIC_DISPATCH(dot_rows)(D, Y, rows.data(), begin, end);
  });
  return std::accumulate(parts.begin(), parts.end(), 0.0);
}

void add_column_squares(const RowArray& A, double* sums) {
  with_type(A.precision(), [&]<class T>(T) {
    std::vector<T> part(A.stride());
    for (Index first = 0; first < A.rows(); first += 64) {
      for (Index i = first; i < std::min(first + 64, A.rows()); ++i) {
        const T* row = A.row<T>(i);
        for (Index j = 0; j < std::ssize(part); ++j) part[j] += row[j] * row[j];
      }
      for (Index j = 0; j < A.columns(); ++j) sums[j] += std::exchange(part[j], 0);
    }
  });
}

void advance_rows(RowArray& X, double step, const ListedRows& D, double negligible) {
  assert(X.columns() == D.values.columns() && X.precision() == D.values.precision());
  in_parallel(D.size(), kValueCost * X.stride(), [&](Index begin, Index end) {
    HWY_DYNAMIC_DISPATCH(advance)(X, step, D.slice(begin, end - begin), negligible);
  });
}

void GradientSums::operator+=(const GradientSums& part) {
  x_dot_y += part.x_dot_y;
  x_sum += part.x_sum;
  y_squared += part.y_squared;
  projected_squared += part.projected_squared;
  gap = std::max(gap, part.gap);
}

GradientSums gradient_sums(const RowArray& X, const RowArray& Y, const RowArray& G, double shift,
                           double x_weight, double gradient_weight) {
  assert(X.fits(Y) && Y.fits(G) && G.fits(X) && X.rows() == Y.rows());
  const std::vector<double> shifts(X.columns(), shift);
  const RowArray shift_row = RowArray::from(shifts.data(), 1, X.columns(), X.precision());
  const ThreadRuns runs(X.rows(), (X.columns() + kValueCost) * X.stride());
  std::vector<GradientSums> parts(runs.size());
  runs.for_each([&](int run, Index begin, Index end) {
    parts[run] =
        HWY_DYNAMIC_DISPATCH(sum_gradient)(X.slice(begin, end - begin), Y.slice(begin, end - begin),
                                           G, shift_row, x_weight, gradient_weight);
  });
  GradientSums total;
  for (const GradientSums& part : parts) total += part;
  return total;
}

}  // namespace symnmf
#endif
