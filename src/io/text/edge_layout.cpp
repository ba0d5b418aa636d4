#include "io/text/edge_layout.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/text/column_names.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io::text {
namespace {

using Records = std::span<const Record>;

constexpr std::size_t kMaxTitleLines = 20;

std::optional<std::size_t> find_role(const std::vector<std::string>& names, Role role) {
  for (std::size_t j = 0; j < names.size(); ++j) {
    if (role_of(names[j]) == role) return j;
  }
  return std::nullopt;
}

/// Whether one of a record's first two cells is a node further down, so that it is an edge.
bool has_known_node(const Preview& preview, std::size_t k) {
  const Record& first = preview.records[k];
  const Records below = Records(preview.records).subspan(k + 1);
  return std::any_of(below.begin(), below.end(), [&](const Record& record) {
    const auto is_end = [&](std::string_view name) {
      return !name.empty() && (name == record.cell(0) || name == record.cell(1));
    };
    return record.cells != first.cells && (is_end(first.cell(0)) || is_end(first.cell(1)));
  });
}

/// Names of nodes look like names of columns, so only well-known words make a header above them.
std::optional<std::size_t> find_named_header(const Preview& preview, const Outline& outline) {
  const std::vector<Record>& records = preview.records;
  for (std::size_t k = 0; k < std::min(records.size(), kMaxTitleLines); ++k) {
    const Record& record = records[k];
    if (k >= outline.body && (outline.header || record.count(CellKind::Number) > 0)) break;
    const bool is_named =
        find_role(record.cells, Role::Source) && find_role(record.cells, Role::Target);
    const bool is_likely = k == outline.body && k + 1 < records.size() &&
                           could_name_ends(record.cell(0), record.cell(1)) &&
                           records[k + 1].cell(0).substr(0, 2) != record.cell(0).substr(0, 2) &&
                           !could_name_ends(record.cell(0), records[k + 1].cell(0));
    if ((is_named || is_likely) && !has_known_node(preview, k)) return k;
  }
  return std::nullopt;
}

/// Above rows of names, pandas and R write a header with an empty corner, and number the rows.
bool has_numbered_rows(const Preview& preview, const Outline& outline) {
  const Records body = body_of(preview, outline);
  return !outline.header && body.size() > 1 && body[0].cell(0).empty() &&
         counts_rows(body.subspan(1), 0);
}

Outline find_edge_outline(const Preview& preview, ReadOptions options) {
  Outline outline = find_outline(preview, options);
  if (options.header) return outline;
  if (const auto header = find_named_header(preview, outline)) {
    return outline_below(preview, *header, options);
  }
  if (has_numbered_rows(preview, outline)) return outline_below(preview, outline.body, options);
  if (!outline.header || outline.has_corner || !has_known_node(preview, *outline.header)) {
    return outline;
  }
  options.header = false;
  return find_outline(preview, options);
}

/// The rows of NetworkX's format differ in width, and it has no header.
std::optional<EdgeLayout> find_attribute_layout(const Preview& preview) {
  const Record& first = preview.records.front();
  if (!first.cell(2).starts_with('{') || !first.cells.back().ends_with('}')) return std::nullopt;
  EdgeLayout layout;
  layout.target = 1;
  layout.has_attributes = true;
  layout.names_its_ends = true;
  layout.columns = 3;
  return layout;
}

}  // namespace

std::optional<EdgeLayout> find_edge_layout(const Preview& preview, const ReadOptions& options) {
  if (auto layout = find_attribute_layout(preview)) return layout;
  EdgeLayout layout;
  layout.outline = find_edge_outline(preview, options);
  const std::vector<std::string>& names = layout.outline.names;
  std::vector<std::size_t> columns = layout.outline.used_columns();
  if (options.row_names.value_or(layout.outline.has_corner)) columns.erase(columns.begin());
  layout.columns = columns.size();
  if (columns.size() < 2) return std::nullopt;

  const auto source = find_role(names, Role::Source);
  const auto target = find_role(names, Role::Target);
  layout.names_its_ends = source && target;
  layout.weight = find_role(names, Role::Weight);
  if (layout.weight && columns.size() > 2) {
    std::erase(columns, *layout.weight);
  } else {
    layout.weight.reset();
  }
  layout.source = source && target ? *source : columns[0];
  layout.target = source && target ? *target : columns[1];
  std::erase_if(columns, [&](std::size_t j) { return j == layout.source || j == layout.target; });

  // A third column is the weight, unless the header says that it is something else.
  const auto could_be_weight = [&](std::size_t j) {
    return !layout.outline.header || (layout.columns == 3 && role_of(names[j]) == Role::Unknown &&
                                      layout.outline.kinds[j] == CellKind::Number);
  };
  if (!layout.weight && !columns.empty() && could_be_weight(columns[0])) {
    layout.weight = columns[0];
    columns.erase(columns.begin());
  }
  if (!columns.empty()) {
    layout.outline.warnings.push_back(
        fmt::format("{}: {} of the edge list went unused; the first is column {}", preview.path,
                    counted(std::ssize(columns), "column"), columns[0] + 1));
  }
  return layout;
}

void refuse_fractional_ids(const Preview& preview, const EdgeLayout& layout) {
  const Records body = body_of(preview, layout.outline);
  const auto fraction_in = [&](const Record& record) {
    for (const std::size_t j : {layout.source, layout.target}) {
      if (record.kind(j) == CellKind::Number && !whole_number(record.cell(j))) {
        return record.cell(j);
      }
    }
    return std::string_view();
  };
  const auto has_fraction = [&](const Record& record) { return !fraction_in(record).empty(); };
  if (2 * std::count_if(body.begin(), body.end(), has_fraction) < std::ssize(body)) return;
  const Record& example = *std::find_if(body.begin(), body.end(), has_fraction);
  fail_at(preview.path, example.line,
          "the table is not square, and " + excerpt(fraction_in(example)) +
              " is unlikely as a node of an edge list; pass `similarity` (knn-gaussian, for "
              "example) if the rows are samples, or `format=edges` if they are edges");
}

}  // namespace symnmf::io::text
