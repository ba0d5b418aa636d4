#include "io/graphs/listed_graph.hpp"

#include <cmath>

#include "host/resources.hpp"
#include "io/text/column_names.hpp"

namespace symnmf::io::graphs {
namespace {

/// Whether an id is only a place in the file, as "7", "n7" and, in a group, "n2::n7" are.
bool is_generated(std::string_view id) {
  if (const std::size_t last = id.rfind("::n"); last != id.npos) id.remove_prefix(last + 2);
  return parse_digits(id.substr(id.starts_with('n') ? 1 : 0)) >= 0;
}

}  // namespace

void ListedGraph::set_count(std::string_view count) {
  numbered_ = parse_digits(count);
  if (numbered_ < 1 || numbered_ > kMaxDimension)
    refuse("expected a number of nodes from 1 to {}, but found {}", kMaxDimension, excerpt(count));
}

std::int32_t ListedGraph::numbered(std::string_view number) const {
  const Index node = parse_digits(number);
  if (node >= 1 && node <= numbered_) return static_cast<std::int32_t>(node - 1);
  throw InputError(number.empty() ? "a node is missing; is the file cut short?"
                                  : fmt::format("expected a node from 1 to {}, but found {}",
                                                numbered_, excerpt(number)));
}

void ListedGraph::set_label(std::int32_t node, std::string_view label) {
  if (!label.empty()) labels_.emplace_back(node, label);
}

void ListedGraph::add_edge(std::int32_t source, std::int32_t target, std::string_view weight,
                           Index line) {
  double value = 1;
  weight = text::without_numpy_type(weight);
  is_weighted_ |= !weight.empty();
  if (!weight.empty() && !(parse_number(weight, '.', value) && std::isfinite(value))) {
    const std::string problem = "an edge's weight: " + text::value_problem(weight);
    if (!text::is_missing_value(weight)) throw InputError(problem);
    if (first_missing_.message.empty()) first_missing_ = {at_line(path_, line, problem), line};
    value = NAN;
  }
  has_directed_ |= !is_undirected;
  if (is_undirected && source > target) std::swap(source, target);
  batch_.push_back({source, target, as_listed(value, options_)});
  ++listed_;
}

void ListedGraph::read_all(const Parser& advance) {
  constexpr Index kBatch = Index{1} << 18;
  for (bool has_more = true; has_more; batch_.clear()) {
    comm_.on_root([&] {
      while (has_more && std::ssize(batch_) < kBatch) has_more = advance();
    });
    comm_.broadcast(std::span(&has_more, 1));
    const std::vector<Entry> own =
        comm_.exchange(batch_, Partition::by_shares(std::ssize(batch_), comm_.processes()));
    if (const std::size_t size = entries_.size() + own.size();
        comm_.any(size > entries_.capacity())) {
      const std::size_t capacity = has_more ? size + size / 2 : size;
      require_memory(comm_, static_cast<double>(capacity * sizeof(Entry)), "the edges of " + path_,
                     "Run on more nodes.");
      comm_.agree([&] { entries_.reserve(capacity); });
    }
    entries_.insert(entries_.end(), own.begin(), own.end());
  }
}

void ListedGraph::add_node(std::string_view id, std::span<const Attribute> attributes) {
  if (id.empty()) refuse("a node has no id");
  const std::int32_t node = ids_.add(id);
  is_declared_.resize(ids_.size());
  if (is_declared_[node]) refuse("two nodes have the id {}", excerpt(id));
  is_declared_[node] = true;
  for (const char* key : {"name", "label"}) {
    const auto found = std::ranges::find_if(attributes, [&](const Attribute& a) {
      return lower_case(a.name) == key && !a.value.empty();
    });
    if (found != attributes.end() && is_generated(id)) return set_label(node, found->value);
  }
}

int ListedGraph::rank_as_weight(std::string_view name) const {
  if (is_name_fixed_) return name == weight_name_ ? 0 : kNoWeight;
  const std::array roles = text::weight_roles(options_.values);
  const auto found = std::ranges::find(roles, text::role_of(name));
  if (found == roles.end()) return kNoWeight;
  return 3 * static_cast<int>(found - roles.begin()) + (name == "weight"               ? 0
                                                        : lower_case(name) == "weight" ? 1
                                                                                       : 2);
}

std::string_view ListedGraph::weight_among(std::span<const Attribute> attributes) {
  if (options_.columns.size() == 2) return {};
  const bool follows_candidate = has_seen_candidate_;
  for (const auto& [name, value] : attributes) {
    if (name == weight_name_ || is_name_fixed_) continue;
    const int rank = rank_as_weight(name);
    const bool is_number = parse_number(text::without_numpy_type(value)).has_value();
    if (unused_name_.empty() && !is_one_of(name, "id key label") && is_number) unused_name_ = name;
    has_seen_candidate_ |= rank < kNoWeight;
    // A "value" that is always a word is no weight, but a "weight" is one whatever it holds.
    if (rank >= rank_as_weight(weight_name_) || !(is_number || lower_case(name) == "weight"))
      continue;
    weight_name_ = name;
    has_missed_weights_ |= follows_candidate;
  }
  const auto found = std::ranges::find(attributes, weight_name_, &Attribute::name);
  return found == attributes.end() || weight_name_.empty() ? std::string_view() : found->value;
}

void ListedGraph::add_edge(std::string_view source, std::string_view target,
                           std::span<const Attribute> attributes, Index line) {
  if (source.empty() || target.empty()) refuse("an edge lacks its source or its target");
  const std::int32_t from = ids_.add(source);
  add_edge(from, ids_.add(target), weight_among(attributes), line);
}

NameList ListedGraph::names() {
  NameList ids = numbered_ > 0 ? row_numbers(1, numbered_ + 1) : text::NodeIndex(ids_).names();
  if (labels_.empty()) return ids;
  std::vector<std::string> names = ids.strings();
  for (auto& [node, label] : labels_) names[node] = std::move(label);
  text::NodeIndex seen;
  for (Index node = 0; node < count(); ++node) {
    if (seen.add(names[node]) == node) continue;
    warn(warnings, "{}: several nodes are called {}, so the rows have the nodes' ids instead",
         path_, excerpt(names[node]));
    return ids;
  }
  return std::move(seen).names();
}

void ListedGraph::require_complete() {
  if (count() == 0) refuse("{} has no nodes", path_);
  is_declared_.resize(ids_.size());
  if (const auto stray = std::find(is_declared_.begin(), is_declared_.end(), false);
      stray != is_declared_.end()) {
    refuse("{}: an edge ends at {}, but there is no such node", path_,
           excerpt(ids_.name(stray - is_declared_.begin())));
  }
  if (!is_weighted_ && options_.columns.size() == 3)
    refuse("{}: no edge has {}; check `columns`", path_, excerpt(weight_name_));
}

FileTable ListedGraph::finish(const std::string& format) {
  constexpr double kNameBytes = 100;
  comm_.on_root([&] { require_complete(); });
  const Index n = comm_.max(count());
  require_memory(comm_, kNameBytes * static_cast<double>(count()),
                 fmt::format("the {} of {}", counted(n, "node"), path_),
                 "Check its count of nodes.");
  FileTable file;
  comm_.on_root([&] { file.facts.ids = names(); });
  file.warnings = std::move(warnings);
  if (!is_weighted_ && !unused_name_.empty()) {
    warn(file.warnings,
         "{}: the edges' {} went unused; to weigh them by it, pass `columns` source,target,{}",
         path_, excerpt(unused_name_), printable(unused_name_));
  }
  file.values_name = weight_name_;
  file.first_missing = first_missing_;
  file.description =
      fmt::format("{} {} graph, {} among {}{}", is_weighted_ ? "weighted" : "unweighted", format,
                  counted(listed_, "edge"), counted(count(), "node"),
                  weight_name_.empty() ? "" : ", with the values of " + excerpt(weight_name_));
  comm_.broadcast(file.description);
  file.is_undirected = !comm_.any(has_directed_);
  const Index nonzeros = std::ssize(entries_) - std::ranges::count(entries_, 0, &Entry::value);
  const Partition rows = Partition::by_shares(n, comm_.processes(), options_.shares);
  const auto kind = comm_.any(is_weighted_) ? text::EdgeKind::Weighted : text::EdgeKind::Unweighted;
  assemble_edges(comm_, path_, options_, kind, {comm_, rows, n, std::move(entries_)}, nonzeros,
                 file);
  return file;
}

}  // namespace symnmf::io::graphs
