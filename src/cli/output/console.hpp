#pragma once

#include <string>
#include <vector>

#include "output/outcome.hpp"

namespace symnmf::cli {

/// Throws Error if standard output can't take the text, unless its reader has merely left.
void print(const std::string& text);
void print_error(const std::string& message);

/// All that a command says. Every process may call it; only the root is heard.
class Console {
 public:
  Console(bool is_root, bool quiet, bool json);
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { erase_live_line(); }

  void note(const std::string& line);
  /// Shown in spite of --quiet.
  void warn(const std::string& line);
  void warn(const std::vector<std::string>& lines);

  /// Rewrites the live line of a terminal ten times a second, or adds a line to a log at
  /// intervals that grow to half a minute.
  void progress(const std::string& line);
  /// Makes progress due at once.
  void begin_phase();

  void conclude(const Outcome& outcome);

 private:
  void erase_live_line();

  bool is_root_;
  bool quiet_;
  bool json_;
  std::size_t terminal_width_;  ///< 0 for a log.
  bool has_live_line_ = false;
  double progress_due_;
  double log_interval_;
};

}  // namespace symnmf::cli
