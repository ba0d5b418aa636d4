#include "options/arguments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "options/config_file.hpp"
#include "options/suggest.hpp"
#include "symnmf/numbers.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli {

void Arguments::add(const std::string& name, std::string value, std::string origin) {
  Given& given = given_[name];
  given.values.push_back(std::move(value));
  given.origin = std::move(origin);
}

void Arguments::fall_back_on(const Arguments& weaker) {
  given_.insert(weaker.given_.begin(), weaker.given_.end());
}

void Arguments::require(const std::vector<std::string>& names) const {
  for (const std::string& name : names) {
    if (has(name)) continue;
    const Option& option = *command_->find(name);
    const std::string what = command_->is_operand(option) ? upper_case(name) : option.synopsis();
    throw InputError(fmt::format("missing {}: {}\n{}", what, option.help, command_->usage_line()));
  }
}

std::string Arguments::text(const std::string& name) const {
  return has(name) ? given_.at(name).values.back() : "";
}

std::vector<std::string> Arguments::texts(const std::string& name) const {
  return has(name) ? given_.at(name).values : std::vector<std::string>();
}

std::optional<bool> Arguments::on_or_off(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  const std::string value = lower_case(text(name));
  if (is_one_of(value, "on true yes 1")) return true;
  if (is_one_of(value, "off false no 0")) return false;
  if (!command_->find(name)->is_flag()) refuse_word(name);
  refuse(name, "true or false");
}

std::optional<double> Arguments::number(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  const std::optional<double> value = parse_number(text(name));
  if (!value || !std::isfinite(*value)) refuse(name, "a finite number, such as 30, 0.5 or 1e-4");
  return value;
}

std::vector<double> Arguments::numbers(const std::string& name) const {
  std::vector<double> values;
  for (const std::string& piece : split(text(name), ", ")) {
    const std::optional<double> value = parse_number(piece);
    if (!value) refuse(name, "numbers between commas, such as 2,1,1");
    values.push_back(*value);
  }
  return values;
}

template <class Whole>
std::optional<Whole> Arguments::whole(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  const std::optional<std::string> digits = whole_number(text(name));
  if (!digits) refuse(name, "a whole number");
  Whole value = 0;
  if (std::from_chars(digits->data(), digits->data() + digits->size(), value).ec != std::errc()) {
    refuse(name, digits->starts_with('-')
                     ? "0 or more"
                     : "at most " + std::to_string(std::numeric_limits<Whole>::max()));
  }
  return value;
}

template std::optional<int> Arguments::whole(const std::string&) const;
template std::optional<Index> Arguments::whole(const std::string&) const;
template std::optional<std::uint64_t> Arguments::whole(const std::string&) const;

std::string Arguments::word(const std::string& name) const {
  std::string value = lower_case(text(name));
  if (has(name) && std::ranges::count(command_->find(name)->words(), value) == 0) refuse_word(name);
  return value;
}

/// Nothing for a FILE in place of a word, which the command reads itself.
std::optional<FieldValue> Arguments::value_of(const Field& field) const {
  const std::string& name = field.name;
  const Field::Member& member = field.member;
  if (member.placeholder == "on|off") return name_of(kOnOff, flag(name));
  if (member.placeholder.ends_with("|FILE") &&
      std::ranges::count(member.words, lower_case(text(name))) == 0) {
    return std::nullopt;
  }
  if (const std::optional<double> size = parse_number(text(name)); size && member.takes_number())
    return size;
  const auto parse = [&]<class Value>(const Value&) -> std::optional<FieldValue> {
    if constexpr (std::is_same_v<Value, bool>) {
      return on_or_off(name);
    } else if constexpr (std::is_integral_v<Value>) {
      return whole<Value>(name);
    } else if constexpr (std::is_same_v<Value, double>) {
      return number(name);
    } else if constexpr (std::is_same_v<Value, std::string>) {
      return word(name);
    } else {
      return numbers(name);
    }
  };
  return std::visit(parse, member.type);
}

void Arguments::read(const std::vector<Field>& fields) const {
  for (const Field& field : fields) {
    if (!field.member.set || !has(field.name)) continue;
    if (const std::optional<FieldValue> value = value_of(field)) field.member.set(*value);
  }
}

std::string Arguments::complaint(const std::string& name, const std::string& rule) const {
  const std::string& origin = given_.at(name).origin;
  const bool is_operand = command_->is_operand(*command_->find(name));
  return fmt::format("{}{} must be {}, but is {}",
                     origin.empty() ? (is_operand ? "the " : "--") : origin + ": ", name, rule,
                     excerpt(text(name)));
}

void Arguments::refuse(const std::string& name, const std::string& rule) const {
  throw InputError(complaint(name, rule));
}

void Arguments::refuse_word(const std::string& name) const {
  const Option& option = *command_->find(name);
  const std::string meant = nearest(text(name), option.words());
  std::vector<std::string> alternatives = split(option.value, "|");
  std::ranges::replace(alternatives, std::string("NUMBER"), std::string("a number"));
  std::ranges::replace(alternatives, std::string("FILE"), std::string("a file that exists"));
  throw InputError(complaint(name, listed(alternatives, "or")) +
                   (meant.empty() ? "" : ". Did you mean " + meant + "?"));
}

std::string Arguments::config(const Settings& effective) const {
  std::string ini;
  for (const Option& option : command_->options()) {
    // The general options shape what is printed, not what is computed.
    if (commands_with(option.name).empty()) continue;
    const auto found = effective.find(option.name);
    std::string value = found != effective.end() ? found->second : text(option.name);
    if (option.is_flag()) value = flag(option.name) ? "true" : "false";
    if (!value.empty()) ini += config_line(option.name, value);
  }
  return ini;
}

}  // namespace symnmf::cli
