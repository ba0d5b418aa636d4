
#include <filesystem>
#include <map>
#include <set>

#include "io/text/readers.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/redistribute.hpp"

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

std::string list_beside(const std::string& matrix, const std::string& name) {
  const std::optional<std::string> prefix = tenx_prefix(matrix);
  std::error_code ignored;
  for (const char* ending : {".tsv.gz", ".tsv"}) {
    if (prefix && fs::exists(*prefix + name + ending, ignored)) return *prefix + name + ending;
  }
  return "";
}

std::string barcodes_beside(const std::string& matrix) { return list_beside(matrix, "barcodes"); }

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
  refuse(
      "cannot read {}: it is a folder, and not one with a single matrix.mtx and barcodes.tsv, as "
      "10x Genomics writes; name a file in it{}",
      folder, matrices.empty() ? "" : ", such as " + *matrices.begin());
}

/// Each line has an id, mostly a symbol, and in later versions a type.
void read_features(const std::string& matrix, const ReadOptions& options, FileTable& file) {
  std::string path = list_beside(matrix, "features");
  if (path.empty()) path = list_beside(matrix, "genes");
  if (path.empty()) return;
  const text::TextSource source(path, options.encoding);
  for (text::RecordStream records(source, {'\t'}); records.next();) {
    const std::size_t cells = records.cells().size();
    file.feature_names.emplace_back(records.cell(cells > 1 ? 1 : 0));
    if (cells > 2) file.feature_types.emplace_back(records.cell(2));
  }
  if (std::ssize(file.feature_names) != file.table.columns) {
    warn(file.warnings, "{} is ignored, since it lists {} and the matrix has {}", path,
         counted(std::ssize(file.feature_names), "feature"), file.table.columns);
    file.feature_names.clear();
  }
  if (file.feature_types.size() != file.feature_names.size()) file.feature_types.clear();
}

/// The new number of each column, or −1; empty to keep all.
std::vector<std::int32_t> choose_features(const std::string& path, const ReadOptions& options,
                                          FileTable& file) {
  constexpr const char* kGenes = "Gene Expression";
  std::map<std::string, Index> counts;
  for (const std::string& type : file.feature_types) ++counts[type];
  std::vector<std::string> kinds;
  std::string wanted = options.feature_type;
  for (const auto& [type, count] : counts) {
    kinds.push_back(fmt::format("{} of {}", count, excerpt(type)));
    if (lower_case(type) == lower_case(wanted)) wanted = type;
  }
  if (wanted == "all" || (wanted.empty() && counts.size() < 2)) return {};
  if (wanted.empty() && !(options.for_clustering && counts.contains(kGenes))) {
    warn(file.warnings,
         "{}: its features are of several types ({}), and are all taken together; choose with "
         "`feature_type`, or pass `feature_type=all`",
         path, listed(kinds, "and"));
    return {};
  }
  if (wanted.empty()) wanted = kGenes;
  if (counts.empty() && lower_case(wanted) == lower_case(kGenes)) return {};
  if (!counts.contains(wanted)) {
    refuse("{} has no features of the type {}; {}", path, excerpt(wanted),
           counts.empty() ? "it names no types, so leave out `feature_type`"
                          : "it has " + listed(kinds, "and"));
  }
  std::vector<std::int32_t> numbers;
  std::vector<std::string> names;
  std::int32_t next = 0;
  for (std::size_t j = 0; j < file.feature_types.size(); ++j) {
    numbers.push_back(file.feature_types[j] == wanted ? next++ : -1);
    if (numbers[j] >= 0 && !file.feature_names.empty()) names.push_back(file.feature_names[j]);
  }
  file.feature_names = std::move(names);
  if (counts.size() > 1) {
    file.description += fmt::format("; only the {} of {} are taken, which `feature_type` changes",
                                    counted(next, "feature"), excerpt(wanted));
  }
  return numbers;
}

}  // namespace

void keep_feature_type(const Communicator& comm, const std::string& path,
                       const ReadOptions& options, FileTable& file) {
  std::vector<std::int32_t> numbers;
  comm.on_root([&] { numbers = choose_features(path, options, file); });
  comm.broadcast(numbers);
  if (numbers.empty()) return;
  comm.broadcast(file.description);
  file.table = to_sparse(comm, std::move(file.table));
  transform_values(file.table,
                   [&](Index, Index j, double value) { return numbers[j] < 0 ? 0 : value; });
  for (std::int32_t& column : file.table.sparse().indices) column = numbers[column];
  file.table.columns = std::ranges::max(numbers) + 1;
}

std::optional<FileTable> read_tenx(const Communicator& comm, const std::string& path,
                                   const ReadOptions& options,
                                   const text::OnProgress& on_progress) {
  std::string matrix;
  NameList barcodes;
  comm.on_root([&] {
    std::error_code ignored;
    const std::string file = fs::is_directory(path, ignored) ? matrix_in(path) : path;
    const std::string beside = barcodes_beside(file);
    if (beside.empty()) return;
    matrix = file;
    for (text::RecordStream records(text::TextSource(beside, options.encoding), {'\t'});
         records.next();)
      barcodes.push_back(records.cell(0));
  });
  comm.broadcast(matrix);
  if (matrix.empty()) return std::nullopt;
  refuse_edge_options(path, options);

  text::TextSource source(matrix);
  source.on_progress = on_progress;
  FileTable file = text::read_matrix_market(comm, source, options);
  const Index cells = comm.max(barcodes.size());
  if (cells == file.table.columns) {
    file.table =
        transpose(comm, file.table, Partition::by_shares(cells, comm.processes(), options.shares));
  } else if (cells != file.table.rows()) {
    refuse("{} is {}, but {} lie beside it; to read it without them, name it and pass `format=mtx`",
           matrix, format_shape(file.table.rows(), file.table.columns), counted(cells, "barcode"));
  }
  file.facts.ids = std::move(barcodes);
  comm.on_root([&] { read_features(matrix, options, file); });
  file.description = fmt::format("10x Genomics matrix, {} by {}", counted(cells, "cell"),
                                 counted(file.table.columns, "feature"));
  review(comm, path, file, options);
  return file;
}

}  // namespace symnmf::io
