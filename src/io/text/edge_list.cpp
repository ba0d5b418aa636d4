#include "io/text/edge_list.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/resources.hpp"
#include "io/text/edge_store.hpp"
#include "io/text/node_index.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io::text {
namespace {

/// The nodes of a graph, or of one side of a bipartite one.
struct Side {
  NodeIndex nodes;
  std::optional<NumericOrder> order;

  /// Numbered nodes that have no edge are added, if the file says how many there are.
  void put_in_order(Index declared) {
    order = numeric_order(nodes);
    if (!order || declared <= nodes.size()) return;
    const Index first = parse_digits(nodes.name(order->node_of_row.front())) == 0 ? 0 : 1;
    const auto fits = [&](std::int32_t node) {
      const Index number = parse_digits(nodes.name(node));
      return number >= 0 && number < first + declared;
    };
    if (!std::ranges::all_of(order->node_of_row, fits)) return;
    for (Index number = first; number < first + declared; ++number)
      nodes.add(std::to_string(number));
    order = numeric_order(nodes);
  }
  Index size() const { return order ? std::ssize(order->node_of_row) : nodes.size(); }
  std::int32_t row_of(std::int32_t node) const { return order ? order->row_of_node[node] : node; }
  /// Numbers keep their leading zeros, but "7.0e+00" becomes "7".
  void append_ids(std::vector<std::string>& ids) const {
    for (Index i = 0; i < size(); ++i) {
      const std::string_view name = nodes.name(order ? order->node_of_row[i] : i);
      ids.push_back(order && parse_digits(name) < 0 ? plain_spelling(name) : std::string(name));
    }
  }
};

/// One process's pass over the file.
class EdgeScan {
 public:
  EdgeScan(const Preview& preview, const EdgeLayout& layout, ValueReader& weights)
      : records_(preview.source, preview.dialect), layout_(layout), weights_(weights) {
    records_.skip(layout.outline.body);
  }

  /// Returns false at the end of the file.
  bool read_edge(EdgeStore& edges) {
    if (!records_.next()) return false;
    if (!layout_.has_attributes) records_.require_width(layout_.outline.width());
    const std::int32_t source = read_node(layout_.source, sources);
    const std::int32_t target = read_node(layout_.target, layout_.is_bipartite ? targets : sources);
    first_edge_is_linked |= edges.listed() > 0 && std::min(source, target) < 2;
    if (layout_.names_two_kinds) {
      ends_of_.resize(sources.nodes.size());
      has_shared_id |= (ends_of_[source] |= 1) == 3;
      has_shared_id |= (ends_of_[target] |= 2) == 3;
    }
    edges.add(source, target, edges.keeps_next() ? read_weight() : 0);
    return true;
  }

  const LineStream& lines() const { return records_.lines(); }

  Side sources;  ///< And the targets, unless the graph is bipartite.
  Side targets;
  bool is_weighted = false;
  bool first_edge_is_linked = false;  ///< One of its ends appears again.
  bool has_shared_id = false;         ///< Among two kinds of things.

 private:
  std::int32_t read_node(std::size_t column, Side& side) {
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
    return side.nodes.add(name);
  }

  double read_weight() {
    if (layout_.has_attributes) return read_weight_attribute();
    if (!layout_.weight) return 1;
    is_weighted = true;
    return weights_.read(records_.cell(*layout_.weight), lines(), *layout_.weight);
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
      return weights_.read(value.substr(0, value.find_first_of(",)}")), lines(), 2);
    }
    return 1;
  }

  RecordStream records_;
  const EdgeLayout& layout_;
  ValueReader& weights_;
  std::vector<std::uint8_t> ends_of_;  ///< A bit for each end at which a node has stood.
};

/// A few words among numbers are more likely a fault than a choice of names.
void review_names(const std::string& path, const NodeIndex& nodes,
                  std::vector<std::string>& warnings) {
  Index numbers = 0;
  std::string_view word;
  for (Index node = 0; node < nodes.size(); ++node) {
    const std::string_view name = nodes.name(node);
    const bool is_number = whole_number(name).has_value();
    numbers += is_number ? 1 : 0;
    if (!is_number && word.empty()) word = name;
  }
  if (2 * numbers > nodes.size()) {
    if (cell_kind(word) == CellKind::Missing) {
      throw InputError(
          fmt::format("{}: {} stands among the numbered nodes; remove the edges with a missing end",
                      path, excerpt(word)));
    }
    warnings.push_back(
        fmt::format("{}: most ids are whole numbers, but {} is not, so all were read as names",
                    path, excerpt(word)));
  }
  warn_of_lookalikes(nodes, path, warnings);
}

void review_scan(const std::string& path, const EdgeLayout& layout, const EdgeScan& scan,
                 bool first_may_be_header, std::vector<std::string>& warnings) {
  for (const Side* side : {&scan.sources, &scan.targets}) {
    if (!side->order) review_names(path, side->nodes, warnings);
  }
  if (first_may_be_header && !scan.sources.order && !scan.first_edge_is_linked) {
    warnings.push_back(
        fmt::format("{}: the first line was read as an edge, though {} appears nowhere else; pass "
                    "`header=yes` if it is a header",
                    path, excerpt(scan.sources.nodes.name(0))));
  }
  if (scan.has_shared_id) {
    warnings.push_back(fmt::format(
        "{}: an id that stands under both {} and {} was read as one node; pass `bipartite` if "
        "they are different things",
        path, excerpt(layout.outline.names[layout.source]),
        excerpt(layout.outline.names[layout.target])));
  }
  scan.lines().warn_of_encoding(warnings);
}

/// If the two sides have an id in common, each id gets its column's name before it.
void tell_sides_apart(const EdgeLayout& layout, Index sources, std::vector<std::string>& ids) {
  NodeIndex all;
  for (const std::string& id : ids) all.add(id);
  if (all.size() == std::ssize(ids)) return;
  const std::vector<std::string>& names = layout.outline.names;
  const bool are_named = layout.outline.header && names[layout.source] != names[layout.target];
  const std::string source = are_named ? names[layout.source] : "source";
  const std::string target = are_named ? names[layout.target] : "target";
  for (Index i = 0; i < std::ssize(ids); ++i)
    ids[i].insert(0, (i < sources ? source : target) + ':');
}

}  // namespace

FileTable read_edge_list(const Communicator& comm, const Preview& preview, const EdgeLayout& layout,
                         ValueReader& weights, const ReadOptions& options) {
  constexpr double kNodeBytes = 100;
  const std::string& path = preview.path;
  if (layout.weight && layout.outline.kinds[*layout.weight] == CellKind::Text) {
    const Record& row =
        *std::ranges::find(body_of(preview, layout.outline), CellKind::Text,
                           [&](const Record& record) { return record.kind(*layout.weight); });
    fail_at(path, row.line,
            fmt::format(
                "column {}: {}; name the edges' `columns`, as in `columns={},{}` for no weights",
                *layout.weight + 1, value_problem(row.cell(*layout.weight)), layout.source + 1,
                layout.target + 1));
  }
  std::unique_ptr<EdgeScan> scan;
  comm.agree([&] { scan = std::make_unique<EdgeScan>(preview, layout, weights); });
  EdgeStore edges(comm, path, options);
  edges.set_undirected(layout.is_undirected);
  edges.read_all([&] { return scan->read_edge(edges); });
  if (edges.listed() < layout.declared_edges) {
    throw InputError(fmt::format("{} counts {}, but lists {}; is the file cut short?", path,
                                 counted(layout.declared_edges, "edge"), edges.listed()));
  }
  const bool is_weighted = comm.any(scan->is_weighted);
  if (layout.declared_sources > 0) {
    require_memory(
        comm, kNodeBytes * static_cast<double>(layout.declared_sources + layout.declared_targets),
        "the nodes that " + path + " counts", "Check its line of counts.");
  }

  FileTable file;
  file.warnings = layout.outline.warnings;
  if (layout.weight && layout.outline.header)
    file.values_name = layout.outline.names[*layout.weight];
  const Side& sources = scan->sources;
  const Side& targets = layout.is_bipartite ? scan->targets : sources;
  comm.agree([&] {
    scan->sources.put_in_order(layout.declared_sources);
    scan->targets.put_in_order(layout.is_bipartite ? layout.declared_targets : 0);
    if (sources.size() + scan->targets.size() > kMaxDimension)
      throw InputError(fmt::format("{} has more nodes than the limit of {}", path, kMaxDimension));
    if (!comm.is_root()) return;
    sources.append_ids(file.ids);
    scan->targets.append_ids(file.ids);
    if (layout.is_bipartite) tell_sides_apart(layout, sources.size(), file.ids);
    review_scan(path, layout, *scan,
                !layout.outline.header && !options.header && !layout.weight && edges.listed() > 2,
                file.warnings);
  });
  const Index n = sources.size() + scan->targets.size();
  const auto first_target = static_cast<std::int32_t>(n - targets.size());
  for (Entry& edge : edges.entries())
    edge = {sources.row_of(edge.row), first_target + targets.row_of(edge.column), edge.value};
  file.description = fmt::format(
      "{}{} edge list, {}, {} among {}{}", is_weighted ? "weighted" : "unweighted",
      layout.is_bipartite ? " bipartite" : "", describe(preview, layout.outline),
      counted(edges.listed(), "edge"), counted(n, sources.order ? "numbered node" : "named node"),
      file.values_name.empty() ? "" : ", with the values of " + excerpt(file.values_name));
  scan.reset();
  using enum EdgeStore::Kind;
  edges.finish(n, layout.kind.value_or(is_weighted ? Weighted : Unweighted), file);
  return file;
}

}  // namespace symnmf::io::text
