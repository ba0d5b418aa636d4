#pragma once

#include "symnmf/build.hpp"

namespace symnmf {

inline bool is_correlation(Similarity kind) {
  return kind == Similarity::Correlation || kind == Similarity::AbsCorrelation;
}
/// M = AAᵀ, once the rows of A are standardised.
inline bool is_gram(Similarity kind) {
  return kind == Similarity::Gram || kind == Similarity::Cosine || kind == Similarity::Correlation;
}
inline bool is_knn(Similarity kind) {
  return kind == Similarity::Auto || kind == Similarity::KnnGaussian ||
         kind == Similarity::KnnCosine;
}
inline bool is_graph(Similarity kind) { return kind == Similarity::Gaussian || is_knn(kind); }

/// Whether only the first of equal samples gets edges. Not if a similarity alone is named, which
/// asks for that M of all rows.
inline bool skips_copies(const BuildOptions& used) {
  return used.for_clustering && is_knn(used.similarity) && used.prepare;
}

}  // namespace symnmf
