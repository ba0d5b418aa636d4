#pragma once

#include "io/binary/byte_source.hpp"
#include "io/text/xml_parser.hpp"

namespace symnmf::io {

/// The parts of an .xlsx file that its sheets refer to.
struct Workbook {
  struct Sheet {
    std::string name;
    std::string part;  ///< Its path in the archive.
    bool is_hidden = false;
  };

  /// Throws InputError.
  explicit Workbook(const std::string& path);

  ZipArchive archive;
  std::vector<Sheet> sheets;
  std::vector<std::string> strings;
  std::vector<bool> shows_date;  ///< For each style of cell.
  bool counts_from_1904 = false;
  bool awaits_calculation = false;  ///< It asks the program that opens it to calculate all.
};

/// Decodes what is written like "_x000D_".
std::string without_escapes(std::string_view text);

/// Joins the runs of a cell's text, without their phonetic readings.
class RichText {
 public:
  void open(std::string_view name) { is_phonetic_ |= name == "rPh"; }
  void close(std::string_view name, std::string_view text);
  std::string take() { return std::exchange(text_, {}); }

 private:
  std::string text_;
  bool is_phonetic_ = false;
};

}  // namespace symnmf::io
