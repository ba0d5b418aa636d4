
#include <numeric>
#include <set>

#include "io/text/column_names.hpp"
#include "io/text/edge_layout.hpp"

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

  Records rows_;
  const Outline& outline_;
};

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
    titles.push_back(column_title(outline, j));
  refuse("{} has no column {}; `columns` can name {}", preview.path, excerpt(word),
         listed(titles, "and"));
}

void take_given(const Preview& preview, const std::vector<std::string>& words, EdgeLayout& layout) {
  Columns given;
  for (const std::string& word : words)
    given.push_back(column_named(preview, layout.outline, word));
  if (given.size() < 2 || given.size() > 3 ||
      std::set(given.begin(), given.end()).size() < given.size()) {
    refuse(
        "`columns` must name a source, a target and perhaps a weight, each once, as in "
        "`columns=1,2,3`");
  }
  layout.source = given[0];
  layout.target = given[1];
  if (given.size() == 3) layout.weight = given[2];
  layout.names_its_ends = true;
}

/// Takes the columns one role after another. Those that are left go unused.
class Inference {
 public:
  Inference(const Preview& preview, Columns columns, EdgeLayout& layout)
      : layout_(layout),
        outline_(layout.outline),
        path_(preview.path),
        sample_(preview, outline_),
        first_(columns[0]),
        second_(columns[1]),
        left_(std::move(columns)) {}

  void run(std::optional<Values> values) {
    for (const Role role : weight_roles(values)) {
      if (!layout_.weight && left_.size() > 2) layout_.weight = take_role(left_, role);
    }
    take_times();
    const bool may_begin_with_times = !outline_.header && sample_.begins_with_times(left_);
    take_ends();
    take_unnamed_weight();
    layout_.has_evident_ends = has_evident_ends();
    review(may_begin_with_times);
  }

 private:
  /// The letters in "r,c,v" and "s,t,cost" name the ends, but the t of "t,i,j" is a time.
  Role role_in(std::size_t j) const {
    const Role role = role_of(outline_.names[j]);
    const bool could_be_end = j == second_ || (j == first_ && role != Role::Time);
    return outline_.names[j].size() == 1 && could_be_end ? Role::Unknown : role;
  }

  /// Removes the first column of that role from the list, and returns it.
  std::optional<std::size_t> take_role(Columns& columns, Role role) const {
    const auto found = std::ranges::find_if(columns, [&](std::size_t j) {
      return role_in(j) == role && (role != Role::Strength || !sample_.is_text(j));
    });
    if (found == columns.end()) return std::nullopt;
    const std::size_t column = *found;
    columns.erase(found);
    return column;
  }

  void take_times() {
    for (const std::size_t j : Columns(left_)) {
      // Ids may be as large as timestamps are.
      const bool is_stamp = !outline_.header && j >= 2 && sample_.holds_timestamps(j);
      if (left_.size() > 2 && (role_in(j) == Role::Time || sample_.holds_dates(j) || is_stamp)) {
        times_.push_back(j);
        std::erase(left_, j);
      }
    }
  }

  /// Those that the header calls so, or else its only two of text, or else the first two.
  void take_ends() {
    Columns rest = left_, texts = left_;
    const auto source = take_role(rest, Role::Source);
    const auto target = take_role(rest, Role::Target);
    layout_.names_its_ends = source && target;
    std::erase_if(texts, [&](std::size_t j) { return !sample_.is_text(j); });
    const Columns& ends =
        outline_.header && texts.size() == 2 && sample_.share_ids(texts[0], texts[1]) ? texts
                                                                                      : left_;
    layout_.source = source && target ? *source : ends[0];
    layout_.target = source && target ? *target : ends[1];
    std::erase_if(left_, [&](std::size_t j) { return j == layout_.source || j == layout_.target; });
    layout_.names_two_kinds =
        name_different_things(outline_.names[layout_.source], outline_.names[layout_.target]);
  }

  /// The next column, unless the header says that it is something else, or leaves a choice.
  void take_unnamed_weight() {
    if (layout_.weight || left_.empty()) return;
    const std::size_t j = left_[0];
    if (outline_.header && (left_.size() > 1 || sample_.is_text(j) || role_in(j) == Role::Id))
      return;
    layout_.weight = j;
    left_.erase(left_.begin());
  }

  /// A table of samples may begin with two columns of ids too.
  bool has_evident_ends() const {
    const std::size_t a = layout_.source, b = layout_.target;
    const bool are_named = could_name_ends(outline_.names[a], outline_.names[b]);
    if (sample_.is_text(a) && sample_.is_text(b) && (are_named || sample_.share_ids(a, b)))
      return true;
    const auto holds_ids = [&](std::size_t j) { return sample_.is_text(j) || sample_.is_whole(j); };
    if (!left_.empty() || times_.empty() || !holds_ids(a) || !holds_ids(b)) return false;
    return are_named || layout_.names_two_kinds ||
           (!outline_.header && times_[0] > b && sample_.share_ids(a, b));
  }

  void review(bool may_begin_with_times) {
    const auto warn = [&](const std::string& text) {
      outline_.warnings.push_back(path_ + ": " + text);
    };
    const std::size_t a = layout_.source + 1, b = layout_.target + 1;
    if (may_begin_with_times) {
      layout_.doubt = fmt::format(
          "column {} ascends like a time, and the next two have ids in common; if those are the "
          "ends, pass `columns={},{}`",
          a, b, b + 1);
      layout_.has_evident_ends |=
          std::ranges::all_of(left_, [&](auto j) { return sample_.is_text(j); });
      warn(layout_.doubt);
    } else if (!outline_.header && !left_.empty()) {
      layout_.doubt = fmt::format(
          "it looks like an edge list, but no header says which column is the weight; pass "
          "`columns={0},{1},N` for column N, or `columns={0},{1}` for none",
          a, b);
    }
    if (!times_.empty()) {
      warn(fmt::format(
          "column {} holds dates or times, and went unused{}", column_title(outline_, times_[0]),
          sample_.is_text(times_[0]) || layout_.weight
              ? ""
              : fmt::format("; `columns={},{},{}` would make it the weight", a, b, times_[0] + 1)));
    }
    if (!left_.empty()) {
      warn(
          fmt::format("{} of the edge list went unused; the first is column {}, and `columns` can "
                      "choose others",
                      counted(std::ssize(left_), "column"), column_title(outline_, left_[0])));
    }
  }

  EdgeLayout& layout_;
  Outline& outline_;
  const std::string& path_;
  const Sample sample_;
  std::size_t first_, second_;
  Columns left_;
  Columns times_;
};

}  // namespace

bool assign_columns(const Preview& preview, const ReadOptions& options, EdgeLayout& layout) {
  Columns columns = layout.outline.used_columns();
  if (options.row_names.value_or(layout.outline.has_corner)) columns.erase(columns.begin());
  layout.columns = columns.size();
  if (!options.columns.empty()) {
    take_given(preview, options.columns, layout);
  } else if (columns.size() >= 2) {
    Inference(preview, std::move(columns), layout).run(options.values);
  } else {
    return false;
  }
  layout.is_bipartite = options.bipartite;
  layout.names_two_kinds &= !options.bipartite;
  return true;
}

}  // namespace symnmf::io::text
