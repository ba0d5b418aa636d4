#include "io/hdf5/stored_facts.hpp"

#include <algorithm>
#include <cmath>

#include "io/binary/container.hpp"

namespace symnmf::io::hdf5 {
namespace {

constexpr const char* kOriginalRows = "original_rows";
constexpr const char* kIdsAreNumbers = "ids_are_row_numbers";

bool is_permutation_of_rows(const std::vector<Index>& rows, Index n) {
  std::vector<bool> seen(n);
  for (const Index row : rows) {
    if (row >= n || seen[row]) return false;
    seen[row] = true;
  }
  return std::ssize(rows) == n;
}

}  // namespace

void add_row_order(FilePlan& plan, const RowFacts& facts) {
  if (facts.original_rows.empty()) return;
  plan.add_vector(kOriginalRows, facts.original_rows);
  plan.add_attribute("/", kIdsAreNumbers, Index{facts.ids_are_numbers});
}

void read_row_order(const Node& root, Index n, RowFacts& facts) {
  if (!root.has_attribute(kIdsAreNumbers)) return;
  facts.original_rows = to_sizes(root.at(kOriginalRows).numbers());
  facts.ids_are_numbers = root.numbers_attribute(kIdsAreNumbers) == std::vector{1.0};
  if (!is_permutation_of_rows(facts.original_rows, n) || facts.ids.size() != n)
    throw InputError("it is damaged: its 'original_rows' and 'ids' don't list each row once");
}

void read_row_labels(const Node& root, Index n, RowFacts& facts) {
  const std::optional<Node> labels = root.find("labels");
  if (!labels || !labels->is_dataset() || !labels->defect().empty() ||
      labels->dimensions() != std::vector{n})
    return;
  const std::vector<double> values = labels->numbers();
  const auto is_whole = [](double x) { return std::abs(x) <= kMaxDimension && x == std::floor(x); };
  if (std::ranges::all_of(values, is_whole)) facts.classes.assign(values.begin(), values.end());
}

}  // namespace symnmf::io::hdf5
