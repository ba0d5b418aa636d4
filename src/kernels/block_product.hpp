#pragma once

#include <array>

#include "symnmf/types.hpp"

namespace symnmf {

/// Memory that is needed soon. One stream can't fill the memory's bandwidth, so four are fetched.
struct Upcoming {
  static constexpr unsigned kStreams = 4;
  std::array<const void*, kStreams> streams{};
  Index bytes = 0;  ///< Of all streams together.
};

/// C = AB, or C += AB, for blocks that fit in the cache. Nothing is packed: entries of A are
/// broadcast from where they lie, so A may be row-major or transposed.
template <class T>
struct BlockProduct {
  Index rows = 0;   ///< Of A and C.
  Index width = 0;  ///< Of B and C; a multiple of `RowArray::kVectorBytes`.
  Index depth = 0;
  const T* a = nullptr;  ///< Aᵢₖ is a[i·a_row_step + k·a_depth_step].
  Index a_row_step = 0;
  Index a_depth_step = 0;
  const T* b = nullptr;
  Index b_stride = 0;
  T* c = nullptr;
  Index c_stride = 0;
  bool accumulate = false;
  Upcoming upcoming{};  ///< Fetched evenly over the course of the product.
};

/// A nonzero of A, and where its row of B begins.
template <class T>
struct Term {
  std::int32_t offset;
  T weight;
};

/// C (+)= AB for an A with many zeros, and rows of exactly `kTermRowBytes`. Row i of A is
/// terms[starts[i]] to terms[starts[i + 1] − 1]; of `product`, A's own fields are not used.
inline constexpr Index kTermRowBytes = 384;
void multiply_terms(const BlockProduct<double>& product, const Term<double>* terms,
                    const Index* starts);
void multiply_terms(const BlockProduct<float>& product, const Term<float>* terms,
                    const Index* starts);

void multiply_block(const BlockProduct<double>& product);
void multiply_block(const BlockProduct<float>& product);

}  // namespace symnmf
