#include "io/text/truth_rows.hpp"

#include "comm/blocks.hpp"
#include "io/text/column_names.hpp"
#include "io/text/line_stream.hpp"
#include "io/text/number.hpp"

namespace symnmf::io::text {
namespace {

/// Whether `holds(k, place)` for any item from place `from` on, with k its number on its process.
template <class Holds>
bool any_item(const TruthItems& items, Index from, const Holds& holds) {
  const Index first = items.first();
  Index k = std::max<Index>(from - first, 0);
  while (k < items.own() && !holds(k, first + k)) ++k;
  return items.comm.any(k < items.own());
}

/// A header or a title is a word that no row has as its label.
bool starts_with_header(const TruthItems& items, Index n) {
  const auto is_word = [&](Index k, Index) { return cell_kind(items.labels[k]) == CellKind::Text; };
  if (items.size() < 2) return false;
  const std::string word = items.labels.at(items.comm, 0);
  if (cell_kind(word) != CellKind::Text ||
      any_item(items, 1, [&](Index k, Index) { return items.labels[k] == word; }))
    return false;
  return items.size() > n || names_classes(word) || !any_item(items, 1, is_word);
}

/// Whether the items have the rows' ids in their order, perhaps below a header. Repeated ids can be
/// matched only so.
bool match_in_order(Index n, const NameList& ids, TruthItems& items) {
  const Index header = items.size() - n;
  if (header != 0 && header != 1) return false;
  const Partition blocks = shifted(items.comm.partition_of(items.own()), -header);
  const NameList beside = ids.recut(items.comm, blocks);
  const Index skipped = items.own() - beside.size();
  if (any_item(items, header, [&](Index k, Index) { return items.ids[k] != beside[k - skipped]; }))
    return false;
  std::iota(items.rows.begin() + skipped, items.rows.end(), blocks.begin(items.comm.process()));
  return true;
}

void match_ids(const std::string& path, const NameList& ids, TruthItems& items) {
  const Communicator& comm = items.comm;
  NameList respelled;
  for (Index i = 0; i < ids.size(); ++i) respelled.push_back(plain_spelling(ids[i]));
  const NameDirectory as_given(comm, ids);
  const std::optional<NameDirectory> plain =
      ids.equals(comm, respelled) ? std::nullopt
                                  : std::optional<NameDirectory>(std::in_place, comm, respelled);
  const auto look_up = [&](const NameDirectory& directory, std::string (*spell)(std::string_view)) {
    std::vector<Index> open;
    NameList wanted;
    for (Index k = 0; k < items.own(); ++k) {
      if (items.rows[k] == kNoRow) wanted.push_back(spell(items.ids[open.emplace_back(k)]));
    }
    const std::vector<NameDirectory::Entry> found = directory.find(wanted);
    for (std::size_t k = 0; k < open.size(); ++k) {
      items.rows[open[k]] = found[k].first;
      if (!found[k].is_repeated || &directory != &as_given) continue;
      fail_at(path, items.lines[open[k]],
              "several rows have the id {}; give one label for each row instead",
              excerpt(items.ids[open[k]]));
    }
  };
  const auto unchanged = [](std::string_view id) { return std::string(id); };
  // `write_labels` puts an apostrophe before a name that looks like a formula.
  const auto unguarded = [](std::string_view id) {
    return std::string(id.substr(id.starts_with('\'') ? 1 : 0));
  };
  for (const auto spell : {+unchanged, &plain_spelling, +unguarded}) {
    look_up(as_given, spell);
    if (plain) look_up(*plain, spell);
  }
}

/// Takes the ids as row numbers, and returns the number of the first row.
Index match_row_numbers(const std::string& path, Index n, TruthItems& items) {
  for (Index k = 0; k < items.own(); ++k)
    items.rows[k] = parse_digits(plain_spelling(items.ids[k]));
  if (!any_item(items, 0, [&](Index k, Index) { return items.rows[k] != kNoRow; })) {
    items.fail_at_last(
        path, "the id ",
        " is no row number, and the input has no row names; give one label for each row instead");
  }
  const bool has_zero = items.comm.any(std::ranges::count(items.rows, 0) > 0);
  if (has_zero == items.comm.any(std::ranges::count(items.rows, n) > 0)) {
    refuse(
        "{}: the ids are ambiguous as numbers of {}: they have {}{}, so they may count from 0 or "
        "from 1; list every row once",
        path, counted(n, "row"), has_zero ? "both 0 and " : "neither 0 nor ", n);
  }
  const Index base = has_zero ? 0 : 1;
  for (Index& row : items.rows) row = row >= base && row - base < n ? row - base : kNoRow;
  return base;
}

/// Whether the last n ids run 0, 1, 2, … or 1, 2, 3, …, with at most a header above them.
bool numbers_all_rows(Index n, const TruthItems& items) {
  const Index header = items.size() - n;
  if (header != 0 && (header != 1 || parse_digits(items.ids.at(items.comm, 0)) >= 0)) return false;
  const Index base = items.ids.at(items.comm, header) == "0" ? 0 : 1;
  return !any_item(items, header, [&](Index k, Index place) {
    return parse_digits(items.ids[k]) != place - header + base;
  });
}

}  // namespace

void TruthItems::drop_first() {
  if (first() > 0 || own() == 0) return;
  ids.pop_front();
  labels.pop_front();
  lines.erase(lines.begin());
  rows.erase(rows.begin());
}

void TruthItems::fail_at_last(const std::string& path, const std::string& before_id,
                              const std::string& after_id) const {
  const std::string id = ids.at(comm, size() - 1);
  fail_at(path, comm.max(lines.empty() ? 0 : lines.back()), "{}{}{}", before_id, excerpt(id),
          after_id);
}

void assign_in_order(const std::string& path, Index n, TruthItems& items, Truth& truth) {
  constexpr int kMaxHeaderLines = 5;
  int header_lines = 0;
  for (; header_lines < kMaxHeaderLines && starts_with_header(items, n); ++header_lines)
    items.drop_first();
  if (const Index count = items.size(); count != n) {
    refuse("{} has {}, but the matrix has {}; give one label for each row, or id and label pairs{}",
           path, counted(count, "label"), counted(n, "row"),
           count == n + 1 ? " (if the first line is a header, change it to a word)" : "");
  }
  std::iota(items.rows.begin(), items.rows.end(), items.first());
  truth.description = std::string("one label for each row, in order") +
                      (header_lines > 0 ? ", below a header" : "");
}

void assign_by_id(const std::string& path, Index n, const NameList& ids, bool has_corner,
                  TruthItems& items, Truth& truth) {
  const Communicator& comm = items.comm;
  const bool has_ids = ids.has_any(comm);
  if (has_ids && !match_in_order(n, ids, items)) match_ids(path, ids, items);
  const Index matched = comm.sum(items.own() - std::ranges::count(items.rows, kNoRow));
  truth.description = "id and label pairs";
  if (!has_ids || ((matched == 0 || (has_corner && matched < n)) && numbers_all_rows(n, items))) {
    const Index base = match_row_numbers(path, n, items);
    truth.description += ", with rows numbered from " + std::to_string(base);
    if (has_ids) {
      warn(truth.warnings, "{}: its ids are not the input's, so they were taken as row numbers",
           path);
    }
  } else if (matched == 0) {
    items.fail_at_last(path, "no id in the file names a row: it has ",
                       ", and the input has ids like " + excerpt(ids.at(comm, 0)) +
                           "; put the id first and the label second");
  }
  const bool holds_first = items.first() == 0 && items.own() > 0;
  if (comm.any(holds_first && items.rows[0] == kNoRow &&
               cell_kind(items.ids[0]) != CellKind::Number)) {
    items.drop_first();
    truth.description += ", below a header";
  }
}

}  // namespace symnmf::io::text
