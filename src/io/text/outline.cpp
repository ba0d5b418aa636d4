#include "io/text/outline.hpp"

#include <set>

#include "io/text/column_names.hpp"

namespace symnmf::io::text {
namespace {

using Kinds = std::vector<CellKind>;

/// A tie counts as numbers, so that a mistyped value is reported and not taken for a name.
Kinds column_kinds(Records records, std::size_t width) {
  Kinds kinds(width, CellKind::Missing);
  for (std::size_t j = 0; j < width; ++j) {
    Index lead_of_text = 0;
    for (const Record& record : records) {
      if (!record.cell(j).empty()) kinds[j] = CellKind::Number;
      if (record.kind(j) != CellKind::Missing)
        lead_of_text += record.kind(j) == CellKind::Text ? 1 : -1;
    }
    if (lead_of_text > 0) kinds[j] = CellKind::Text;
  }
  return kinds;
}

/// The kinds before it is known where the data starts: by the later records of full width.
Kinds likely_kinds(const Preview& preview) {
  const Records records = preview.records;
  const auto is_full = [&](const Record& record) { return record.size() == preview.width; };
  const Records later = records.subspan(records.size() / 2);
  return column_kinds({std::find_if(later.begin(), later.end(), is_full), later.end()},
                      preview.width);
}

bool has_in_number_column(const Record& record, const Kinds& kinds, CellKind kind) {
  for (std::size_t j = 0; j < std::min(record.size(), kinds.size()); ++j) {
    if (kinds[j] == CellKind::Number && record.kinds[j] == kind) return true;
  }
  return false;
}

bool is_data(const Record& record, const Kinds& kinds) {
  return record.size() >= kinds.size() && !has_in_number_column(record, kinds, CellKind::Text);
}

bool is_title(const Record& record, const Kinds& kinds) {
  // PHYLIP puts the number of rows above a matrix with names.
  if (record.size() == 1 && kinds.size() > 3 && kinds[0] == CellKind::Text &&
      parse_digits(record.cell(0)) + 1 == std::ssize(kinds))
    return true;
  return record.size() != kinds.size() && record.kinds[0] == CellKind::Text &&
         (record.size() == 1 || has_in_number_column(record, kinds, CellKind::Text));
}

std::size_t distinct_names(const Record& record) {
  std::set<std::string_view> names(record.cells.begin(), record.cells.end());
  names.erase("");
  return names.size();
}

bool repeats_row_names(const Record& names, std::size_t first, Records below) {
  const std::size_t count = std::min(names.size() - first, below.size());
  for (std::size_t i = 0; i < count; ++i) {
    if (names.cell(first + i) != below[i].cell(0)) return false;
  }
  return count > 1;
}

bool has_distinct_row_names(Records records) {
  std::set<std::string_view> seen;
  return std::all_of(records.begin(), records.end(), [&](const Record& record) {
    const std::string_view name = record.cell(0);
    return (record.kind(0) == CellKind::Text || parse_digits(name) >= 0) &&
           seen.insert(name).second;
  });
}

/// Whether a header that is one name short leaves out a column of row names, as R's does.
bool omits_corner(const Preview& preview, std::size_t header, const ReadOptions& options) {
  const Record& names = preview.records[header];
  const Records below = Records(preview.records).subspan(header + 1);
  if (names.size() + 1 != preview.width || below.empty()) return false;
  if (options.row_names) return *options.row_names;
  const Record& row = below.front();
  if (row.kind(0) == CellKind::Text) return row.kind(1) == CellKind::Number;
  if (row.is_quoted[0] && names.is_quoted[0]) return true;
  if (names.size() == 1 || role_of(names.cell(0)) == Role::Source) return false;
  return counts_rows(below, 0) || (has_distinct_row_names(below) &&
                                   (below.size() > 4 || repeats_row_names(names, 0, below)));
}

bool fits_as_header(const Preview& preview, std::size_t k, const ReadOptions& options) {
  const std::size_t size = preview.records[k].size();
  return size == preview.width || (size > preview.width && preview.dialect.separator != ' ') ||
         omits_corner(preview, k, options);
}

/// Whether a record is a header although it has numbers, like pandas' ",0,1,2".
bool is_numeric_header(const Preview& preview, std::size_t k, const ReadOptions& options) {
  const Record& names = preview.records[k];
  const Records below = Records(preview.records).subspan(k + 1);
  if (below.empty() || names.count(CellKind::Number) == 0) return false;
  if (!fits_as_header(preview, k, options)) return false;
  if (names.is_quoted.back() && names.kinds.back() == CellKind::Number &&
      !below.front().is_quoted.back() && !below.back().is_quoted.back()) {
    return true;
  }
  if (names.size() < preview.width) return ascends(names, 0) || repeats_row_names(names, 0, below);
  const std::string_view corner = names.cell(0);
  if (role_of(corner) == Role::Id) return true;
  // A symmetric matrix with a bad first value repeats its first column too, so ask for more.
  const auto is_letter = [](char c) { return (c >= 'A' && c <= 'z') || c == ' ' || c == '/'; };
  const bool is_word =
      names.kinds[0] == CellKind::Text && std::all_of(corner.begin(), corner.end(), is_letter);
  if (!corner.empty() && !is_word) return false;
  if (corner.empty() && below.front().kind(0) == CellKind::Text) return true;
  if (!has_distinct_row_names(below)) return false;
  return repeats_row_names(names, 1, below) ||
         (corner.empty() && (ascends(names, 1) || names.count(CellKind::Text) > 0));
}

Outline complete(const Preview& preview, std::optional<std::size_t> header, std::size_t body,
                 const ReadOptions& options) {
  if (body == preview.records.size())
    fail_at(preview.path, preview.records.back().line, "no row of data follows the header");
  Outline outline;
  outline.header = header;
  outline.body = body;
  if (header) {
    outline.names = preview.records[*header].cells;
    if (omits_corner(preview, *header, options)) outline.names.insert(outline.names.begin(), "");
  }
  outline.names.resize(std::max(outline.names.size(), preview.width));
  outline.kinds = column_kinds(body_of(preview, outline), outline.names.size());
  for (std::size_t j = 0; j < outline.width(); ++j) {
    const bool is_needed = !outline.names[j].empty() || j + 1 == outline.width();
    if (outline.kinds[j] == CellKind::Missing && is_needed) outline.kinds[j] = CellKind::Number;
  }
  const std::vector<std::size_t> used = outline.used_columns();
  outline.has_corner = header && used.size() > 1 && outline.names[used[0]].empty();
  return outline;
}

/// Among lines of group names, names and units, the names are the most varied.
Outline outline_below_best(const Preview& preview, const std::vector<std::size_t>& headers,
                           const ReadOptions& options) {
  const auto merit = [&](std::size_t k) {
    const Record& record = preview.records[k];
    return std::pair(distinct_names(record), role_of(record.cell(0)) == Role::Id);
  };
  const std::size_t best = *std::max_element(headers.rbegin(), headers.rend(),
                                             [&](auto a, auto b) { return merit(a) < merit(b); });
  Outline outline = complete(preview, best, headers.back() + 1, options);
  if (headers.size() > 1) {
    warn(outline.warnings,
         "{}: {} lines look like headers and were not read as data; the last is line {}",
         preview.path, headers.size(), preview.records[headers.back()].line);
  }
  return outline;
}

}  // namespace

std::vector<std::size_t> Outline::used_columns() const {
  std::vector<std::size_t> columns;
  for (std::size_t j = 0; j < width(); ++j) {
    if (kinds[j] != CellKind::Missing) columns.push_back(j);
  }
  return columns;
}

Outline find_outline(const Preview& preview, const ReadOptions& options) {
  const std::vector<Record>& records = preview.records;
  const Kinds kinds = likely_kinds(preview);
  std::size_t data = 0;
  while (data < records.size() && !is_data(records[data], kinds)) ++data;

  if (options.header.value_or(true)) {
    std::vector<std::size_t> headers;
    for (std::size_t k = 0; k < data; ++k) {
      if (fits_as_header(preview, k, options) && records[k].count(CellKind::Text) > 0 &&
          !has_in_number_column(records[k], kinds, CellKind::Number)) {
        headers.push_back(k);
      }
    }
    for (std::size_t k = data - std::min<std::size_t>(data, 1); k <= data && k < records.size();
         ++k) {
      const bool follows_header =
          !headers.empty() && records[headers.back()].size() == preview.width;
      if (!follows_header && is_numeric_header(preview, k, options))
        return outline_below(preview, k, options);
    }
    if (!headers.empty()) return outline_below_best(preview, headers, options);
  }
  std::size_t first = 0;
  while (first < data && is_title(records[first], kinds)) ++first;
  if (options.header == true && first < records.size())
    return outline_below(preview, first, options);
  return complete(preview, std::nullopt, first, options);
}

Outline outline_below(const Preview& preview, std::size_t header, const ReadOptions& options) {
  return complete(preview, header, header + 1, options);
}

bool counts_rows(Records records, std::size_t column) {
  Index expected = records.front().cell(column) == "0" ? 0 : 1;
  return std::all_of(records.begin(), records.end(), [&](const Record& record) {
    return parse_digits(record.cell(column)) == expected++;
  });
}

bool ascends(const Record& record, std::size_t first) {
  Index previous = -1;
  for (std::size_t j = first; j < record.size(); ++j) {
    const Index value = parse_digits(record.cells[j]);
    if (value <= previous) return false;
    previous = value;
  }
  return previous >= 0;
}

std::string column_title(const Outline& outline, std::size_t column) {
  const std::string& name = outline.names[column];
  return std::to_string(column + 1) + (name.empty() ? "" : " (" + excerpt(name) + ")");
}

std::string describe(const Preview& preview, const Outline& outline) {
  std::string text = preview.separator_name();
  text += outline.header
              ? ", header on line " + std::to_string(preview.records[*outline.header].line)
              : ", no header";
  const auto titles = static_cast<Index>(outline.body) - (outline.header ? 1 : 0);
  if (titles > 0) text += ", " + counted(titles, "title line") + " skipped";
  return text;
}

}  // namespace symnmf::io::text
