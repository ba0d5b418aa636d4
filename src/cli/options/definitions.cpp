#include "options/definitions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "symnmf/text.hpp"

namespace symnmf::cli {
namespace {

bool belongs_to(const OptionGroup& group, const Command& command) {
  return group.commands.empty() || std::ranges::count(group.commands, command.name) > 0;
}

}  // namespace

std::string with_flags(const std::string& message) {
  return spell_fields(message, [](std::string name, const std::string& value) -> std::string {
    std::ranges::replace(name, '_', '-');
    if (name == "rank" && !value.empty()) name = "r";
    if (name == "step-size") name = "step";
    const std::string rest = value.empty() ? "" : " " + value;
    for (const OptionGroup& group : option_table()) {
      for (const Option& option : group.options) {
        if (name == std::string(1, option.letter)) return fmt::format("-{}{}", name, rest);
        if (name == option.name) return fmt::format("--{}{}", name, rest);
      }
    }
    return "";
  });
}

std::vector<std::string> Option::words() const {
  std::vector<std::string> alternatives = split(value, "|");
  std::erase_if(alternatives, [](const std::string& word) { return std::islower(word[0]) == 0; });
  return alternatives;
}

std::string Option::synopsis() const {
  const std::string short_form = letter != 0 ? std::string{'-', letter, ',', ' '} : "";
  return short_form + "--" + name + (is_flag() ? "" : " " + value);
}

std::vector<OptionGroup> Command::groups() const {
  std::vector<OptionGroup> mine;
  for (const OptionGroup& group : option_table()) {
    if (!belongs_to(group, *this)) continue;
    if (mine.empty() || mine.back().title != group.title) mine.push_back({group.title, {name}, {}});
    std::ranges::copy(group.options, std::back_inserter(mine.back().options));
  }
  return mine;
}

std::vector<Option> Command::options() const {
  std::vector<Option> all;
  for (const OptionGroup& group : groups()) std::ranges::copy(group.options, back_inserter(all));
  return all;
}

const Option* Command::find(const std::string& option_name) const {
  for (const OptionGroup& group : option_table()) {
    const auto found = std::ranges::find(group.options, option_name, &Option::name);
    if (found != group.options.end() && belongs_to(group, *this)) return &*found;
  }
  return nullptr;
}

bool Command::is_operand(const Option& option) const {
  return std::ranges::count(operands, option.name) > 0;
}

}  // namespace symnmf::cli
