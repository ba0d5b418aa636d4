#pragma once

// Binds a member of an options struct to its row of the table.

#include <optional>
#include <type_traits>

#include "symnmf/fields.hpp"
#include "symnmf/names.hpp"
#include "symnmf/text.hpp"

namespace symnmf::members {

template <class Value>
std::string text_of(const Value& value) {
  if constexpr (std::is_same_v<Value, bool>) {
    return value ? "true" : "false";
  } else if constexpr (std::is_integral_v<Value>) {
    return std::to_string(value);
  } else if constexpr (std::is_floating_point_v<Value>) {
    return exact(value);
  } else {
    std::string list;
    for (const double number : value) list.append(list.empty() ? "" : ",") += exact(number);
    return list;
  }
}

template <class Value, class Target>
Field::Member bound(Target& target, std::string text, const char* placeholder) {
  const auto set = [&target](const FieldValue& value) {
    target = std::get<Value>(value);
    return true;
  };
  return {std::move(text), set, Value(), placeholder};
}

/// A flag, a number or a list of numbers.
template <class Value>
Field::Member plain(Value& target, const char* placeholder = "") {
  return bound<Value>(target, text_of(target), placeholder);
}

template <class Value>
Field::Member plain(std::optional<Value>& target, const char* placeholder = "") {
  return bound<Value>(target, target ? text_of(*target) : "", placeholder);
}

/// One of `names`. An optional also takes "auto", and then stays unset. `before` and `after` add
/// alternatives to the placeholder.
template <class Target, class Value, std::size_t Count>
Field::Member choice(Target& target, const Names<Value, Count>& names, const char* before = "",
                     const char* after = "") {
  const auto set = [&target, &names](const FieldValue& value) {
    const auto& word = std::get<std::string>(value);
    const std::optional<Value> named = value_named(names, word);
    if (named) target = *named;
    return named || (word == "auto" && !std::is_same_v<Target, Value>);
  };
  const std::string words = alternatives(names);
  return {name_of(names, target), set, std::string(), before + words + after, split(words, "|")};
}

}  // namespace symnmf::members
