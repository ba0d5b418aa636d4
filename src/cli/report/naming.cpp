#include "report/naming.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <map>
#include <set>

#include "options/config_file.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli::report {
namespace {

using Texts = std::vector<std::string>;

/// Adds each result's detail to its name, among results of one name whose details differ.
void tell_apart(Texts& names, const Texts& details) {
  std::map<std::string, std::set<std::string>> variety;
  for (std::size_t k = 0; k < names.size(); ++k) variety[names[k]].insert(details[k]);
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (variety[names[k]].size() > 1 && !details[k].empty()) {
      names[k].append(", ").append(details[k]);
    }
  }
}

std::string setting_of(const StoredResult& result, const std::string& key) {
  if (const auto text = result.text(key)) return *text;
  if (const auto number = result.number(key)) {
    const auto count = static_cast<Index>(*number);
    if (key == "processes") return counted(count, "process");
    if (key == "threads") return counted(count, "thread");
    return fmt::format("{} = {}", key == "rank" ? "r" : key, count);
  }
  const std::string value = parse_config(result.config)[key];
  // Each instance of a problem has a start file of its own.
  if (key == "init" && !is_one_of(value, "auto local spectral random")) return "given start";
  return value.empty() ? "" : key + ' ' + value;
}

}  // namespace

Texts name_results(const std::vector<StoredResult>& results, const ReportOptions& options) {
  if (options.labels.size() == results.size()) return options.labels;
  if (!options.labels.empty()) {
    throw InputError(fmt::format("--labels has {} for {}; give one for each",
                                 counted(std::ssize(options.labels), "name"),
                                 counted(std::ssize(results), "result")));
  }
  const auto each = [&](const auto& detail_of) {
    Texts details;
    for (const StoredResult& result : results) details.push_back(detail_of(result));
    return details;
  };
  Texts names =
      each([](const auto& result) { return result.text("algorithm").value_or("result"); });
  for (const char* key : {"schedule", "processes", "threads", "n", "rank", "precision", "storage",
                          "init", "step", "momentum", "sketch", "rounds", "inner-iterations", "l1",
                          "l1-squared", "similarity", "neighbors", "normalize"}) {
    tell_apart(names, each([&](const auto& result) { return setting_of(result, key); }));
  }
  if (options.average) return names;
  tell_apart(names, each([](const auto& result) {
               return std::filesystem::path(result.path).stem().string();
             }));
  tell_apart(names, each([](const auto& result) {
               return std::filesystem::path(result.path).parent_path().string();
             }));
  return names;
}

}  // namespace symnmf::cli::report
