#include "io/text/edge_layout.hpp"

#include "io/text/column_names.hpp"

namespace symnmf::io::text {
namespace {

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

/// The record that has the names which the user gave.
std::optional<std::size_t> find_header_with(const Preview& preview,
                                            const std::vector<std::string>& words) {
  const auto name =
      std::ranges::find_if(words, [](const auto& word) { return parse_digits(word) < 0; });
  for (std::size_t k = 0;
       name != words.end() && k < std::min(preview.records.size(), kMaxTitleLines); ++k) {
    const Record& record = preview.records[k];
    if (record.size() + 1 >= preview.width &&
        std::ranges::any_of(record.cells,
                            [&](const auto& cell) { return is_same_name(cell, *name); }))
      return k;
  }
  return std::nullopt;
}

Outline find_edge_outline(const Preview& preview, ReadOptions options) {
  if (const auto header = find_header_with(preview, options.columns))
    return outline_below(preview, *header, options);
  Outline outline = find_outline(preview, options);
  if (options.header) return outline;
  if (const auto header = find_named_header(preview, outline))
    return outline_below(preview, *header, options);
  if (has_numbered_rows(preview, outline)) return outline_below(preview, outline.body, options);
  if (!outline.header || outline.has_corner || !has_known_node(preview, *outline.header))
    return outline;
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

/// Passes over "NODES", "NODES EDGES" or "ROWS COLUMNS EDGES" on top, if those are the file's
/// counts.
void skip_counts(const Preview& preview, const ReadOptions& options, EdgeLayout& layout) {
  const Record& top = preview.records.front();
  const Records edges = Records(preview.records).subspan(1);
  std::vector<Index> counts(top.size());
  std::ranges::transform(top.cells, counts.begin(), parse_digits);
  if (options.header == false || edges.empty() || counts.size() > 3 || std::ranges::min(counts) < 1)
    return;
  if (layout.outline.header.value_or(0) > 0) return;  // Above a header, it is skipped as a title.
  const Index columns = counts[counts.size() == 3 ? 1 : 0];
  const auto fits = [&](const Record& edge) {
    return parse_digits(edge.cell(0)) <= counts[0] && parse_digits(edge.cell(1)) <= columns;
  };
  const bool has_edges_width = top.size() == preview.width;
  if (!std::ranges::all_of(edges, fits) || (has_edges_width && counts.size() == 1)) return;
  if (counts.size() > 1 &&
      (counts.back() < std::ssize(edges) || counts.back() != preview.records_in_file - 1))
    return;
  // By chance, an edge of a small graph may have the same numbers.
  const bool is_clear = !has_edges_width || options.header == true || std::ssize(edges) >= 10 ||
                        (counts.size() == 3 && columns == counts[0]);
  if (has_edges_width && options.header != true) {
    layout.outline.warnings.push_back(at_line(
        preview.path, top.line,
        is_clear ? "read as the counts of the nodes and edges; pass `header=no` if it is an edge"
                 : "read as an edge; pass `header=yes` if it counts the nodes and edges"));
  }
  if (!is_clear) return;
  layout.outline.header.reset();
  layout.outline.names.assign(layout.outline.width(), "");
  layout.outline.body = 1;
  layout.declared_sources = options.bipartite ? counts[0] : std::max(counts[0], columns);
  layout.declared_targets = counts.size() == 3 ? columns : 0;
  if (columns != counts[0] && !options.bipartite) {
    warn(layout.outline.warnings,
         "{}: the counts of rows and columns differ; pass `bipartite` if they are different things",
         preview.path);
  }
}

/// Passes over a row like ",,km" or "(name),(name),(km)" under the header.
void skip_units(const Preview& preview, EdgeLayout& layout) {
  Outline& outline = layout.outline;
  const Records body = body_of(preview, outline);
  if (!outline.header || body.size() < 2) return;
  const auto is_unit = [&](std::size_t j) {
    const std::string_view cell = body[0].cell(j);
    return cell.empty() || cell == "-" ||
           ((cell.front() == '(' || cell.front() == '[') &&
            !body[1].cell(j).starts_with(cell.front()));
  };
  const auto is_word_above_number = [&](std::size_t j) {
    return body[0].kind(j) == CellKind::Text && body[1].kind(j) == CellKind::Number;
  };
  const bool has_no_ends = is_unit(layout.source) && is_unit(layout.target);
  const bool has_no_weight = layout.weight && is_word_above_number(*layout.weight) &&
                             !has_known_node(preview, outline.body);
  if (!has_no_ends && !has_no_weight) return;
  outline.warnings.push_back(
      at_line(preview.path, body[0].line, "the row under the header was skipped, as one of units"));
  ++outline.body;
}

}  // namespace

std::optional<EdgeLayout> find_edge_layout(const Preview& preview, const ReadOptions& options) {
  std::optional<EdgeLayout> layout = find_attribute_layout(preview);
  if (layout && options.columns.empty()) {
    layout->is_bipartite = options.bipartite;
    return layout;
  }
  layout.emplace().outline = find_edge_outline(preview, options);
  skip_counts(preview, options, *layout);
  if (!assign_columns(preview, options, *layout)) return std::nullopt;
  skip_units(preview, *layout);
  return layout;
}

void refuse_unlikely_edges(const Preview& preview, const EdgeLayout& layout) {
  if (layout.columns > 3 && !layout.doubt.empty()) refuse("{}: {}", preview.path, layout.doubt);
  const Records body = body_of(preview, layout.outline);
  const auto fraction_in = [&](const Record& record) {
    for (const std::size_t j : {layout.source, layout.target}) {
      if (record.kind(j) == CellKind::Number && !whole_number(record.cell(j)))
        return record.cell(j);
    }
    return std::string_view();
  };
  const auto has_fraction = [&](const Record& record) { return !fraction_in(record).empty(); };
  if (2 * std::count_if(body.begin(), body.end(), has_fraction) < std::ssize(body)) return;
  const Record& example = *std::find_if(body.begin(), body.end(), has_fraction);
  throw LooksLikeSamples(
      at_line(preview.path, example.line,
              "the table is not square, and " + excerpt(fraction_in(example)) +
                  " is unlikely as a node of an edge list; pass `similarity` (knn-gaussian, for "
                  "example) if the rows are samples, or `format=edges` if they are edges"));
}

}  // namespace symnmf::io::text
