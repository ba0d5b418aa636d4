#include "options/suggest.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "symnmf/text.hpp"

namespace symnmf::cli {
namespace {

/// What other programs call our options, commands and values.
const std::multimap<std::string, std::string> kSynonyms{
    {"k", "rank"},
    {"clusters", "rank"},
    {"n-clusters", "rank"},
    {"components", "rank"},
    {"n-components", "rank"},
    {"max-iter", "max-sweeps"},
    {"maxiter", "max-sweeps"},
    {"iterations", "max-sweeps"},
    {"max-iterations", "max-sweeps"},
    {"sweeps", "max-sweeps"},
    {"method", "algorithm"},
    {"solver", "algorithm"},
    {"n-init", "restarts"},
    {"random-state", "seed"},
    {"sigma", "noise"},
    {"timeout", "time-limit"},
    {"float", "single"},
    {"float32", "single"},
    {"float64", "double"},
    {"rbf", "gaussian"},
    {"run", "solve"},
    {"fit", "solve"},
    {"plot", "report"},
};

/// Insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector d(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        d[i][j] = i + j;
        continue;
      }
      d[i][j] = std::min(
          {d[i - 1][j] + 1, d[i][j - 1] + 1, d[i - 1][j - 1] + (a[i - 1] != b[j - 1] ? 1 : 0)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        d[i][j] = std::min(d[i][j], d[i - 2][j - 2] + 1);
      }
    }
  }
  return d.back().back();
}

}  // namespace

std::string nearest(const std::string& typed, const std::vector<std::string>& candidates) {
  constexpr std::size_t kLongestName = 40;
  std::string word = lower_case(typed.substr(0, kLongestName));
  std::ranges::replace(word, '_', '-');
  std::ranges::replace(word, ' ', '-');
  for (const auto& [synonym, name] : kSynonyms) {
    if (synonym == word && std::ranges::count(candidates, name) > 0) return name;
  }
  std::string best;
  std::size_t least = word.size() / 3 + 1;
  for (const std::string& candidate : candidates) {
    const std::size_t distance = edit_distance(word, candidate);
    if (distance < least) std::tie(best, least) = std::tie(candidate, distance);
  }
  if (least <= 1 && !best.empty()) return best;
  for (const std::string& candidate : candidates) {
    if (word.size() > 2 && candidate.starts_with(word)) return candidate;
  }
  return best;
}

std::vector<std::string> commands_with(const std::string& name) {
  std::vector<std::string> commands;
  for (const OptionGroup& group : option_table()) {
    if (std::ranges::count(group.options, name, &Option::name) == 0) continue;
    std::ranges::copy(group.commands, std::back_inserter(commands));
  }
  return commands;
}

std::string advice_on_unknown(const Command& command, const std::string& name,
                              const std::string& dashes) {
  if (name == "np" || name == "processes") {
    return "Processes are started by mpirun or srun: mpirun -np 4 symnmf " + command.name + " ...";
  }
  std::vector<std::string> names;
  std::string meant;
  for (const Option& option : command.options()) {
    names.push_back(option.name);
    if (name == std::string(1, option.letter)) meant = option.name;
  }
  if (meant.empty()) meant = nearest(name, names);
  const std::vector<std::string> others = commands_with(name);
  if (!meant.empty() && (others.empty() || edit_distance(name, meant) <= 1)) {
    return fmt::format("Did you mean {}{}?", dashes, meant);
  }
  return (others.empty() ? "" : "It belongs to " + listed(others, "and") + ". ") +
         see_help(command);
}

std::string see_help(const Command& command) { return "See 'symnmf " + command.name + " --help'."; }

}  // namespace symnmf::cli
