#include "io/text/edge_list.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/resources.hpp"
#include "io/text/node_index.hpp"
#include "io/text/value_reader.hpp"
#include "matrix/redistribute.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io::text {
namespace {

/// Edges are dealt to the processes in runs of this length, since their number isn't known.
constexpr Index kRunLength = 1024;

/// One process's pass over the file.
class EdgeScan {
 public:
  EdgeScan(const Preview& preview, const EdgeLayout& layout)
      : records_(preview.path, preview.dialect), layout_(layout) {
    records_.skip(layout.outline.body);
  }

  /// Reads on until `listed` is `limit`. Returns false at the end of the file.
  bool read_until(Index limit, const Communicator& comm) {
    for (; listed < limit; ++listed) {
      if (!records_.next()) return false;
      if (listed % kRunLength == 0) {
        is_mine_ = listed / kRunLength % comm.processes() == comm.process();
      }
      read_edge();
    }
    return true;
  }

  const LineStream& lines() const { return records_.lines(); }

  NodeIndex nodes;
  std::vector<Entry> entries;
  ValueReader weights{Precision::Double};
  Index listed = 0;
  bool is_weighted = false;
  bool first_edge_is_linked = false;  ///< One of its ends appears again.

 private:
  void read_edge() {
    if (!layout_.has_attributes) records_.require_width(layout_.outline.width());
    const std::int32_t source = read_node(layout_.source);
    const std::int32_t target = read_node(layout_.target);
    first_edge_is_linked |= listed > 0 && std::min(source, target) < 2;
    if (is_mine_) entries.push_back({source, target, read_weight()});
  }

  std::int32_t read_node(std::size_t column) {
    const std::vector<Cell>& cells = records_.cells();
    if (column >= cells.size() || cells[column].text.empty()) {
      records_.fail(
          fmt::format("column {}: the node is missing; is the file cut short?", column + 1));
    }
    const std::string_view name = cells[column].text;
    if (layout_.outline.header && !is_digit(name[0]) && name == layout_.outline.names[column]) {
      records_.fail(
          "the header appears again; remove this line, or pass `header=no` if both are edges");
    }
    return nodes.add(name);
  }

  double read_weight() {
    if (layout_.has_attributes) return read_weight_attribute();
    if (!layout_.weight) return 1;
    is_weighted = true;
    return weights.read(records_.cell(*layout_.weight), lines(), *layout_.weight);
  }

  double read_weight_attribute() {
    const std::vector<Cell>& cells = records_.cells();
    if (!records_.cell(2).starts_with('{') || !cells.back().text.ends_with('}')) {
      records_.fail("expected two nodes and their attributes, like {'weight': 2}");
    }
    for (std::size_t j = 2; j < cells.size(); ++j) {
      constexpr std::string_view kKey = "'weight':";
      const std::size_t key = cells[j].text.find(kKey);
      if (key == std::string_view::npos) continue;
      std::string_view value = trim(cells[j].text.substr(key + kKey.size()));
      if (value.empty()) value = records_.cell(j + 1);
      if (value.starts_with("np.")) value.remove_prefix(value.find('(') + 1);
      is_weighted = true;
      return weights.read(value.substr(0, value.find_first_of(",)}")), lines(), 2);
    }
    return 1;
  }

  RecordStream records_;
  const EdgeLayout& layout_;
  bool is_mine_ = true;
};

/// Reads in steps, and checks before each that what it adds will fit.
void scan_edges(const Communicator& comm, EdgeScan& scan) {
  constexpr Index kFirstStep = Index{1} << 20;
  bool has_more = true;
  for (Index limit = kFirstStep; has_more; limit += limit / 2) {
    const Index capacity = limit / comm.processes() + kRunLength;
    require_memory(comm, static_cast<double>(capacity * sizeof(Entry)),
                   "the edges of " + scan.lines().path(), "Run on more nodes.");
    comm.agree([&] {
      scan.entries.reserve(capacity);
      has_more = scan.read_until(limit, comm);
    });
    has_more = comm.any(has_more);
  }
}

/// A few words among numbers are more likely a fault than a choice of names.
void review_names(const Preview& preview, const EdgeLayout& layout, const EdgeScan& scan,
                  const ReadOptions& options, std::vector<std::string>& warnings) {
  Index numbers = 0;
  std::string_view word;
  for (Index node = 0; node < scan.nodes.size(); ++node) {
    const std::string_view name = scan.nodes.name(node);
    const bool is_number = whole_number(name).has_value();
    numbers += is_number ? 1 : 0;
    if (!is_number && word.empty()) word = name;
  }
  if (2 * numbers > scan.nodes.size()) {
    if (cell_kind(word) == CellKind::Missing) {
      throw InputError(
          fmt::format("{}: {} stands among the numbered nodes; remove the edges with a missing end",
                      preview.path, excerpt(word)));
    }
    warnings.push_back(
        fmt::format("{}: most ids are whole numbers, but {} is not, so all were read as names",
                    preview.path, excerpt(word)));
  }
  warn_of_lookalikes(scan.nodes, preview.path, warnings);
  if (!layout.outline.header && !options.header && !layout.weight && !scan.first_edge_is_linked &&
      scan.listed > 2) {
    warnings.push_back(
        fmt::format("{}: the first line was read as an edge, though {} appears nowhere else; pass "
                    "`header=yes` if it is a header",
                    preview.path, excerpt(scan.nodes.name(0))));
  }
}

/// Numbers keep their leading zeros, but "7.0e+00" becomes "7".
std::vector<std::string> ids_of(const NodeIndex& nodes, const std::optional<NumericOrder>& order) {
  std::vector<std::string> ids(order ? order->node_of_row.size() : nodes.size());
  for (Index i = 0; i < std::ssize(ids); ++i) {
    const std::string_view name = nodes.name(order ? order->node_of_row[i] : i);
    ids[i] = order && parse_digits(name) < 0 ? plain_spelling(name) : name;
  }
  return ids;
}

void warn_of_added_weights(const Communicator& comm, const std::string& path, Index nonzeros,
                           FileTable& file) {
  const Index repeats = comm.sum(nonzeros - std::ssize(file.table.sparse().values));
  if (repeats == 0) return;
  file.warnings.push_back(
      fmt::format("{}: the weights of {} were added up", path, counted(repeats, "repeated edge")));
}

}  // namespace

FileTable read_edge_list(const Communicator& comm, const Preview& preview, const EdgeLayout& layout,
                         const ReadOptions& options) {
  std::unique_ptr<EdgeScan> scan;
  comm.agree([&] { scan = std::make_unique<EdgeScan>(preview, layout); });
  scan_edges(comm, *scan);
  const bool has_commas = scan->weights.settle(comm, preview.path, preview.dialect.separator);
  const bool is_weighted = comm.any(scan->is_weighted);

  FileTable file;
  file.is_edge_list = true;
  file.warnings = layout.outline.warnings;
  std::optional<NumericOrder> order;
  comm.agree([&] {
    order = numeric_order(scan->nodes);
    if (!comm.is_root()) return;
    file.ids = ids_of(scan->nodes, order);
    if (!order) review_names(preview, layout, *scan, options, file.warnings);
    scan->lines().warn_of_encoding(file.warnings);
  });
  const Index n = order ? std::ssize(order->node_of_row) : scan->nodes.size();
  file.description = fmt::format(
      "{} edge list, {}{}{} among {}", is_weighted ? "weighted" : "unweighted",
      describe(preview, layout.outline), has_commas ? ", decimal commas, " : ", ",
      counted(scan->listed, "edge"), counted(n, order ? "numbered node" : "named node"));

  std::vector<Entry> entries = std::move(scan->entries);
  scan.reset();
  Index nonzeros = 0;
  for (Entry& entry : entries) {
    if (order) {
      entry = {order->row_of_node[entry.row], order->row_of_node[entry.column], entry.value};
    }
    nonzeros += entry.value != 0 ? 1 : 0;
  }
  file.table = assemble(comm, Partition::by_shares(n, comm.processes(), options.shares), n,
                        std::move(entries), is_weighted ? Repeats::Add : Repeats::Max);
  if (is_weighted) warn_of_added_weights(comm, preview.path, nonzeros, file);
  return file;
}

}  // namespace symnmf::io::text
