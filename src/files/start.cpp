#include <fmt/core.h>

#include "host/resources.hpp"
#include "io/read_table.hpp"
#include "io/text/number.hpp"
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

/// As in the result of a reordered input that had no names.
bool are_shuffled_numbers(const std::vector<std::string>& ids) {
  Index previous = -1;
  bool ascend = true;
  for (const std::string& id : ids) {
    const Index number = parse_digits(id);
    if (number < 0) return false;
    ascend = ascend && previous < number;
    previous = number;
  }
  return !ascend;
}

}  // namespace

void read_start(Dataset& dataset, const std::string& path, Index rank) {
  Dataset::Content& input = dataset.content();
  const Audience& audience = input.audience;
  ReadOptions options;
  options.samples = true;
  io::FileTable start = io::read_table(audience.comm(), path, options);
  audience.warn(start.warnings);
  check_shape(start.table, path, input.table.rows(), rank);
  check_sign(audience.comm(), start.table, path);
  const bool names_differ = !start.ids.empty() && start.ids != input.ids &&
                            (!input.ids.empty() || are_shuffled_numbers(start.ids));
  if (names_differ) {
    audience.warn("the row names in " + path +
                  " differ from the input's; its rows are taken in the order they stand");
  }
  if (start.ids.empty() && !input.order.original_rows.empty()) {
    audience.warn("the input's rows were reordered, and " + path +
                  " has no row names; its rows are taken in the order they stand");
  }
  input.start = to_dense(audience.comm(), std::move(start.table), Precision::Double);
  input.start_name = path;
}

}  // namespace symnmf
