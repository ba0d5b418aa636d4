#include "io/hdf5/file_plan.hpp"

#include <array>
#include <map>

namespace symnmf::io::hdf5 {
namespace {

/// Room at the front for all metadata. Any that followed a reserved array would pull that array's
/// whole extent into memory.
constexpr hsize_t kMetadataBytes = 32 << 10;
constexpr std::size_t kImageIncrement = 4 << 10;
constexpr std::size_t kLargeImage = 1 << 20;

/// Makes HDF5's in-memory driver keep its bytes in `image`, where they outlive the file.
Handle access_to_image(std::string& image) {
  H5FD_file_image_callbacks_t callbacks{};
  callbacks.udata = &image;
  callbacks.udata_copy = [](void* data) { return data; };
  callbacks.udata_free = [](void*) { return herr_t{0}; };
  callbacks.image_free = [](void*, H5FD_file_image_op_t, void*) { return herr_t{0}; };
  callbacks.image_realloc = [](void*, std::size_t size, H5FD_file_image_op_t, void* data) -> void* {
    auto& bytes = *static_cast<std::string*>(data);
    try {
      // Room that isn't used costs nothing, whereas each move leaves the old bytes in the heap.
      if (size > bytes.capacity() && size > kLargeImage) bytes.reserve(2 * size + 32 * kLargeImage);
      bytes.resize(size);
    } catch (const std::bad_alloc&) {
      return nullptr;
    }
    return bytes.data();
  };
  Handle access = lockless_access();
  check(H5Pset_fapl_core(access, kImageIncrement, false));
  check(H5Pset_file_image_callbacks(access, &callbacks));
  // These headers have no checksum, which `place_strings` relies on.
  check(H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST, H5F_LIBVER_LATEST));
  check(H5Pset_meta_block_size(access, kMetadataBytes));
  return access;
}

Handle create_file(std::string& image) {
  const Handle access = access_to_image(image);
  const Handle creation(H5Pcreate(H5P_FILE_CREATE));
  check(H5Pset_attr_creation_order(creation, H5P_CRT_ORDER_TRACKED));
  check(H5Pset_attr_phase_change(creation, 1000, 1000));
  check(H5Pset_obj_track_times(creation, false));
  // HDF5 first tries to load a file of this name, so it must be one that can't exist.
  return Handle(H5Fcreate("/dev/null/layout", H5F_ACC_TRUNC, creation, access));
}

Handle with_parent_groups() {
  Handle properties(H5Pcreate(H5P_LINK_CREATE));
  check(H5Pset_create_intermediate_group(properties, 1));
  return properties;
}

Handle string_type() {
  Handle type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, H5T_VARIABLE));
  check(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

/// A scalar if there are no dimensions.
Handle space_of(const std::vector<Index>& dimensions) {
  const std::vector<hsize_t> sizes(dimensions.begin(), dimensions.end());
  return Handle(H5Screate_simple(static_cast<int>(sizes.size()), sizes.data(), nullptr));
}

Handle create_dataset(hid_t file, const std::string& path, hid_t type,
                      const std::vector<Index>& dimensions, bool reserve) {
  const Handle properties(H5Pcreate(H5P_DATASET_CREATE));
  check(H5Pset_obj_track_times(properties, false));
  if (reserve) {
    check(H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY));
    check(H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER));
  }
  if (path.empty()) {
    Handle unnamed(H5Dcreate_anon(file, type, space_of(dimensions), properties, H5P_DEFAULT));
    check(H5Oincr_refcount(unnamed));
    return unnamed;
  }
  return Handle(H5Dcreate2(file, path.c_str(), type, space_of(dimensions), with_parent_groups(),
                           properties, H5P_DEFAULT));
}

void write_vector(hid_t file, const std::string& path, hid_t type, Index size, const void* values) {
  const Handle dataset = create_dataset(file, path, type, {size}, false);
  if (size > 0) check(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
}

void write_attribute(hid_t file, const std::string& group, const std::string& name, hid_t type,
                     const std::vector<Index>& dimensions, const void* values) {
  hid_t id = H5Oopen(file, group.c_str(), H5P_DEFAULT);
  if (id < 0) id = H5Gcreate2(file, group.c_str(), with_parent_groups(), H5P_DEFAULT, H5P_DEFAULT);
  const Handle owner(id);
  if (H5Aexists(owner, name.c_str()) > 0) check(H5Adelete(owner, name.c_str()));
  const Handle attribute(
      H5Acreate2(owner, name.c_str(), type, space_of(dimensions), H5P_DEFAULT, H5P_DEFAULT));
  check(H5Awrite(attribute, type, values));
}

hid_t native(Type type) {
  const std::array types{H5T_NATIVE_FLOAT, H5T_NATIVE_DOUBLE, H5T_NATIVE_INT32, H5T_NATIVE_INT64,
                         H5T_NATIVE_UINT8};
  return types[static_cast<int>(type)];
}

/// HDF5 gives a dataset of strings room only by filling it. So it is made without, and its layout
/// message (version 3, contiguous, no address, size) is pointed at bytes that were reserved.
void place_strings(std::string& image, Index offset, Index bytes) {
  const std::string unplaced = "\3\1" + std::string(bytes_of(std::array{Index{-1}, bytes}));
  const std::size_t at = image.find(unplaced);
  if (at == std::string::npos) throw Error("this version of HDF5 has an unknown layout of strings");
  image.replace(at + 2, sizeof offset, bytes_of(std::array{offset}));
}

}  // namespace

FilePlan::FilePlan() : file_(create_file(skeleton_.head)) {}

void FilePlan::add_attribute(const std::string& group, const std::string& name,
                             const SummaryValue& value) {
  if (const auto* integer = std::get_if<Index>(&value))
    return write_attribute(*file_, group, name, H5T_NATIVE_INT64, {}, integer);
  if (const auto* real = std::get_if<double>(&value))
    return write_attribute(*file_, group, name, H5T_NATIVE_DOUBLE, {}, real);
  const char* text = std::get<std::string>(value).c_str();
  write_attribute(*file_, group, name, string_type(), {}, &text);
}

void FilePlan::add_attribute(const std::string& group, const std::string& name,
                             std::span<const Index> values) {
  write_attribute(*file_, group, name, H5T_NATIVE_INT64, {std::ssize(values)}, values.data());
}

void FilePlan::add_vector(const std::string& path, std::span<const double> values) {
  write_vector(*file_, path, H5T_NATIVE_DOUBLE, std::ssize(values), values.data());
}

void FilePlan::add_vector(const std::string& path, std::span<const Index> values) {
  write_vector(*file_, path, H5T_NATIVE_INT64, std::ssize(values), values.data());
}

void FilePlan::add_vector(const std::string& path, std::span<const std::string> values) {
  std::vector<const char*> pointers;
  pointers.reserve(values.size());
  for (const std::string& text : values) pointers.push_back(text.c_str());
  write_vector(*file_, path, string_type(), std::ssize(values), pointers.data());
}

Skeleton FilePlan::finish(const std::vector<Reservation>& reservations) && {
  for (const auto& [path, type, dimensions] : reservations) {
    if (type == Type::String) create_dataset(*file_, path, string_type(), dimensions, false);
    const Handle dataset = type == Type::String
                               ? create_dataset(*file_, "", H5T_NATIVE_UINT8,
                                                {dimensions[0] * kStringReferenceBytes}, true)
                               : create_dataset(*file_, path, native(type), dimensions, true);
    const haddr_t offset = H5Dget_offset(dataset);
    skeleton_.offsets.push_back(offset == HADDR_UNDEF ? 0 : static_cast<Index>(offset));
    skeleton_.lengths.push_back(static_cast<Index>(H5Dget_storage_size(dataset)));
  }
  hsize_t size = 0;
  check(H5Fget_filesize(*file_, &size));
  skeleton_.size = static_cast<Index>(size);
  // Closing completes the image. Flushing would too, but would first grow it to the file's size.
  file_.reset();
  for (std::size_t k = 0; k < reservations.size(); ++k) {
    if (reservations[k].type == Type::String)
      place_strings(skeleton_.head, skeleton_.offsets[k], skeleton_.lengths[k]);
  }
  return std::move(skeleton_);
}

void Skeleton::put_parts(const PutBytes& put) const {
  std::map<Index, Index> arrays{{size, size}};
  for (std::size_t k = 0; k < offsets.size(); ++k) {
    if (lengths[k] > 0) arrays.emplace(offsets[k], offsets[k] + lengths[k]);
  }
  for (Index done = 0; const auto& [begin, end] : arrays) {
    if (done < std::min(begin, std::ssize(head)))
      put(done, std::string_view(head).substr(done, begin - done));
    // HDF5 refuses a file that is shorter than its head says.
    if (begin == size && std::max(done, std::ssize(head)) < size) put(size - 1, {"\0", 1});
    done = end;
  }
}

}  // namespace symnmf::io::hdf5
