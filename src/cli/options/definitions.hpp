#pragma once

// The one description of the program's interface. Parsing, help, configs, the manual and bash
// completion all come from it.

#include <string>
#include <vector>

namespace symnmf::cli {

struct Option {
  std::string name;
  /// Empty for a flag. Otherwise alternatives between bars: words in lower case stand for
  /// themselves, and those in capitals for any value. Only FILE and FOLDER complete to paths.
  std::string value;
  std::string help;
  char letter = 0;
  bool repeats = false;  ///< Every value counts; otherwise the last one does.

  bool is_flag() const { return value.empty(); }
  /// The alternatives that stand for themselves.
  std::vector<std::string> words() const;
  /// "-r, --rank R".
  std::string synopsis() const;
};

struct OptionGroup {
  std::string title;
  std::vector<std::string> commands;  ///< Those that take these options; empty for all.
  std::vector<Option> options;
};

const std::vector<OptionGroup>& option_table();

/// A message of the library, with the fields that it names written as options.
std::string with_flags(const std::string& message);

struct Example {
  std::string purpose;
  std::string line;
};

class Arguments;
struct Context;
struct Outcome;

struct Command {
  std::string name;
  std::string purpose;
  std::string usage;  ///< What follows the name.
  std::string description;
  /// The options that may be given without their names, in order.
  std::vector<std::string> operands;
  std::vector<Example> examples;
  Outcome (*run)(const Context&);
  bool saves_on_signal = false;

  std::string usage_line() const { return "Usage: symnmf " + name + " " + usage + " [OPTIONS]"; }
  /// Its part of the option table. Groups of the same title are merged.
  std::vector<OptionGroup> groups() const;
  std::vector<Option> options() const;
  /// Null if the command has no such option.
  const Option* find(const std::string& option_name) const;
  bool is_operand(const Option& option) const;
};

}  // namespace symnmf::cli
