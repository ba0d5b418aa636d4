#include "io/hdf5/own_file.hpp"

#include <fmt/core.h>

#include "io/binary/container.hpp"

namespace symnmf::io::hdf5 {

void stamp(FilePlan& plan, const OwnFormat& format) {
  plan.add_attribute("/", "format_version", format.version);
  plan.add_attribute("/", "version", std::string(SYMNMF_VERSION));
}

Node open_own_file(const std::string& path, const OwnFormat& format) {
  Node root = Node::open_file(path);
  const std::vector<Index> version = to_sizes(root.numbers_attribute("format_version"));
  if (version.size() == 1 && version[0] > format.version) {
    throw InputError(fmt::format(
        "it has format version {}, but this symnmf reads up to version {}; use symnmf {} or later",
        version[0], format.version, printable(root.text_attribute("version"))));
  }
  if (version.size() != 1 || !root.find(format.landmark)) {
    throw InputError(std::string("it is no ") + format.name + " of symnmf");
  }
  return root;
}

}  // namespace symnmf::io::hdf5
