// Which matrix of an HDF5 file is meant, and what the file says of its rows and columns.

#include "io/hdf5/anndata.hpp"
#include "io/hdf5/members.hpp"
#include "io/hdf5/own_file.hpp"

namespace symnmf::io {
namespace {

using hdf5::Node;
using hdf5::Unreadable;

/// The matrix that a file of a known kind is read for; empty for any other file.
std::string default_dataset(const Node& root, bool is_anndata, bool samples) {
  if (is_anndata) return anndata::default_matrix(root, samples);
  return root.has_attribute("format_version") && root.find("history/sweep") ? "X" : "";
}

/// The member at a path, which MATLAB's dots may separate. Opens nothing that is off that path.
std::optional<Member> member_named(const Node& root, std::string path) {
  path.erase(0, path.find_first_not_of('/'));
  path.erase(path.find_last_not_of('/') + 1);
  std::optional<Node> node = root.find(path);
  if (!node) {
    std::ranges::replace(path, '.', '/');
    node = root.find(path);
  }
  return node ? hdf5::member_at(root, path, *node) : std::nullopt;
}

/// Throws if an object that can't be opened may be the matrix that is meant. Returns warnings.
std::vector<std::string> require_no_doubt(std::span<const Member> members,
                                          std::span<const Unreadable> unreadable) {
  std::vector<std::string> matrices;
  for (const Member& member : members) {
    if (member.is_matrix()) matrices.push_back(member.name);
  }
  const bool has_usual_name = matrices == std::vector<std::string>{"M"};
  std::vector<std::string> warnings;
  for (const auto& [kind, message] : unreadable) {
    if (kind == Unreadable::Kind::Vector && !matrices.empty()) continue;
    if (kind == Unreadable::Kind::BrokenLink && has_usual_name) {
      warn(warnings, "{}; M is read", message);
      continue;
    }
    if (matrices.empty()) throw InputError(message);
    refuse("{}. To read another matrix, name it, as in `dataset` {}", message,
           printable(matrices.front()));
  }
  return warnings;
}

/// This reader's share of the names in a vector, if it has one for each of `count` rows.
NameList read_names(const Communicator& readers, const std::optional<Node>& vector, Index count) {
  return vector && vector->is_vector_of(count) ? vector->names(readers) : NameList();
}

/// The rows of a 10x matrix are the features, and its columns the cells.
void describe_tenx(const Communicator& comm, const Node& group, Shape shape, bool is_transposed,
                   FileTable& file) {
  const auto features = [&](const char* old_path, const char* path) {
    return read_names(Communicator(), group.find(group.has(old_path) ? old_path : path),
                      shape.rows);
  };
  if (is_transposed) file.facts.ids = read_names(comm, group.find("barcodes"), shape.columns);
  if (!comm.is_root()) return;
  if (!is_transposed) {
    file.facts.ids = features("genes", "features/id");
    file.feature_names =
        read_names(Communicator(), group.find("barcodes"), shape.columns).strings();
    return;
  }
  file.feature_types =
      read_names(Communicator(), group.find("features/feature_type"), shape.rows).strings();
  file.feature_names = features("gene_names", "features/name").strings();
  if (file.feature_names.empty()) file.feature_names = features("genes", "features/id").strings();
}

/// By AnnData's frames, or else by the `ids` beside it.
void describe_matrix(const Communicator& comm, const Node& root, const std::string& name,
                     Shape shape, const ReadOptions& options, bool is_transposed, FileTable& file) {
  const bool is_anndata = anndata::is_anndata(root);
  const auto names = [&](const Communicator& readers, bool of_columns) {
    if (is_anndata) return anndata::names_along(readers, root, name, of_columns);
    if (of_columns && shape.columns != shape.rows) return NameList();
    return read_names(readers, root.find(hdf5::parent_of(name) + "ids"), shape.rows);
  };
  file.facts.ids = names(comm, is_transposed);
  if (!comm.is_root()) return;
  if (options.samples && options.for_clustering)
    file.feature_names = names(Communicator(), !is_transposed).strings();
  if (name != "M" || is_anndata) return;
  read_row_order(root, file.table.rows(), file.facts);
  if (options.keeps_labels) read_row_labels(root, file.table.rows(), file.facts);
}

}  // namespace

StoredMatrix open_hdf5(const std::string& path, const ReadOptions& options) {
  const Node root = Node::open_file(path);
  const bool is_anndata = anndata::is_anndata(root);
  const std::string dataset = options.dataset.empty()
                                  ? default_dataset(root, is_anndata, options.samples)
                                  : options.dataset;
  const std::optional<Member> wanted = member_named(root, dataset);
  std::vector<Unreadable> unreadable;
  std::vector<Member> members = wanted ? std::vector{*wanted} : list_members(root, unreadable);
  if (options.dataset.empty() && is_anndata)
    std::erase_if(members, [](const Member& member) { return member.dimensions.size() < 2; });
  std::vector<std::string> warnings;
  if (dataset.empty()) warnings = require_no_doubt(members, unreadable);
  try {
    const Member member = choose_member(members, dataset);
    StoredMatrix matrix = open_member(member, is_anndata ? "AnnData matrix" : "HDF5 dataset");
    const bool is_tenx = root.at(member.name).has("barcodes");
    matrix.must_transpose = is_tenx && (options.dataset.empty() || options.transpose);
    if (is_tenx && !matrix.must_transpose)
      warnings.emplace_back(
          "the rows are the genes, as they are stored; `transpose` gives the cells");
    matrix.describe = [=, name = member.name, shape = matrix.shape](
                          const Communicator& comm, bool is_transposed, FileTable& file) {
      for (const std::string& warning : warnings) warn(file.warnings, "{}: {}", path, warning);
      file.values_name = name.substr(name.rfind('/') + 1);
      is_tenx ? describe_tenx(comm, root.at(name), shape, is_transposed, file)
              : describe_matrix(comm, root, name, shape, options, is_transposed, file);
    };
    return matrix;
  } catch (const InputError& error) {
    if (!is_anndata || !dataset.empty() || !root.has("X")) throw;
    throw LooksLikeSamples(std::string(error.what()) + ". It has no connectivities graph; " +
                           "`similarity=knn-gaussian` would build one from X");
  }
}

}  // namespace symnmf::io
