#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "io/text/column_names.hpp"
#include "io/text/labels.hpp"
#include "io/text/node_index.hpp"
#include "io/text/preview.hpp"
#include "io/text/truth_rows.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io {
namespace {

using namespace text;
using Item = TruthItem;
using Items = std::vector<Item>;

Items read_single_labels(const Preview& preview, Truth& truth) {
  // A lone column may end in a separator; otherwise the label is the whole line.
  const bool has_lone_column = preview.width == 1 && preview.dialect.separator != ' ';
  RecordStream records(preview.source, {has_lone_column ? preview.dialect.separator : '\n',
                                        preview.dialect.tagged_width > 0 ? 1U : 0U});
  Items items;
  while (records.next()) {
    items.push_back({records.lines().number(), "", std::string(records.cell(0))});
  }
  records.lines().warn_of_encoding(truth.warnings);
  return items;
}

struct PairColumns {
  std::size_t body = 0;  ///< The records above it are titles and the header.
  std::size_t id = 0;
  std::size_t label = 1;
  bool has_corner = false;  ///< As pandas and R write it, so the ids may be only row numbers.
};

/// Finds a header by its words. Any other header is dropped later, for naming no row.
std::optional<PairColumns> find_named_columns(const Preview& preview) {
  const auto is_id = [](const std::string& name) { return role_of(name) == Role::Id; };
  for (std::size_t k = 0; k + 1 < preview.records.size(); ++k) {
    std::vector<std::string> names = preview.records[k].cells;
    if (names.size() + 1 == preview.width && preview.records[k].is_quoted[0]) {
      names.insert(names.begin(), "");
    }
    if (names.size() != preview.width) continue;
    if (preview.records[k].kind(0) == CellKind::Number) break;
    const auto id = std::find_if(names.begin(), names.end(), is_id);
    const auto label = std::find_if(names.begin(), names.end(), names_classes);
    PairColumns columns{k + 1, 0, 1, id == names.end() && names[0].empty()};
    if (id == names.end() && !columns.has_corner && (label == names.end() || names.size() == 2)) {
      break;
    }
    if (id != names.end()) columns.id = id - names.begin();
    if (label != names.end() && label != names.begin() + columns.id) {
      columns.label = label - names.begin();
    } else if (names.size() == (names[0].empty() && columns.id > 0 ? 3 : 2)) {
      columns.label = names.size() - (columns.id + 1 == names.size() ? 2 : 1);
    } else {
      break;
    }
    return columns;
  }
  return std::nullopt;
}

PairColumns find_given_column(const Preview& preview, const std::string& name) {
  const Index number = parse_digits(name);
  if (number > 1 && number <= static_cast<Index>(preview.width))
    return {0, 0, static_cast<std::size_t>(number - 1)};
  for (std::size_t k = 0; k < preview.records.size(); ++k) {
    std::vector<std::string> names = preview.records[k].cells;
    if (names.size() + 1 == preview.width) names.insert(names.begin(), "");
    const auto label =
        std::ranges::find_if(names, [&](const auto& word) { return is_same_name(word, name); });
    if (label == names.end()) continue;
    const auto id =
        std::ranges::find_if(names, [](const auto& word) { return role_of(word) == Role::Id; });
    const std::size_t labels = label - names.begin();
    const std::size_t first = labels == 0 ? 1 : 0;
    return {k + 1,
            id != names.end() && id != label ? static_cast<std::size_t>(id - names.begin()) : first,
            labels, id == names.end() && names[0].empty()};
  }
  throw InputError(
      fmt::format("{} has no column {}; check `truth_column`", preview.path, excerpt(name)));
}

Items read_pairs(const Preview& preview, const std::optional<PairColumns>& named, Truth& truth) {
  const PairColumns columns = named.value_or(PairColumns{});
  RecordStream records(preview.source, preview.dialect);
  records.skip(columns.body);
  Items items;
  while (records.next()) {
    Item item{records.lines().number(), std::string(records.cell(columns.id)),
              std::string(records.cell(columns.label))};
    // Without quotes, a label of several words fills several cells.
    for (std::size_t j = named && preview.width > 2 ? preview.width : 2; j < records.cells().size();
         ++j) {
      item.label.append(1, preview.dialect.separator).append(records.cell(j));
    }
    items.push_back(std::move(item));
  }
  records.lines().warn_of_encoding(truth.warnings);
  return items;
}

/// Ids are distinct, while the first words of labels such as "T cell" repeat.
bool could_be_ids(const Items& items) {
  std::unordered_set<std::string_view> ids;
  for (const Item& item : items) ids.insert(item.id);
  return 2 * ids.size() > items.size();
}

void collect_classes(const std::string& path, Index n, const Items& items, Truth& truth) {
  NodeIndex names;
  truth.classes.assign(n, -1);
  std::vector<const Item*> strays;
  for (const Item& item : items) {
    if (item.row == kNoRow) strays.push_back(&item);
    if (item.row == kNoRow || item.label.empty() ||
        is_one_of(item.label, "NA NaN nan N/A n/a #N/A <NA>")) {
      continue;
    }
    const Index label = names.add(plain_spelling(item.label));
    Index& known = truth.classes[item.row];
    if (known >= 0 && known != label) {
      fail_at(
          path, item.line,
          "the id " + excerpt(item.id) + " has a second, different label; give each id one class");
    }
    known = label;
  }
  if (names.size() == 0) throw InputError(path + " gives no row a label");
  for (Index k = 0; k < names.size(); ++k) truth.class_names.emplace_back(names.name(k));
  if (!strays.empty()) {
    truth.warnings.push_back(
        fmt::format("{}: skipped {} that the input doesn't have, such as {} on line {}", path,
                    counted(std::ssize(strays), "id"), excerpt(strays[0]->id), strays[0]->line));
  }
  if (const Index unknown = std::count(truth.classes.begin(), truth.classes.end(), -1);
      unknown > 0) {
    truth.warnings.push_back(fmt::format("{} has no label for {}, which the scores leave out", path,
                                         counted(unknown, "row")));
  }
  warn_of_lookalikes(names.names(), path, truth.warnings);
  if (names.size() > 3 && 10 * names.size() > 9 * n) {
    truth.warnings.push_back(fmt::format("{} has {} classes for {}; are these the labels?", path,
                                         names.size(), counted(n, "row")));
  }
}

/// For a file whose only record holds all the labels.
Items read_row_of_labels(const Record& record) {
  Items items;
  for (const std::string& label : record.cells) items.push_back({record.line, "", label});
  return items;
}

}  // namespace

Truth match_truth(const std::string& path, Index n, const std::vector<std::string>& ids,
                  const std::vector<std::string>& their_ids,
                  const std::vector<std::string>& labels) {
  Items items;
  for (std::size_t i = 0; i < labels.size(); ++i)
    items.push_back({std::ssize(items) + 1, their_ids[i], labels[i]});
  Truth truth;
  if (ids.empty() && std::ssize(items) != n) {
    throw InputError(fmt::format("{} has {}, but the input has {} and no names to match them by",
                                 path, counted(std::ssize(items), "cell"), counted(n, "row")));
  }
  if (ids.empty() || ids == their_ids) {
    for (Item& item : items) item.row = item.line - 1;
    truth.description = "labels in the order of the rows";
  } else {
    assign_by_id(path, n, ids, false, items, truth);
  }
  collect_classes(path, n, items, truth);
  return truth;
}

Truth read_truth(const TextSource& source, Index n, const std::vector<std::string>& ids,
                 const std::string& column) {
  const std::string& path = source.path;
  const Preview preview = preview_file(source, "csv");
  const bool is_one_row = preview.records.size() == 1 && std::cmp_equal(preview.width, n);
  Truth truth;
  Items items;
  if (preview.width > 1 && !is_one_row) {
    const std::optional<PairColumns> named =
        column.empty() ? find_named_columns(preview) : find_given_column(preview, column);
    items = read_pairs(preview, named, truth);
    if (!named && !could_be_ids(items)) {
      items.clear();
      truth.warnings.clear();
    } else if (!named && preview.width > 2 &&
               (preview.dialect.separator != ' ' ||
                preview.records.back().kind(1) == CellKind::Number)) {
      fail_at(
          path, preview.records.back().line,
          fmt::format("found {} columns; give labels, or id and label pairs, or head two "
                      "columns with \"id\" and \"label\", or name the labels' with `truth_column`",
                      preview.width));
    } else {
      assign_by_id(path, n, ids, named && named->has_corner, items, truth);
    }
  }
  if (items.empty()) {
    items =
        is_one_row ? read_row_of_labels(preview.records[0]) : read_single_labels(preview, truth);
    assign_in_order(path, n, items, truth);
  }
  collect_classes(path, n, items, truth);
  return truth;
}

}  // namespace symnmf::io
