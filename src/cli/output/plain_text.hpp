#pragma once

// Plain text for people, and CSV for spreadsheets.

#include <string>
#include <vector>

#include "symnmf/summary.hpp"

namespace symnmf::cli {

/// `label`, then `text` wrapped between column `indent` and the right margin, and a line end. A
/// label that reaches into the text has a line of its own.
std::string paragraph(const std::string& label, const std::string& text, std::size_t indent);

inline constexpr std::size_t kFactIndent = 17;

/// One line of a closing summary. It is not wrapped, so a path in it stays whole.
std::string fact(const std::string& label, const std::string& text);

/// The values under `keys` of each row, below a header. A key that no row has is left out.
std::string aligned_table(const std::vector<Summary>& rows, const std::vector<std::string>& keys);

/// All values, with every digit. The rows must have the same keys.
std::string csv_table(const std::vector<Summary>& rows);

}  // namespace symnmf::cli
