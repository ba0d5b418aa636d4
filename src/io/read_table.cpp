// Reading has four steps: formats.cpp and text/read_text.cpp recognise the format, the layouts of
// text/ give the columns their roles, a reader fills the table, and `review` checks it.

#include "io/read_table.hpp"

#include "host/resources.hpp"
#include "io/binary/stored_matrix.hpp"
#include "io/folder.hpp"
#include "io/formats.hpp"
#include "io/text/column_names.hpp"
#include "io/text/name_directory.hpp"
#include "kernels/threads.hpp"
#include "matrix/redistribute.hpp"

namespace symnmf::io {
namespace {

StoredMatrix open_binary(Family family, const std::string& path, const ReadOptions& options) {
  if (family == Family::Npy) return open_npy(file_bytes(path));
  if (family == Family::Npz) return open_npz(path, options.dataset);
  if (family == Family::Matlab) return open_matlab5(file_bytes(path), options.dataset);
  return open_hdf5(path, options);
}

}  // namespace

void refuse_edge_options(const std::string& path, const ReadOptions& options) {
  if (options.columns.empty() && !options.bipartite) return;
  refuse("{} is no edge list; leave out {}", path, options.bipartite ? "`bipartite`" : "`columns`");
}

FileTable read_table(const Communicator& comm, const std::string& path, const ReadOptions& options,
                     const text::OnProgress& on_progress) {
  const ThreadLimit limit(threads_to_use(comm, options.threads));
  Family family = Family::Text;
  comm.agree([&] {
    refresh_lookup(path);
    if (comm.is_root()) family = family_of_file(path, options.format);
  });
  comm.broadcast(std::span(&family, 1));
  const bool is_text = family == Family::Text || family == Family::Spreadsheet;
  if (!options.dataset.empty() &&
      (family == Family::Text || family == Family::Folder || family == Family::Npy))
    refuse("{} holds one matrix, which has no name; leave out `dataset`", path);
  if (!is_text) refuse_edge_options(path, options);
  if (family == Family::Folder || (family == Family::Text && options.format.empty())) {
    if (std::optional<FileTable> cells = read_tenx(comm, path, options, on_progress))
      return std::move(*cells);
  }
  const auto open = [&] { return open_binary(family, path, options); };
  if (!is_text) return load_matrix(comm, path, open, options);
  text::TextSource source(path, options.encoding);
  if (family == Family::Spreadsheet)
    comm.agree([&] { source = open_sheet(path, options.dataset); });
  source.on_progress = on_progress;
  FileTable file = read_text(comm, source, options);
  const auto rows = Partition::by_shares(file.table.columns, comm.processes(), options.shares);
  if (options.transpose) file.table = transpose(comm, file.table, rows);
  return file;
}

void review(const Communicator& comm, const std::string& path, FileTable& file,
            const ReadOptions& options) {
  if (!options.keeps_missing)
    refuse_missing(comm, file.table, file.first_missing, true, !options.samples);
  comm.together([&] {
    if (file.is_edge_list) return;
    const text::NameDirectory directory(comm, file.facts.ids);
    if (directory.repeats == 0) return;
    warn(file.warnings,
         "{}: the name of an earlier row is repeated in {}, such as {}; the rows are kept apart, "
         "so one name may get several labels",
         path, counted(directory.repeats, "row"),
         excerpt(file.facts.ids.at(comm, directory.first_repeat.first)));
  });
  const text::Role role = text::role_of(file.values_name);
  const bool is_matrix = !options.samples && file.table.rows() == file.table.columns;
  if (options.values || !is_matrix || (role != text::Role::Distance && role != text::Role::PValue))
    return;
  warn(file.warnings,
       "{}: the values are named {}, but were taken for similarities; pass `values={}` if the "
       "smallest count most",
       path, excerpt(file.values_name), role == text::Role::Distance ? "distance" : "p-value");
}

}  // namespace symnmf::io
