#pragma once

// What users call the values of the library's enumerations.

#include <array>
#include <string>

#include "symnmf/build.hpp"
#include "symnmf/options.hpp"

namespace symnmf {

template <class Value>
struct Named {
  const char* name;
  Value value;
};

template <class Value, std::size_t Count>
using Names = std::array<Named<Value>, Count>;

inline constexpr Names<Algorithm, 7> kAlgorithms{{{"sbsum", Algorithm::Sbsum},
                                                  {"vbsum", Algorithm::Vbsum},
                                                  {"vsbsum", Algorithm::Vsbsum},
                                                  {"bcd", Algorithm::Bcd},
                                                  {"anls", Algorithm::Anls},
                                                  {"newton", Algorithm::Newton},
                                                  {"revd", Algorithm::Revd}}};
inline constexpr Names<Schedule, 3> kSchedules{{{"parallel", Schedule::Parallel},
                                                {"cyclic", Schedule::Cyclic},
                                                {"permuted", Schedule::Permuted}}};
inline constexpr Names<Step, 2> kSteps{
    {{"search", Step::Search}, {"diminishing", Step::Diminishing}}};
inline constexpr Names<bool, 2> kOnOff{{{"on", true}, {"off", false}}};
inline constexpr Names<Init, 4> kInits{{{"auto", Init::Auto},
                                        {"local", Init::Local},
                                        {"spectral", Init::Spectral},
                                        {"random", Init::Random}}};
inline constexpr Names<Exchange, 2> kExchanges{
    {{"allgather", Exchange::Allgather}, {"neighbors", Exchange::Neighbors}}};
inline constexpr Names<Similarity, 9> kSimilarities{
    {{"none", Similarity::None},
     {"gram", Similarity::Gram},
     {"cosine", Similarity::Cosine},
     {"correlation", Similarity::Correlation},
     {"abs-correlation", Similarity::AbsCorrelation},
     {"gaussian", Similarity::Gaussian},
     {"knn-gaussian", Similarity::KnnGaussian},
     {"knn-cosine", Similarity::KnnCosine},
     {"auto", Similarity::Auto}}};
inline constexpr Names<Prepare, 5> kPreparations{{{"auto", Prepare::Auto},
                                                  {"none", Prepare::None},
                                                  {"scale", Prepare::Scale},
                                                  {"counts", Prepare::Counts},
                                                  {"words", Prepare::Words}}};
inline constexpr Names<Normalize, 3> kNormalizations{{{"none", Normalize::None},
                                                      {"ncut", Normalize::Ncut},
                                                      {"regularized", Normalize::Regularized}}};
inline constexpr Names<NeighborSearch, 2> kNeighborSearches{
    {{"exact", NeighborSearch::Exact}, {"approximate", NeighborSearch::Approximate}}};
inline constexpr Names<Symmetrize, 3> kSymmetrizations{
    {{"mean", Symmetrize::Mean}, {"max", Symmetrize::Max}, {"triangle", Symmetrize::Triangle}}};
inline constexpr Names<Values, 3> kValues{{{"similarity", Values::Similarity},
                                           {"distance", Values::Distance},
                                           {"p-value", Values::PValue}}};
inline constexpr Names<Missing, 3> kMissing{
    {{"refuse", Missing::Refuse}, {"zero", Missing::Zero}, {"skip", Missing::Skip}}};
inline constexpr Names<Storage, 3> kStorages{
    {{"dense", Storage::Dense}, {"sparse", Storage::Sparse}, {"factored", Storage::Factored}}};
inline constexpr Names<Precision, 2> kPrecisions{
    {{"double", Precision::Double}, {"single", Precision::Single}}};
inline constexpr Names<Synthetic, 3> kProblems{
    {{"ck", Synthetic::Ck}, {"sgk", Synthetic::Sgk}, {"planted", Synthetic::Planted}}};
template <class Value, std::size_t Count>
std::string name_of(const Names<Value, Count>& names, Value value) {
  for (const auto& named : names) {
    if (named.value == value) return named.name;
  }
  return "";
}

/// Empty for an unset value.
template <class Value, std::size_t Count>
std::string name_of(const Names<Value, Count>& names, const std::optional<Value>& value) {
  return value ? name_of(names, *value) : "";
}

template <class Value, std::size_t Count>
std::optional<Value> value_named(const Names<Value, Count>& names, const std::string& name) {
  for (const auto& named : names) {
    if (named.name == name) return named.value;
  }
  return std::nullopt;
}

/// "vbsum", or "vbsum:cyclic" for a serial schedule.
inline std::string method_name(const std::string& algorithm, const std::string& schedule) {
  return schedule.empty() || schedule == "parallel" ? algorithm : algorithm + ':' + schedule;
}

inline std::string method_name(const SolverOptions& options) {
  return method_name(name_of(kAlgorithms, options.algorithm),
                     name_of(kSchedules, options.schedule));
}

/// "a|b|c".
template <class Value, std::size_t Count>
std::string alternatives(const Names<Value, Count>& names) {
  std::string text;
  for (const auto& named : names) text.append(text.empty() ? "" : "|") += named.name;
  return text;
}

}  // namespace symnmf
