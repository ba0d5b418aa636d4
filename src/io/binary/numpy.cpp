// NumPy's .npy files, of versions 1 to 3, and ZIP archives of them.

#include "io/binary/container.hpp"

namespace symnmf::io {
namespace {

using Layout = StoredMatrix::Layout;

struct NpyHeader {
  std::string type;  ///< Such as "<f8"; empty for a structured one.
  bool fortran_order = false;
  std::vector<Index> dimensions{};
  Index data_offset = 0;
};

[[noreturn]] void fail_header(const std::string& cause) {
  refuse("the .npy header is damaged: {}", cause);
}

/// From a header such as {'descr': '<f8', 'fortran_order': False, 'shape': (2, 3), }.
NpyHeader parse_header(std::string text) {
  std::erase_if(text, [](char c) { return is_blank(c) || c == '\r' || c == '\n'; });
  std::ranges::replace(text, '"', '\'');
  const auto value_of = [&](const std::string& key, char end) {
    const std::size_t at = text.find(key), last = text.find(end, at + key.size());
    if (at == text.npos || last == text.npos) fail_header("it lacks descr, fortran_order or shape");
    return text.substr(at + key.size(), last - at - key.size());
  };
  if (text.find("'descr':[") != text.npos) return {};
  const std::string order = value_of("'fortran_order':", 'e');  // Up to the final e.
  if (order != "Tru" && order != "Fals") fail_header("its fortran_order is neither True nor False");
  NpyHeader header{value_of("'descr':'", '\''), order == "Tru"};
  // Python 2 ends its long integers in L.
  for (const std::string& size : split(value_of("'shape':(", ')'), ",L")) {
    if (header.dimensions.emplace_back(parse_digits(size)) < 0)
      fail_header("its shape is no list of sizes");
  }
  return header;
}

NpyHeader read_npy_header(const ByteSource& source) {
  constexpr Index kLongestHeader = Index{1} << 20;
  const std::string start = source.read_text(0, 8);
  if (!start.starts_with(kNpyMagic)) refuse("it is not in NumPy's .npy format");
  const int version = static_cast<unsigned char>(start[6]);
  if (version < 1 || version > 3) refuse("it has .npy version {}; 1 to 3 can be read", version);
  const Index length_bytes = version == 1 ? 2 : 4;
  Index length = 0;
  source.read(8, &length, length_bytes);
  if (length > kLongestHeader) fail_header(fmt::format("it claims {} bytes", length));
  NpyHeader header = parse_header(source.read_text(8 + length_bytes, length));
  header.data_offset = 8 + length_bytes + length;
  return header;
}

std::string defect_of_type(const std::string& type) {
  const auto is_kind = [&](const char* letters) { return type.find_first_of(letters) < 2; };
  if (is_number_type(type)) return "";
  if (type.empty()) return "structured (a record array)";
  if (is_kind("c")) return "complex";
  if (is_kind("O")) return "made of pickled Python objects";
  return is_kind("SU") ? "text" : "of the type '" + printable(type) + "'";
}

ByteSource array_bytes(const ZipArchive& archive, const std::string& name) {
  if (!archive.has(name + ".npy")) refuse("the sparse matrix lacks its array '{}'", name);
  return archive.open(name + ".npy");
}

/// One of the two rows of SciPy's `coords`, as a vector.
Array coordinates(const ZipArchive& archive, Index axis) {
  const StoredMatrix both = open_npy(array_bytes(archive, "coords"));
  if (both.shape.rows != 2) refuse("the sparse array is not two-dimensional");
  return {{both.shape.columns, 1}, [=](const Block& block, double* values) {
            both.values.read(both.column_major ? Block{block.row, axis, block.rows, 1}
                                               : Block{axis, block.row, 1, block.rows},
                             values);
          }};
}

StoredMatrix open_sparse(const ZipArchive& archive) {
  const auto array = [&](const std::string& name) {
    return open_npy(array_bytes(archive, name), "the array '" + name + "'").values;
  };
  // SciPy has stored the format's name both as bytes and as UTF-32.
  const ByteSource named = array_bytes(archive, "format");
  const Index offset = read_npy_header(named).data_offset;
  std::string format = named.read_text(offset, std::min<Index>(named.size() - offset, 64));
  std::erase(format, '\0');
  if (!is_one_of(format, "coo csr csc")) {
    refuse(
        "it holds a sparse matrix in SciPy's '{}' format; save it as CSR, with save_npz(file, "
        "matrix.tocsr())",
        printable(format));
  }
  std::vector<double> sizes(2);
  if (array("shape").shape.rows != 2) refuse("the sparse array is not two-dimensional");
  array("shape").read({0, 0, 2, 1}, sizes.data());
  const bool is_coo = format == "coo", has_coords = is_coo && archive.has("coords.npy");
  return {is_coo ? Layout::Coordinates : Layout::Compressed,
          shape_of(to_sizes(sizes)),
          format == "csc",
          array("data"),
          has_coords ? coordinates(archive, 0) : array(is_coo ? "row" : "indptr"),
          has_coords ? coordinates(archive, 1) : array(is_coo ? "col" : "indices"),
          "SciPy " + format + " matrix"};
}

}  // namespace

StoredMatrix open_npy(const ByteSource& source, const std::string& name) {
  const auto [type, fortran_order, sizes, offset] = read_npy_header(source);
  // A sparse matrix of zeros has empty vectors, so their emptiness is for the caller to judge.
  Member{name, sizes.size() == 1 ? std::vector<Index>{1} : sizes, defect_of_type(type)}
      .require_usable();
  const Shape shape = shape_of(sizes);
  const bool column_major = fortran_order && shape.columns > 1;
  return {.shape = shape,
          .column_major = column_major,
          .values = packed_array(source, offset, type, column_major ? shape.transposed() : shape),
          .description = "NumPy array"};
}

StoredMatrix open_npz(const std::string& path, const std::string& dataset) {
  const auto stem_of = [](const std::string& name) {
    return name.substr(0, name.size() - (name.ends_with(".npy") ? 4 : 0));
  };
  const ZipArchive archive(path);
  if (archive.has("format.npy") && archive.has("shape.npy") && archive.has("data.npy")) {
    if (dataset.empty()) return open_sparse(archive);
    refuse("it holds one sparse matrix, which has no name; leave out `dataset`");
  }
  std::vector<Member> members;
  for (const std::string& entry : archive.names()) {
    if (!entry.ends_with(".npy")) continue;
    const NpyHeader header = read_npy_header(archive.open(entry));
    members.push_back({stem_of(entry), header.dimensions, defect_of_type(header.type),
                       [=] { return open_npy(archive.open(entry)); }});
  }
  if (members.empty()) refuse("it is a ZIP archive with no NumPy array; unpack it");
  return open_member(choose_member(members, stem_of(dataset)), "NumPy array");
}

}  // namespace symnmf::io
