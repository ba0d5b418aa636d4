
#include <chrono>
#include <cmath>

#include "io/binary/workbook.hpp"
#include "io/text/byte_stream.hpp"

namespace symnmf::io {
namespace {

constexpr Index kMostSheetColumns = 16'384;
constexpr Index kFreeBytes = Index{1} << 26;
constexpr Index kMostGrowth = 100;
constexpr Index kMostSheetRows = 1'048'576;

/// "B7" gives 1; no letters give −1.
Index column_of(std::string_view reference) {
  Index column = 0;
  for (const char letter : reference.substr(0, 4)) {
    if (letter >= 'A' && letter <= 'Z') column = 26 * column + letter - 'A' + 1;
  }
  return column - 1;
}

/// Writes a sheet's rows as lines.
class SheetLines final : public text::XmlHandler {
 public:
  SheetLines(std::shared_ptr<const Workbook> book, const std::string& part)
      : book_(std::move(book)), reader_(part, book_->archive.open(part).read_from(0), *this) {}

  std::size_t read(std::span<char> out) {
    if (taken_ == lines_.size()) lines_.resize(taken_ = 0);
    while (lines_.empty() && reader_.advance()) continue;
    const std::size_t count = lines_.copy(out.data(), out.size(), taken_);
    taken_ += count;
    return count;
  }

  void open(std::string_view name, const text::XmlAttributes& attributes) override {
    rich_.open(name);
    if (name == "row") {
      const Index row = std::max(parse_digits(attributes["r"]), row_ + 1);
      if (row > kMostSheetRows) refuse("a row lies past the last that a sheet can have");
      lines_.append(row - row_ - 1, '\n');
      row_ = row;
      column_ = -1;
      written_ = 0;
    } else if (name == "c") {
      column_ = std::max(column_of(attributes["r"]), column_ + 1);
      if (column_ >= kMostSheetColumns) refuse("a cell lies past the last column, XFD");
      type_ = attributes["t"];
      style_ = parse_digits(attributes["s"]);
      value_.clear();
      has_formula_ = false;
    }
  }

  void close(std::string_view name, std::string_view text) override {
    rich_.close(name, text);
    if (name == "v") value_ = without_escapes(text);
    if (name == "f") has_formula_ = true;
    if (name == "is") value_ = rich_.take();
    if (name == "row") lines_ += '\n';
    if (name == "c" && has_formula_) (value_ == "0" ? has_zero_result_ : has_other_result_) = true;
    if (name == "c") write(shown_value());
    // Some writers store 0 for every result that they can't work out.
    if (name == "sheetData" && book_->awaits_calculation && has_zero_result_ &&
        !has_other_result_) {
      refuse(
          "its formulas were never calculated, and all hold 0; open the file in a spreadsheet and "
          "save it");
    }
  }

 private:
  std::string shown_value() const {
    if (has_formula_ && value_.empty() && type_ != "str") {
      refuse("a formula in row {} has no stored result; open the file in a spreadsheet and save it",
             row_);
    }
    if (type_ == "s" && !value_.empty()) {
      const Index index = parse_digits(value_);
      if (index < 0 || index >= std::ssize(book_->strings))
        refuse("it is damaged: a cell refers to a text that isn't there");
      return book_->strings[index];
    }
    const bool is_date = (type_.empty() || type_ == "n") && style_ >= 0 &&
                         style_ < std::ssize(book_->shows_date) && book_->shows_date[style_];
    const double days = is_date ? parse_number(value_).value_or(-1) : -1;
    return days >= 0 && days < 3e6 ? date_after(days) : value_;
  }

  std::string date_after(double days) const {
    using namespace std::chrono;
    const sys_days origin = book_->counts_from_1904 ? 1904y / January / 1 : 1899y / December / 30;
    const auto second = Index{std::llround(days * 86'400)};
    const year_month_day date(origin + std::chrono::days(second / 86'400));
    const Index time = second % 86'400;
    return fmt::format("{}-{:02}-{:02}", int{date.year()}, unsigned{date.month()},
                       unsigned{date.day()}) +
           (time == 0 ? ""
                      : fmt::format(" {:02}:{:02}:{:02}", time / 3600, time / 60 % 60, time % 60));
  }

  void write(std::string cell) {
    if (cell.empty() || column_ < written_) return;
    std::ranges::replace_if(
        cell, [](char c) { return c == '\t' || c == '\n' || c == '\r'; }, ' ');
    // A cell of a few bytes can stand for a long shared text, or for thousands of tabs.
    bytes_written_ += column_ - written_ + std::ssize(cell);
    if (bytes_written_ > kFreeBytes + kMostGrowth * reader_.bytes_read())
      refuse("its cells spell out to over 100 times the sheet's size; save it as CSV");
    lines_.append(column_ - std::exchange(written_, column_), '\t');
    lines_ += cell.find('"') != cell.npos ? in_quotes(cell) : cell;
  }

  std::shared_ptr<const Workbook> book_;
  text::XmlParser reader_;
  std::string lines_;
  std::size_t taken_ = 0;  ///< Of those.
  Index row_ = 0;
  Index column_ = -1;
  Index written_ = 0;  ///< The tabs in the current line.
  std::string type_;
  Index style_ = -1;
  std::string value_;
  bool has_formula_ = false;
  bool has_zero_result_ = false;
  bool has_other_result_ = false;
  Index bytes_written_ = 0;
  RichText rich_;
};

bool has_cells(const std::shared_ptr<const Workbook>& book, const Workbook::Sheet& sheet) {
  SheetLines lines(book, sheet.part);
  for (char c = 0; lines.read({&c, 1}) > 0;) {
    if (c != '\n' && !is_blank(c)) return true;
  }
  return false;
}

Workbook::Sheet choose_sheet(const std::shared_ptr<const Workbook>& book, const std::string& name) {
  constexpr std::size_t kMostListed = 12;
  std::vector<Workbook::Sheet> filled;
  for (const Workbook::Sheet& sheet : book->sheets) {
    if (!name.empty() && lower_case(sheet.name) == lower_case(name)) return sheet;
  }
  for (const Workbook::Sheet& sheet : book->sheets) {
    if (filled.size() < kMostListed && !sheet.is_hidden && has_cells(book, sheet))
      filled.push_back(sheet);
  }
  if (filled.empty()) refuse("no sheet of the workbook has any cells");
  if (filled.size() == 1 && name.empty()) return filled[0];
  std::vector<std::string> names(filled.size());
  std::ranges::transform(filled, names.begin(),
                         [](const auto& sheet) { return excerpt(sheet.name); });
  refuse("{}; choose {} with `dataset`",
         name.empty() ? "it has several sheets" : "it has no sheet " + excerpt(name),
         listed(names, "or"));
}

}  // namespace

text::TextSource open_sheet(const std::string& path, const std::string& name) {
  const auto book = naming_file(path, [&] { return std::make_shared<const Workbook>(path); });
  const Workbook::Sheet sheet = naming_file(path, [&] { return choose_sheet(book, name); });
  text::TextSource source(path);
  source.sheet = sheet.name;
  source.open_sheet = [=]() -> ReadBytes {
    return [path, lines = std::make_shared<SheetLines>(book, sheet.part)](std::span<char> out) {
      return naming_file(path, [&] { return lines->read(out); });
    };
  };
  return source;
}

}  // namespace symnmf::io
