#include "options/command_line.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>

#include "options/suggest.hpp"
#include "symnmf/numbers.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli {
namespace {

namespace po = boost::program_options;

/// The name in "--name", "-name" or "--name=value".
std::string name_in(const std::string& word) {
  const std::size_t begin = std::min(word.find_first_not_of('-'), word.size());
  return word.substr(begin, word.find('=') - begin);
}

[[noreturn]] void refuse_unknown(const Command& command, const std::string& word) {
  throw InputError(fmt::format("{} has no option {}. {}", command.name,
                               excerpt(word.substr(0, word.find('='))),
                               advice_on_unknown(command, name_in(word), "--")));
}

[[noreturn]] void refuse_missing_value(const Option& option) {
  throw InputError(
      fmt::format("--{} needs a value ({}). {}", option.name, option.value, option.help));
}

/// Takes the forms that Boost doesn't know: --no-FLAG and --FLAG=VALUE. It also keeps "-rank" from
/// being read as "-r ank".
std::pair<std::string, std::string> parse_special(const Command& command, const std::string& word) {
  if (!word.starts_with('-')) return {};
  const std::string name = name_in(word);
  const Option* option = command.find(name);
  if (!word.starts_with("--")) {
    if (option != nullptr || name == "np") refuse_unknown(command, word);
    return {};
  }
  const std::size_t equals = word.find('=');
  if (option != nullptr && option->is_flag() && equals != std::string::npos) {
    return {name, word.substr(equals + 1)};
  }
  const Option* negated = name.starts_with("no-") ? command.find(name.substr(3)) : nullptr;
  if (negated != nullptr && (negated->is_flag() || is_one_of(negated->value, "on|off yes|no"))) {
    return {negated->name, "off"};
  }
  return {};
}

std::vector<po::option> tokenize(const Command& command, const std::vector<std::string>& words) {
  po::options_description known;
  for (const Option& option : command.options()) {
    const std::string names =
        option.name + (option.letter != 0 ? std::string{',', option.letter} : "");
    known.add_options()(names.c_str(), new po::untyped_value(option.is_flag()));
  }
  // The special forms bypass Boost's count of values as unregistered options.
  const auto special = [&](std::vector<std::string>& rest) {
    const auto [name, value] = parse_special(command, rest.front());
    if (name.empty()) return std::vector<po::option>();
    rest.erase(rest.begin());
    return std::vector{po::option("=" + name, {value})};
  };
  try {
    return po::command_line_parser(words)
        .options(known)
        .style(po::command_line_style::unix_style ^ po::command_line_style::allow_guessing)
        .extra_style_parser(special)
        .allow_unregistered()
        .run()
        .options;
  } catch (const po::invalid_command_line_syntax& error) {
    const Option* option = command.find(name_in(error.get_option_name()));
    if (option != nullptr && !option->is_flag()) refuse_missing_value(*option);
    throw InputError(error.what() + (". " + see_help(command)));
  }
}

void add_named(Arguments& arguments, const po::option& token) {
  const Command& command = arguments.command();
  if (token.string_key.starts_with('=')) {
    return arguments.add(token.string_key.substr(1), token.value.front());
  }
  const Option* option = command.find(token.string_key);
  if (option == nullptr) refuse_unknown(command, token.original_tokens.front());
  std::string value = option->is_flag() ? "on" : token.value.front();
  const bool is_attached = token.original_tokens.size() == 1;
  if (is_attached && !token.original_tokens.front().starts_with("--") && value.starts_with('=')) {
    value.erase(0, 1);
  }
  if (value.empty() || (!is_attached && value.starts_with("--"))) refuse_missing_value(*option);
  arguments.add(option->name, value);
}

/// `previous` is the token before the stray word.
std::string advice_on_stray(const Arguments& arguments, const std::string& word,
                            const po::option& previous) {
  const auto lacks = [&](const char* name) {
    return arguments.command().find(name) != nullptr && !arguments.has(name);
  };
  const Option* before = arguments.command().find(previous.string_key);
  if (word.starts_with("–") || word.starts_with("—")) return "Type its dash again, as - or --.";
  if (before != nullptr && before->is_flag()) return "--" + before->name + " takes no value.";
  if (before != nullptr && previous.value.front().ends_with(',')) {
    return "Write the list without blanks.";
  }
  if (lacks("rank") && parse_digits(word) > 0) return "Did you mean -r " + word + "?";
  if (lacks("output") && word.ends_with(".h5")) return "Did you mean -o " + word + "?";
  return "Is an option's name missing before it?";
}

/// Returns false if the command has no operand left.
bool add_operand(Arguments& arguments, const std::string& word) {
  const Command& command = arguments.command();
  const auto name = std::ranges::find_if(command.operands, [&](const std::string& operand) {
    return !arguments.has(operand) || command.find(operand)->repeats;
  });
  if (name != command.operands.end()) arguments.add(*name, word);
  return name != command.operands.end();
}

}  // namespace

Arguments parse_command_line(const Command& command, const std::vector<std::string>& words) {
  Arguments arguments(command);
  const std::vector<po::option> tokens = tokenize(command, words);
  for (const po::option& token : tokens) {
    if (!token.string_key.empty()) add_named(arguments, token);
  }
  for (auto token = tokens.begin(); token != tokens.end(); ++token) {
    if (!token->string_key.empty() || add_operand(arguments, token->value.front())) continue;
    const std::string& word = token->value.front();
    const po::option previous = token != tokens.begin() ? *std::prev(token) : po::option();
    throw InputError(excerpt(word) + " is one word too many. " +
                     advice_on_stray(arguments, word, previous) + '\n' + command.usage_line());
  }
  return arguments;
}

}  // namespace symnmf::cli
