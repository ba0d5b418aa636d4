#include "io/text/table_layout.hpp"

#include "io/text/column_names.hpp"

namespace symnmf::io::text {
namespace {

std::optional<std::size_t> find_name_column(const Preview& preview, const Outline& outline,
                                            const ReadOptions& options) {
  const std::vector<std::size_t> used = outline.used_columns();
  const std::size_t first = used.front();
  if (options.row_names) return *options.row_names ? std::optional(first) : std::nullopt;
  if (used.size() == 1) return std::nullopt;
  const auto is_id = [&](std::size_t j) { return role_of(outline.names[j]) == Role::Id; };
  const Records body = body_of(preview, outline);
  const auto quotes_first_only = [&](const Record& row) {
    return row.size() > first && row.is_quoted[first] && !row.is_quoted.back() &&
           parse_digits(row.cell(first)) >= 0;
  };
  // A column named "index" that holds fractions is a measurement.
  const auto is_whole = [&](const Record& row) {
    return row.kind(first) != CellKind::Number || whole_number(row.cell(first));
  };
  if (outline.has_corner || outline.kinds[first] == CellKind::Text ||
      (is_id(first) && std::all_of(body.begin(), body.end(), is_whole)) ||
      std::all_of(body.begin(), body.end(), quotes_first_only)) {
    return first;
  }
  for (const std::size_t j : used) {
    if (is_id(j) && (outline.kinds[j] == CellKind::Text || counts_rows(body, j))) return j;
  }
  return std::nullopt;
}

TableLayout lay_out(const Preview& preview, const ReadOptions& options) {
  TableLayout layout;
  layout.outline = find_outline(preview, options);
  const Outline& outline = layout.outline;
  layout.rows = preview.records_in_file - static_cast<Index>(outline.body);
  layout.name_column = find_name_column(preview, outline, options);
  const Record& last = preview.records.back();
  for (const std::size_t j : outline.used_columns()) {
    if (j == layout.name_column) continue;
    // "12 kg" is a value in the wrong form, which must be reported and not left out.
    std::string_view cell = last.cell(j);
    const bool is_text = outline.kinds[j] == CellKind::Text && !parse_number(take_word(cell));
    (is_text ? layout.text_columns : layout.value_columns).push_back(j);
  }
  return layout;
}

/// Whether the first row of a table without names is 0, 1, 2, …, as pandas heads unnamed columns.
bool starts_with_column_numbers(const Preview& preview, const TableLayout& layout) {
  const Record& first = preview.records[layout.outline.body];
  return !layout.outline.header && layout.rows > 1 && first.size() > 1 && ascends(first, 0) &&
         parse_digits(first.cells.back()) + 1 == std::ssize(first.cells);
}

/// Whether no value is written as bare digits, which is how pandas writes floating-point columns.
bool all_have_decimals(Records records, std::span<const std::size_t> columns) {
  return std::all_of(records.begin(), records.end(), [&](const Record& record) {
    return std::none_of(columns.begin(), columns.end(),
                        [&](std::size_t j) { return parse_digits(record.cell(j)) >= 0; });
  });
}

bool could_head_columns(const Preview& preview, const TableLayout& layout) {
  const Records body = body_of(preview, layout.outline);
  return !layout.outline.header && body.size() > 1 &&
         ascends(body.front(), layout.value_columns.front());
}

/// Whether the first column of values holds ascending whole numbers, as numeric names mostly do.
bool could_name_rows(const Preview& preview, const TableLayout& layout) {
  Index previous = -1;
  const auto rises = [&](const Record& record) {
    const Index value = parse_digits(record.cell(layout.value_columns.front()));
    return std::exchange(previous, value) < value;
  };
  return !layout.name_column && std::ranges::all_of(body_of(preview, layout.outline), rises);
}

/// Whether the first column counts the rows and all others have decimals, as pandas' index does.
bool starts_with_row_numbers(const Preview& preview, const TableLayout& layout) {
  const Records body = body_of(preview, layout.outline);
  const std::span<const std::size_t> columns = layout.value_columns;
  return !layout.outline.header && !layout.name_column && body.size() > 4 && columns.size() > 2 &&
         counts_rows(body, columns.front()) && all_have_decimals(body, columns.subspan(1));
}

/// ",2,7,4" above "2,…" is how pandas saves numeric ids, but also a matrix without its first value.
bool could_lack_first_value(const Preview& preview, const Outline& outline) {
  if (!outline.header || !outline.has_corner) return false;
  const Record& names = preview.records[*outline.header];
  const Records body = body_of(preview, outline);
  return names.count(CellKind::Text) == 0 && body.front().kind(0) == CellKind::Number &&
         !names.is_quoted.back() && !counts_rows(body, 0);
}

void refuse_misfit_header(const Preview& preview, const Outline& outline) {
  if (outline.header || outline.body == 0 || preview.dialect.separator == ' ') return;
  const Record& above = preview.records[outline.body - 1];
  if (above.size() == 1 || above.count(CellKind::Number) > 0) return;
  fail_at(preview.path, above.line,
          "the header has {} names, but the rows have {}; a number that holds the separator needs "
          "quotes, and a title must start with #",
          above.size(), counted(std::ssize(outline.kinds), "column"));
}

void refuse_mixed_first_row(const Preview& preview, const TableLayout& layout) {
  const Record& first = preview.records[layout.outline.body];
  for (const std::size_t j : layout.value_columns) {
    if (layout.outline.header || first.kind(j) != CellKind::Text) continue;
    fail_at(preview.path, first.line,
            "column {}: {}; pass `header=yes` if this line names the columns, or `row_names=yes` "
            "if the first column names the rows, or start the line with # if it is a title",
            j + 1, value_problem(first.cell(j)));
  }
}

/// Samples have no shape that would tell a header of numbers from a first row.
void review_first_row(const Preview& preview, const TableLayout& layout,
                      std::vector<std::string>& warnings) {
  const Records body = body_of(preview, layout.outline);
  const std::size_t columns = layout.value_columns.size();
  const bool numbers_columns = starts_with_column_numbers(preview, layout);
  const bool stands_out = columns > 1 && could_head_columns(preview, layout) &&
                          all_have_decimals(body.subspan(1), layout.value_columns);
  if (!numbers_columns && !stands_out) return;
  const std::string doubt =
      "the line is ambiguous: its ascending whole numbers may be column names or values; pass "
      "`header=yes` or `header=no`";
  if (columns > 4 && preview.dialect.separator != ' ')
    fail_at(preview.path, body.front().line, "{}", doubt);
  warn(warnings, "{}, line {}: {} (it was read as values)", preview.path, body.front().line, doubt);
}

/// Samples that pandas saved with its own numbers for the columns, or for the rows.
TableLayout with_default_names(const Preview& preview, TableLayout layout, ReadOptions options) {
  std::string warning;
  if (!options.header && starts_with_column_numbers(preview, layout) &&
      all_have_decimals(body_of(preview, layout.outline).subspan(1), layout.value_columns)) {
    options.header = true;
    warning =
        ": the first line, 0, 1, ..., was read as a header; pass `header=no` if it holds values";
  } else if (!options.row_names && starts_with_row_numbers(preview, layout)) {
    options.row_names = true;
    warning =
        ": the first column counts the rows and was read as their names; pass `row_names=no` if it "
        "holds values";
  } else {
    return layout;
  }
  layout = lay_out(preview, options);
  warn(layout.outline.warnings, "{}{}", preview.path, warning);
  return layout;
}

bool is_symmetric_as_written(Records body, std::span<const std::size_t> columns) {
  for (std::size_t i = 0; i < std::min(body.size(), columns.size()); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (body[i].cell(columns[j]) != body[j].cell(columns[i])) return false;
    }
  }
  return true;
}

/// A symmetric M after a few columns that describe its rows, such as a bin's start and end.
TableLayout without_leading_columns(const Preview& preview, TableLayout layout) {
  constexpr Index kMostLeading = 8;
  std::vector<std::size_t>& columns = layout.value_columns;
  const Index leading = std::ssize(columns) - layout.rows;
  const Records body = body_of(preview, layout.outline);
  if (leading < 1 || leading > kMostLeading || body.size() < 4 ||
      !is_symmetric_as_written(body, std::span(columns).subspan(leading)) ||
      is_symmetric_as_written(body, columns)) {
    return layout;
  }
  if (layout.name_column && body[0].cell(*layout.name_column) == body[1].cell(*layout.name_column))
    layout.place_columns.assign(columns.begin(), columns.begin() + leading);
  columns.erase(columns.begin(), columns.begin() + leading);
  warn(layout.outline.warnings, "{}: M is the symmetric block from column {} on", preview.path,
       columns[0] + 1);
  return layout;
}

/// An M that has one row or one column too many, because its names are numbers.
TableLayout made_square(const Preview& preview, TableLayout layout, ReadOptions options) {
  const auto columns = std::ssize(layout.value_columns);
  // Up to three columns of whole numbers are more likely an edge list.
  const Records below = body_of(preview, layout.outline).subspan(1);
  if (columns + (layout.name_column ? 1 : 0) <= 3 &&
      (below.empty() || !all_have_decimals(below, layout.value_columns))) {
    return layout;
  }
  if (!options.header && layout.rows == columns + 1 && could_head_columns(preview, layout)) {
    options.header = true;
  } else if (!options.row_names && layout.rows == columns - 1 && could_name_rows(preview, layout)) {
    options.row_names = true;
  } else {
    return layout;
  }
  TableLayout square = lay_out(preview, options);
  // The values that the preview shows must be symmetric, or unlike any name.
  const Records body = body_of(preview, square.outline);
  if (is_symmetric_as_written(body, square.value_columns) ||
      all_have_decimals(body, square.value_columns))
    return square;
  return layout;
}

}  // namespace

TableLayout find_table_layout(const Preview& preview, const ReadOptions& options) {
  TableLayout layout = lay_out(preview, options);
  if (layout.value_columns.empty()) return layout;
  if (options.samples) return with_default_names(preview, std::move(layout), options);
  return without_leading_columns(preview, made_square(preview, std::move(layout), options));
}

std::vector<std::string> review_layout(const Preview& preview, const TableLayout& layout,
                                       const ReadOptions& options) {
  const Outline& outline = layout.outline;
  const Records body = body_of(preview, outline);
  if (layout.value_columns.empty()) {
    fail_at(preview.path, body.back().line,
            "the table has no column of numbers, only text such as {}",
            excerpt(body.back().cells.back()));
  }
  refuse_misfit_header(preview, outline);
  refuse_mixed_first_row(preview, layout);

  std::vector<std::string> warnings = outline.warnings;
  if (options.samples && !options.header) review_first_row(preview, layout, warnings);
  if (!options.header && could_lack_first_value(preview, outline)) {
    warn(warnings,
         "{}: the first line was read as a header of numeric names, since its first cell is empty; "
         "pass `header=no` if a value is missing there",
         preview.path);
  }
  if (!layout.text_columns.empty()) {
    const auto others = std::ssize(layout.text_columns) - 1;
    warn(warnings, "{}: column {} holds text and was left out{}", preview.path,
         column_title(outline, layout.text_columns[0]),
         others > 0 ? ", with " + counted(others, "other such column") : "");
  }
  const std::size_t first = layout.value_columns.front();
  if (options.samples && !options.row_names && body.size() > 4 &&
      (counts_rows(body, first) || could_name_rows(preview, layout))) {
    warn(warnings,
         "{}: column {} holds ascending whole numbers, and was read as values; pass "
         "`row_names=yes` if it names the rows",
         preview.path, column_title(outline, first));
  }
  return warnings;
}

}  // namespace symnmf::io::text
