#include "similarity/distances.hpp"

#include <array>
#include <numeric>

#include "matrix/nonzeros.hpp"

namespace symnmf {
namespace {

/// Keeps several partial sums, which the compiler may then hold in vectors.
template <class T, class Term>
double sum_dense(const T* a, const T* b, Index count, Term term) {
  constexpr Index kSums = 8;
  std::array<double, kSums> sums{};
  Index k = 0;
  for (; k + kSums <= count; k += kSums) {
#pragma omp simd
    for (Index l = 0; l < kSums; ++l) sums[l] += term(a[k + l], b[k + l]);
  }
  double sum = std::accumulate(sums.begin(), sums.end(), 0.0);
  for (; k < count; ++k) sum += term(a[k], b[k]);
  return sum;
}

/// Σₖ term(Aᵢₖ, Bⱼₖ), where term(0, 0) = 0.
template <class Term>
double sum_terms(const Table& A, Index i, const Table& B, Index j, Term term) {
  if (A.is_dense()) {
    return A.dense().visit([&]<class T>(const T* data) {
      return sum_dense(data + i * A.columns, B.dense().data<T>() + j * A.columns, A.columns, term);
    });
  }
  double sum = 0;
  for_each_in_either(A.sparse(), i, B.sparse(), j,
                     [&](Index, double a, double b) { sum += term(a, b); });
  return sum;
}

}  // namespace

double squared_distance(const Table& A, Index i, const Table& B, Index j) {
  return sum_terms(A, i, B, j, [](double a, double b) { return (a - b) * (a - b); });
}

double dot(const Table& A, Index i, const Table& B, Index j) {
  return sum_terms(A, i, B, j, [](double a, double b) { return a * b; });
}

std::vector<double> squared_lengths(const Table& A) {
  std::vector<double> lengths(local_rows(A));
  for (Index i = 0; i < local_rows(A); ++i) lengths[i] = dot(A, i, A, i);
  return lengths;
}

}  // namespace symnmf
