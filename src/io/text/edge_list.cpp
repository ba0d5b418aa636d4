
#include <atomic>
#include <cmath>

#include "comm/blocks.hpp"
#include "host/resources.hpp"
#include "io/text/name_directory.hpp"
#include "io/text/node_numbering.hpp"
#include "io/text/readers.hpp"
#include "matrix/id_set.hpp"
#include "matrix/nonzeros.hpp"

namespace symnmf::io::text {
namespace {

std::string_view read_node(RecordStream& records, const Outline& outline, std::size_t column) {
  const std::vector<Cell>& cells = records.cells();
  if (column >= cells.size() || cells[column].text.empty())
    records.lines().fail("column {}: the node is missing; is the file cut short?", column + 1);
  const std::string_view name = cells[column].text;
  if (outline.header && !is_digit(name[0]) && name == outline.names[column]) {
    records.lines().fail(
        "the header appears again; remove this line, or pass `header=no` if both are edges");
  }
  return name;
}

std::optional<std::string_view> weight_attribute(RecordStream& records) {
  const std::vector<Cell>& cells = records.cells();
  if (!records.cell(2).starts_with('{') || !cells.back().text.ends_with('}'))
    records.lines().fail("expected two nodes and their attributes, like {{'weight': 2}}");
  for (std::size_t j = 2; j < cells.size(); ++j) {
    constexpr std::string_view kKey = "'weight':";
    const std::size_t key = cells[j].text.find(kKey);
    if (key == std::string_view::npos) continue;
    std::string_view value = trim(cells[j].text.substr(key + kKey.size()));
    if (value.empty()) value = records.cell(j + 1);
    return without_numpy_type(value.substr(0, value.find_first_of(",}")));
  }
  return std::nullopt;
}

/// This process's edges, which are consecutive in the file.
class OwnEdges {
 public:
  OwnEdges(const Communicator& comm, const EdgeLayout& layout, const Partition& blocks)
      : comm_(comm),
        layout_(layout),
        first_(blocks.begin(comm.process())),
        count_(blocks.count(comm.process())),
        has_weights_(layout.weight || layout.has_attributes),
        weights_(has_weights_ ? count_ * Index{sizeof(double)} : 0) {
    for (int side = 0; side < (layout.is_bipartite ? 2 : 1); ++side)
      sides.emplace_back(count_ * stride());
  }

  void read(int run, Index begin, Index end, RecordStream& records, ValueReader& values,
            const ReadOptions& options) {
    NodeNumbering::Part& sources = sides.front().start_part(run, (begin - first_) * stride());
    NodeNumbering::Part& targets = sides.back().start_part(run, (begin - first_) * stride());
    const bool may_be_pairs = layout_.source == 0 && layout_.target == 1 &&
                              !layout_.has_attributes &&
                              layout_.outline.width() == (layout_.weight ? 3 : 2);
    RecordStream::NumberPair pair{};
    for (Index k = begin - first_; k < end - first_; ++k) {
      records.advance();
      if (may_be_pairs && !sources.has_names() && !targets.has_names() &&
          records.is_number_pair(pair) && pair.third.empty() != has_weights_) {
        sources.add_number(pair.numbers[0]);
        targets.add_number(pair.numbers[1]);
        if (has_weights_)
          weights_.as<double>()[k] =
              as_listed(values.read(pair.third, records.lines(), 2), options);
        continue;
      }
      if (!layout_.has_attributes) records.require_width(layout_.outline.width());
      sources.add(read_node(records, layout_.outline, layout_.source));
      targets.add(read_node(records, layout_.outline, layout_.target));
      if (has_weights_) weights_.as<double>()[k] = as_listed(read_weight(records, values), options);
    }
  }

  bool is_weighted() const { return comm_.any(layout_.weight || has_weight_attribute_); }
  Index nonzeros() const {
    return count_ - std::count(weights_.as<double>(),
                               weights_.as<double>() + (has_weights_ ? count_ : 0), 0);
  }
  Index nodes() const { return first_target() + sides.back().nodes(); }

  /// Whether one of the first edge's ends appears again.
  bool is_first_linked() const {
    Index k = first_ == 0 ? 1 : 0;
    while (k < count_ && std::min(source(k), target(k)) >= stride()) ++k;
    return comm_.any(k < count_);
  }
  bool has_node_at_both_ends() const {
    std::vector<NodeId> sources(count_);
    for (Index k = 0; k < count_; ++k) sources[k] = source(k);
    const IdSet all_sources(sources, nodes(), &comm_);
    bool has = false;
    for (Index k = 0; k < count_; ++k) has |= all_sources.contains(target(k));
    return comm_.any(has);
  }

  EntryBins entries(const Partition& rows) const {
    const auto offset = static_cast<NodeId>(first_target());
    const auto list = [&](Index begin, Index end, std::vector<Entry>& batch) {
      batch.resize(end - begin);
      const Index step = stride();
      const NodeId* sources = sides.front().rows_of_ends() + begin * step;
      const NodeId* targets = sides.back().rows_of_ends() + (begin + 1) * step - 1;
      for (Index k = 0; k < end - begin; ++k)
        batch[k] = {sources[k * step], offset + targets[k * step], 1};
      for (Index k = begin; k < end && has_weights_; ++k)
        batch[k - begin].value = weights_.as<double>()[k];
      for (Index k = begin; k < end && (layout_.is_undirected || layout_.kind); ++k) {
        Entry& edge = batch[k - begin];
        if (layout_.is_undirected && edge.row > edge.column) std::swap(edge.row, edge.column);
        // 2 × the position, plus 1 for an addition, so that an edge's maximum is its last event.
        if (layout_.kind == EdgeKind::Events)
          edge.value = static_cast<double>(2 * (first_ + k + 1) + (edge.value > 0 ? 1 : 0));
      }
    };
    return {comm_, rows, rows.rows(), count_, count_, list};
  }

  /// The sources and the targets if the graph is bipartite; otherwise one side has both, in turn.
  std::vector<NodeNumbering> sides;

 private:
  Index stride() const { return layout_.is_bipartite ? 1 : 2; }
  NodeId source(Index k) const { return sides.front().rows_of_ends()[k * stride()]; }
  NodeId target(Index k) const { return sides.back().rows_of_ends()[(k + 1) * stride() - 1]; }
  Index first_target() const { return layout_.is_bipartite ? sides.front().nodes() : 0; }

  double read_weight(RecordStream& records, ValueReader& values) {
    if (layout_.weight)
      return values.read(records.cell(*layout_.weight), records.lines(), *layout_.weight);
    const std::optional<std::string_view> text = weight_attribute(records);
    if (!text) return 1;
    if (!has_weight_attribute_) has_weight_attribute_ = true;
    return values.read(*text, records.lines(), 2);
  }

  const Communicator& comm_;
  const EdgeLayout& layout_;
  Index first_;
  Index count_;
  bool has_weights_;
  Buffer weights_;
  std::atomic<bool> has_weight_attribute_ = false;
};

/// A few words among numbers are more likely a fault than a choice of names.
void review_names(const Communicator& comm, const std::string& path, const NameList& nodes,
                  std::vector<std::string>& warnings) {
  Index numbers = 0;
  std::string word;
  for (Index node = 0; node < nodes.size(); ++node) {
    const std::string_view name = nodes[node];
    const bool is_number = whole_number(name).has_value();
    numbers += is_number ? 1 : 0;
    if (!is_number && word.empty()) word = name;
  }
  if (comm.sum(2 * numbers - nodes.size()) > 0) {
    word = first_text(comm, word);
    if (cell_kind(word) == CellKind::Missing) {
      refuse("{}: {} stands among the numbered nodes; remove the edges with a missing end", path,
             excerpt(word));
    }
    warn(warnings, "{}: most ids are whole numbers, but {} is not, so all were read as names", path,
         excerpt(word));
  }
  warn_of_lookalikes(comm, nodes, path, warnings);
}

void review_edges(const Communicator& comm, const std::string& path, const EdgeLayout& layout,
                  const OwnEdges& edges, bool first_may_be_header,
                  std::vector<std::string>& warnings) {
  const NodeNumbering& sources = edges.sides.front();
  for (const NodeNumbering& side : edges.sides) {
    if (!side.is_numeric()) review_names(comm, path, side.ids(), warnings);
  }
  if (first_may_be_header && !sources.is_numeric() && !edges.is_first_linked()) {
    warn(warnings,
         "{}: the first line was read as an edge, though {} appears nowhere else; pass "
         "`header=yes` if it is a header",
         path, excerpt(sources.ids().at(comm, 0)));
  }
  if (layout.names_two_kinds && edges.has_node_at_both_ends()) {
    warn(warnings,
         "{}: an id that stands under both {} and {} was read as one node; pass `bipartite` if "
         "they are different things",
         path, excerpt(layout.outline.names[layout.source]),
         excerpt(layout.outline.names[layout.target]));
  }
}

/// The sources, then the targets. If they have an id in common, each gets its column's name first.
NameList ids_of_both_sides(const Communicator& comm, const EdgeLayout& layout,
                           const OwnEdges& edges) {
  const Partition rows = Partition::by_shares(edges.nodes(), comm.processes());
  const Index sources = edges.sides.front().nodes();
  NameList ids = edges.sides.front().ids().recut(comm, rows);
  const Index own_sources = ids.size();
  ids.append(edges.sides.back().ids().recut(comm, shifted(rows, -sources)));
  if (NameDirectory(comm, ids).repeats == 0) return ids;
  const std::vector<std::string>& names = layout.outline.names;
  const bool are_named = layout.outline.header && names[layout.source] != names[layout.target];
  const std::string source = are_named ? names[layout.source] : "source";
  const std::string target = are_named ? names[layout.target] : "target";
  NameList apart;
  for (Index i = 0; i < ids.size(); ++i)
    apart.push_back(fmt::format("{}:{}", i < own_sources ? source : target, ids[i]));
  return apart;
}

}  // namespace

void assemble_edges(const Communicator& comm, const std::string& path, const ReadOptions& options,
                    EdgeKind kind, EntryBins edges, Index nonzeros, FileTable& file) {
  const bool is_weighted = kind != EdgeKind::Unweighted && kind != EdgeKind::Events;
  const bool are_similarities = has_similarities(options);
  if (!is_weighted && !are_similarities)
    refuse("{} gives its edges no values; leave out `values`, or name their `columns`", path);
  const Repeats repeats = !is_weighted       ? Repeats::Max
                          : are_similarities ? Repeats::Add
                                             : Repeats::Min;
  file.is_edge_list = true;
  file.table = assemble(std::move(edges), repeats);
  if (kind == EdgeKind::Events)
    transform_values(file.table, [](Index, Index, double event) { return std::fmod(event, 2); });
  const Index repeated = comm.sum(nonzeros - std::ssize(file.table.sparse().values));
  if (repeated > 0 && repeats == Repeats::Add && kind != EdgeKind::Multiple) {
    warn(file.warnings, "{}: the weights of {} were added up", path,
         counted(repeated, "repeated edge"));
  }
}

FileTable read_edge_list(const Communicator& comm, const Preview& preview, const RecordIndex& index,
                         const EdgeLayout& layout, std::span<ValueReader> readers,
                         const ReadOptions& options) {
  constexpr double kEdgeBytes = 24, kNodeBytes = 100;
  const std::string& path = preview.path;
  const bool has_text = layout.weight && layout.outline.kinds[*layout.weight] == CellKind::Text;
  for (const Record& row : body_of(preview, layout.outline)) {
    if (!has_text || row.kind(*layout.weight) != CellKind::Text) continue;
    fail_at(path, row.line,
            "column {}: {}; name the edges' `columns`, as in `columns={},{}` for no weights",
            *layout.weight + 1, value_problem(row.cell(*layout.weight)), layout.source + 1,
            layout.target + 1);
  }
  const auto skipped = static_cast<Index>(layout.outline.body);
  const Index listed = index.records() - skipped;
  const Partition blocks = Partition::by_shares(listed, comm.processes(), options.shares);
  require_memory(comm, kEdgeBytes * static_cast<double>(blocks.count(comm.process())),
                 "the edges of " + path, "Run on more nodes.");
  std::optional<OwnEdges> edges;
  comm.agree([&] { edges.emplace(comm, layout, blocks); });
  index.read(skipped, blocks, preview.dialect,
             [&](int run, Index begin, Index end, RecordStream& records) {
               edges->read(run, begin, end, records, readers[run], options);
             });
  if (listed < layout.declared_edges) {
    refuse("{} counts {}, but lists {}; is the file cut short?", path,
           counted(layout.declared_edges, "edge"), listed);
  }
  if (layout.declared_sources > 0) {
    const auto declared = static_cast<double>(layout.declared_sources + layout.declared_targets);
    require_memory(comm, kNodeBytes * declared / comm.processes(),
                   "the nodes that " + path + " counts", "Check its line of counts.");
  }
  edges->sides.front().finish(comm, layout.declared_sources);
  if (layout.is_bipartite) edges->sides.back().finish(comm, layout.declared_targets);
  const Index n = edges->nodes();
  if (n > kMaxDimension) refuse("{} has more nodes than the limit of {}", path, kMaxDimension);

  FileTable file;
  file.warnings = layout.outline.warnings;
  file.is_undirected = layout.is_undirected;
  if (layout.weight && layout.outline.header)
    file.values_name = layout.outline.names[*layout.weight];
  comm.together([&] {
    review_edges(comm, path, layout, *edges,
                 !layout.outline.header && !options.header && !layout.weight && listed > 2,
                 file.warnings);
    file.facts.ids =
        layout.is_bipartite ? ids_of_both_sides(comm, layout, *edges) : edges->sides.front().ids();
  });
  const bool is_weighted = edges->is_weighted();
  file.description = fmt::format(
      "{}{} edge list, {}, {} among {}{}", is_weighted ? "weighted" : "unweighted",
      layout.is_bipartite ? " bipartite" : "", describe(preview, layout.outline),
      counted(listed, "edge"),
      counted(n, edges->sides.front().is_numeric() ? "numbered node" : "named node"),
      file.values_name.empty() ? "" : ", with the values of " + excerpt(file.values_name));
  const Index nonzeros = edges->nonzeros();
  EntryBins entries = edges->entries(Partition::by_shares(n, comm.processes(), options.shares));
  edges.reset();
  const EdgeKind kind =
      layout.kind.value_or(is_weighted ? EdgeKind::Weighted : EdgeKind::Unweighted);
  assemble_edges(comm, path, options, kind, std::move(entries), nonzeros, file);
  return file;
}

}  // namespace symnmf::io::text
