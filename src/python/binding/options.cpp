#include "options.hpp"

#include <fmt/core.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <set>

#include "symnmf/names.hpp"
#include "symnmf/text.hpp"

namespace symnmf::python {
namespace {

namespace nb = nanobind;

class Keywords {
 public:
  explicit Keywords(nb::dict given) : given_(std::move(given)) {}

  nb::object find(const char* name) {
    known_.insert(name);
    return given_.attr("get")(name);
  }

  template <class T>
  void read(const char* name, T& field) {
    const nb::object value = find(name);
    if (value.is_none() || nb::try_cast(value, field)) return;
    refuse(name, std::is_same_v<T, bool>   ? "True or False"
                 : std::is_unsigned_v<T>   ? "a whole number from 0"
                 : std::is_integral_v<T>   ? "a whole number"
                 : std::is_arithmetic_v<T> ? "a number"
                                           : "a list of numbers");
  }
  template <class T>
  void read(const char* name, std::optional<T>& field) {
    if (!find(name).is_none()) read(name, field.emplace());
  }
  /// An optional field also takes "auto".
  template <class Field, class Value, std::size_t Count>
  void read(const char* name, Field& field, const Names<Value, Count>& names) {
    const nb::object value = find(name);
    std::string word = nb::str(value).c_str();
    if (value.is_none() || (word == "auto" && !std::is_same_v<Field, Value>)) return;
    if (nb::isinstance<nb::bool_>(value)) word = word == "True" ? "on" : "off";
    const std::optional<Value> chosen = value_named(names, word);
    if (!chosen) refuse(name, listed(split(alternatives(names), "|"), "or"));
    field = chosen.value_or(Value());
  }

  void refuse_others() const {
    for (const auto& [name, value] : given_) {
      const std::string word = nb::str(name).c_str();
      if (!known_.contains(word))
        throw nb::type_error(("there is no option " + excerpt(word)).c_str());
    }
  }

 private:
  [[noreturn]] void refuse(const char* name, const std::string& rule) {
    throw InputError(
        fmt::format("`{}` must be {}, but is {:.60}", name, rule, nb::repr(find(name)).c_str()));
  }

  nb::dict given_;
  std::set<std::string> known_;
};

}  // namespace

Options::Options(const nb::dict& keywords, int processes) {
  Keywords given(keywords);
  given.read("similarity", build.similarity, kSimilarities);
  given.read("neighbors", build.neighbors);
  given.read("neighbor_search", build.neighbor_search, kNeighborSearches);
  given.read("normalize", build.normalize, kNormalizations);
  given.read("regularization", build.regularization);
  given.read("for_clustering", build.for_clustering);
  given.read("symmetrize", build.symmetrize, kSymmetrizations);
  given.read("values", build.values, kValues);
  given.read("missing", build.missing, kMissing);
  given.read("storage", build.storage, kStorages);
  given.read("precision", build.precision, kPrecisions);
  given.read("shares", build.shares);

  if (build.for_clustering && nb::isinstance<nb::sequence>(given.find("rank"))) {
    std::pair<Index, Index> range;
    if (!nb::try_cast(given.find("rank"), range) || range.second < 1)
      throw InputError("`rank` must be a whole number, a pair of them, or None");
    ranks = {range.first, range.second};
  } else if (!build.for_clustering || !given.find("rank").is_none()) {
    given.read("rank", ranks.most);
    ranks.least = ranks.most;
  }
  solver.rank = ranks.least;
  given.read("algorithm", solver.algorithm, kAlgorithms);
  given.read("schedule", solver.schedule, kSchedules);
  given.read("rounds", solver.rounds);
  if (nb::try_cast(given.find("step"), solver.step_size)) {
    solver.step = Step::Constant;
  } else {
    given.read("step", solver.step, kSteps);
  }
  given.read("momentum", solver.momentum, kOnOff);
  given.read("inner_iterations", solver.inner_iterations);
  given.read("penalty", solver.penalty);
  given.read("l1", solver.l1);
  given.read("l1_squared", solver.l1_squared);
  given.read("init", solver.init, kInits);
  given.read("seed", solver.seed);
  given.read("restarts", solver.restarts);
  given.read("max_sweeps", solver.max_sweeps);
  given.read("tolerance", solver.tolerance);
  given.read("target_error", solver.target_error);
  given.read("time_limit", solver.time_limit);
  given.read("settle", solver.settle);
  given.read("prune", solver.prune);
  given.read("sparse_x", solver.sparse_x);
  given.read("threads", solver.threads);
  given.read("exchange", solver.exchange, kExchanges);
  given.read("whole_x", solver.whole_x);
  given.refuse_others();
  build.threads = solver.threads;
  resolve(solver, processes);
}

}  // namespace symnmf::python
