
#include <unordered_map>

#include "io/text/readers.hpp"
#include "matrix/name_list.hpp"
#include "matrix/redistribute.hpp"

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
    records.lines().fail("column {} has a value here, but is missing in the first rows", j + 1);
  }
}

void refuse_totals(const RecordStream& records, const std::string& last_name) {
  const std::string name = lower_case(last_name);
  if (name != "grand total" && !is_one_of(name, "total totals total: sum")) return;
  records.lines().fail(
      "the last row, {}, seems to hold totals; remove it, or pass `row_names=yes` if it is data",
      excerpt(last_name));
}

std::string row_name(RecordStream& records, const TableLayout& layout, std::size_t column) {
  std::string name(records.cell(column));
  for (const std::size_t j : layout.place_columns)
    name.append(j == layout.place_columns[0] ? ":" : "-").append(records.cell(j));
  return name;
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

/// Names the rows and the features. Returns the order in which the columns match the rows, if they
/// stand in another.
std::vector<Index> match_names(const Communicator& comm, const TableLayout& layout,
                               const std::vector<NameList>& of_threads, const ReadOptions& options,
                               FileTable& file) {
  std::vector<Index> order;
  comm.together([&] {
    NameList& ids = file.facts.ids;
    for (const NameList& some : of_threads) ids.append(some);
    Index blank = 0;
    while (blank < ids.size() && ids[blank].empty()) ++blank;
    const bool has_ids = comm.any(blank < ids.size());
    if (!has_ids) ids.clear();
    // The rows of M are its columns, so either may lend their names.
    const bool is_matrix = !options.samples && layout.is_square();
    const Names rows = is_matrix || options.transpose ? ids.on_root(comm).strings() : Names();
    Names columns;
    for (const std::size_t j : layout.value_columns) {
      if (comm.is_root() && layout.outline.header) columns.push_back(layout.outline.names[j]);
    }
    if (is_matrix && comm.is_root()) order = column_order(rows, columns);
    if (!is_matrix) file.feature_names = options.transpose ? rows : columns;
    if (is_matrix ? !has_ids : options.transpose) ids = NameList(columns);
    comm.broadcast(order);
  });
  return order;
}

}  // namespace

FileTable read_dense_table(const Communicator& comm, const Preview& preview,
                           const RecordIndex& index, const TableLayout& layout,
                           std::span<ValueReader> readers, const ReadOptions& options) {
  FileTable file;
  comm.agree([&] { file.warnings = review_layout(preview, layout, options); });
  if (layout.rows > kMaxDimension)
    refuse("{} has more rows than the limit of {}", preview.path, kMaxDimension);
  file.table =
      allocate_dense(comm, Partition::by_shares(layout.rows, comm.processes(), options.shares),
                     std::ssize(layout.value_columns), options.precision);
  const Index first = file.table.partition.begin(comm.process());
  std::vector<NameList> names(readers.size());
  const auto read_rows = [&](int run, Index begin, Index end, RecordStream& records) {
    std::vector<double> values(file.table.columns);
    for (Index i = begin; i < end; ++i) {
      records.advance();
      read_row(records, layout.outline, layout.value_columns, readers[run], values);
      file.table.dense().write(i - first, 0, values);
      if (!layout.name_column) continue;
      const std::string name = row_name(records, layout, *layout.name_column);
      names[run].push_back(name);
      if (i + 1 == layout.rows && !options.row_names) refuse_totals(records, name);
    }
  };
  index.read(static_cast<Index>(layout.outline.body), file.table.partition, preview.dialect,
             read_rows);
  const std::vector<Index> order = match_names(comm, layout, names, options, file);
  std::vector<double> row(order.size());
  for (Index i = 0; i < file.table.dense().rows() && !order.empty(); ++i) {
    file.table.dense().read(i, 0, row);
    file.table.dense().write(i, 0, in_order_of(order, row));
  }

  file.description = "table, " + describe(preview, layout.outline);
  if (layout.name_column)
    file.description += ", row names in column " + std::to_string(*layout.name_column + 1);
  if (!order.empty()) file.description += ", columns put in the order of the rows";
  return file;
}

}  // namespace symnmf::io::text
