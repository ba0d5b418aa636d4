#include "io/binary/workbook.hpp"

#include <charconv>
#include <map>

#include "text/utf8.hpp"

namespace symnmf::io {
namespace {

using text::XmlAttributes;

/// Each process holds what the sheets refer to.
constexpr std::size_t kMostSharedBytes = std::size_t{1} << 29;
constexpr std::size_t kMostCellBytes = std::size_t{1} << 17;

/// Whether a number format has a part of a date or a time outside its quotes and brackets.
bool is_date_code(std::string_view code) {
  for (std::size_t k = 0; k < code.size(); ++k) {
    if (std::string_view("dDmMyYhHsS").find(code[k]) != code.npos) return true;
    if (code[k] == '"' || code[k] == '[') {
      k = std::min(code.find(code[k] == '[' ? ']' : '"', k + 1), code.size());
    } else if (code[k] == '\\' || code[k] == '_' || code[k] == '*') {
      ++k;
    }
  }
  return false;
}

/// With those of East Asia and Thailand.
bool is_built_in_date(Index format) {
  const auto is_in = [&](Index first, Index last) { return format >= first && format <= last; };
  return is_in(14, 22) || is_in(27, 36) || is_in(45, 47) || is_in(50, 58) || is_in(71, 81);
}

/// The UTF-16 unit that a leading "_x000D_" stands for; 0 if there is none.
char32_t escaped_unit(std::string_view text) {
  unsigned unit = 0;
  const bool is_escape = text.size() >= 7 && text.starts_with("_x") && text[6] == '_' &&
                         std::from_chars(&text[2], &text[6], unit, 16).ptr == &text[6];
  return is_escape ? unit : 0;
}

/// Reads the relationships, the list of sheets, the styles and the shared strings, in that order.
class BookHandler final : public text::XmlHandler {
 public:
  explicit BookHandler(Workbook& book) : book_(book) {}

  void read(const std::string& part) {
    text::XmlParser parser(part, book_.archive.open(part).read_from(0), *this);
    while (parser.advance()) continue;
  }
  /// The part of that kind, if there is one.
  void read_kind(const std::string& kind) {
    if (parts_.contains(kind)) read(parts_[kind]);
  }

  void open(std::string_view name, const XmlAttributes& attributes) override {
    rich_.open(name);
    if (name == "Relationship") {
      const std::string target(attributes["Target"]);
      const std::string_view type = attributes["Type"];
      const std::string kind(type.substr(type.rfind('/') + 1));
      parts_[kind == "worksheet" ? std::string(attributes["Id"]) : kind] =
          target.starts_with('/') ? target.substr(1) : "xl/" + target;
      hold(target.size() + attributes["Id"].size() + kind.size());
    } else if (name == "sheet" && parts_.contains(std::string(attributes["id"]))) {
      book_.sheets.push_back({std::string(attributes["name"]),
                              parts_[std::string(attributes["id"])],
                              is_one_of(attributes["state"], "hidden veryHidden")});
      hold(book_.sheets.back().name.size() + book_.sheets.back().part.size());
    } else if (name == "workbookPr") {
      book_.counts_from_1904 |= is_one_of(attributes["date1904"], "1 true");
    } else if (name == "calcPr") {
      book_.awaits_calculation = is_one_of(attributes["fullCalcOnLoad"], "1 true");
    } else if (name == "numFmt") {
      own_formats_.emplace(parse_digits(attributes["numFmtId"]),
                           is_date_code(attributes["formatCode"]));
      hold(0);
    } else if (name == "xf" && is_in_cell_styles_) {
      const Index format = parse_digits(attributes["numFmtId"]);
      const auto own = own_formats_.find(format);
      book_.shows_date.push_back(own != own_formats_.end() ? own->second
                                                           : is_built_in_date(format));
      hold(0);
    }
    is_in_cell_styles_ |= name == "cellXfs";
  }

  void close(std::string_view name, std::string_view text) override {
    rich_.close(name, text);
    if (name == "si") hold(book_.strings.emplace_back(rich_.take()).size());
    if (name == "cellXfs") is_in_cell_styles_ = false;
  }

 private:
  void hold(std::size_t bytes) {
    held_ += bytes + 2 * sizeof(std::string);
    if (held_ > kMostSharedBytes)
      refuse("its texts and styles pass the limit of 512 MiB; save the sheet as CSV");
  }

  Workbook& book_;
  std::map<std::string, std::string> parts_;  ///< Sheets by their id, and the others by their kind.
  std::map<Index, bool> own_formats_;         ///< Whether each shows a date.
  bool is_in_cell_styles_ = false;
  RichText rich_;
  std::size_t held_ = 0;
};

}  // namespace

Workbook::Workbook(const std::string& path) : archive(path) {
  BookHandler handler(*this);
  handler.read("xl/_rels/workbook.xml.rels");
  handler.read("xl/workbook.xml");
  handler.read_kind("styles");
  handler.read_kind("sharedStrings");
}

std::string without_escapes(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    char32_t code = escaped_unit(text);
    std::size_t length = 7;
    if (code >> 10 == 0x36 && escaped_unit(text.substr(7)) >> 10 == 0x37) {
      code = 0x10000 + ((code & 0x3FF) << 10) + (escaped_unit(text.substr(7)) & 0x3FF);
      length = 14;
    }
    const bool is_character = code != 0 && code >> 11 != 0x1B;
    is_character ? plain += as_utf8(code) : plain += text[0];
    text.remove_prefix(is_character ? length : 1);
  }
  return plain;
}

void RichText::close(std::string_view name, std::string_view text) {
  if (name == "t" && !is_phonetic_) text_ += without_escapes(text);
  if (name == "rPh") is_phonetic_ = false;
  if (text_.size() > kMostCellBytes) refuse("a cell is longer than the limit of 128 KiB");
}

}  // namespace symnmf::io
