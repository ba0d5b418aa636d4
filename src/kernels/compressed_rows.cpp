#include "kernels/compressed_rows.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>
#include <utility>

#include "kernels/fetch_soon.hpp"
#include "kernels/row_array.hpp"
#include "kernels/threads.hpp"

namespace symnmf {
namespace {

/// Rows are read in any order, and a miss of the TLB costs more than one of the cache.
std::vector<Index> copy_on_huge_pages(std::vector<Index> starts) {
  std::vector<Index> copy;
  reserve_on_huge_pages(copy, std::ssize(starts));
  copy.assign(starts.begin(), starts.end());
  return copy;
}

/// The list times `factor`, as T, with zeros for the look ahead. Fresh memory costs more than any
/// pass over it, so the list's own is used if it can be, and is otherwise freed as it is copied.
template <class T, class From>
Buffer stored_as(std::vector<From> list, From factor) {
  constexpr Index kPiece = Index{1} << 20;
  const Index count = std::ssize(list), padded = count + CompressedRows::kLookAhead;
  const bool is_kept = std::is_same_v<T, From> && std::cmp_less_equal(padded, list.capacity());
  Buffer copy(is_kept ? 0
                      : RowArray::row_bytes(
                            padded, sizeof(T) == 8 ? Precision::Double : Precision::Single));
  T* target = is_kept ? reinterpret_cast<T*>(list.data()) : copy.as<T>();
  in_parallel(is_kept && factor == 1 ? 0 : count, 4, [&](Index begin, Index end) {
    for (Index from = begin, to = 0; from < end; from = to) {
      to = std::min(from + kPiece, end);
      std::transform(list.data() + from, list.data() + to, target + from,
                     [&](From value) { return static_cast<T>(factor * value); });
      if (!is_kept) discard_pages(list.data() + begin, list.data() + to);
    }
  });
  if (!is_kept) return copy;
  list.resize(padded);
  discard_pages(list.data() + padded, list.data() + list.capacity());
  return Buffer(std::move(list));
}

}  // namespace

CompressedRows::CompressedRows(std::vector<Index> starts, Index columns, Precision precision)
    : starts_(copy_on_huge_pages(std::move(starts))),
      columns_(columns),
      precision_(precision),
      indices_(4 * (nonzeros() + kLookAhead)),
      values_(RowArray::row_bytes(nonzeros() + kLookAhead, precision)) {}

CompressedRows::CompressedRows(std::vector<Index> starts, std::vector<std::int32_t> indices,
                               std::vector<double> values, Index columns, Precision precision,
                               double factor)
    : starts_(copy_on_huge_pages(std::move(starts))),
      columns_(columns),
      precision_(precision),
      indices_(stored_as<std::int32_t>(std::move(indices), 1)),
      values_(with_type(precision,
                        [&]<class T>(T) { return stored_as<T>(std::move(values), factor); })) {}

void CompressedRows::set(Index row, Index column, double value) {
  const Index place =
      std::lower_bound(indices() + starts_[row], indices() + starts_[row + 1], column) - indices();
  assert(place < starts_[row + 1] && indices()[place] == column);
  with_type(precision_, [&]<class T>(T) { values_.as<T>()[place] = static_cast<T>(value); });
}

void CompressedRows::renumber_columns(std::span<const std::int32_t> numbers, Index columns) {
  for (std::int32_t& j : std::span(indices_.as<std::int32_t>(), nonzeros())) j = numbers[j];
  columns_ = columns;
}

CompressedRows CompressedRows::transposed() const {
  std::vector<Index> next = on_huge_pages<Index>(columns_ + 1);
  for (Index e = 0; e < nonzeros(); ++e) ++next[indices()[e] + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  CompressedRows result(next, rows(), precision_);
  with_type(precision_, [&]<class T>(T) {
    for (Index i = 0; i < rows(); ++i) {
      for (Index e = starts_[i]; e < starts_[i + 1]; ++e) {
        fetch_soon(&next[indices()[e + kLookAhead]]);
        const Index soon = next[indices()[e + kLookAhead / 2]];
        fetch_soon(result.indices() + soon);
        fetch_soon(result.values<T>() + soon);
        const Index place = next[indices()[e]]++;
        result.indices_.as<std::int32_t>()[place] = static_cast<std::int32_t>(i);
        result.values_.as<T>()[place] = values<T>()[e];
      }
    }
  });
  return result;
}

CompressedRows CompressedRows::in_double() const {
  CompressedRows result(starts_, columns_, Precision::Double);
  std::copy_n(indices(), nonzeros(), result.indices_.as<std::int32_t>());
  with_type(precision_,
            [&]<class T>(T) { std::copy_n(values<T>(), nonzeros(), result.values_.as<double>()); });
  return result;
}

CompressedRows CompressedRows::strip(Index first, Index last) const {
  const auto inside = [&](Index column) { return column >= first && column < last; };
  std::vector<Index> starts(starts_.size(), 0);
  for (Index i = 0; i < rows(); ++i) {
    starts[i + 1] =
        starts[i] + std::count_if(indices() + starts_[i], indices() + starts_[i + 1], inside);
  }
  CompressedRows result(std::move(starts), columns_, precision_);
  with_type(precision_, [&]<class T>(T) {
    for (Index e = 0, place = 0; place < result.nonzeros(); place += inside(indices()[e++])) {
      result.indices_.as<std::int32_t>()[place] = indices()[e];
      result.values_.as<T>()[place] = values<T>()[e];
    }
  });
  return result;
}

void CompressedRows::read_row(Index i, std::vector<std::int32_t>& row_indices,
                              std::vector<double>& row_values) const {
  row_indices.assign(indices() + starts_[i], indices() + starts_[i + 1]);
  with_type(precision_, [&]<class T>(T) {
    row_values.assign(values<T>() + starts_[i], values<T>() + starts_[i + 1]);
  });
}

}  // namespace symnmf
