#include "io/hdf5/members.hpp"

#include <deque>
#include <map>

namespace symnmf::io::hdf5 {
namespace {

Member compressed_member(const std::string& name, const Node& group, Shape shape, bool is_csc,
                         const char* starts, const char* indices) {
  // MATLAB leaves out the entries of a matrix of zeros.
  const auto part = [=](const char* path) {
    return group.find(path) ? group.at(path).array() : Array();
  };
  return {
      name, {shape.rows, shape.columns}, group.find("data") ? group.at("data").defect() : "", [=] {
        return StoredMatrix{StoredMatrix::Layout::Compressed,
                            shape,
                            is_csc,
                            part("data"),
                            part(starts),
                            part(indices)};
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
  if (!format.empty() && !is_csc && !format.starts_with("csr"))
    member.defect = "sparse in the format '" + printable(format) + "', not CSR or CSC";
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
            return StoredMatrix{StoredMatrix::Layout::Dense, shape_of(dimensions), column_major,
                                dataset.array()};
          }};
}

bool is_scipy_sparse(const Node& group) {
  if (group.has("indptr") && group.has("indices") && group.has("data")) return true;
  const std::string encoding = group.text_attribute("encoding-type");
  return encoding == "csr_matrix" || encoding == "csc_matrix";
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

std::vector<Member> list_members(const Node& root, std::vector<Unreadable>& unreadable) {
  using Kind = Unreadable::Kind;
  struct Step {
    Node group;
    std::string name;
    std::string path;
  };
  std::vector<Member> members;
  std::deque<Step> pending;
  std::map<ObjectId, Node> seen;  // The nodes keep their files open, and so their ids valid.
  const auto visit = [&](const std::string& path, const Node& node) {
    if (!seen.emplace(node.id(), node).second) return;
    if (std::optional<Member> member = member_at(root, path, node))
      return members.push_back(*member);
    // Hard links are taken depth first, and the others after all of them.
    for (Index hard_links = 0; const auto& [name, is_hard] : node.links()) {
      const std::string below = path == "/" ? name : fmt::format("{}/{}", path, name);
      if (below == "#refs#" || below == "#subsystem#") continue;  // MATLAB's own.
      pending.insert(is_hard ? pending.begin() + hard_links++ : pending.end(), {node, name, below});
    }
  };
  for (visit("/", root); !pending.empty();) {
    const Step step = pending.front();
    pending.pop_front();
    std::optional<Kind> kind;
    try {
      const Node node = step.group.at(step.name);
      kind = node.is_dataset() && node.rank() != 2 ? Kind::Vector : Kind::MaybeMatrix;
      visit(step.path, node);
    } catch (const BrokenLink& error) {
      unreadable.push_back({kind.value_or(Kind::BrokenLink), error.what()});
    } catch (const InputError& error) {
      unreadable.push_back({kind.value_or(Kind::MaybeMatrix), error.what()});
    }
  }
  return members;
}

}  // namespace symnmf::io::hdf5
