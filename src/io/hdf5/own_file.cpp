#include "io/hdf5/own_file.hpp"

#include <cmath>

#include "io/folder.hpp"

namespace symnmf::io::hdf5 {

constexpr const char* kOriginalRows = "original_rows";
constexpr const char* kIdsAreNumbers = "ids_are_row_numbers";

void stamp(FilePlan& plan, const OwnFormat& format) {
  plan.add_attribute("/", "format_version", format.version);
  plan.add_attribute("/", "version", std::string(SYMNMF_VERSION));
}

Node open_own_file(const std::string& path, const OwnFormat& format) {
  refresh_lookup(path);
  File::for_reading(path);  // Its message for a missing file is clearer than HDF5's.
  return naming_file(path, [&] {
    Node root = Node::open_file(path);
    const std::vector<Index> version = to_sizes(root.numbers_attribute("format_version"));
    if (version.size() == 1 && version[0] > format.version) {
      refuse(
          "it has format version {}, but this symnmf reads up to version {}; use symnmf {} or "
          "later",
          version[0], format.version, printable(root.text_attribute("version")));
    }
    if (version.size() != 1 || !root.find(format.landmark))
      refuse("it is no {} of symnmf", format.name);
    return root;
  });
}

void add_row_order(FilePlan& plan, const RowFacts& facts) {
  if (facts.original_rows.empty()) return;
  plan.add_vector(kOriginalRows, facts.original_rows);
  plan.add_attribute("/", kIdsAreNumbers, Index{facts.ids_are_numbers});
}

void read_row_order(const Node& root, Index n, RowFacts& facts) {
  if (!root.has_attribute(kIdsAreNumbers)) return;
  facts.original_rows = to_sizes(root.at(kOriginalRows).numbers());
  facts.ids_are_numbers = root.numbers_attribute(kIdsAreNumbers) == std::vector{1.0};
  std::vector<bool> is_listed(n + 1);
  for (const Index row : facts.original_rows) is_listed[std::min(row, n)] = true;
  if (std::ssize(facts.original_rows) != n ||
      std::count(is_listed.begin(), is_listed.end() - 1, true) != n || !root.has("ids") ||
      !root.at("ids").is_vector_of(n))
    refuse("it is damaged: its 'original_rows' and 'ids' don't list each row once");
}

void read_row_labels(const Node& root, Index n, RowFacts& facts) {
  const std::optional<Node> labels = root.find("labels");
  if (!labels || !labels->is_vector_of(n) || !labels->defect().empty()) return;
  const std::vector<double> values = labels->numbers();
  const auto is_whole = [](double x) { return std::abs(x) <= kMaxDimension && x == std::floor(x); };
  if (std::ranges::all_of(values, is_whole)) facts.classes.assign(values.begin(), values.end());
}

}  // namespace symnmf::io::hdf5
