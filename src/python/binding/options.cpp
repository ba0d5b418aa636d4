#include "options.hpp"

#include <fmt/core.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <set>

#include "symnmf/fields.hpp"
#include "symnmf/text.hpp"

namespace symnmf::python {
namespace {

namespace nb = nanobind;

class Keywords {
 public:
  explicit Keywords(nb::dict given) : given_(std::move(given)) {}

  nb::object find(const std::string& name) {
    known_.insert(name);
    return given_.attr("get")(name);
  }

  /// `name` must have been given.
  template <class T>
  T cast(const std::string& name) {
    T value{};
    if (nb::try_cast(find(name), value)) return value;
    refuse(name, std::is_same_v<T, bool>   ? "True or False"
                 : std::is_unsigned_v<T>   ? "a whole number from 0"
                 : std::is_integral_v<T>   ? "a whole number"
                 : std::is_arithmetic_v<T> ? "a number"
                                           : "a list of numbers");
  }

  /// Sets each of the fields that was given.
  void read(const std::vector<Field>& fields) {
    for (const Field& field : fields) {
      const std::string name = field.keyword();
      if (!field.member.set || find(name).is_none()) continue;
      if (!field.member.set(value_of(name, field.member)))
        refuse(name, listed(field.member.words, "or"));
    }
  }

  void refuse_others() const {
    for (const auto& [name, value] : given_) {
      const std::string word = nb::str(name).c_str();
      if (!known_.contains(word))
        throw nb::type_error(("there is no option " + excerpt(word)).c_str());
    }
  }

 private:
  FieldValue value_of(const std::string& name, const Field::Member& member) {
    if (member.words.empty())
      return std::visit([&]<class T>(const T&) { return FieldValue(cast<T>(name)); }, member.type);
    const nb::object value = find(name);
    if (double number = 0; member.takes_number() && nb::try_cast(value, number)) return number;
    if (nb::isinstance<nb::bool_>(value)) return std::string(nb::cast<bool>(value) ? "on" : "off");
    return std::string(nb::str(value).c_str());
  }

  [[noreturn]] void refuse(const std::string& name, const std::string& rule) {
    throw InputError(
        fmt::format("`{}` must be {}, but is {:.60}", name, rule, nb::repr(find(name)).c_str()));
  }

  nb::dict given_;
  std::set<std::string> known_;
};

RankRange read_ranks(Keywords& given, bool for_clustering) {
  const nb::object rank = given.find("rank");
  if (rank.is_none()) return for_clustering ? RankRange() : RankRange{0, 0};
  if (Index only = 0; nb::try_cast(rank, only))
    return {only, only};  // A 0-d array is a sequence too.
  if (!nb::isinstance<nb::sequence>(rank) || nb::isinstance<nb::str>(rank)) {
    const auto only = given.cast<Index>("rank");
    return {only, only};
  }
  std::pair<Index, Index> range;
  if (!nb::try_cast(rank, range) || range.second < 1)
    throw InputError(
        fmt::format("`rank` must be a whole number{}",
                    for_clustering ? ", a pair of them, or None" : " or a pair of them"));
  return {range.first, range.second};
}

}  // namespace

Options::Options(const nb::dict& keywords, int processes) {
  Keywords given(keywords);
  given.read(fields_of(build));
  build.is_edge_list = given.find("is_edge_list").is(nb::bool_(true));
  cluster.ranks = read_ranks(given, build.for_clustering);
  cluster.solver.rank = cluster.ranks.least;
  given.read(fields_of(cluster.solver));
  if (build.for_clustering) given.read(fields_of(cluster));
  if (!build.for_clustering && cluster.ranks.least != cluster.ranks.most)
    given.read(fields_of(choice.emplace(RankChoice{cluster.ranks})));
  if (!choice && !given.find("folds").is_none())
    throw InputError("`folds` applies only to a solve whose `rank` is a range, such as (2, 20)");
  given.refuse_others();
  if (cluster.resolution && !given.find("rank").is_none())
    throw InputError("`rank` and `resolution` both set the number of clusters; leave one out");
  resolve(cluster.solver, processes);
}

}  // namespace symnmf::python
