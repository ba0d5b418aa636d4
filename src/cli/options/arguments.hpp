#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "options/definitions.hpp"
#include "symnmf/fields.hpp"
#include "symnmf/names.hpp"

namespace symnmf::cli {

/// The options given to a command. A getter returns nothing for an option that wasn't given, and
/// throws InputError, naming the option, its value and the rule, for a value of the wrong kind.
class Arguments {
 public:
  explicit Arguments(const Command& command) : command_(&command) {}

  /// `origin` says where a config file gave the value, and is empty for the command line.
  void add(const std::string& name, std::string value, std::string origin = "");
  /// Takes from `weaker` the options that this doesn't have.
  void fall_back_on(const Arguments& weaker);

  const Command& command() const { return *command_; }
  bool has(const std::string& name) const { return given_.contains(name); }
  /// Throws InputError unless each of these options was given.
  void require(const std::vector<std::string>& names) const;

  /// Empty if the option wasn't given.
  std::string text(const std::string& name) const;
  std::vector<std::string> texts(const std::string& name) const;
  std::optional<bool> on_or_off(const std::string& name) const;
  bool flag(const std::string& name) const { return on_or_off(name).value_or(false); }
  std::optional<double> number(const std::string& name) const;
  std::vector<double> numbers(const std::string& name) const;
  /// For int, Index and std::uint64_t.
  template <class Whole>
  std::optional<Whole> whole(const std::string& name) const;

  /// Nothing also for a word of the option that `names` lacks, such as "auto".
  template <class Value, std::size_t Count>
  std::optional<Value> choice(const std::string& name, const Names<Value, Count>& names) const {
    return value_named(names, word(name));
  }

  /// Sets each of the fields that was given.
  void read(const std::vector<Field>& fields) const;

  /// Throws "--NAME must be RULE, but is 'VALUE'".
  [[noreturn]] void refuse(const std::string& name, const std::string& rule) const;
  /// Refuses a value that is none of the option's alternatives, and suggests the nearest.
  [[noreturn]] void refuse_word(const std::string& name) const;

  /// Every effective option as INI: what was given, overlaid with what the defaults came to.
  std::string config(const Settings& effective) const;

 private:
  struct Given {
    std::vector<std::string> values;
    std::string origin;
  };

  std::string word(const std::string& name) const;
  std::optional<FieldValue> value_of(const Field& field) const;
  std::string complaint(const std::string& name, const std::string& rule) const;

  const Command* command_;
  std::map<std::string, Given> given_;
};

}  // namespace symnmf::cli
