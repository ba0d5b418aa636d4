// Where a dataset's values are kept: in other datasets, in raw files, or behind filters.

#include <climits>
#include <set>

#include "io/folder.hpp"
#include "io/hdf5/node.hpp"

extern "C" {
#include <lzf.h>
}

namespace symnmf::io::hdf5 {
namespace {

using FilePath = std::filesystem::path;
using Coordinates = std::array<hsize_t, H5S_MAX_RANK>;

/// The text of a call `get(arguments..., buffer, size)` that returns the length.
template <class Get, class... Arguments>
std::string queried_text(const Get& get, const Arguments&... arguments) {
  std::string text(check(get(arguments..., nullptr, 0)), '\0');
  check(get(arguments..., text.data(), text.size() + 1));
  return text;
}

std::string environment_text(const char* variable) {
  const char* value = std::getenv(variable);
  return value != nullptr ? value : "";
}

/// The folder in an environment variable, where ${ORIGIN} stands for that of the dataset's file.
FilePath prefix_folder(const char* variable, const Handle& dataset) {
  constexpr std::string_view kOrigin = "${ORIGIN}";
  std::string prefix = environment_text(variable);
  if (!prefix.starts_with(kOrigin)) return prefix;
  return folder_of(queried_text(H5Fget_name, dataset)) / "" += prefix.substr(kOrigin.size());
}

/// The places where HDF5 looks for a source file, in its order.
std::vector<FilePath> source_candidates(const Handle& dataset, FilePath name) {
  std::vector<FilePath> paths;
  if (name.is_absolute()) paths.push_back(std::exchange(name, name.filename()));
  for (const std::string& prefix : split(environment_text("HDF5_VDS_PREFIX"), ":"))
    paths.push_back(prefix / name);
  if (const FilePath prefix = prefix_folder("HDF5_VDS_PREFIX", dataset); !prefix.empty())
    paths.push_back(prefix / name);
  const FilePath file = queried_text(H5Fget_name, dataset);
  paths.insert(paths.end(), {folder_of(file) / name, name, folder_of(follow_links(file)) / name});
  return paths;
}

/// Nothing if there is no such file. Throws if there is one, but none that can be opened.
std::optional<Handle> open_source_file(const Handle& dataset, const std::string& name) {
  const Handle own_file(H5Iget_file_id(dataset));
  if (name == ".") return own_file;
  const Handle access(H5Fget_access_plist(own_file));  // As HDF5's, so that both fail or neither.
  std::string failure;
  for (const FilePath& path : source_candidates(dataset, name)) {
    refresh_lookup(path);
    std::error_code error;
    if (!std::filesystem::exists(path, error)) continue;
    try {
      File::for_reading(path);  // Its reason is clearer than HDF5's.
      return Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access));
    } catch (const InputError& reason) {
      failure = reason.what();
    }
  }
  if (!failure.empty()) throw InputError(failure);
  return std::nullopt;
}

/// In the name of a source, %b is the number of the block and %% a percent sign.
std::string name_for_block(const std::string& pattern, hsize_t block) {
  std::string name;
  for (std::size_t k = 0; k < pattern.size(); ++k) {
    const bool is_number = pattern[k] == '%' && pattern[++k] == 'b';
    name += is_number ? std::to_string(block) : std::string(1, pattern[k]);
  }
  return name;
}

/// A part of a virtual dataset, and the source that fills it. A series has one for each block.
struct Mapping {
  Mapping(const Handle& properties, std::size_t index)
      : file(queried_text(H5Pget_virtual_filename, properties, index)),
        dataset(queried_text(H5Pget_virtual_dsetname, properties, index)),
        filled(H5Pget_virtual_vspace(properties, index)),
        taken(H5Pget_virtual_srcspace(properties, index)) {}

  bool is_series() const { return source_name(0) != source_name(1); }

  std::string source_name(hsize_t block) const {
    return fmt::format("'{}' in {}", printable(name_for_block(dataset, block)),
                       file == "." ? "the same file" : printable(name_for_block(file, block)));
  }

  [[noreturn]] void fail(hsize_t block, const std::string& cause) const {
    refuse("it is a virtual dataset, and its source {} {}", source_name(block), cause);
  }

  /// Whether a series' block begins within the virtual dataset's `space`.
  bool needs_block(hsize_t block, const Handle& space) const {
    Coordinates start{}, stride{}, count{}, sizes{};
    check(H5Sget_regular_hyperslab(filled, start.data(), stride.data(), count.data(), nullptr));
    check(H5Sget_simple_extent_dims(space, sizes.data(), nullptr));
    const auto axis = std::ranges::find(count, H5S_UNLIMITED) - count.begin();
    return axis < std::ssize(count) && start[axis] + block * stride[axis] < sizes[axis];
  }

  /// Whether a source of this `space` has all the values that are taken from it.
  bool fits(const Handle& space) const {
    if (H5Sget_select_type(taken) == H5S_SEL_ALL)
      return is_series() || H5Sget_simple_extent_npoints(space) >= H5Sget_select_npoints(filled);
    Coordinates first{}, last{}, sizes{};
    if (H5Sget_select_bounds(taken, first.data(), last.data()) < 0) return true;  // None is taken.
    const int rank = H5Sget_simple_extent_dims(space, sizes.data(), nullptr);
    for (int axis = 0; axis < rank; ++axis) {
      if (last[axis] != H5S_UNLIMITED && last[axis] >= sizes[axis]) return false;
    }
    return true;
  }

  std::string file;
  std::string dataset;
  Handle filled;
  Handle taken;
};

struct SourceOpener {
  void open_sources_of(const Node& node) {
    const Handle& dataset = node.handle();
    const Handle properties(H5Dget_create_plist(dataset));
    if (H5Pget_layout(properties) != H5D_VIRTUAL) return;
    const ObjectId id = node.id();
    if (finished.contains(id)) return;
    if (!begun.insert(id).second) refuse("it is a source of itself");

    std::size_t count = 0;
    check(H5Pget_virtual_count(properties, &count));
    std::vector<std::pair<Mapping, hsize_t>> series_ends;
    for (std::size_t index = 0; index < count; ++index) {
      const Mapping mapping(properties, index);
      if (!open_source(dataset, mapping, 0)) mapping.fail(0, "is missing");
      if (!mapping.is_series()) continue;
      hsize_t block = 1;
      while (open_source(dataset, mapping, block)) ++block;
      series_ends.emplace_back(mapping, block);
    }
    // The longest series sets the dataset's size, so that is known only now.
    for (const auto& [mapping, end] : series_ends) {
      if (mapping.needs_block(end, Handle(H5Dget_space(dataset)))) mapping.fail(end, "is missing");
    }
    finished.insert(id);
  }

  /// False if the source's file or dataset doesn't exist.
  bool open_source(const Handle& dataset, const Mapping& mapping, hsize_t block) {
    try {
      const std::optional<Handle> file =
          open_source_file(dataset, name_for_block(mapping.file, block));
      if (!file) return false;
      const auto source = Node::root_of(*file).find(name_for_block(mapping.dataset, block));
      if (!source || !source->is_dataset()) return false;
      // The two differ if the source is behind an external link.
      sources.insert(sources.end(), {*file, source->handle()});
      open_sources_of(*source);
      require_stored_values(source->handle());
      if (!mapping.fits(Handle(H5Dget_space(source->handle())))) refuse("it is too small");
      return true;
    } catch (const InputError& error) {
      mapping.fail(block, std::string("can't be read: ") + error.what());
    }
  }

  std::vector<Handle> sources;
  std::set<ObjectId> begun, finished;
};

/// HDF5's filter: replaces `*chunk` by its expansion and returns the size of that, or 0 on failure.
std::size_t expand_lzf(unsigned flags, std::size_t parameter_count, const unsigned* parameters,
                       std::size_t bytes, std::size_t* capacity, void** chunk) {
  if ((flags & H5Z_FLAG_REVERSE) == 0 || bytes == 0) return 0;
  // The third parameter is the size of a chunk, but is too small for one of strings.
  std::size_t room = std::max<std::size_t>(parameter_count > 2 ? parameters[2] : 0, bytes);
  for (; room <= UINT_MAX; room *= 2) {
    void* expanded = H5allocate_memory(room, false);
    if (expanded == nullptr) return 0;
    const unsigned size = lzf_decompress(*chunk, bytes, expanded, room);
    const bool needs_more_room = size == 0 && errno == E2BIG;
    if (size > 0) {
      std::swap(*chunk, expanded);
      *capacity = room;
    }
    H5free_memory(expanded);
    if (!needs_more_room) return size;
  }
  return 0;
}

void require_filters(const Handle& properties) {
  // h5py's compression. A plugin would do, but clusters rarely have it, and Debian 12's fails to
  // load.
  const H5Z_class2_t lzf{H5Z_CLASS_T_VERS, 32000, 0, 1, "lzf", nullptr, nullptr, expand_lzf};
  for (int i = 0; i < H5Pget_nfilters(properties); ++i) {
    const H5Z_filter_t filter =
        H5Pget_filter2(properties, i, nullptr, nullptr, nullptr, 0, nullptr, nullptr);
    if (filter == lzf.id) H5Zregister(&lzf);
    if (H5Zfilter_avail(filter) > 0) continue;
    refuse(
        "it is compressed with HDF5 filter {}, whose plugin is missing; set HDF5_PLUGIN_PATH, or "
        "save the file with gzip",
        filter);
  }
}

void require_raw_files(const Handle& dataset, const Handle& properties) {
  const int files = H5Pget_external_count(properties);
  if (files <= 0) return;
  hsize_t remaining = H5Sget_simple_extent_npoints(Handle(H5Dget_space(dataset))) *
                      H5Tget_size(Handle(H5Dget_type(dataset)));
  for (int i = 0; i < files && remaining > 0; ++i) {
    std::array<char, 4096> name{};
    off_t offset = 0;
    hsize_t room = 0;
    check(H5Pget_external(properties, i, name.size() - 1, name.data(), &offset, &room));
    const hsize_t bytes = std::min(room, remaining);
    remaining -= bytes;
    const FilePath path = prefix_folder("HDF5_EXTFILE_PREFIX", dataset) / name.data();
    const std::string start = "its values are in the raw file " + printable(path) + ", which ";
    refresh_lookup(path);
    std::error_code error;
    const std::uintmax_t size = std::filesystem::file_size(path, error);
    if (error)
      refuse("{}can't be read ({}); HDF5_EXTFILE_PREFIX names its folder", start, error.message());
    if (size < offset + bytes) refuse("{}is cut short", start);
  }
}

}  // namespace

std::vector<Handle> open_sources(const Node& dataset) {
  SourceOpener opener;
  opener.open_sources_of(dataset);
  return std::move(opener.sources);
}

void require_stored_values(const Handle& dataset) {
  const Handle properties(H5Dget_create_plist(dataset));
  require_filters(properties);
  require_raw_files(dataset, properties);
}

}  // namespace symnmf::io::hdf5
