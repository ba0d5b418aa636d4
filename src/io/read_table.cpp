// Reading has four steps: formats.cpp and text/read_text.cpp recognise the format, the layouts of
// text/ give the columns their roles, a reader fills the table, and review.cpp checks it.

#include "io/read_table.hpp"

#include "host/resources.hpp"
#include "io/binary/matlab5.hpp"
#include "io/binary/npy.hpp"
#include "io/binary/npz.hpp"
#include "io/binary/xlsx.hpp"
#include "io/file.hpp"
#include "io/folder.hpp"
#include "io/formats.hpp"
#include "io/hdf5/matrices.hpp"
#include "io/tenx.hpp"
#include "io/text/read_text.hpp"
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

void refuse_idle_options(Family family, const std::string& path, const ReadOptions& options) {
  const bool is_text = family == Family::Text || family == Family::Folder;
  if (!options.dataset.empty() && (is_text || family == Family::Npy)) {
    throw InputError(path + " holds one matrix, which has no name; leave out `dataset`");
  }
  if (family != Family::Text && family != Family::Spreadsheet) refuse_edge_options(path, options);
}

}  // namespace

void refuse_edge_options(const std::string& path, const ReadOptions& options) {
  if (options.columns.empty() && !options.bipartite) return;
  throw InputError(path + " is no edge list; leave out " +
                   (options.bipartite ? "`bipartite`" : "`columns`"));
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
  refuse_idle_options(family, path, options);
  if (family == Family::Folder || (family == Family::Text && options.format.empty())) {
    if (std::optional<FileTable> cells = read_tenx(comm, path, options, on_progress))
      return std::move(*cells);
  }
  if (family != Family::Text && family != Family::Spreadsheet) {
    return load_matrix(
        comm, path, [&] { return open_binary(family, path, options); }, options);
  }
  text::TextSource source(path, options.encoding);
  if (family == Family::Spreadsheet)
    comm.agree(
        [&] { source = naming_file(path, [&] { return open_sheet(path, options.dataset); }); });
  source.on_progress = on_progress;
  FileTable file = read_text(comm, source, options);
  if (options.transpose) {
    file.table =
        transpose(comm, file.table,
                  Partition::by_shares(file.table.columns, comm.processes(), options.shares));
  }
  return file;
}

}  // namespace symnmf::io
