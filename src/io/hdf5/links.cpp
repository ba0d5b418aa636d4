// The ways from one node to others.

#include <filesystem>

#include "io/hdf5/node.hpp"

namespace symnmf::io::hdf5 {
namespace {

/// Where a soft or external link points, in words; empty for any other.
std::string target_of_link(const Handle& group, const std::string& name) {
  H5L_info_t link{};
  if (H5Lget_info(group, name.c_str(), &link, H5P_DEFAULT) < 0) return "";
  if (link.type != H5L_TYPE_SOFT && link.type != H5L_TYPE_EXTERNAL) return "";
  std::string value(link.u.val_size, '\0');
  check(H5Lget_val(group, name.c_str(), value.data(), value.size(), H5P_DEFAULT));
  if (link.type == H5L_TYPE_SOFT) return "'" + printable(value.c_str()) + "'";
  const char *file = nullptr, *path = nullptr;
  check(H5Lunpack_elink_val(value.data(), value.size(), nullptr, &file, &path));
  return fmt::format("'{}' in {}", printable(path), printable(file));
}

Handle open_link(const Handle& group, const std::string& name, const std::string& shown_path) {
  try {
    return Handle(H5Oopen(group, name.c_str(), H5P_DEFAULT));
  } catch (const InputError& error) {
    const std::string start = "'" + printable(shown_path) + "' can't be opened: ";
    const std::string target = target_of_link(group, name);
    if (target.empty() || H5Oexists_by_name(group, name.c_str(), H5P_DEFAULT) > 0)
      refuse("{}{}", start, error.what());
    throw BrokenLink(start + "it is a link to " + target + ", which is missing or unreadable");
  }
}

herr_t add_link(hid_t /*group*/, const char* name, const H5L_info_t* link, void* list) {
  static_cast<std::vector<Link>*>(list)->push_back({name, link->type == H5L_TYPE_HARD});
  return 0;
}

}  // namespace

Node Node::root_of(const Handle& file) { return {Handle(H5Oopen(file, "/", H5P_DEFAULT)), ""}; }

Node Node::open_file(const std::string& path) {
  return root_of(Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, lockless_access())));
}

bool Node::has(const std::string& name) const {
  return H5Iget_type(handle_) == H5I_GROUP &&
         check(H5Lexists(handle_, name.c_str(), H5P_DEFAULT)) > 0;
}

std::optional<Node> Node::find(const std::string& path) const {
  if (path.empty()) return std::nullopt;
  Node node = *this;
  for (const std::filesystem::path& name : std::filesystem::path(path)) {
    if (name.empty() || name == ".") continue;
    if (!name.is_absolute() && !node.has(name)) return std::nullopt;
    const std::string below = node.path_ / name;
    node = {open_link(node.handle_, name, below), below};
  }
  return node;
}

Node Node::at(const std::string& path) const {
  if (std::optional<Node> node = find(path)) return *node;
  refuse("it is damaged: '{}' is missing", printable(path_ / std::filesystem::path(path)));
}

std::vector<Link> Node::links(bool at_any_depth) const {
  std::vector<Link> links;
  if (H5Iget_type(handle_) != H5I_GROUP) return links;
  naming_self([&] {
    check(at_any_depth
              ? H5Lvisit(handle_, H5_INDEX_NAME, H5_ITER_INC, add_link, &links)
              : H5Literate(handle_, H5_INDEX_NAME, H5_ITER_INC, nullptr, add_link, &links));
  });
  return links;
}

ObjectId Node::id() const {
  H5G_stat_t status{};
  // Unlike H5Oget_info, this call is the same in every release of HDF5.
  check(H5Gget_objinfo(handle_, ".", true, &status));
  return {status.fileno[0], status.fileno[1], status.objno[0], status.objno[1]};
}

}  // namespace symnmf::io::hdf5
