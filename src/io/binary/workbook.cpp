#include "io/binary/workbook.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "symnmf/numbers.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io {
namespace {

using text::XmlAttributes;

/// Each process holds what the sheets refer to.
constexpr std::size_t kMostSharedBytes = std::size_t{1} << 29;
constexpr std::size_t kMostCellBytes = std::size_t{1} << 17;

/// Whether a number format has a day, a year or an hour outside its quotes and brackets.
bool is_date_code(std::string_view code) {
  for (std::size_t k = 0; k < code.size(); ++k) {
    if (std::string_view("dDyYhH").find(code[k]) != code.npos) return true;
    if (code[k] == '"' || code[k] == '[') {
      k = std::min(code.find(code[k] == '[' ? ']' : '"', k + 1), code.size());
    } else if (code[k] == '\\' || code[k] == '_' || code[k] == '*') {
      ++k;
    }
  }
  return false;
}

/// Reads the relationships, the list of sheets, the styles and the shared strings, in that order.
class BookHandler final : public text::XmlHandler {
 public:
  explicit BookHandler(Workbook& book) : book_(book) {}

  void read(const std::string& part) {
    for (PartReader reader(book_.archive, part, *this); reader.advance();) {
    }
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
    } else if (name == "numFmt" && is_date_code(attributes["formatCode"])) {
      date_formats_.insert(parse_digits(attributes["numFmtId"]));
      hold(0);
    } else if (name == "xf" && is_in_cell_styles_) {
      const Index format = parse_digits(attributes["numFmtId"]);
      book_.shows_date.push_back(date_formats_.contains(format));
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
      throw InputError("its texts and styles pass the limit of 512 MiB; save the sheet as CSV");
  }

  Workbook& book_;
  std::map<std::string, std::string> parts_;  ///< Sheets by their id, and the others by their kind.
  std::set<Index> date_formats_{14, 15, 16, 17, 18, 19, 20, 21, 22, 45, 46, 47};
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

bool PartReader::advance() {
  constexpr Index kStepBytes = 4096;
  if (done_ < 0) return false;
  const Index count = std::min(kStepBytes, bytes_->size() - done_);
  parser_.feed(count > 0 ? bytes_->read_text(done_, count) : "");
  done_ = count > 0 ? done_ + count : -1;
  return true;
}

void RichText::close(std::string_view name, std::string_view text) {
  if (name == "t" && !is_phonetic_) text_ += text;
  if (name == "rPh") is_phonetic_ = false;
  if (text_.size() > kMostCellBytes) throw InputError("a cell is longer than the limit of 128 KiB");
}

}  // namespace symnmf::io
