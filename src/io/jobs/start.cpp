
#include "comm/mail.hpp"
#include "io/read_table.hpp"
#include "io/text/name_directory.hpp"
#include "job/content.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/redistribute.hpp"
#include "symnmf/disk.hpp"
#include "symnmf/files.hpp"

namespace symnmf {
namespace {

void check_shape(const Table& start, const std::string& path, Index n, Index rank) {
  if (start.rows() == n && start.columns == rank) return;
  const std::string advice = start.rows() == n ? fmt::format("; use `rank={}`", start.columns)
                             : start.rows() == rank && start.columns == n
                                 ? "; save its transpose"
                                 : "; does it belong to another input?";
  io::refuse("`init` {} is {}, but the start must be n x r = {}{}", path,
             format_shape(start.rows(), start.columns), format_shape(n, rank), advice);
}

void check_sign(const Communicator& comm, const Table& start, const std::string& path) {
  comm.agree([&] {
    for (Index i = 0; i < local_rows(start); ++i) {
      for_each_nonzero(start, i, [&](Index j, double value) {
        if (value > 0) return;
        io::refuse(
            "`init` {} has the negative value {} in row {}, column {} (counted from 1); set "
            "negative values to 0",
            path, rounded(value), start.partition.begin(comm.process()) + i + 1, j + 1);
      });
    }
  });
}

/// For each own row of the start, the input's row of that name, or −1. Nothing if too few names are
/// shared for the two to be of one graph, or if any stands twice.
std::optional<std::vector<Index>> rows_by_name(const io::FileTable& start,
                                               const Dataset::Content& input) {
  using io::text::NameDirectory;
  const Communicator& comm = input.audience.comm();
  const NameDirectory ids(comm, input.facts.ids_or_numbers(comm, input.table.partition));
  if (ids.repeats + NameDirectory(comm, start.facts.ids).repeats > 0) return std::nullopt;
  std::vector<Index> rows;
  for (const auto& entry : ids.find(start.facts.ids.recut(comm, start.table.partition)))
    rows.push_back(entry.first);
  const Index shared = start.table.rows() - comm.sum(Index{std::ranges::count(rows, -1)});
  // Row numbers from 1 would all but match those from 0.
  const bool is_match = input.facts.ids.has_any(comm)
                            ? 2 * shared > std::min(start.table.rows(), input.table.rows())
                            : shared == start.table.rows();
  return is_match ? std::optional(std::move(rows)) : std::nullopt;
}

/// Moves each row of the start to its place in the input, and notes the input's new rows.
Table match_rows(const Table& start, const std::vector<Index>& rows, Dataset::Content& input) {
  const Communicator& comm = input.audience.comm();
  const Partition blocks = Partition::by_shares(input.table.rows(), comm.processes());
  Mail<Index> known(comm);
  std::vector<Entry> entries;
  for (Index i = 0; i < local_rows(start); ++i) {
    if (rows[i] < 0) continue;
    known.post(blocks.owner(rows[i]), rows[i]);
    for_each_nonzero(start, i, [&](Index j, double value) {
      entries.push_back({static_cast<std::int32_t>(rows[i]), static_cast<std::int32_t>(j), value});
    });
  }
  input.is_new.assign(blocks.count(comm.process()), 1);
  for (const Index row : std::move(known).deliver())
    input.is_new[row - blocks.begin(comm.process())] = 0;
  return assemble(comm, blocks, start.columns, std::move(entries));
}

}  // namespace

void read_start(Dataset& dataset, const std::string& path, Index rank) {
  Dataset::Content& input = dataset.content();
  const Audience& audience = input.audience;
  ReadOptions options;
  options.samples = true;
  options.threads = input.read_threads;
  options.keeps_missing = true;
  io::FileTable start = io::read_table(audience.comm(), path, options);
  refuse_missing(audience.comm(), start.table, start.first_missing, false, false);
  audience.warn(start.warnings);
  const Communicator& comm = audience.comm();
  const bool has_ids = start.facts.ids.has_any(comm);
  const bool ids_differ = has_ids && !start.facts.ids.equals(comm, input.facts.ids);
  std::optional<std::vector<Index>> rows;
  if (ids_differ) comm.together([&] { rows = rows_by_name(start, input); });
  check_shape(start.table, path, rows ? start.table.rows() : input.table.rows(),
              rank > 0 ? rank : start.table.columns);
  check_sign(comm, start.table, path);
  if (rows) {
    comm.together([&] { start.table = match_rows(start.table, *rows, input); });
    const Index added = comm.sum(Index{std::ranges::count(input.is_new, 1)});
    audience.note(fmt::format("Matched the rows of {} by name; {} {} new", path, added,
                              added == 1 ? "is" : "are"));
  } else if (ids_differ && input.facts.ids.has_any(comm)) {
    audience.warn(fmt::format(
        "the row names in {} differ from the input's; its rows are taken in the order they stand",
        path));
  }
  if (!has_ids && !input.facts.original_rows.empty()) {
    audience.warn("the input's rows were reordered, and " + path +
                  " has no row names; its rows are taken in the order they stand");
  }
  Dataset rows_of_start({.audience = audience, .table = std::move(start.table)});
  dataset.set_start(rows_of_start, path);
}

}  // namespace symnmf
