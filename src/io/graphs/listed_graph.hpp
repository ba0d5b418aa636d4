#pragma once

#include "io/text/node_index.hpp"
#include "io/text/readers.hpp"

namespace symnmf::io::graphs {

struct Attribute {
  std::string name;
  std::string value;
};

/// Reads a few edges into a graph at each call, and returns false at the end of the file.
using Parser = std::function<bool()>;

/// What a graph file lists. Its nodes are either numbered from 1 or declared by their ids. The
/// functions for parsers run on the root process, and throw InputErrors that name no line.
class ListedGraph {
 public:
  /// Without a `weight_name`, the options or else the attributes' names decide.
  ListedGraph(const Communicator& comm, const std::string& path, const ReadOptions& options,
              const std::string& weight_name)
      : comm_(comm),
        path_(path),
        options_(options),
        weight_name_(options.columns.size() == 3 ? options.columns[2] : weight_name),
        is_name_fixed_(!weight_name_.empty()) {}

  /// Lower for a better name of the weights; `kNoWeight` for one that means something else.
  int rank_as_weight(std::string_view name) const;
  static constexpr int kNoWeight = 100;
  /// Whether the best attribute for the weights turned up after edges had been read without it. The
  /// file must then be read again.
  bool has_missed_weights() const { return has_missed_weights_; }
  const std::string& weight_name() const { return weight_name_; }

  /// For numbered nodes.
  void set_count(std::string_view count);
  Index count() const { return std::max(numbered_, ids_.size()); }
  std::int32_t numbered(std::string_view number) const;
  void set_label(std::int32_t node, std::string_view label);
  /// An empty weight is 1.
  void add_edge(std::int32_t source, std::int32_t target, std::string_view weight, Index line);

  /// For nodes with ids. The attributes hold the names and the weights.
  void add_node(std::string_view id, std::span<const Attribute> attributes);
  void add_edge(std::string_view source, std::string_view target,
                std::span<const Attribute> attributes, Index line);

  /// The root process parses the edges, and deals them out. Both are collective.
  void read_all(const Parser& advance);
  FileTable finish(const std::string& format);

  bool is_undirected = false;  ///< What the file says of the next edges.
  std::vector<std::string> warnings;

 private:
  std::string_view weight_among(std::span<const Attribute> attributes);
  NameList names();
  void require_complete();

  const Communicator& comm_;
  const std::string& path_;
  const ReadOptions& options_;
  std::vector<Entry> batch_, entries_;
  Index listed_ = 0;
  bool has_directed_ = false;
  Index numbered_ = 0;
  text::NodeIndex ids_;
  std::vector<bool> is_declared_;
  std::vector<std::pair<std::int32_t, std::string>> labels_;
  bool is_weighted_ = false;
  std::string weight_name_;
  bool is_name_fixed_;
  bool has_seen_candidate_ = false;
  bool has_missed_weights_ = false;
  std::string unused_name_;  ///< Of a number on the edges.
  FirstMissing first_missing_;
};

/// For a class that has `bool advance()`.
template <class Format>
Parser parser_of(const text::TextSource& source, ListedGraph& graph) {
  return [format = std::make_shared<Format>(source, graph)] { return format->advance(); };
}

Parser open_pajek(const text::TextSource& source, ListedGraph& graph);
Parser open_metis(const text::TextSource& source, ListedGraph& graph);
Parser open_gml(const text::TextSource& source, ListedGraph& graph);
Parser open_graphml(const text::TextSource& source, ListedGraph& graph);

/// "pajek", "gml", "graphml" or "metis", by the content; empty for any other file.
std::string recognise(const text::TextSource& source, const std::string& extension);
bool is_format(const std::string& name);
/// Collective.
FileTable read_graph(const Communicator& comm, const text::TextSource& source,
                     const std::string& format, const ReadOptions& options);

/// Whether the counts on the first line fit the lines that follow. An edge list can look the same,
/// so the file must also have METIS's extension (`is_named`) or lines of unequal width.
bool is_metis(const text::TextSource& source, bool is_named);

}  // namespace symnmf::io::graphs
