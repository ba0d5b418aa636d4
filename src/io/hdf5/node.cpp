#include "io/hdf5/node.hpp"

#include <cstring>

namespace symnmf::io::hdf5 {
namespace {

using Sizes = std::array<hsize_t, 2>;

Index to_index(hsize_t size) {
  return static_cast<Index>(std::min<hsize_t>(size, hsize_t{1} << 62));
}

bool is_numeric(hid_t type) {
  const H5T_class_t kind = H5Tget_class(type);
  return kind == H5T_INTEGER || kind == H5T_FLOAT || kind == H5T_ENUM;
}

/// The strings that `read` gives in their own `type`; another character set would fail.
NameList read_strings(hid_t type, Index count, const std::function<void(void*)>& read) {
  NameList strings;
  if (H5Tis_variable_str(type) > 0) {
    std::vector<char*> pointers(count);
    read(pointers.data());
    for (char* pointer : pointers) {
      strings.push_back(pointer != nullptr ? pointer : "");
      H5free_memory(pointer);
    }
    return strings;
  }
  const std::size_t width = H5Tget_size(type);
  const bool is_space_padded = H5Tget_strpad(type) == H5T_STR_SPACEPAD;
  std::vector<char> bytes(width * count);
  read(bytes.data());
  for (Index i = 0; i < count; ++i) {
    const std::string_view text(&bytes[i * width], strnlen(&bytes[i * width], width));
    strings.push_back(is_space_padded ? text.substr(0, text.find_last_not_of(' ') + 1) : text);
  }
  return strings;
}

void read_block(hid_t dataset, hid_t type, const Block& block, void* values) {
  if (block.size() == 0) return;
  const Sizes start{static_cast<hsize_t>(block.row), static_cast<hsize_t>(block.column)};
  const Sizes count{static_cast<hsize_t>(block.rows), static_cast<hsize_t>(block.columns)};
  const Handle stored(H5Dget_space(dataset));
  const int rank = H5Sget_simple_extent_ndims(stored);
  if (rank != 1 && rank != 2) refuse("a dataset is neither a vector nor a matrix");
  const Handle memory(H5Screate_simple(rank, count.data(), nullptr));
  check(H5Sselect_hyperslab(stored, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
  check(H5Dread(dataset, type, memory, stored, H5P_DEFAULT, values));
}

std::vector<Index> dimensions_of(const Handle& dataset) {
  std::array<hsize_t, H5S_MAX_RANK> sizes{};
  std::vector<Index> dimensions(
      check(H5Sget_simple_extent_dims(Handle(H5Dget_space(dataset)), sizes.data(), nullptr)));
  std::transform(sizes.begin(), sizes.begin() + std::ssize(dimensions), dimensions.begin(),
                 to_index);
  return dimensions;
}

Block share_of(Shape shape, const Communicator& readers) {
  if (static_cast<double>(shape.rows) * static_cast<double>(shape.columns) > 0x1p40)
    refuse("it is damaged: a dataset claims a size of {}", shape.text());
  const Partition rows = Partition::by_shares(shape.rows, readers.processes());
  return {rows.begin(readers.process()), 0, rows.count(readers.process()), shape.columns};
}

struct Attribute {
  Attribute(hid_t owner, const std::string& name)
      : handle(H5Aopen(owner, name.c_str(), H5P_DEFAULT)) {}

  Handle handle;
  Handle type{H5Aget_type(handle)};
  Index count = H5Sget_simple_extent_npoints(Handle(H5Aget_space(handle)));

  std::string text() const {
    if (H5Tget_class(type) != H5T_STRING || count != 1) return "";
    return std::string(
        read_strings(type, 1, [&](void* out) { check(H5Aread(handle, type, out)); })[0]);
  }
  template <class T>
  std::vector<T> numbers(hid_t memory_type) const {
    std::vector<T> values(is_numeric(type) ? std::max<Index>(count, 0) : 0);
    if (!values.empty()) check(H5Aread(handle, memory_type, values.data()));
    return values;
  }
};

}  // namespace

bool Node::has_attribute(const std::string& name) const {
  const auto exists = [&] { return check(H5Aexists(handle_, name.c_str())) > 0; };
  return naming_self([&] { return naming_file("its attributes", exists); });
}

std::string Node::text_attribute(const std::string& name) const {
  if (!has_attribute(name)) return "";
  const auto read = [&] { return Attribute(handle_, name).text(); };
  return naming_self([&] { return naming_file("attribute '" + printable(name) + "'", read); });
}

std::vector<double> Node::numbers_attribute(const std::string& name) const {
  if (!has_attribute(name)) return {};
  const auto read = [&] { return Attribute(handle_, name).numbers<double>(H5T_NATIVE_DOUBLE); };
  return naming_self([&] { return naming_file("attribute '" + printable(name) + "'", read); });
}

Summary Node::attributes() const {
  std::vector<std::string> names;
  const auto add = [](hid_t /*owner*/, const char* name, const H5A_info_t* /*info*/, void* list) {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return herr_t{0};
  };
  const auto list_by = [&](H5_index_t order) {
    names.clear();
    return H5Aiterate2(handle_, order, H5_ITER_INC, nullptr, add, &names);
  };
  if (list_by(H5_INDEX_CRT_ORDER) < 0) naming_self([&] { check(list_by(H5_INDEX_NAME)); });
  Summary summary;
  for (const std::string& name : names) {
    const Attribute attribute(handle_, name);
    const H5T_class_t kind = attribute.count == 1 ? H5Tget_class(attribute.type) : H5T_NO_CLASS;
    if (kind == H5T_STRING) summary.emplace_back(name, text_attribute(name));
    if (kind == H5T_FLOAT) summary.emplace_back(name, numbers_attribute(name)[0]);
    if (kind == H5T_INTEGER)
      summary.emplace_back(name, attribute.numbers<Index>(H5T_NATIVE_INT64)[0]);
  }
  return summary;
}

int Node::rank() const {
  return is_dataset() ? static_cast<int>(dimensions_of(handle_).size()) : 0;
}

std::vector<Index> Node::dimensions() const {
  return naming_self([&] {
    const std::vector<Handle> sources = open_sources(*this);  // They may set the size.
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

Array Node::array() const {
  return naming_self([&]() -> Array {
    const auto read = [dataset = handle_, sources = open_sources(*this)](const Block& block,
                                                                         double* values) {
      read_block(dataset, H5T_NATIVE_DOUBLE, block, values);
    };
    require_stored_values(handle_);
    const Handle properties(H5Dget_create_plist(handle_));
    Sizes chunk{1, 1};
    if (H5Pget_nfilters(properties) > 0) check(H5Pget_chunk(properties, 2, chunk.data()));
    return {shape_of(dimensions_of(handle_)),
            read,
            {std::max<Index>(to_index(chunk[0]), 1), std::max<Index>(to_index(chunk[1]), 1)}};
  });
}

std::vector<double> Node::numbers(const Communicator& readers) const {
  const Array all = array();
  const Block own = share_of(all.shape, readers);
  std::vector<double> values(own.size());
  all.read(own, values.data());
  return values;
}

NameList Node::names(const Communicator& readers, const std::string& field) const {
  const Array checked = array();
  const Block own = share_of({checked.shape.rows, 1}, readers);
  return naming_self([&] {
    const Handle stored(H5Dget_type(handle_));
    const std::vector<std::string> parts = fields();
    const int place =
        parts.empty() || field.empty() ? 0 : H5Tget_member_index(stored, field.c_str());
    const Handle type = parts.empty() ? stored : Handle(H5Tget_member_type(stored, place));
    const auto read_as = [&](hid_t memory_type, void* values) {
      if (parts.empty()) return read_block(handle_, memory_type, own, values);
      const Handle record(H5Tcreate(H5T_COMPOUND, H5Tget_size(memory_type)));
      check(H5Tinsert(record, parts[place].c_str(), 0, memory_type));
      read_block(handle_, record, own, values);
    };
    if (H5Tget_class(type) == H5T_STRING)
      return read_strings(type, own.rows, [&](void* text) { read_as(type, text); });
    std::vector<Index> numbers(H5Tget_class(type) == H5T_INTEGER ? own.rows : 0);
    if (!numbers.empty()) read_as(H5T_NATIVE_INT64, numbers.data());
    NameList texts;
    for (const Index number : numbers) texts.push_back(std::to_string(number));
    return texts;
  });
}

std::vector<std::string> Node::fields() const {
  const Handle type(H5Dget_type(handle_));
  std::vector<std::string> names(H5Tget_class(type) == H5T_COMPOUND ? H5Tget_nmembers(type) : 0);
  for (int k = 0; k < std::ssize(names); ++k) {
    const std::shared_ptr<char> name(H5Tget_member_name(type, k), H5free_memory);
    if (name) names[k] = name.get();
  }
  return names;
}

}  // namespace symnmf::io::hdf5
