#include "io/text/preview.hpp"

#include <map>

namespace symnmf::io::text {
namespace {

constexpr std::size_t kRecords = 200;
constexpr std::size_t kBytes = std::size_t{1} << 17;

/// Ends a preview after enough lines, or after a few very long ones.
struct Budget {
  std::size_t lines = 0, spent = 0, lines_past_limit = 0;  ///< It spends bytes, or cells.

  void spend(std::size_t size) {
    ++lines;
    if ((spent += size) > kBytes) ++lines_past_limit;
  }
  bool is_spent() const { return lines == kRecords || lines_past_limit == 6; }
};

/// The later half of the first lines, where titles and headers don't mislead.
std::vector<std::string> typical_lines(const TextSource& source) {
  LineStream stream(source);
  std::vector<std::string> lines;
  Budget budget;
  for (std::string_view line; !budget.is_spent() && stream.next(line);) {
    if (line_kind(line) != LineKind::Content || line.find_first_not_of(",;\t ") == line.npos)
      continue;
    lines.emplace_back(line.substr(0, kBytes));
    budget.spend(line.size());
  }
  lines.erase(lines.begin(), lines.begin() + std::ssize(lines) / 2);
  return lines;
}

/// How well a separator cuts some lines.
struct Fit {
  bool cuts_most = false;
  std::size_t number_bytes = 0;
  bool all_numbers = true;
  bool has_space = false;
  bool has_comma = false;
  bool commas_are_weights = true;  ///< They stand only in numbers, from the third cell on.
};

Fit fit_of(std::span<const std::string> lines, char separator) {
  Fit fit;
  Splitter splitter;
  Index line_votes = 0;
  Index byte_votes = 0;
  for (const std::string& line : lines) {
    splitter.split(line, separator);
    const std::vector<Cell>& cells = splitter.cells();
    const Index vote = cells.size() > 1 || line.ends_with(separator) ? 1 : -1;
    line_votes += vote;
    byte_votes += vote * std::ssize(line);
    for (std::size_t j = 0; j < cells.size(); ++j) {
      const std::string_view text = cells[j].text;
      const bool is_number = parse_number(text) ||
                             (parse_number(text, ',') && is_digit(text.back()) && text[0] != ',');
      const bool has_comma = text.find(',') != text.npos;
      if (cell_kind(text) == CellKind::Number) fit.number_bytes += text.size();
      fit.all_numbers &= is_number;
      fit.has_space |= text.find(' ') != text.npos;
      fit.has_comma |= has_comma;
      fit.commas_are_weights &= !has_comma || (is_number && j >= 2);
    }
  }
  fit.cuts_most = line_votes >= 0 || byte_votes >= 0;
  return fit;
}

/// Of the separators that most lines have, the one that leaves the most digits in numbers.
char find_separator(std::span<const std::string> lines, std::string_view format) {
  // NetworkX puts commas between an edge's attributes.
  const std::size_t brace = lines.back().find(" {");
  if (lines.back().ends_with('}') && brace < lines.back().find_first_of(",;\t")) return ' ';

  char best = ' ';
  Fit best_fit;
  for (const char separator : {'\t', ';', ',', '|'}) {
    const Fit fit = fit_of(lines, separator);
    if (fit.cuts_most && (best == ' ' || fit.number_bytes > best_fit.number_bytes)) {
      best = separator;
      best_fit = fit;
    }
  }
  const Fit spaces = fit_of(lines, ' ');
  if (best == ' ' || !spaces.cuts_most) return best;
  // Spaces also stand in names and after commas, so they win only on clear evidence: "1,5 2,5",
  // "a b 0,5", or numbers between a mixture of spaces and tabs.
  const bool reads_better = spaces.all_numbers && best_fit.has_space;
  if (best == ',' && (reads_better || (spaces.commas_are_weights && format != "csv"))) return ' ';
  if (best == '\t' && !spaces.has_comma && reads_better) return ' ';
  return best;
}

std::size_t usual_width(Records records) {
  std::map<std::size_t, std::size_t> votes;
  for (const Record& record : records.subspan(records.size() / 2)) {
    votes[record.size()] += 1 + record.count(CellKind::Number);
  }
  const auto fewer = [](const auto& a, const auto& b) { return a.second < b.second; };
  return votes.empty() ? 0 : std::max_element(votes.rbegin(), votes.rend(), fewer)->first;
}

Preview read_preview(const TextSource& source, Dialect dialect) {
  Preview preview{source, source.path, dialect, {}};
  RecordStream stream(source, dialect);
  for (Budget budget; !budget.is_spent();) {
    preview.is_whole_file = !stream.next();
    if (preview.is_whole_file) break;
    Record& record = preview.records.emplace_back();
    record.line = stream.lines().number();
    for (const Cell& cell : stream.cells()) {
      record.cells.emplace_back(cell.text);
      record.kinds.push_back(cell_kind(cell.text));
      // Quotes around "1,130.10" protect its comma, and don't make it a name.
      const bool needs_quotes =
          record.kinds.back() == CellKind::Number && cell.text.find(',') != std::string_view::npos;
      record.is_quoted.push_back(cell.is_quoted && !needs_quotes);
    }
    budget.spend(record.size());
  }
  preview.width = usual_width(preview.records);
  return preview;
}

}  // namespace

std::string Preview::separator_name() const {
  if (source.open_sheet) return "sheet " + excerpt(source.sheet);
  const std::map<char, std::string> names{
      {'\t', "tab"}, {';', "semicolon"}, {',', "comma"}, {'|', "bar"}, {' ', "space"}};
  return names.at(dialect.separator) + "-separated";
}

Preview preview_file(const TextSource& source, std::string_view format) {
  const std::string& path = source.path;
  const std::vector<std::string> lines = typical_lines(source);
  if (lines.empty()) refuse("{} is empty, or holds only comments (# or %)", path);
  Preview preview = read_preview(source, {source.open_sheet    ? '\t'
                                          : format == "konect" ? ' '
                                                               : find_separator(lines, format)});
  if (preview.records.empty()) refuse("{} is empty: its cells hold nothing", path);
  // Among names, "#tag" is one more name.
  if (preview.records.back().kind(0) != CellKind::Text) return preview;
  return read_preview(source, {preview.dialect.separator, preview.width});
}

void complete_triangle(Preview& preview) {
  constexpr Index kRowsShown = 8;
  std::vector<Record>& records = preview.records;
  auto first = records.end() - 1;
  while (first != records.begin() && first[-1].size() + 1 == first->size() &&
         first[-1].kind(0) == first->kind(0))
    --first;
  if (records.end() - first < 4 || first->size() > 2) return;
  const Index rows = preview.records_in_file - (first - records.begin());
  // A row with only its name belongs to a triangle without the diagonal.
  preview.width = rows + (first->size() == 2 || first->kind(0) == CellKind::Text ? 1 : 0);
  preview.dialect.is_triangle = true;
  preview.is_whole_file &= records.end() - first <= kRowsShown;
  records.erase(first + std::min(records.end() - first, kRowsShown), records.end());
  for (auto row = first; row != records.end(); ++row) {
    row->cells.resize(preview.width, "0");
    row->kinds.resize(preview.width, CellKind::Number);
    row->is_quoted.resize(preview.width);
  }
}

}  // namespace symnmf::io::text
