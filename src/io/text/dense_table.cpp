#include "io/text/dense_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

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

/// Fills this process's rows. Returns the names of all rows on the root.
Names read_rows(const Communicator& comm, RecordStream& records, const TableLayout& layout,
                ValueReader& reader, Table& table) {
  const Index begin = table.partition.begin(comm.process());
  const Index end = table.partition.end(comm.process());
  Names names;
  std::vector<double> values(table.columns);
  records.skip(layout.outline.body);
  for (Index i = 0; i < (comm.is_root() ? layout.rows : end); ++i) {
    if (!records.next()) records.fail("the file changed while it was read");
    if (i >= begin && i < end) {
      read_row(records, layout.outline, layout.value_columns, reader, values);
      table.dense().write(i - begin, 0, values);
    }
    if (!comm.is_root() || !layout.name_column) continue;
    std::string& name = names.emplace_back(records.cell(*layout.name_column));
    for (const std::size_t j : layout.place_columns)
      name.append(j == layout.place_columns[0] ? ":" : "-").append(records.cell(j));
  }
  if (std::ranges::all_of(names, &std::string::empty)) names.clear();
  return names;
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
                           const TableLayout& layout, ValueReader& reader,
                           const ReadOptions& options) {
  FileTable file;
  comm.agree([&] { file.warnings = review_layout(preview, layout, options); });
  if (layout.rows > kMaxDimension) {
    throw InputError(
        fmt::format("{} has more rows than the limit of {}", preview.path, kMaxDimension));
  }
  file.table =
      allocate_dense(comm, Partition::by_shares(layout.rows, comm.processes(), options.shares),
                     std::ssize(layout.value_columns), options.precision);
  std::vector<Index> order;
  comm.agree([&] {
    RecordStream records(preview.source, preview.dialect);
    file.ids = read_rows(comm, records, layout, reader, file.table);
    if (!comm.is_root()) return;
    records.lines().warn_of_encoding(file.warnings);
    Names columns = column_names(layout);
    if (!file.ids.empty() && !options.row_names) refuse_totals(records, file.ids.back());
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
