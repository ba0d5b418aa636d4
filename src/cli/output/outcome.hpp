#pragma once

#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "symnmf/summary.hpp"

namespace symnmf::cli {

enum ExitCode { kFinished = 0, kFailed = 1, kBadInput = 2, kInterrupted = 75 };

/// What a command has to say at its end. Only the root process's words and figures are used.
struct Outcome {
  using Detail = std::variant<bool, std::vector<Index>, std::vector<double>, std::vector<Summary>>;

  std::string text = {};   ///< For people.
  bool is_answer = false;  ///< The text is what was asked for, so --quiet keeps it.
  Summary facts = {};      ///< For --json, with the details.
  std::vector<std::pair<std::string, Detail>> details = {};
  ExitCode exit_code = kFinished;
};

/// One object on one line. A number that isn't finite becomes null, and a byte that isn't UTF-8
/// becomes U+FFFD.
std::string to_json(const Outcome& outcome);

}  // namespace symnmf::cli
