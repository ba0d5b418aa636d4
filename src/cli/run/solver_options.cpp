#include "run/solver_options.hpp"

#include "symnmf/numbers.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli {

bool is_clustering(const Arguments& arguments) {
  return arguments.command().name == "cluster" || arguments.flag("cluster");
}

RankRange rank_range(const Arguments& arguments) {
  if (!arguments.has("rank")) return {};
  const std::string text = arguments.text("rank");
  const std::size_t colon = text.find(':');
  const bool takes_range = is_clustering(arguments) || arguments.command().name == "solve";
  if (!takes_range || colon == text.npos) {
    const Index rank = arguments.whole<Index>("rank").value_or(0);
    return {rank, rank};
  }
  const RankRange range{parse_digits(text.substr(0, colon)), parse_digits(text.substr(colon + 1))};
  if (range.least < 1 || range.most < range.least)
    arguments.refuse("rank", "a whole number, or a rising range such as 2:30");
  return range;
}

SolverOptions solver_options(const Arguments& arguments, int threads) {
  SolverOptions options;
  options.rank = rank_range(arguments).least;
  arguments.read(fields_of(options));
  options.threads = threads;
  options.whole_x = false;
  // To the library 0 means no limit; to a script that counts down, no time left.
  if (arguments.number("time-limit") == 0) options.time_limit = 1e-9;
  return options;
}

ClusterOptions cluster_options(const Arguments& arguments, const SolverOptions& solver) {
  ClusterOptions options{.ranks = rank_range(arguments), .solver = solver};
  arguments.read(fields_of(options));
  if (options.resolution && arguments.has("rank"))
    throw InputError("-r and --resolution both set the number of clusters; leave one out");
  if (options.resolution.value_or(1) <= 0) arguments.refuse("resolution", "above 0");
  return options;
}

std::optional<RankChoice> rank_choice(const Arguments& arguments) {
  if (is_clustering(arguments)) return std::nullopt;
  RankChoice choice{rank_range(arguments)};
  arguments.read(fields_of(choice));
  if (choice.ranks.least < choice.ranks.most) return choice;
  if (arguments.has("folds"))
    throw InputError("--folds needs a range to choose from, as in -r 2:20");
  return std::nullopt;
}

std::string start_file(const Arguments& arguments) {
  std::string init = arguments.text("init");
  if (value_named(kInits, lower_case(init))) init.clear();
  return init;
}

}  // namespace symnmf::cli
