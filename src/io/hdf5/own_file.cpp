#include "io/hdf5/own_file.hpp"

#include "io/binary/container.hpp"

namespace symnmf::io::hdf5 {

void stamp(Layout& layout, const OwnFormat& format) {
  layout.add_attribute("/", "format_version", format.version);
  layout.add_attribute("/", "version", std::string(SYMNMF_VERSION));
}

Node open_own_file(const std::string& path, const OwnFormat& format) {
  Node root = Node::open_file(path);
  const std::vector<Index> version = to_sizes(root.numbers_attribute("format_version"));
  if (version.size() == 1 && version[0] > format.version) {
    throw InputError("it has format version " + std::to_string(version[0]) + ", but this symnmf " +
                     "reads up to version " + std::to_string(format.version) + "; use symnmf " +
                     printable(root.text_attribute("version")) + " or later");
  }
  if (version.size() != 1 || !root.find(format.landmark)) {
    throw InputError(std::string("it is no ") + format.name + " of symnmf");
  }
  return root;
}

}  // namespace symnmf::io::hdf5
