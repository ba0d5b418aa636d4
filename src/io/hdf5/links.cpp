#include "io/hdf5/links.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "io/binary/container.hpp"

namespace symnmf::io::hdf5 {
namespace {

bool is_group(const Handle& object) { return H5Iget_type(object) == H5I_GROUP; }

/// Where a soft or external link points, in words; empty for any other.
std::string target_of_link(const Handle& group, const std::string& name) {
  H5L_info_t link{};
  if (H5Lget_info(group, name.c_str(), &link, H5P_DEFAULT) < 0) return "";
  if (link.type != H5L_TYPE_SOFT && link.type != H5L_TYPE_EXTERNAL) return "";
  std::string value(link.u.val_size, '\0');
  check(H5Lget_val(group, name.c_str(), value.data(), value.size(), H5P_DEFAULT));
  if (link.type == H5L_TYPE_SOFT) return "'" + printable(value.c_str()) + "'";
  const char* file = nullptr;
  const char* path = nullptr;
  check(H5Lunpack_elink_val(value.data(), value.size(), nullptr, &file, &path));
  return fmt::format("'{}' in {}", printable(path), printable(file));
}

Handle open_link(const Handle& group, const std::string& name, const std::string& shown_path) {
  try {
    return Handle(H5Oopen(group, name.c_str(), H5P_DEFAULT));
  } catch (const InputError& error) {
    const std::string start = "'" + printable(shown_path) + "' can't be opened: ";
    const std::string target = target_of_link(group, name);
    if (target.empty() || H5Oexists_by_name(group, name.c_str(), H5P_DEFAULT) > 0) {
      throw InputError(start + error.what());
    }
    throw BrokenLink(
        fmt::format("{}it is a link to {}, which is missing or unreadable", start, target));
  }
}

}  // namespace

std::vector<Link> links_in(const Handle& object) {
  std::vector<Link> links;
  const auto add = [](hid_t /*group*/, const char* name, const H5L_info_t* link, void* list) {
    static_cast<std::vector<Link>*>(list)->push_back({name, link->type == H5L_TYPE_HARD});
    return herr_t{0};
  };
  if (is_group(object)) check(H5Literate(object, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &links));
  return links;
}

bool has_link(const Handle& object, const std::string& name) {
  if (!is_group(object)) return false;
  const htri_t exists = H5Lexists(object, name.c_str(), H5P_DEFAULT);
  check(exists);
  return exists > 0;
}

std::optional<Handle> find_object(const Handle& start, const std::string& path,
                                  const std::string& prefix) {
  if (path.empty()) return std::nullopt;
  Handle object = start;
  std::filesystem::path walked;
  for (const std::filesystem::path& name : std::filesystem::path(path)) {
    if (name.empty() || name == ".") continue;
    if (!name.is_absolute() && !has_link(object, name)) return std::nullopt;
    walked /= name;
    object = open_link(object, name, prefix + walked.string());
  }
  return object;
}

}  // namespace symnmf::io::hdf5
