#include "io/text/read_truth.hpp"

#include "comm/blocks.hpp"
#include "io/text/column_names.hpp"
#include "io/text/preview.hpp"
#include "io/text/record_index.hpp"
#include "io/text/truth_rows.hpp"
#include "kernels/threads.hpp"

namespace symnmf::io {
namespace {

using namespace text;

/// Calls `add(records)` for each record of this process's block, below the `skipped` ones.
template <class Add>
void read_items(const Communicator& comm, const TextSource& source, Dialect dialect, Index skipped,
                Truth& truth, const Add& add) {
  const ThreadLimit in_order(1);
  const RecordIndex index(comm, source, dialect);
  index.read(skipped, Partition::by_shares(index.records() - skipped, comm.processes()), dialect,
             [&](int, Index begin, Index end, RecordStream& records) {
               for (Index k = begin; k < end; ++k) {
                 records.advance();
                 add(records);
               }
             });
  index.warn_of_encoding(truth.warnings);
}

struct PairColumns {
  std::size_t body = 0;  ///< The records above it are titles and the header.
  std::size_t id = 0;
  std::size_t label = 1;
  bool has_corner = false;  ///< As pandas and R write it, so the ids may be only row numbers.
};

bool names_ids(const std::string& name) { return role_of(name) == Role::Id; }

/// Finds a header by its words. Any other header is dropped later, for naming no row.
std::optional<PairColumns> find_named_columns(const Preview& preview) {
  for (std::size_t k = 0; k + 1 < preview.records.size(); ++k) {
    std::vector<std::string> names = preview.records[k].cells;
    if (names.size() + 1 == preview.width && preview.records[k].is_quoted[0])
      names.insert(names.begin(), "");
    if (names.size() != preview.width) continue;
    if (preview.records[k].kind(0) == CellKind::Number) break;
    const auto id = std::ranges::find_if(names, names_ids);
    const auto label = std::find_if(names.begin(), names.end(), names_classes);
    PairColumns columns{k + 1, 0, 1, id == names.end() && names[0].empty()};
    if (id == names.end() && !columns.has_corner && (label == names.end() || names.size() == 2))
      break;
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
    const auto id = std::ranges::find_if(names, names_ids);
    const std::size_t labels = label - names.begin();
    const std::size_t first = labels == 0 ? 1 : 0;
    return {k + 1,
            id != names.end() && id != label ? static_cast<std::size_t>(id - names.begin()) : first,
            labels, id == names.end() && names[0].empty()};
  }
  refuse("{} has no column {}; check `truth_column`", preview.path, excerpt(name));
}

void read_pairs(const Preview& preview, const std::optional<PairColumns>& named, TruthItems& items,
                Truth& truth) {
  const PairColumns columns = named.value_or(PairColumns{});
  const auto add = [&](RecordStream& records) {
    std::string label(records.cell(columns.label));
    // Without quotes, a label of several words fills several cells.
    for (std::size_t j = named && preview.width > 2 ? preview.width : 2; j < records.cells().size();
         ++j) {
      label.append(1, preview.dialect.separator).append(records.cell(j));
    }
    items.add(records.lines().number(), records.cell(columns.id), label);
  };
  read_items(items.comm, preview.source, preview.dialect, static_cast<Index>(columns.body), truth,
             add);
}

/// Sends the class of each of the `labelled` items to the process that has its row.
void deliver_classes(const std::string& path, Index n, const TruthItems& items,
                     const std::vector<Index>& labelled, const std::vector<std::int32_t>& classes,
                     Truth& truth) {
  const Communicator& comm = items.comm;
  const Partition blocks = Partition::by_shares(n, comm.processes());
  std::vector<int> owners;
  std::vector<std::int32_t> rows;
  owners.reserve(labelled.size());
  for (const Index k : labelled)
    owners.push_back(blocks.owner(rows.emplace_back(static_cast<std::int32_t>(items.rows[k]))));
  const Route route(comm, owners);
  rows = route.send(rows);
  truth.classes.assign(blocks.count(comm.process()), -1);
  std::vector<char> differs;
  for (const Index label : route.send(classes)) {
    Index& known = truth.classes[rows[differs.size()] - blocks.begin(comm.process())];
    differs.push_back(known >= 0 && known != label ? 1 : 0);
    known = label;
  }
  differs = route.reply(differs);
  if (const auto wrong = std::ranges::find(differs, 1); wrong != differs.end()) {
    const Index k = labelled[wrong - differs.begin()];
    fail_at(path, items.lines[k], "the id {} has a second, different label; give each id one class",
            excerpt(items.ids[k]));
  }
}

void warn_of_strays(const std::string& path, const TruthItems& items, Truth& truth) {
  const Index count = items.comm.sum(Index{std::ranges::count(items.rows, kNoRow)});
  if (count == 0) return;
  const Index k = std::ranges::find(items.rows, kNoRow) - items.rows.begin();
  const std::string example = first_text(
      items.comm,
      k < items.own() ? fmt::format("{} on line {}", excerpt(items.ids[k]), items.lines[k]) : "");
  warn(truth.warnings, "{}: skipped {} that the input doesn't have, such as {}", path,
       counted(count, "id"), example);
}

void collect_classes(const std::string& path, Index n, const TruthItems& items, Truth& truth) {
  const Communicator& comm = items.comm;
  NodeIndex met;
  std::vector<Index> labelled;
  std::vector<std::int32_t> classes;
  for (Index k = 0; k < items.own(); ++k) {
    const std::string_view label = items.labels[k];
    if (items.rows[k] == kNoRow || label.empty() ||
        is_one_of(label, "NA NaN nan N/A n/a #N/A <NA>"))
      continue;
    labelled.push_back(k);
    classes.push_back(met.add(plain_spelling(label)));
  }
  NameList names = std::move(met).names();
  const std::vector<std::int32_t> numbers = number_names(comm, names);
  for (std::int32_t& label : classes) label = numbers[label];
  deliver_classes(path, n, items, labelled, classes, truth);
  const Index count = comm.sum(names.size());
  if (count == 0) refuse("{} gives no row a label", path);
  warn_of_strays(path, items, truth);
  if (const Index unknown = comm.sum(Index{std::ranges::count(truth.classes, -1)}); unknown > 0) {
    warn(truth.warnings, "{} has no label for {}, which the scores leave out", path,
         counted(unknown, "row"));
  }
  warn_of_lookalikes(comm, names, path, truth.warnings);
  if (count > 3 && 10 * count > 9 * n) {
    warn(truth.warnings, "{} has {} classes for {}; are these the labels?", path, count,
         counted(n, "row"));
  }
}

/// Returns whether the file has pairs of an id and a label. If so, the items get their rows.
bool read_as_pairs(const Preview& preview, Index n, const NameList& ids, const std::string& column,
                   TruthItems& items, Truth& truth) {
  const std::optional<PairColumns> named =
      column.empty() ? find_named_columns(preview) : find_given_column(preview, column);
  read_pairs(preview, named, items, truth);
  // Ids are distinct, while the first words of labels such as "T cell" repeat.
  const Index repeats = named ? 0 : NameDirectory(items.comm, items.ids).repeats;
  if (2 * repeats >= items.size()) return false;
  if (!named && preview.width > 2 &&
      (preview.dialect.separator != ' ' || preview.records.back().kind(1) == CellKind::Number)) {
    fail_at(preview.path, preview.records.back().line,
            "found {} columns; give labels, or id and label pairs, or head two columns with \"id\" "
            "and \"label\", or name the labels' with `truth_column`",
            preview.width);
  }
  assign_by_id(preview.path, n, ids, named && named->has_corner, items, truth);
  return true;
}

}  // namespace

Truth match_truth(const Communicator& comm, const std::string& path, Index n, const NameList& ids,
                  const NameList& their_ids, const NameList& labels) {
  Truth truth;
  comm.together([&] {
    TruthItems items{comm};
    const Partition blocks = comm.partition_of(labels.size());
    for (Index k = 0; k < labels.size(); ++k)
      items.add(blocks.begin(comm.process()) + k + 1, their_ids[k], labels[k]);
    const bool has_ids = ids.has_any(comm);
    if (!has_ids && blocks.rows() != n) {
      refuse("{} has {}, but the input has {} and no names to match them by", path,
             counted(blocks.rows(), "cell"), counted(n, "row"));
    }
    if (!has_ids || ids.equals(comm, their_ids)) {
      std::iota(items.rows.begin(), items.rows.end(), blocks.begin(comm.process()));
      truth.description = "labels in the order of the rows";
    } else {
      assign_by_id(path, n, ids, false, items, truth);
    }
    collect_classes(path, n, items, truth);
  });
  return truth;
}

Truth read_truth(const Communicator& comm, const TextSource& source, Index n, const NameList& ids,
                 const std::string& column) {
  Truth truth;
  comm.together([&] {
    const Preview preview = preview_file(source, "csv");
    const bool is_one_row = preview.records.size() == 1 && std::cmp_equal(preview.width, n);
    TruthItems items{comm};
    if (preview.width < 2 || is_one_row || !read_as_pairs(preview, n, ids, column, items, truth)) {
      items = {comm};
      truth.warnings.clear();
      // A lone column may end in a separator; otherwise the label is the whole line.
      const bool has_lone_column = preview.width == 1 && preview.dialect.separator != ' ';
      const Dialect lines{has_lone_column ? preview.dialect.separator : '\n',
                          preview.dialect.tagged_width > 0 ? 1U : 0U};
      const auto add = [&](RecordStream& line) {
        items.add(line.lines().number(), "", line.cell(0));
      };
      if (!is_one_row) read_items(comm, source, lines, 0, truth, add);
      for (Index k = 0; k < n && is_one_row && comm.is_root(); ++k)
        items.add(preview.records[0].line, "", preview.records[0].cell(k));
      assign_in_order(source.path, n, items, truth);
    }
    collect_classes(source.path, n, items, truth);
  });
  return truth;
}

}  // namespace symnmf::io
