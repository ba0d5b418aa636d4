#include "io/text/dense_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "io/text/name_list.hpp"
#include "matrix/redistribute.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io::text {
namespace {

using Names = std::vector<std::string>;

void read_row(RecordStream& records, const Outline& outline, std::span<const std::size_t> columns,
              ValueReader& reader, std::span<double> values) {
  records.require_width(outline.width());
  const std::vector<Cell>& cells = records.cells();
  for (std::size_t k = 0; k < columns.size(); ++k) {
    const std::size_t j = columns[k];
    values[k] = reader.read(j < cells.size() ? cells[j].text : "", records.lines(), j);
  }
  if (columns.size() == outline.width()) return;
  for (std::size_t j = 0; j < cells.size(); ++j) {
    if (outline.kinds[j] != CellKind::Missing || cells[j].text.empty()) continue;
    records.fail(
        fmt::format("column {} has a value here, but is missing in the first rows", j + 1));
  }
}

void refuse_totals(const RecordStream& records, const std::string& last_name) {
  const std::string name = lower_case(last_name);
  if (name != "grand total" && !is_one_of(name, "total totals total: sum")) return;
  records.fail("the last row, " + excerpt(last_name) +
               ", seems to hold totals; remove it, or pass `row_names=yes` if it is data");
}

std::string row_name(RecordStream& records, const TableLayout& layout, std::size_t column) {
  std::string name(records.cell(column));
  for (const std::size_t j : layout.place_columns)
    name.append(j == layout.place_columns[0] ? ":" : "-").append(records.cell(j));
  return name;
}

/// On the root, the names of all threads of all processes; nothing if all are empty.
Names gather_names(const Communicator& comm, const std::vector<Names>& of_threads) {
  Names names;
  comm.together([&] {
    NameList own;
    for (const Names& some : of_threads) {
      for (const std::string& name : some) own.push_back(name);
    }
    std::move(own).concatenate_on_root(comm).append_to(names);
  });
  return std::ranges::all_of(names, &std::string::empty) ? Names() : std::move(names);
}

Names column_names(const TableLayout& layout) {
  Names names;
  if (!layout.outline.header) return names;
  for (const std::size_t j : layout.value_columns) names.push_back(layout.outline.names[j]);
  return names;
}

/// If the columns have the rows' names in another order, the column for each row; else nothing.
std::vector<Index> column_order(const Names& rows, const Names& columns) {
  if (rows.size() != columns.size() || rows == columns) return {};
  std::unordered_map<std::string_view, Index> unused;
  for (Index j = 0; j < std::ssize(columns); ++j) unused.emplace(columns[j], j);
  std::vector<Index> order;
  for (const std::string& name : rows) {
    const auto found = unused.extract(name);
    if (!found) return {};
    order.push_back(found.mapped());
  }
  return order;
}

void reorder_columns(DenseRows& block, std::span<const Index> order) {
  std::vector<double> row(order.size());
  for (Index i = 0; i < block.rows(); ++i) {
    block.read(i, 0, row);
    for (Index j = 0; j < block.columns(); ++j) block.set(i, j, row[order[j]]);
  }
}

}  // namespace

FileTable read_dense_table(const Communicator& comm, const Preview& preview,
                           const RecordIndex& index, const TableLayout& layout,
                           std::span<ValueReader> readers, const ReadOptions& options) {
  FileTable file;
  comm.agree([&] { file.warnings = review_layout(preview, layout, options); });
  if (layout.rows > kMaxDimension) {
    throw InputError(
        fmt::format("{} has more rows than the limit of {}", preview.path, kMaxDimension));
  }
  file.table =
      allocate_dense(comm, Partition::by_shares(layout.rows, comm.processes(), options.shares),
                     std::ssize(layout.value_columns), options.precision);
  const Index first = file.table.partition.begin(comm.process());
  std::vector<Names> names(readers.size());
  const auto read_rows = [&](int run, Index begin, Index end, RecordStream& records) {
    std::vector<double> values(file.table.columns);
    for (Index i = begin; i < end; ++i) {
      records.advance();
      read_row(records, layout.outline, layout.value_columns, readers[run], values);
      file.table.dense().write(i - first, 0, values);
      if (!layout.name_column) continue;
      names[run].push_back(row_name(records, layout, *layout.name_column));
      if (i + 1 == layout.rows && !options.row_names) refuse_totals(records, names[run].back());
    }
  };
  index.read(static_cast<Index>(layout.outline.body), file.table.partition, preview.dialect,
             read_rows);
  file.ids = gather_names(comm, std::exchange(names, {}));
  std::vector<Index> order;
  comm.on_root([&] {
    Names columns = column_names(layout);
    if (!options.samples) order = column_order(file.ids, columns);
    // The rows of M are its columns, so either may lend their names.
    const bool is_matrix = !options.samples && layout.is_square();
    if (!is_matrix) file.feature_names = options.transpose ? file.ids : columns;
    if (is_matrix ? file.ids.empty() : options.transpose) file.ids = std::move(columns);
  });
  comm.broadcast(order);
  if (!order.empty()) reorder_columns(file.table.dense(), order);

  file.description = "table, " + describe(preview, layout.outline);
  if (layout.name_column) {
    file.description += ", row names in column " + std::to_string(*layout.name_column + 1);
  }
  if (!order.empty()) file.description += ", columns put in the order of the rows";
  return file;
}

}  // namespace symnmf::io::text
