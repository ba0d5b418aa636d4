#include "io/hdf5/matrices.hpp"

#include <algorithm>

#include "io/binary/container.hpp"
#include "io/hdf5/anndata.hpp"
#include "io/hdf5/node.hpp"

namespace symnmf::io {
namespace {

using hdf5::Node;

/// With its final slash; empty for the root.
std::string parent_of(const std::string& path) { return path.substr(0, path.rfind('/') + 1); }

std::unique_ptr<Array> open_part(const Node& group, const std::string& name) {
  const std::optional<Node> part = group.find(name);
  // MATLAB leaves out the entries of a matrix of zeros.
  return part ? part->array() : packed_array(memory_bytes(""), 0, {}, {0, 1});
}

Member compressed_member(const std::string& name, const Node& group, Shape shape, bool is_csc,
                         const std::string& starts, const std::string& indices) {
  const std::optional<Node> data = group.find("data");
  return {name, {shape.rows, shape.columns}, data ? data->defect() : "", [=] {
            StoredMatrix matrix;
            matrix.layout = StoredMatrix::Layout::Compressed;
            matrix.column_major = is_csc;
            matrix.shape = shape;
            matrix.values = open_part(group, "data");
            matrix.rows = open_part(group, starts);
            matrix.columns = open_part(group, indices);
            return matrix;
          }};
}

Index length_of(const Node& vector) { return shape_of(vector.dimensions()).rows; }

Member matlab_sparse_member(const std::string& name, const Node& group) {
  const Shape shape{shape_of(to_sizes(group.numbers_attribute("MATLAB_sparse"))).rows,
                    length_of(group.at("jc")) - 1};
  return compressed_member(name, group, shape, true, "jc", "ir");
}

/// SciPy's three arrays. Where the group doesn't say, it is square, and CSR if that fits its shape.
Member scipy_sparse_member(const std::string& name, const Node& group) {
  const Index offsets = length_of(group.at("indptr"));
  std::vector<double> sizes = group.numbers_attribute("shape");
  if (sizes.empty()) sizes = group.numbers_attribute("h5sparse_shape");
  if (sizes.empty() && group.find("shape")) sizes = group.at("shape").numbers();
  const Shape shape = sizes.empty() ? Shape{offsets - 1, offsets - 1} : shape_of(to_sizes(sizes));
  std::string format;
  for (const char* key : {"encoding-type", "h5sparse_format", "format"}) {
    if (format.empty()) format = group.text_attribute(key);
  }
  const bool is_csc = format.empty() ? shape.rows != offsets - 1 : format.starts_with("csc");
  Member member = compressed_member(name, group, shape, is_csc, "indptr", "indices");
  if (!format.empty() && !is_csc && !format.starts_with("csr")) {
    member.defect = "sparse in the format '" + printable(format) + "', not CSR or CSC";
  }
  return member;
}

std::string defect_of_dense(const Node& dataset, const std::string& matlab_class) {
  if (dataset.has_attribute("MATLAB_empty")) return "empty";
  if (dataset.has_attribute("MATLAB_object_decode")) return "an object or a table";
  if (matlab_class == "char") return "text";
  if (matlab_class == "cell") return "a cell array";
  return dataset.defect();
}

Member dense_member(const std::string& name, const Node& dataset, bool is_octaves) {
  const std::string matlab_class = dataset.text_attribute("MATLAB_class");
  std::vector<Index> dimensions = dataset.dimensions();
  const bool column_major = (is_octaves || !matlab_class.empty()) && dimensions.size() > 1;
  if (column_major) std::reverse(dimensions.begin(), dimensions.end());
  return {name, dimensions, defect_of_dense(dataset, matlab_class), [=] {
            StoredMatrix matrix;
            matrix.column_major = column_major;
            matrix.shape = shape_of(dimensions);
            matrix.values = dataset.array();
            return matrix;
          }};
}

std::optional<Member> member_at(const Node& root, const std::string& name, const Node& node) {
  if (node.is_dataset()) {
    const std::optional<Node> parent = root.find(parent_of(name));
    return dense_member(name, node, parent && parent->has_attribute("OCTAVE_NEW_FORMAT"));
  }
  if (node.has_attribute("MATLAB_sparse")) return matlab_sparse_member(name, node);
  if (node.find("indptr") && node.find("indices") && node.find("data")) {
    return scipy_sparse_member(name, node);
  }
  return std::nullopt;
}

std::vector<Member> list_members(const Node& root) {
  if (std::optional<Member> whole = member_at(root, "/", root)) return {*whole};
  std::vector<Member> members;
  for (const std::string& path : root.descendants()) {
    const bool is_part = !members.empty() && path.starts_with(members.back().name + "/");
    const bool is_matlab_internal = path.starts_with("#refs#") || path.starts_with("#subsystem#");
    const std::optional<Node> node = is_part || is_matlab_internal ? std::nullopt : root.find(path);
    if (!node) continue;
    if (std::optional<Member> member = member_at(root, path, *node)) members.push_back(*member);
  }
  return members;
}

/// The names in a vector, if it has one for each of `count` rows.
std::vector<std::string> read_names(const std::optional<Node>& names, Index count) {
  if (!names || !names->is_dataset() || names->dimensions() != std::vector{count}) return {};
  return names->strings(count);
}

/// Lets a member's matrix find its names: AnnData's, or else the `ids` beside it.
void add_names(Member& member, const Node& root, bool is_anndata) {
  member.open = [root, is_anndata, name = member.name, open = member.open] {
    StoredMatrix matrix = open();
    matrix.names = [root, is_anndata, name, shape = matrix.shape](bool of_columns) {
      const Index count = of_columns ? shape.columns : shape.rows;
      if (is_anndata) return read_names(anndata::find_names(root, name, of_columns), count);
      if (count != shape.rows) return std::vector<std::string>();
      return read_names(root.find(parent_of(name) + "ids"), count);
    };
    return matrix;
  };
}

}  // namespace

StoredMatrix open_hdf5(const std::string& path, const ReadOptions& options) {
  const Node root = Node::open_file(path);
  const bool is_anndata = anndata::is_anndata(root);
  std::vector<Member> members = list_members(root);
  std::string dataset = options.dataset;
  if (dataset.empty() && is_anndata) {
    dataset = anndata::default_matrix(root, options.samples);
    std::erase_if(members, [](const Member& member) { return member.dimensions.size() < 2; });
  }
  const bool is_result = root.has_attribute("format_version") && root.find("history/sweep");
  if (dataset.empty() && is_result) dataset = "X";
  for (Member& member : members) add_names(member, root, is_anndata);
  try {
    return open_member(members, dataset, is_anndata ? "AnnData matrix" : "HDF5 dataset");
  } catch (const InputError& error) {
    if (!is_anndata || !dataset.empty() || !root.find("X")) throw;
    throw InputError(std::string(error.what()) + ". It has no connectivities graph; " +
                     "--similarity knn-gaussian would build one from X");
  }
}

}  // namespace symnmf::io
