#include "io/tenx.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <set>

#include "io/review.hpp"
#include "io/text/matrix_market.hpp"
#include "io/text/records.hpp"
#include "matrix/redistribute.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io {
namespace {

namespace fs = std::filesystem;

/// What stands before "matrix.mtx" in a path. GEO puts a sample's name there.
std::optional<std::string> tenx_prefix(std::string_view path) {
  if (path.ends_with(".gz")) path.remove_suffix(3);
  constexpr std::string_view kName = "matrix.mtx";
  if (!path.ends_with(kName)) return std::nullopt;
  return std::string(path.substr(0, path.size() - kName.size()));
}

std::string barcodes_beside(const std::string& matrix) {
  const std::optional<std::string> prefix = tenx_prefix(matrix);
  std::error_code ignored;
  for (const char* name : {"barcodes.tsv.gz", "barcodes.tsv"}) {
    if (prefix && fs::exists(*prefix + name, ignored)) return *prefix + name;
  }
  return "";
}

std::string matrix_in(const std::string& folder) {
  std::set<std::string> prefixes, matrices, folders;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    const std::optional<std::string> prefix = tenx_prefix(entry.path().string());
    if (prefix && prefixes.insert(*prefix).second) matrices.insert(entry.path());
    if (!barcodes_beside(entry.path() / "matrix.mtx").empty()) folders.insert(entry.path());
  }
  if (matrices.size() == 1 && !barcodes_beside(*matrices.begin()).empty()) return *matrices.begin();
  matrices.merge(folders);
  throw InputError(fmt::format(
      "cannot read {}: it is a folder, and not one with a single matrix.mtx and barcodes.tsv, as "
      "10x Genomics writes; name a file in it{}",
      folder, matrices.empty() ? "" : ", such as " + *matrices.begin()));
}

std::vector<std::string> read_barcodes(const text::TextSource& source) {
  std::vector<std::string> barcodes;
  for (text::RecordStream records(source, {'\t'}); records.next();)
    barcodes.emplace_back(records.cell(0));
  return barcodes;
}

}  // namespace

std::optional<FileTable> read_tenx(const Communicator& comm, const std::string& path,
                                   const ReadOptions& options) {
  std::string matrix;
  std::vector<std::string> barcodes;
  comm.on_root([&] {
    std::error_code ignored;
    const std::string file = fs::is_directory(path, ignored) ? matrix_in(path) : path;
    const std::string beside = barcodes_beside(file);
    if (beside.empty()) return;
    matrix = file;
    barcodes = read_barcodes({beside, options.encoding});
  });
  comm.broadcast(matrix);
  if (matrix.empty()) return std::nullopt;
  refuse_edge_options(path, options);

  FileTable file = text::read_matrix_market(comm, matrix, options);
  const Index cells = comm.max(std::ssize(barcodes));
  if (cells == file.table.columns) {
    file.table =
        transpose(comm, file.table, Partition::by_shares(cells, comm.processes(), options.shares));
  } else if (cells != file.table.rows()) {
    throw InputError(fmt::format(
        "{} is {}, but {} lie beside it; to read it without them, name it and pass `format=mtx`",
        matrix, format_shape(file.table.rows(), file.table.columns), counted(cells, "barcode")));
  }
  file.ids = std::move(barcodes);
  file.description = fmt::format("10x Genomics matrix, {} by {}", counted(cells, "cell"),
                                 counted(file.table.columns, "feature"));
  review(comm, path, file, options);
  return file;
}

}  // namespace symnmf::io
