#include <fmt/core.h>

#include <unordered_map>
#include <unordered_set>

#include "host/resources.hpp"
#include "io/read_table.hpp"
#include "job/content.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/redistribute.hpp"
#include "symnmf/disk.hpp"
#include "symnmf/files.hpp"
#include "symnmf/text.hpp"

namespace symnmf {
namespace {

void check_shape(const Table& start, const std::string& path, Index n, Index rank) {
  if (start.rows() == n && start.columns == rank) return;
  const std::string advice = start.rows() == n ? fmt::format("; use `rank={}`", start.columns)
                             : start.rows() == rank && start.columns == n
                                 ? "; save its transpose"
                                 : "; does it belong to another input?";
  throw InputError(fmt::format("`init` {} is {}, but the start must be n x r = {}{}", path,
                               format_shape(start.rows(), start.columns), format_shape(n, rank),
                               advice));
}

void check_sign(const Communicator& comm, const Table& start, const std::string& path) {
  comm.agree([&] {
    for (Index i = 0; i < local_rows(start); ++i) {
      for_each_nonzero(start, i, [&](Index j, double value) {
        if (value > 0) return;
        throw InputError(fmt::format(
            "`init` {} has the negative value {} in row {}, column {} (counted from 1); set "
            "negative values to 0",
            path, rounded(value), start.partition.begin(comm.process()) + i + 1, j + 1));
      });
    }
  });
}

/// For each row of the start, the input's row of that name, or −1. Empty if too few names are
/// shared for the two to be of one graph, or if any stands twice.
std::vector<Index> rows_by_name(const std::vector<std::string>& names,
                                const Dataset::Content& input) {
  if (names.empty()) return {};
  const std::vector<std::string> ids =
      input.ids.empty() ? row_numbers(input.table.rows()) : input.ids;
  std::unordered_map<std::string_view, Index> row_of;
  for (Index i = 0; i < std::ssize(ids); ++i) row_of.emplace(ids[i], i);
  if (row_of.size() < ids.size() ||
      std::unordered_set<std::string_view>(names.begin(), names.end()).size() < names.size())
    return {};
  std::vector<Index> rows;
  rows.reserve(names.size());
  for (const std::string& name : names) rows.push_back(row_of.contains(name) ? row_of[name] : -1);
  const auto shared =
      static_cast<std::size_t>(std::ranges::count_if(rows, [](Index row) { return row >= 0; }));
  // Row numbers from 1 would all but match those from 0.
  const bool is_match =
      input.ids.empty() ? shared == names.size() : 2 * shared > std::min(names.size(), ids.size());
  return is_match ? rows : std::vector<Index>();
}

/// Moves each row of the start to its place in the input, and notes the input's new rows.
Table match_rows(const Table& start, const std::vector<Index>& rows, Dataset::Content& input) {
  const Communicator& comm = input.audience.comm();
  const Index n = input.table.rows();
  std::vector<bool> is_known(n);
  for (const Index row : rows) {
    if (row >= 0) is_known[row] = true;
  }
  for (Index i = 0; i < n; ++i) {
    if (!is_known[i]) input.new_rows.push_back(i);
  }
  std::vector<Entry> entries;
  for (Index i = 0; i < local_rows(start); ++i) {
    const auto row = static_cast<std::int32_t>(rows[start.partition.begin(comm.process()) + i]);
    if (row < 0) continue;
    for_each_nonzero(start, i, [&](Index j, double value) {
      entries.push_back({row, static_cast<std::int32_t>(j), value});
    });
  }
  return assemble(comm, Partition::by_shares(n, comm.processes()), start.columns,
                  std::move(entries));
}

}  // namespace

void read_start(Dataset& dataset, const std::string& path, Index rank) {
  Dataset::Content& input = dataset.content();
  const Audience& audience = input.audience;
  ReadOptions options;
  options.samples = true;
  options.keeps_missing = true;
  io::FileTable start = io::read_table(audience.comm(), path, options);
  refuse_missing(audience.comm(), start.table, start.first_missing, false, false);
  audience.warn(start.warnings);
  const Communicator& comm = audience.comm();
  std::vector<Index> rows;
  comm.on_root([&] {
    if (start.ids != input.ids) rows = rows_by_name(start.ids, input);
  });
  comm.broadcast(rows);
  check_shape(start.table, path, rows.empty() ? input.table.rows() : start.table.rows(),
              rank > 0 ? rank : start.table.columns);
  check_sign(comm, start.table, path);
  if (!rows.empty()) {
    start.table = match_rows(start.table, rows, input);
    audience.note(fmt::format(
        "Matched the rows of {} by name; {} new", path,
        input.new_rows.size() == 1 ? "1 is" : fmt::format("{} are", input.new_rows.size())));
  }
  if (rows.empty() && !start.ids.empty() && !input.ids.empty() && start.ids != input.ids) {
    audience.warn(fmt::format(
        "the row names in {} differ from the input's; its rows are taken in the order they stand",
        path));
  }
  if (start.ids.empty() && !input.order.original_rows.empty()) {
    audience.warn("the input's rows were reordered, and " + path +
                  " has no row names; its rows are taken in the order they stand");
  }
  Dataset rows_of_start({.audience = audience, .table = std::move(start.table)});
  dataset.set_start(rows_of_start, path);
}

}  // namespace symnmf
