#include "options/config_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>

#include "options/suggest.hpp"
#include "symnmf/disk.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli {
namespace {

struct Entry {
  std::string origin;
  std::string section;
  std::string key;
  std::optional<std::string> value;  ///< None for a bare key.
};

/// A comment begins with # or ; at the start or after a blank, so that a path may contain either.
std::string_view without_comment(std::string_view text) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    if ((text[i] == '#' || text[i] == ';') && (i == 0 || is_blank(text[i - 1]))) {
      return trim(text.substr(0, i));
    }
  }
  return trim(text);
}

/// Within quotes, a doubled quote stands for itself. Backslashes mean nothing.
std::string parse_value(std::string_view text, const std::string& origin) {
  if (!text.starts_with('"') && !text.starts_with('\'')) return std::string(without_comment(text));
  const char quote = text[0];
  std::string value;
  for (std::size_t i = 1; i < text.size(); ++i) {
    if (text[i] == quote && (++i == text.size() || text[i] != quote)) {
      if (without_comment(text.substr(i)).empty()) return value;
      break;
    }
    value += text[i];
  }
  throw InputError(
      fmt::format("{}: the quotes of {} must enclose the whole value", origin, excerpt(text)));
}

std::vector<Entry> parse_entries(const std::string& text, const std::string& path) {
  std::vector<Entry> entries;
  std::istringstream lines(text);
  std::string section;
  std::string line;
  for (Index number = 1; std::getline(lines, line); ++number) {
    const std::string origin = fmt::format("{}, line {}", path, number);
    const std::string_view content = without_comment(line);
    if (content.empty()) continue;
    if (content.starts_with('[') && content.ends_with(']')) {
      section = lower_case(trim(content.substr(1, content.size() - 2)));
      continue;
    }
    const std::size_t separator = content.find_first_of("=:");
    std::string_view key = trim(content.substr(0, separator));
    if (key.starts_with("--")) key.remove_prefix(2);
    entries.push_back({origin, section, lower_case(key), std::nullopt});
    if (separator == std::string_view::npos) continue;
    const std::size_t value_begin = content.data() - line.data() + separator + 1;
    entries.back().value = parse_value(trim(std::string_view(line).substr(value_begin)), origin);
  }
  return entries;
}

bool is_command(const std::string& name) {
  return std::ranges::any_of(option_table(), [&](const OptionGroup& group) {
    return std::ranges::count(group.commands, name) > 0;
  });
}

void check_entry(const Command& command, const Entry& entry) {
  const Option* option = command.find(entry.key);
  const std::string first_word = entry.key.substr(0, entry.key.find_first_of(" \t"));
  if (entry.key == "config" || entry.key == "help") {
    throw InputError(fmt::format("{}: --{} belongs on the command line", entry.origin, entry.key));
  }
  if (!entry.value && command.find(first_word) != nullptr &&
      (option == nullptr || !option->is_flag())) {
    throw InputError(fmt::format("{}: write this as '{} = VALUE'", entry.origin, first_word));
  }
  if (option == nullptr && commands_with(entry.key).empty()) {
    throw InputError(fmt::format("{}: unknown key {}. {}", entry.origin, excerpt(entry.key),
                                 advice_on_unknown(command, entry.key, "")));
  }
}

/// A section that is named after a command is for that command alone, and wins over the rest. Any
/// other is only a heading. Keys of other commands are put in `unused`.
Arguments arguments_of(const Command& command, const std::vector<Entry>& entries,
                       std::vector<std::string>& unused) {
  Arguments general(command);
  Arguments special(command);
  for (const Entry& entry : entries) {
    check_entry(command, entry);
    if (entry.section != command.name && is_command(entry.section)) continue;
    const Option* option = command.find(entry.key);
    if (option == nullptr) {
      unused.push_back(entry.key);
      continue;
    }
    const std::string value = entry.value.value_or("true");
    if (value.empty()) continue;
    Arguments& target = entry.section == command.name ? special : general;
    if (target.has(entry.key) && !option->repeats && target.text(entry.key) != value) {
      throw InputError(
          fmt::format("{}: {} is set twice; remove one of the lines", entry.origin, entry.key));
    }
    target.add(entry.key, value, entry.origin);
  }
  special.fall_back_on(general);
  return special;
}

}  // namespace

std::vector<std::string> apply_configs(const Processes& processes, Arguments& arguments) {
  const Command& command = arguments.command();
  std::vector<std::string> paths = arguments.texts("config");
  std::ranges::reverse(paths);
  std::vector<std::string> warnings;
  for (const std::string& path : paths) {
    std::vector<std::string> unused;
    std::string text;
    processes.on_root([&] { text = read_small_text(path); });
    arguments.fall_back_on(
        arguments_of(command, parse_entries(processes.broadcast(text), path), unused));
    if (unused.empty()) continue;
    warnings.push_back(
        fmt::format("{} has no use for {} in {}", command.name, listed(unused, "and"), path));
  }
  return warnings;
}

std::string config_line(const std::string& name, const std::string& value) {
  std::string text;
  repair_utf8(value, text);
  std::ranges::replace_if(
      text, [](char c) { return c == '\n' || c == '\r'; }, ' ');
  const bool is_plain =
      without_comment(text) == text && !text.starts_with('"') && !text.starts_with('\'');
  return name + " = " + (is_plain ? text : in_quotes(text)) + '\n';
}

Settings parse_config(const std::string& text) {
  Settings settings;
  for (const Entry& entry : parse_entries(text, "config")) {
    settings[entry.key] = entry.value.value_or("true");
  }
  return settings;
}

}  // namespace symnmf::cli
