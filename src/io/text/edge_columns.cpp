#include "io/text/edge_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "io/text/column_names.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io::text {
namespace {

using Columns = std::vector<std::size_t>;

/// What the first rows show of the columns.
class Sample {
 public:
  Sample(const Preview& preview, const Outline& outline)
      : rows_(body_of(preview, outline)), outline_(outline) {}

  bool is_text(std::size_t j) const { return outline_.kinds[j] == CellKind::Text; }
  bool is_whole(std::size_t j) const {
    return holds(j, [](std::string_view cell) { return parse_digits(cell) >= 0; });
  }
  bool holds_dates(std::size_t j) const { return holds(j, is_date_or_time); }
  /// Seconds or milliseconds since 1970, from 1985 to 2040.
  bool holds_timestamps(std::size_t j) const {
    return rows_.size() > 2 && holds(j, [](std::string_view cell) {
             const auto time = static_cast<double>(parse_digits(cell));
             return (time > 4.7e8 && time < 2.2e9) || (time > 4.7e11 && time < 2.2e12);
           });
  }
  /// Whether two ids stand in both columns, as happens among the ends of edges.
  bool share_ids(std::size_t a, std::size_t b) const {
    std::set<std::string_view> first, both;
    for (const Record& row : rows_) first.insert(row.cell(a));
    for (const Record& row : rows_) {
      if (first.contains(row.cell(b))) both.insert(row.cell(b));
    }
    return both.size() > 1;
  }
  /// Whether the first of three columns ascends as a clock does, and the others hold one set of
  /// ids.
  bool begins_with_times(const Columns& columns) const {
    if (columns.size() < 3 ||
        !std::all_of(columns.begin(), columns.begin() + 3, [&](auto j) { return is_whole(j); }))
      return false;
    const Index first = parse_digits(rows_.front().cell(columns[0]));
    Index last = first, tick = 0, largest_id = 0, changes = 0;
    for (const Record& row : rows_) {
      const Index time = parse_digits(row.cell(columns[0]));
      if (time < last) return false;
      changes += time > last ? 1 : 0;
      tick = std::gcd(tick, time - std::exchange(last, time));
      largest_id = std::max(
          {largest_id, parse_digits(row.cell(columns[1])), parse_digits(row.cell(columns[2]))});
    }
    return changes > 2 && (tick >= 5 || first > largest_id) && share_ids(columns[1], columns[2]);
  }

 private:
  /// Whether nearly all cells of the column pass; a row of units may not.
  template <class Test>
  bool holds(std::size_t j, const Test& test) const {
    const auto later = rows_.subspan(outline_.header && rows_.size() > 2 ? 1 : 0);
    return std::ranges::all_of(later, [&](const Record& row) { return test(row.cell(j)); });
  }

  std::span<const Record> rows_;
  const Outline& outline_;
};

std::string title_of(const Outline& outline, std::size_t j) {
  return std::to_string(j + 1) +
         (outline.names[j].empty() ? "" : " (" + excerpt(outline.names[j]) + ")");
}

std::size_t column_named(const Preview& preview, const Outline& outline, const std::string& word) {
  const std::vector<std::string>& names = outline.names;
  const Index number = parse_digits(word);
  if (number >= 1 && number <= std::ssize(names)) return number - 1;
  auto found = std::ranges::find(names, word);
  if (found == names.end())
    found = std::ranges::find_if(names, [&](const auto& name) { return is_same_name(name, word); });
  if (found != names.end()) return found - names.begin();
  std::vector<std::string> titles;
  for (std::size_t j = 0; j < std::min<std::size_t>(names.size(), 20); ++j)
    titles.push_back(title_of(outline, j));
  throw InputError(fmt::format("{} has no column {}; `columns` can name {}", preview.path,
                               excerpt(word), listed(titles, "and")));
}

void take_given(const Preview& preview, const std::vector<std::string>& words, EdgeLayout& layout) {
  Columns given;
  for (const std::string& word : words)
    given.push_back(column_named(preview, layout.outline, word));
  if (given.size() < 2 || given.size() > 3 ||
      std::set(given.begin(), given.end()).size() < given.size()) {
    throw InputError(
        "`columns` must name a source, a target and perhaps a weight, each once, as in "
        "`columns=1,2,3`");
  }
  layout.source = given[0];
  layout.target = given[1];
  if (given.size() == 3) layout.weight = given[2];
  layout.names_its_ends = true;
}

/// Removes the first column of that role from the list, and returns it.
std::optional<std::size_t> take_role(const Outline& outline, Columns& columns, Role role) {
  const auto found = std::ranges::find_if(columns, [&](auto j) {
    return role_of(outline.names[j]) == role &&
           (role != Role::Strength || outline.kinds[j] != CellKind::Text);
  });
  if (found == columns.end()) return std::nullopt;
  const std::size_t column = *found;
  columns.erase(found);
  return column;
}

std::optional<std::size_t> take_weight(const Outline& outline, Columns& columns,
                                       std::optional<Values> values) {
  for (const Role role : weight_roles(values)) {
    if (const auto column = take_role(outline, columns, role)) return column;
  }
  return std::nullopt;
}

void infer(const Preview& preview, const ReadOptions& options, Columns columns,
           EdgeLayout& layout) {
  Outline& outline = layout.outline;
  const Sample sample(preview, outline);
  const auto warn = [&](const std::string& text) {
    outline.warnings.push_back(preview.path + ": " + text);
  };
  if (columns.size() > 2) layout.weight = take_weight(outline, columns, options.values);
  Columns times;
  for (const std::size_t j : Columns(columns)) {
    if (columns.size() > 2 && (role_of(outline.names[j]) == Role::Time || sample.holds_dates(j))) {
      times.push_back(j);
      std::erase(columns, j);
    }
  }
  Columns rest = columns;
  const auto source = take_role(outline, rest, Role::Source);
  const auto target = take_role(outline, rest, Role::Target);
  layout.names_its_ends = source && target;
  const std::size_t a = layout.source = source && target ? *source : columns[0];
  const std::size_t b = layout.target = source && target ? *target : columns[1];
  const bool is_timed = !outline.header && sample.begins_with_times(columns);
  std::erase_if(columns, [&](std::size_t j) { return j == a || j == b; });

  // In a wide file, either the header's words or the names themselves must show the ends.
  const bool are_texts = sample.is_text(a) && sample.is_text(b);
  const bool are_ids =
      (sample.is_text(a) || sample.is_whole(a)) && (sample.is_text(b) || sample.is_whole(b));
  layout.names_two_kinds = name_different_things(outline.names[a], outline.names[b]);
  const bool are_named =
      layout.names_two_kinds || could_name_ends(outline.names[a], outline.names[b]);
  const bool has_only_times_beside = !times.empty() && columns.empty();
  layout.has_evident_ends =
      (are_named && are_ids &&
       (layout.weight || has_only_times_beside || (are_texts && !layout.names_two_kinds))) ||
      (are_texts && sample.share_ids(a, b));

  // A third column is the weight, unless the header or its content says that it is something else.
  if (!layout.weight && !columns.empty()) {
    const std::size_t j = columns[0];
    const bool is_sole =
        columns.size() == 1 && !sample.is_text(j) && role_of(outline.names[j]) != Role::Id;
    if (!outline.header && sample.holds_timestamps(j)) {
      times.push_back(j);
      columns.erase(columns.begin());
    } else if (!outline.header || is_sole) {
      layout.weight = j;
      columns.erase(columns.begin());
    }
  }
  const std::string ends = fmt::format("{},{}", a + 1, b + 1);
  if (is_timed) {
    layout.doubt = fmt::format(
        "column {} ascends like a time, and the next two hold like ids; if those are the ends, "
        "pass `columns={},{}`",
        a + 1, b + 1, b + 2);
    layout.has_evident_ends |=
        std::ranges::all_of(columns, [&](auto j) { return sample.is_text(j); });
    warn(layout.doubt);
  } else if (!outline.header && !columns.empty()) {
    layout.doubt = fmt::format(
        "it looks like an edge list, but no header says which column is the weight; pass "
        "`columns={0},N` for column N, or `columns={0}` for none",
        ends);
  }
  if (!times.empty()) {
    warn(fmt::format(
        "column {} holds dates or times, and went unused{}", title_of(outline, times[0]),
        sample.is_text(times[0]) || layout.weight
            ? ""
            : fmt::format("; `columns={},{}` would make it the weight", ends, times[0] + 1)));
  }
  if (!columns.empty()) {
    warn(fmt::format(
        "{} of the edge list went unused; the first is column {}, and `columns` can choose others",
        counted(std::ssize(columns), "column"), title_of(outline, columns[0])));
  }
}

}  // namespace

bool assign_columns(const Preview& preview, const ReadOptions& options, EdgeLayout& layout) {
  Columns columns = layout.outline.used_columns();
  if (options.row_names.value_or(layout.outline.has_corner)) columns.erase(columns.begin());
  layout.columns = columns.size();
  if (!options.columns.empty()) {
    take_given(preview, options.columns, layout);
  } else if (columns.size() >= 2) {
    infer(preview, options, std::move(columns), layout);
  } else {
    return false;
  }
  layout.is_bipartite = options.bipartite;
  layout.names_two_kinds &= !options.bipartite;
  return true;
}

}  // namespace symnmf::io::text
