#include "io/binary/npz.hpp"

#include <algorithm>

#include "io/binary/container.hpp"
#include "io/binary/npy.hpp"
#include "io/binary/zip_archive.hpp"

namespace symnmf::io {
namespace {

constexpr std::string_view kExtension = ".npy";

bool has_array(const ZipArchive& archive, std::string name) {
  return archive.has(name.append(kExtension));
}

SharedBytes array_bytes(const ZipArchive& archive, const std::string& name) {
  if (!has_array(archive, name))
    throw InputError("the sparse matrix lacks its array '" + name + "'");
  return archive.open(name + std::string(kExtension));
}

/// One of the two rows of SciPy's `coords`, as a vector.
class Coordinates final : public Array {
 public:
  Coordinates(StoredMatrix both, Index axis)
      : Array({both.shape.columns, 1}), both_(std::move(both)), axis_(axis) {
    if (both_.shape.rows != 2) throw InputError("the sparse array is not two-dimensional");
  }

  void read(const Block& block, double* values) override {
    both_.values->read(both_.column_major ? Block{block.row, axis_, block.rows, 1}
                                          : Block{axis_, block.row, 1, block.rows},
                       values);
  }

 private:
  StoredMatrix both_;
  Index axis_;
};

std::unique_ptr<Array> open_array(const ZipArchive& archive, const std::string& name) {
  return open_npy(array_bytes(archive, name), "the array '" + name + "'").values;
}

/// "csr", "coo" and so on, which SciPy has stored both as bytes and as UTF-32.
std::string sparse_format(const ZipArchive& archive) {
  const SharedBytes source = array_bytes(archive, "format");
  const Index offset = read_npy_header(*source).data_offset;
  std::string format = source->read_text(offset, std::min<Index>(source->size() - offset, 64));
  std::erase(format, '\0');
  return format;
}

Shape sparse_shape(const ZipArchive& archive) {
  const std::unique_ptr<Array> array = open_array(archive, "shape");
  std::vector<double> sizes(2);
  if (array->shape().rows != 2) throw InputError("the sparse array is not two-dimensional");
  array->read({0, 0, 2, 1}, sizes.data());
  return shape_of(to_sizes(sizes));
}

StoredMatrix open_sparse(const ZipArchive& archive) {
  const std::string format = sparse_format(archive);
  const bool is_coo = format == "coo";
  if (!is_coo && format != "csr" && format != "csc") {
    throw InputError("it holds a sparse matrix in SciPy's '" + printable(format) +
                     "' format; save it as CSR, with save_npz(file, matrix.tocsr())");
  }
  StoredMatrix matrix;
  matrix.layout = is_coo ? StoredMatrix::Layout::Coordinates : StoredMatrix::Layout::Compressed;
  matrix.column_major = format == "csc";
  matrix.shape = sparse_shape(archive);
  matrix.values = open_array(archive, "data");
  if (is_coo && has_array(archive, "coords")) {
    matrix.rows = std::make_unique<Coordinates>(open_npy(array_bytes(archive, "coords")), 0);
    matrix.columns = std::make_unique<Coordinates>(open_npy(array_bytes(archive, "coords")), 1);
  } else {
    matrix.rows = open_array(archive, is_coo ? "row" : "indptr");
    matrix.columns = open_array(archive, is_coo ? "col" : "indices");
  }
  matrix.description = "SciPy " + format + " matrix";
  return matrix;
}

std::vector<Member> list_arrays(const ZipArchive& archive) {
  std::vector<Member> members;
  for (const std::string& entry : archive.names()) {
    if (!entry.ends_with(kExtension)) continue;
    const std::string name = entry.substr(0, entry.size() - kExtension.size());
    members.push_back(npy_member(name, read_npy_header(*array_bytes(archive, name))));
    members.back().open = [=] { return open_npy(array_bytes(archive, name)); };
  }
  return members;
}

}  // namespace

StoredMatrix open_npz(const std::string& path, const std::string& dataset) {
  const ZipArchive archive(path);
  if (has_array(archive, "format") && has_array(archive, "shape") && has_array(archive, "data")) {
    if (dataset.empty()) return open_sparse(archive);
    throw InputError("it holds one sparse matrix, which has no name; leave out `dataset`");
  }
  const std::vector<Member> members = list_arrays(archive);
  if (members.empty()) {
    throw InputError("it is a ZIP archive with no NumPy array; unpack it");
  }
  const std::size_t suffix = dataset.ends_with(kExtension) ? kExtension.size() : 0;
  return open_member(members, dataset.substr(0, dataset.size() - suffix), "NumPy array");
}

}  // namespace symnmf::io
