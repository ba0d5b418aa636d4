#pragma once

// How readers and writers word their errors.

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "comm/errors.hpp"
#include "symnmf/numbers.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io {

/// Throws an InputError with a formatted message.
template <class... Values>
[[noreturn]] void refuse(fmt::format_string<Values...> message, Values&&... values) {
  throw InputError(fmt::format(message, std::forward<Values>(values)...));
}

template <class... Values>
void warn(std::vector<std::string>& warnings, fmt::format_string<Values...> message,
          Values&&... values) {
  warnings.push_back(fmt::format(message, std::forward<Values>(values)...));
}

inline std::string at_line(const std::string& path, Index line, const std::string& problem) {
  return fmt::format("{}, line {}: {}", path, line, problem);
}

template <class... Values>
[[noreturn]] void fail_at(const std::string& path, Index line,
                          fmt::format_string<Values...> problem, Values&&... values) {
  throw InputError(at_line(path, line, fmt::format(problem, std::forward<Values>(values)...)));
}

/// Runs `work`, and puts `path` before the message of an InputError that it throws.
template <class Work>
decltype(auto) naming_file(const std::string& path, const Work& work) {
  try {
    return work();
  } catch (const LooksLikeSamples& error) {
    throw LooksLikeSamples(path + ": " + error.what());
  } catch (const InputError& error) {
    throw InputError(path + ": " + error.what());
  }
}

/// Text from a file, cut and cleaned so that it is safe in a message.
inline std::string printable(std::string text) {
  constexpr std::size_t kLongest = 200;
  if (text.size() > kLongest) text = text.substr(0, kLongest) + "…";
  for (char& c : text) c = static_cast<unsigned char>(c) < ' ' || c == 127 ? '?' : c;
  return text;
}

}  // namespace symnmf::io
