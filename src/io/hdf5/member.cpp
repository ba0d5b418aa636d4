#include "io/hdf5/member.hpp"

#include <algorithm>

#include "io/hdf5/anndata.hpp"
#include "io/hdf5/stored_facts.hpp"

namespace symnmf::io::hdf5 {
namespace {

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
  for (const char* part : {"data", "indices"}) group.at(part);
  const Index offsets = length_of(group.at("indptr"));
  std::vector<double> sizes = group.numbers_attribute("shape");
  if (sizes.empty()) sizes = group.numbers_attribute("h5sparse_shape");
  if (sizes.empty() && group.find("shape")) sizes = group.at("shape").numbers();
  const Shape shape = sizes.empty() ? Shape{offsets - 1, offsets - 1} : shape_of(to_sizes(sizes));
  std::string format;
  for (const char* key : {"encoding-type", "h5sparse_format", "format"}) {
    if (format.empty()) format = group.text_attribute(key);
  }
  if (group.has("barcodes")) format = "csc";  // 10x Genomics.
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

bool is_scipy_sparse(const Node& group) {
  if (group.has("indptr") && group.has("indices") && group.has("data")) return true;
  const std::string encoding = group.text_attribute("encoding-type");
  return encoding == "csr_matrix" || encoding == "csc_matrix";
}

/// The names in a vector, if it has one for each of `count` rows.
std::vector<std::string> read_names(const std::optional<Node>& names, Index count) {
  if (!names || !names->is_dataset() || names->dimensions() != std::vector{count}) return {};
  return names->strings(count);
}

bool is_tenx(const Node& root, const std::string& path) {
  const std::optional<Node> group = root.find(path);
  return group && group->has("barcodes") && is_scipy_sparse(*group);
}

}  // namespace

std::optional<Member> member_at(const Node& root, const std::string& path, const Node& node) {
  if (node.is_dataset()) {
    const std::optional<Node> parent = root.find(parent_of(path));
    return dense_member(path, node, parent && parent->has_attribute("OCTAVE_NEW_FORMAT"));
  }
  if (node.has_attribute("MATLAB_sparse")) return matlab_sparse_member(path, node);
  if (is_scipy_sparse(node)) return scipy_sparse_member(path, node);
  return std::nullopt;
}

void add_names(Member& member, const Node& root, bool is_anndata) {
  member.open = [root, is_anndata, name = member.name, open = member.open] {
    StoredMatrix matrix = open();
    matrix.values_name = name.substr(name.rfind('/') + 1);
    matrix.must_transpose = is_tenx(root, name);
    if (matrix.must_transpose) {
      matrix.describe_features = [group = root.at(name),
                                  count = matrix.shape.rows](FileTable& file) {
        file.feature_types = read_names(group.find("features/feature_type"), count);
        std::vector<std::string> symbols =
            read_names(group.find(group.has("gene_names") ? "gene_names" : "features/name"), count);
        if (!symbols.empty()) file.feature_names = std::move(symbols);
      };
    }
    if (name == "M" && !is_anndata) {
      matrix.describe_rows = [root](FileTable& file, const ReadOptions& options) {
        read_row_order(root, file.table.rows(), file.facts);
        if (options.keeps_labels) read_row_labels(root, file.table.rows(), file.facts);
      };
    }
    matrix.names = [root, is_anndata, name, shape = matrix.shape](bool of_columns) {
      const Index count = of_columns ? shape.columns : shape.rows;
      if (is_anndata) return anndata::names_along(root, name, of_columns, count);
      if (is_tenx(root, name)) {
        const Node group = root.at(name);
        return read_names(group.find(of_columns           ? "barcodes"
                                     : group.has("genes") ? "genes"
                                                          : "features/id"),
                          count);
      }
      if (count != shape.rows) return std::vector<std::string>();
      return read_names(root.find(parent_of(name) + "ids"), count);
    };
    return matrix;
  };
}

}  // namespace symnmf::io::hdf5
