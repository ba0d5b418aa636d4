#include "run/solver_options.hpp"

#include "symnmf/numbers.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli {
namespace {

void read_step(const Arguments& arguments, SolverOptions& options) {
  if (const std::optional<double> size = parse_number(arguments.text("step"))) {
    options.step = Step::Constant;
    options.step_size = *size;
  } else {
    options.step = arguments.choice("step", kSteps);
  }
}

}  // namespace

RankRange rank_range(const Arguments& arguments) {
  if (!arguments.has("rank")) return {};
  const std::string text = arguments.text("rank");
  const std::size_t colon = text.find(':');
  if (arguments.command().name != "cluster" || colon == text.npos) {
    const Index rank = arguments.whole<Index>("rank").value_or(0);
    return {rank, rank};
  }
  const RankRange range{parse_digits(text.substr(0, colon)), parse_digits(text.substr(colon + 1))};
  if (range.least < 1 || range.most < range.least)
    arguments.refuse("rank", "a whole number, or a rising range such as 2:30");
  return range;
}

SolverOptions solver_options(const Arguments& arguments) {
  SolverOptions options;
  const auto set = [](auto& field, const auto& given) { field = given.value_or(field); };
  options.rank = rank_range(arguments).least;
  set(options.algorithm, arguments.choice("algorithm", kAlgorithms));
  options.schedule = arguments.choice("schedule", kSchedules);
  options.rounds = arguments.whole<int>("rounds");
  read_step(arguments, options);
  options.momentum = arguments.on_or_off("momentum");
  options.inner_iterations = arguments.whole<int>("inner-iterations");
  options.penalty = arguments.number("penalty");
  set(options.l1, arguments.number("l1"));
  set(options.l1_squared, arguments.number("l1-squared"));
  if (start_file(arguments).empty()) set(options.init, arguments.choice("init", kInits));
  set(options.seed, arguments.whole<std::uint64_t>("seed"));
  set(options.restarts, arguments.whole<int>("restarts"));
  set(options.max_sweeps, arguments.whole<Index>("max-sweeps"));
  set(options.tolerance, arguments.number("tolerance"));
  set(options.target_error, arguments.number("target-error"));
  set(options.time_limit, arguments.number("time-limit"));
  set(options.exchange, arguments.choice("exchange", kExchanges));
  options.settle = arguments.number("settle");
  set(options.prune, arguments.number("prune"));
  options.sparse_x = arguments.flag("sparse-x");
  options.whole_x = false;
  // To the library 0 means no limit; to a script that counts down, no time left.
  if (arguments.number("time-limit") == 0) options.time_limit = 1e-9;
  return options;
}

std::string start_file(const Arguments& arguments) {
  std::string init = arguments.text("init");
  if (value_named(kInits, lower_case(init))) init.clear();
  return init;
}

}  // namespace symnmf::cli
