#include "io/hdf5/node.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <functional>

#include "io/binary/container.hpp"
#include "io/file.hpp"
#include "io/hdf5/storage.hpp"

namespace symnmf::io::hdf5 {
namespace {

using Sizes = std::array<hsize_t, 2>;

std::vector<Index> to_indices(std::span<const hsize_t> sizes) {
  std::vector<Index> indices;
  for (const hsize_t size : sizes) {
    indices.push_back(static_cast<Index>(std::min<hsize_t>(size, hsize_t{1} << 62)));
  }
  return indices;
}

bool is_numeric(hid_t type) {
  const H5T_class_t kind = H5Tget_class(type);
  return kind == H5T_INTEGER || kind == H5T_FLOAT || kind == H5T_ENUM;
}

/// The strings that `read` gives in their own `type`; another character set would fail.
std::vector<std::string> read_strings(hid_t type, Index count,
                                      const std::function<void(void*)>& read) {
  std::vector<std::string> strings;
  if (H5Tis_variable_str(type) > 0) {
    std::vector<char*> pointers(count);
    read(pointers.data());
    for (char* pointer : pointers) {
      strings.emplace_back(pointer != nullptr ? pointer : "");
      H5free_memory(pointer);
    }
    return strings;
  }
  const std::size_t width = H5Tget_size(type);
  const bool is_space_padded = H5Tget_strpad(type) == H5T_STR_SPACEPAD;
  std::vector<char> bytes(width * count);
  read(bytes.data());
  for (Index i = 0; i < count; ++i) {
    std::string& text = strings.emplace_back(&bytes[i * width], strnlen(&bytes[i * width], width));
    if (is_space_padded) text.erase(text.find_last_not_of(' ') + 1);
  }
  return strings;
}

void read_block(hid_t dataset, hid_t type, const Block& block, void* values) {
  if (block.size() == 0) return;
  const Sizes start{static_cast<hsize_t>(block.row), static_cast<hsize_t>(block.column)};
  const Sizes count{static_cast<hsize_t>(block.rows), static_cast<hsize_t>(block.columns)};
  const Handle stored(H5Dget_space(dataset));
  const int rank = H5Sget_simple_extent_ndims(stored);
  if (rank != 1 && rank != 2) throw InputError("a dataset is neither a vector nor a matrix");
  const Handle memory(H5Screate_simple(rank, count.data(), nullptr));
  check(H5Sselect_hyperslab(stored, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
  check(H5Dread(dataset, type, memory, stored, H5P_DEFAULT, values));
}

/// The shape of a compressed dataset's chunks.
Shape grain_of(hid_t dataset) {
  const Handle properties(H5Dget_create_plist(dataset));
  Sizes chunk{1, 1};
  if (H5Pget_nfilters(properties) > 0) check(H5Pget_chunk(properties, 2, chunk.data()));
  return shape_of(
      to_indices(Sizes{std::max<hsize_t>(chunk[0], 1), std::max<hsize_t>(chunk[1], 1)}));
}

std::vector<Index> dimensions_of(const Handle& dataset) {
  const Handle space(H5Dget_space(dataset));
  std::array<hsize_t, H5S_MAX_RANK> sizes{};
  const int rank = H5Sget_simple_extent_dims(space, sizes.data(), nullptr);
  check(rank);
  return to_indices(std::span(sizes).first(rank));
}

std::string field_name(hid_t record_type, int field) {
  const std::unique_ptr<char, decltype(&H5free_memory)> name(H5Tget_member_name(record_type, field),
                                                             H5free_memory);
  return name ? name.get() : "";
}

std::vector<std::string> read_dataset_strings(const Handle& dataset, Index count,
                                              const std::string& name) {
  const Handle stored(H5Dget_type(dataset));
  const bool is_record = H5Tget_class(stored) == H5T_COMPOUND;
  const int field = is_record && !name.empty() ? H5Tget_member_index(stored, name.c_str()) : 0;
  const Handle type = is_record ? Handle(H5Tget_member_type(stored, field)) : stored;
  const auto read_as = [&](hid_t memory_type, void* values) {
    if (!is_record) return read_block(dataset, memory_type, {0, 0, count, 1}, values);
    const Handle record(H5Tcreate(H5T_COMPOUND, H5Tget_size(memory_type)));
    check(H5Tinsert(record, field_name(stored, field).c_str(), 0, memory_type));
    read_block(dataset, record, {0, 0, count, 1}, values);
  };
  if (H5Tget_class(type) == H5T_STRING) {
    return read_strings(type, count, [&](void* text) { read_as(type, text); });
  }
  if (H5Tget_class(type) != H5T_INTEGER) return {};
  std::vector<Index> numbers(count);
  read_as(H5T_NATIVE_INT64, numbers.data());
  std::vector<std::string> names(count);
  for (Index i = 0; i < count; ++i) names[i] = std::to_string(numbers[i]);
  return names;
}

class DatasetArray : public Array {
 public:
  DatasetArray(const Handle& dataset, Shape shape, std::vector<Handle> sources)
      : Array(shape, grain_of(dataset)), sources_(std::move(sources)), dataset_(dataset) {}

  void read(const Block& block, double* values) override {
    read_block(dataset_, H5T_NATIVE_DOUBLE, block, values);
  }

 private:
  std::vector<Handle> sources_;
  Handle dataset_;
};

struct Attribute {
  Attribute(hid_t owner, const std::string& name)
      : handle(H5Aopen(owner, name.c_str(), H5P_DEFAULT)) {}

  Handle handle;
  Handle type{H5Aget_type(handle)};
  Index count = H5Sget_simple_extent_npoints(Handle(H5Aget_space(handle)));
};

template <class Info>
herr_t collect_name(hid_t /*owner*/, const char* name, const Info* /*info*/, void* names) {
  static_cast<std::vector<std::string>*>(names)->emplace_back(name);
  return 0;
}

}  // namespace

template <class Work>
auto Node::naming_self(const Work& work) const {
  return naming_file("'" + printable(path_.empty() ? "/" : path_) + "' can't be read", work);
}

template <class Work>
auto Node::naming_attribute(const std::string& name, const Work& work) const {
  return naming_self([&] { return naming_file("attribute '" + printable(name) + "'", work); });
}

std::string Node::path_to(const std::string& name) const {
  return path_.empty() || path_.ends_with('/') ? path_ + name : path_ + "/" + name;
}

Node Node::open_file(const std::string& path) {
  const Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, lockless_access()));
  return {Handle(H5Oopen(file, "/", H5P_DEFAULT)), ""};
}

std::optional<Node> Node::find(const std::string& path) const {
  const std::optional<Handle> object = find_object(handle_, path, path_to(""));
  if (!object) return std::nullopt;
  return Node(*object, path_to(path));
}

Node Node::at(const std::string& path) const {
  if (std::optional<Node> node = find(path)) return *node;
  throw InputError("it is damaged: '" + printable(path_to(path)) + "' is missing");
}

std::vector<Link> Node::links() const {
  return naming_self([&] { return links_in(handle_); });
}

std::vector<std::string> Node::descendants() const {
  std::vector<std::string> paths;
  check(H5Lvisit(handle_, H5_INDEX_NAME, H5_ITER_INC, collect_name<H5L_info_t>, &paths));
  return paths;
}

bool Node::has_attribute(const std::string& name) const {
  return naming_self([&] {
    const htri_t exists = H5Aexists(handle_, name.c_str());
    naming_file("its attributes", [&] { check(exists); });
    return exists > 0;
  });
}

std::string Node::text_attribute(const std::string& name) const {
  if (!has_attribute(name)) return "";
  return naming_attribute(name, [&]() -> std::string {
    const Attribute attribute(handle_, name);
    if (H5Tget_class(attribute.type) != H5T_STRING || attribute.count != 1) return "";
    return read_strings(attribute.type, 1, [&](void* text) {
      check(H5Aread(attribute.handle, attribute.type, text));
    })[0];
  });
}

std::vector<double> Node::numbers_attribute(const std::string& name) const {
  if (!has_attribute(name)) return {};
  return naming_attribute(name, [&]() -> std::vector<double> {
    const Attribute attribute(handle_, name);
    if (!is_numeric(attribute.type) || attribute.count < 1) return {};
    std::vector<double> values(attribute.count);
    check(H5Aread(attribute.handle, H5T_NATIVE_DOUBLE, values.data()));
    return values;
  });
}

Summary Node::attributes() const {
  std::vector<std::string> names;
  const auto list_by = [&](H5_index_t order) {
    names.clear();
    return H5Aiterate2(handle_, order, H5_ITER_INC, nullptr, collect_name<H5A_info_t>, &names);
  };
  if (list_by(H5_INDEX_CRT_ORDER) < 0) naming_self([&] { check(list_by(H5_INDEX_NAME)); });
  Summary summary;
  for (const std::string& name : names) {
    const Attribute attribute(handle_, name);
    if (attribute.count != 1) continue;
    const H5T_class_t kind = H5Tget_class(attribute.type);
    if (kind == H5T_STRING) summary.emplace_back(name, text_attribute(name));
    if (kind == H5T_FLOAT) summary.emplace_back(name, numbers_attribute(name)[0]);
    if (kind == H5T_INTEGER) {
      Index value = 0;
      check(H5Aread(attribute.handle, H5T_NATIVE_INT64, &value));
      summary.emplace_back(name, value);
    }
  }
  return summary;
}

bool Node::is_dataset() const { return H5Iget_type(handle_) == H5I_DATASET; }

int Node::rank() const { return static_cast<int>(dimensions_of(handle_).size()); }

std::vector<Index> Node::dimensions() const {
  return naming_self([&] {
    const std::vector<Handle> sources = open_sources(handle_);  // They may set the size.
    return dimensions_of(handle_);
  });
}

std::string Node::defect() const {
  const Handle type(H5Dget_type(handle_));
  if (is_numeric(type)) return "";
  if (H5Tget_class(type) == H5T_STRING) return "text";
  if (H5Tget_class(type) != H5T_COMPOUND) return "not numeric";
  const bool is_complex =
      H5Tget_member_index(type, "imag") > 0 || H5Tget_member_index(type, "i") > 0;
  return is_complex ? "complex" : "structured (a record array)";
}

std::unique_ptr<Array> Node::array() const {
  return naming_self([&] {
    std::vector<Handle> sources = open_sources(handle_);
    require_stored_values(handle_);
    return std::make_unique<DatasetArray>(handle_, shape_of(dimensions_of(handle_)),
                                          std::move(sources));
  });
}

std::vector<double> Node::numbers() const {
  const Shape shape = shape_of(dimensions());
  if (static_cast<double>(shape.rows) * static_cast<double>(shape.columns) > 0x1p40) {
    throw InputError("it is damaged: a dataset claims a size of " + to_string(shape));
  }
  std::vector<double> values(shape.rows * shape.columns);
  array()->read({0, 0, shape.rows, shape.columns}, values.data());
  return values;
}

std::vector<std::string> Node::strings(Index count, const std::string& field) const {
  return naming_self([&] {
    const std::vector<Handle> sources = open_sources(handle_);
    require_stored_values(handle_);
    return read_dataset_strings(handle_, count, field);
  });
}

std::vector<std::string> Node::fields() const {
  const Handle type(H5Dget_type(handle_));
  std::vector<std::string> names(H5Tget_class(type) == H5T_COMPOUND ? H5Tget_nmembers(type) : 0);
  for (int k = 0; k < std::ssize(names); ++k) names[k] = field_name(type, k);
  return names;
}

}  // namespace symnmf::io::hdf5
