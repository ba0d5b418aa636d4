#include "io/review.hpp"

#include <fmt/core.h>

#include "io/text/column_names.hpp"
#include "io/text/name_directory.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io {
namespace {

void warn_of_repeated_names(const Communicator& comm, const std::string& path, FileTable& file) {
  const text::NameDirectory directory(comm, file.facts.ids);
  if (directory.repeats() == 0) return;
  file.warnings.push_back(fmt::format(
      "{}: the name of an earlier row is repeated in {}, such as {}; the rows are kept apart, so "
      "one name may get several labels",
      path, counted(directory.repeats(), "row"),
      excerpt(file.facts.ids.at(comm, directory.first_repeat().first))));
}

}  // namespace

void review(const Communicator& comm, const std::string& path, FileTable& file,
            const ReadOptions& options) {
  if (!options.keeps_missing)
    refuse_missing(comm, file.table, file.first_missing, true, !options.samples);
  comm.together([&] {
    if (!file.is_edge_list) warn_of_repeated_names(comm, path, file);
    const text::Role role = text::role_of(file.values_name);
    const bool is_matrix = !options.samples && file.table.rows() == file.table.columns;
    if (options.values || !is_matrix ||
        (role != text::Role::Distance && role != text::Role::PValue))
      return;
    file.warnings.push_back(fmt::format(
        "{}: the values are named {}, but were taken for similarities; pass `values={}` if the "
        "smallest count most",
        path, excerpt(file.values_name), role == text::Role::Distance ? "distance" : "p-value"));
  });
}

}  // namespace symnmf::io
