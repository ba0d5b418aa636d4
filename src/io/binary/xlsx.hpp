#pragma once

#include "io/text/byte_stream.hpp"

namespace symnmf::io {

/// Whether a ZIP archive is an Excel workbook.
bool is_workbook(const std::string& path);

/// The sheet of that name, or else the only one with cells, as tab-separated text with a line for
/// each row. Numbers have all their digits, and dates are written as 2020-12-31. Throws InputError.
text::TextSource open_sheet(const std::string& path, const std::string& name);

}  // namespace symnmf::io
