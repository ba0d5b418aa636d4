#include "io/text/truth_rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "io/text/column_names.hpp"
#include "io/text/line_stream.hpp"
#include "io/text/number.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io::text {
namespace {

using Item = TruthItem;
using Items = std::vector<Item>;

/// A header or a title is a word that no row has as its label.
bool starts_with_header(const Items& items, Index n) {
  const auto is_word = [](const Item& item) { return cell_kind(item.label) == CellKind::Text; };
  const auto repeats_first = [&](const Item& item) { return item.label == items[0].label; };
  if (items.size() < 2 || !is_word(items[0])) return false;
  if (std::any_of(items.begin() + 1, items.end(), repeats_first)) return false;
  return std::ssize(items) > n || names_classes(items[0].label) ||
         std::none_of(items.begin() + 1, items.end(), is_word);
}

/// Returns how many items name a row.
Index match_ids(const std::string& path, const std::vector<std::string>& ids, Items& items) {
  // Repeated ids can be matched only by their order.
  const auto has_id = [](const std::string& id, const Item& item) { return id == item.id; };
  if (items.size() >= ids.size() && items.size() <= ids.size() + 1 &&
      std::equal(ids.rbegin(), ids.rend(), items.rbegin(), has_id)) {
    for (Index i = 0; i < std::ssize(ids); ++i) items[items.size() - ids.size() + i].row = i;
    return std::ssize(ids);
  }
  constexpr Index kSeveralRows = -2;
  std::unordered_map<std::string, Index> rows;
  const auto add = [&](std::string key, Index row) {
    const auto [at, is_new] = rows.emplace(std::move(key), row);
    if (!is_new) at->second = kSeveralRows;
  };
  for (Index i = 0; i < std::ssize(ids); ++i) add(ids[i], i);
  for (Index i = 0; i < std::ssize(ids); ++i) rows.emplace(plain_spelling(ids[i]), i);

  Index matched = 0;
  for (Item& item : items) {
    auto found = rows.find(item.id);
    if (found == rows.end()) found = rows.find(plain_spelling(item.id));
    // `write_labels` puts an apostrophe before a name that looks like a formula.
    if (found == rows.end() && item.id.starts_with('\'')) found = rows.find(item.id.substr(1));
    if (found == rows.end()) continue;
    if (found->second == kSeveralRows) {
      fail_at(
          path, item.line,
          "several rows have the id " + excerpt(item.id) + "; give one label for each row instead");
    }
    item.row = found->second;
    ++matched;
  }
  return matched;
}

/// Takes the ids as row numbers, and returns the number of the first row.
Index match_row_numbers(const std::string& path, Index n, Items& items) {
  bool has_zero = false;
  bool has_n = false;
  for (Item& item : items) {
    item.row = parse_digits(plain_spelling(item.id));
    has_zero |= item.row == 0;
    has_n |= item.row == n;
  }
  if (std::all_of(items.begin(), items.end(),
                  [](const Item& item) { return item.row == kNoRow; })) {
    fail_at(path, items.back().line,
            "the id " + excerpt(items.back().id) +
                " is no row number, and the input has no row names; give one label for each row "
                "instead");
  }
  if (has_zero == has_n) {
    throw InputError(
        fmt::format("{}: the ids are ambiguous as numbers of {}: they have {}{}, so they may count "
                    "from 0 or from 1; list every row once",
                    path, counted(n, "row"), has_zero ? "both 0 and " : "neither 0 nor ", n));
  }
  const Index base = has_zero ? 0 : 1;
  for (Item& item : items) {
    item.row = item.row >= base && item.row - base < n ? item.row - base : kNoRow;
  }
  return base;
}

/// Whether the last n ids run 0, 1, 2, … or 1, 2, 3, …, with at most a header above them.
bool numbers_all_rows(Index n, const Items& items) {
  if (std::ssize(items) != n && (std::ssize(items) != n + 1 || parse_digits(items[0].id) >= 0)) {
    return false;
  }
  Index expected = items[items.size() - n].id == "0" ? 0 : 1;
  return std::all_of(items.end() - n, items.end(),
                     [&](const Item& item) { return parse_digits(item.id) == expected++; });
}

}  // namespace

void assign_in_order(const std::string& path, Index n, Items& items, Truth& truth) {
  constexpr int kMaxHeaderLines = 5;
  int header_lines = 0;
  for (; header_lines < kMaxHeaderLines && starts_with_header(items, n); ++header_lines) {
    items.erase(items.begin());
  }
  if (std::ssize(items) != n) {
    throw InputError(fmt::format(
        "{} has {}, but the matrix has {}; give one label for each row, or id and label pairs{}",
        path, counted(std::ssize(items), "label"), counted(n, "row"),
        std::ssize(items) == n + 1 ? " (if the first line is a header, change it to a word)" : ""));
  }
  for (Index i = 0; i < n; ++i) items[i].row = i;
  truth.description = std::string("one label for each row, in order") +
                      (header_lines > 0 ? ", below a header" : "");
}

void assign_by_id(const std::string& path, Index n, const std::vector<std::string>& ids,
                  bool has_corner, Items& items, Truth& truth) {
  const Index matched = ids.empty() ? 0 : match_ids(path, ids, items);
  truth.description = "id and label pairs";
  if (ids.empty() ||
      ((matched == 0 || (has_corner && matched < n)) && numbers_all_rows(n, items))) {
    const Index base = match_row_numbers(path, n, items);
    truth.description += ", with rows numbered from " + std::to_string(base);
    if (!ids.empty()) {
      truth.warnings.push_back(path +
                               ": its ids are not the input's, so they were taken as row numbers");
    }
  } else if (matched == 0) {
    fail_at(path, items.back().line,
            fmt::format("no id in the file names a row: it has {}, and the input has ids like {}; "
                        "put the id first and the label second",
                        excerpt(items.back().id), excerpt(ids.front())));
  }
  if (items[0].row == kNoRow && cell_kind(items[0].id) != CellKind::Number) {
    items.erase(items.begin());
    truth.description += ", below a header";
  }
}

}  // namespace symnmf::io::text
