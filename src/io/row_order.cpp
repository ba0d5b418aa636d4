#include "io/row_order.hpp"

#include <algorithm>
#include <cmath>

#include "io/binary/container.hpp"
#include "io/hdf5/node.hpp"

namespace symnmf::io {
namespace {

constexpr const char* kOriginalRows = "original_rows";
constexpr const char* kIdsAreNumbers = "ids_are_row_numbers";

/// The root of the file, if the table is the /M that this program would have written there.
std::optional<hdf5::Node> root_beside(const std::string& path, const FileTable& table) {
  if (!table.description.starts_with("HDF5 dataset M,")) return std::nullopt;
  return hdf5::Node::open_file(path);
}

bool is_permutation_of_rows(const std::vector<Index>& rows, Index n) {
  std::vector<bool> seen(n);
  for (const Index row : rows) {
    if (row >= n || seen[row]) return false;
    seen[row] = true;
  }
  return std::ssize(rows) == n;
}

}  // namespace

void add_row_order(hdf5::FilePlan& plan, const RowOrder& order) {
  if (order.original_rows.empty()) return;
  plan.add_vector(kOriginalRows, order.original_rows);
  plan.add_attribute("/", kIdsAreNumbers, Index{order.ids_are_numbers});
}

RowOrder read_row_order(const std::string& path, const FileTable& table) {
  return naming_file(path, [&]() -> RowOrder {
    const std::optional<hdf5::Node> root = root_beside(path, table);
    if (!root || !root->has_attribute(kIdsAreNumbers)) return {};
    RowOrder order{to_sizes(root->at(kOriginalRows).numbers()),
                   root->numbers_attribute(kIdsAreNumbers) == std::vector{1.0}};
    if (!is_permutation_of_rows(order.original_rows, table.table.rows()) ||
        table.ids.size() != order.original_rows.size()) {
      throw InputError("it is damaged: its 'original_rows' and 'ids' don't list each row once");
    }
    return order;
  });
}

std::vector<Index> read_row_labels(const std::string& path, const FileTable& table) {
  return naming_file(path, [&]() -> std::vector<Index> {
    const std::optional<hdf5::Node> root = root_beside(path, table);
    const std::optional<hdf5::Node> labels = root ? root->find("labels") : std::nullopt;
    if (!labels || !labels->is_dataset() || !labels->defect().empty() ||
        labels->dimensions() != std::vector{table.table.rows()}) {
      return {};
    }
    const std::vector<double> values = labels->numbers();
    const auto is_whole = [](double x) {
      return std::abs(x) <= kMaxDimension && x == std::floor(x);
    };
    if (!std::ranges::all_of(values, is_whole)) return {};
    return {values.begin(), values.end()};
  });
}

}  // namespace symnmf::io
