#include "io/hdf5/storage.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <set>
#include <sstream>

#include "io/binary/container.hpp"
#include "io/file.hpp"
#include "io/folder.hpp"
#include "io/hdf5/links.hpp"
#include "io/hdf5/lzf.hpp"

namespace symnmf::io::hdf5 {
namespace {

using FilePath = std::filesystem::path;
using Coordinates = std::array<hsize_t, H5S_MAX_RANK>;

/// The text of a call `get(arguments..., buffer, size)` that returns the length.
template <class Get, class... Arguments>
std::string queried_text(const Get& get, const Arguments&... arguments) {
  const Index length = get(arguments..., nullptr, 0);
  check(length);
  std::string text(length, '\0');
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
  std::istringstream prefixes(environment_text("HDF5_VDS_PREFIX"));
  for (std::string prefix; std::getline(prefixes, prefix, ':');) {
    if (!prefix.empty()) paths.push_back(prefix / name);
  }
  if (const FilePath prefix = prefix_folder("HDF5_VDS_PREFIX", dataset); !prefix.empty()) {
    paths.push_back(prefix / name);
  }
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

  [[noreturn]] void refuse(hsize_t block, const std::string& cause) const {
    throw InputError(
        fmt::format("it is a virtual dataset, and its source {} {}", source_name(block), cause));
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
    if (H5Sget_select_type(taken) == H5S_SEL_ALL) {
      return is_series() || H5Sget_simple_extent_npoints(space) >= H5Sget_select_npoints(filled);
    }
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

class SourceOpener {
 public:
  void open_sources_of(const Handle& dataset) {
    const Handle properties(H5Dget_create_plist(dataset));
    if (H5Pget_layout(properties) != H5D_VIRTUAL) return;
    const ObjectId id = id_of(dataset);
    if (finished_.contains(id)) return;
    if (!begun_.insert(id).second) throw InputError("it is a source of itself");

    std::size_t count = 0;
    check(H5Pget_virtual_count(properties, &count));
    std::vector<std::pair<Mapping, hsize_t>> series_ends;
    for (std::size_t index = 0; index < count; ++index) {
      const Mapping mapping(properties, index);
      if (!open_source(dataset, mapping, 0)) mapping.refuse(0, "is missing");
      if (!mapping.is_series()) continue;
      hsize_t block = 1;
      while (open_source(dataset, mapping, block)) ++block;
      series_ends.emplace_back(mapping, block);
    }
    // The longest series sets the dataset's size, so that is known only now.
    for (const auto& [mapping, end] : series_ends) {
      if (mapping.needs_block(end, Handle(H5Dget_space(dataset))))
        mapping.refuse(end, "is missing");
    }
    finished_.insert(id);
  }

  std::vector<Handle> sources;

 private:
  /// False if the source's file or dataset doesn't exist.
  bool open_source(const Handle& dataset, const Mapping& mapping, hsize_t block) {
    try {
      const std::optional<Handle> file =
          open_source_file(dataset, name_for_block(mapping.file, block));
      if (!file) return false;
      const std::optional<Handle> source = find_object(Handle(H5Oopen(*file, "/", H5P_DEFAULT)),
                                                       name_for_block(mapping.dataset, block));
      if (!source || H5Iget_type(*source) != H5I_DATASET) return false;
      // The two differ if the source is behind an external link.
      sources.insert(sources.end(), {*file, *source});
      open_sources_of(*source);
      require_stored_values(*source);
      if (!mapping.fits(Handle(H5Dget_space(*source)))) throw InputError("it is too small");
      return true;
    } catch (const InputError& error) {
      mapping.refuse(block, std::string("can't be read: ") + error.what());
    }
  }

  std::set<ObjectId> begun_;
  std::set<ObjectId> finished_;
};

void require_filters(const Handle& properties) {
  const int filters = H5Pget_nfilters(properties);
  for (int i = 0; i < filters; ++i) {
    const H5Z_filter_t filter =
        H5Pget_filter2(properties, i, nullptr, nullptr, nullptr, 0, nullptr, nullptr);
    if (filter == kLzfFilter) register_lzf();
    if (H5Zfilter_avail(filter) > 0) continue;
    throw InputError(
        fmt::format("it is compressed with HDF5 filter {}, whose plugin is missing; set "
                    "HDF5_PLUGIN_PATH, or save the file with gzip",
                    filter));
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
    if (error) {
      throw InputError(fmt::format("{}can't be read ({}); HDF5_EXTFILE_PREFIX names its folder",
                                   start, error.message()));
    }
    if (size < offset + bytes) throw InputError(start + "is cut short");
  }
}

}  // namespace

std::vector<Handle> open_sources(const Handle& dataset) {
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
