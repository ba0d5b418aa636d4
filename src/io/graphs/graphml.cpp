// Nodes of nested graphs join the outer one. Ports are passed over.

#include <map>

#include "io/graphs/listed_graph.hpp"
#include "io/text/xml_parser.hpp"

namespace symnmf::io::graphs {
namespace {

constexpr std::size_t kMostKeys = 10'000;
/// Names and defaults are copied for each item, so only this much of them counts.
constexpr std::size_t kLongestName = 200;

std::string without_white_space(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
  return std::string(text.substr(0, text.find_last_not_of(" \t\r\n") + 1));
}

class GraphMl final : public text::XmlHandler {
 public:
  GraphMl(const text::TextSource& source, ListedGraph& graph)
      : GraphMl(source.path, open_text(source), graph) {}
  GraphMl(const std::string& path, const text::ByteStream& bytes, ListedGraph& graph)
      : parser_(path, bytes.read, *this, bytes.is_converted), graph_(graph) {}

  bool advance() { return parser_.advance(); }

  void open(std::string_view name, const text::XmlAttributes& attributes) override {
    if (!std::exchange(has_root_, true) && name != "graphml")
      refuse("it is XML, but not GraphML: it begins with {}", excerpt(name));
    if (data_depth_ > 0) {
      ++data_depth_;
      is_in_label_ = name == "NodeLabel";
    } else if (name == "key") {
      if (key_names_.size() == kMostKeys)
        refuse("there are more keys than the limit of {}", kMostKeys);
      const std::string_view title = attributes["attr.name"];
      key_ = key_names_[std::string(attributes["id"])] =
          (title.empty() ? attributes["id"] : title).substr(0, kLongestName);
      key_serves_edges_ = !is_one_of(attributes["for"], "node graph graphml port");
    } else if (name == "data") {
      const auto found = key_names_.find(attributes["key"]);
      key_ = found != key_names_.end() ? found->second : attributes["key"];
      data_depth_ = 1;
    } else if (name == "node" || name == "edge") {
      items_.push_back({std::string(attributes[name == "node" ? "id" : "source"]),
                        std::string(attributes["target"]),
                        {},
                        attributes["directed"].empty()
                            ? is_undirected_
                            : is_one_of(attributes["directed"], "false 0")});
    } else if (name == "hyperedge") {
      refuse("hyperedges are not read; write each as a node with an edge to each member");
    } else if (name == "graph" && items_.empty()) {
      if (std::exchange(has_graph_, true)) refuse("a second graph begins; keep one in each file");
      is_undirected_ = attributes["edgedefault"] == "undirected";
    }
  }

  /// yEd writes a label's text before its settings.
  void before_open(std::string_view text) override {
    if (std::exchange(is_in_label_, false)) add_attribute("label", text);
  }

  void close(std::string_view name, std::string_view text) override {
    if (data_depth_ > 0) {
      if (--data_depth_ == 0) add_attribute(key_, text);
      // yEd keeps a node's name among its graphics.
      if (std::exchange(is_in_label_, false)) add_attribute("label", text);
    } else if (name == "default" && key_serves_edges_) {
      add_default({key_, without_white_space(text).substr(0, kLongestName)});
    } else if (name == "node") {
      graph_.add_node(items_.back().id, items_.back().attributes);
      items_.pop_back();
    } else if (name == "edge") {
      Item& edge = items_.back();
      edge.attributes.insert(edge.attributes.end(), defaults_.begin(), defaults_.end());
      graph_.is_undirected = edge.is_undirected;
      graph_.add_edge(edge.id, edge.target, edge.attributes, parser_.line());
      items_.pop_back();
    }
  }

 private:
  struct Item {
    std::string id;  ///< Or an edge's source.
    std::string target;
    std::vector<Attribute> attributes;
    bool is_undirected = false;
  };

  void add_attribute(const std::string& name, std::string_view text) {
    if (!items_.empty() && items_.back().attributes.size() < kMostKeys)
      items_.back().attributes.push_back({name, without_white_space(text)});
  }

  /// Every edge has every default, so only the best name among them can be that of the weights.
  void add_default(Attribute given) {
    const bool is_named_weight = graph_.rank_as_weight(given.name) == 0;
    if (!parse_number(given.value) && (given.value.empty() || !is_named_weight)) return;
    if (defaults_.empty() ||
        graph_.rank_as_weight(given.name) < graph_.rank_as_weight(defaults_[0].name))
      defaults_ = {std::move(given)};
  }

  text::XmlParser parser_;
  ListedGraph& graph_;
  std::map<std::string, std::string, std::less<>> key_names_;
  std::string key_;  ///< The name of the open key, or of the open data's.
  bool key_serves_edges_ = false;
  std::vector<Attribute> defaults_;  ///< One at most.
  std::vector<Item> items_;          ///< The open nodes and edges.
  int data_depth_ = 0;
  bool is_in_label_ = false;
  bool is_undirected_ = false;
  bool has_root_ = false;
  bool has_graph_ = false;
};

}  // namespace

Parser open_graphml(const text::TextSource& source, ListedGraph& graph) {
  return parser_of<GraphMl>(source, graph);
}

}  // namespace symnmf::io::graphs
