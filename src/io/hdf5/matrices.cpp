#include "io/hdf5/matrices.hpp"

#include <algorithm>

#include "io/hdf5/anndata.hpp"
#include "io/hdf5/contents.hpp"
#include "io/hdf5/member.hpp"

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
std::vector<std::string> require_no_doubt(const hdf5::Contents& contents) {
  std::vector<std::string> matrices;
  for (const Member& member : contents.members) {
    if (is_matrix(member)) matrices.push_back(member.name);
  }
  const bool has_usual_name = matrices == std::vector<std::string>{"M"};
  std::vector<std::string> warnings;
  for (const auto& [kind, message] : contents.unreadable) {
    if (kind == Unreadable::Kind::Vector && !matrices.empty()) continue;
    if (kind == Unreadable::Kind::BrokenLink && has_usual_name) {
      warnings.push_back(message + "; M is read");
      continue;
    }
    if (matrices.empty()) throw InputError(message);
    throw InputError(message + ". To read another matrix, name it, as in `dataset` " +
                     printable(matrices.front()));
  }
  return warnings;
}

}  // namespace

StoredMatrix open_hdf5(const std::string& path, const ReadOptions& options) {
  const Node root = Node::open_file(path);
  const bool is_anndata = anndata::is_anndata(root);
  const std::string dataset = options.dataset.empty()
                                  ? default_dataset(root, is_anndata, options.samples)
                                  : options.dataset;
  const std::optional<Member> wanted = member_named(root, dataset);
  hdf5::Contents contents = wanted ? hdf5::Contents{{*wanted}, {}} : hdf5::list_contents(root);
  std::vector<Member>& members = contents.members;
  if (options.dataset.empty() && is_anndata) {
    std::erase_if(members, [](const Member& member) { return member.dimensions.size() < 2; });
  }
  std::vector<std::string> warnings;
  if (dataset.empty()) warnings = require_no_doubt(contents);
  for (Member& member : members) hdf5::add_names(member, root, is_anndata);
  try {
    StoredMatrix matrix =
        open_member(members, dataset, is_anndata ? "AnnData matrix" : "HDF5 dataset");
    if (matrix.must_transpose && !options.dataset.empty() && !options.transpose) {
      matrix.must_transpose = false;
      warnings.emplace_back(
          "the rows are the genes, as they are stored; `transpose` gives the cells");
    }
    matrix.warnings = std::move(warnings);
    return matrix;
  } catch (const InputError& error) {
    if (!is_anndata || !dataset.empty() || !root.has("X")) throw;
    throw LooksLikeSamples(std::string(error.what()) + ". It has no connectivities graph; " +
                           "`similarity=knn-gaussian` would build one from X");
  }
}

}  // namespace symnmf::io
