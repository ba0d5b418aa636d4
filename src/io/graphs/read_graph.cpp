#include <array>

#include "io/graphs/listed_graph.hpp"

namespace symnmf::io::graphs {
namespace {

struct GraphFormat {
  const char* name;
  const char* title;
  Parser (*open)(const text::TextSource&, ListedGraph&);
  bool has_attributes;
};

constexpr std::array<GraphFormat, 4> kGraphFormats{{{"pajek", "Pajek", open_pajek, false},
                                                    {"gml", "GML", open_gml, true},
                                                    {"graphml", "GraphML", open_graphml, true},
                                                    {"metis", "METIS", open_metis, false}}};

const GraphFormat* format_named(const std::string& name) {
  return std::ranges::find(kGraphFormats, name, &GraphFormat::name);
}

/// The first lines that are no comments, in lower case and without blanks.
std::string packed_start(const text::TextSource& source) {
  constexpr std::size_t kBytes = 4096;
  const ReadBytes read = open_text(source).read;
  std::string start;
  std::array<char, kBytes> block{};
  char first = 0;  // Of the line.
  for (std::size_t count = 0; start.size() < kBytes && (count = read(block)) > 0;) {
    for (const char c : std::span(block).first(count)) {
      if (first == 0 && !is_blank(c)) first = c;
      if (c == '\n' || c == '\r') first = 0;
      if (first != 0 && first != '%' && first != '#' && !is_blank(c)) start += c;
      if (start == "\xEF\xBB\xBF") start.resize(first = 0);
    }
  }
  return lower_case(start);
}

}  // namespace

std::string recognise(const text::TextSource& source, const std::string& extension) {
  const std::string start = packed_start(source);
  const auto has = [&](std::string_view part) { return start.find(part) != start.npos; };
  if (start.starts_with("*network") || (start.starts_with('*') && has("*vertices"))) return "pajek";
  if (start.starts_with("<?xml") || (start.starts_with('<') && has("<graphml")) ||
      extension == ".graphml")
    return "graphml";
  const bool has_preamble = start.starts_with("creator\"") || start.starts_with("version");
  if (start.starts_with("graph[") || (has_preamble && has("graph[")) || extension == ".gml")
    return "gml";
  const bool has_counts = !start.empty() && is_digit(start[0]);
  const bool is_named = is_one_of(extension, ".graph .metis .chaco");
  return (has_counts || is_named) && is_metis(source, is_named) ? "metis" : "";
}

bool is_format(const std::string& name) { return format_named(name) != kGraphFormats.end(); }

FileTable read_graph(const Communicator& comm, const text::TextSource& source,
                     const std::string& format, const ReadOptions& options) {
  const GraphFormat& kind = *format_named(format);
  if (options.bipartite || !kind.has_attributes) refuse_edge_options(source.path, options);
  for (std::string weight_name;;) {
    ListedGraph graph(comm, source.path, options, weight_name);
    Parser parser;
    comm.on_root([&] { parser = kind.open(source, graph); });
    graph.read_all(parser);
    if (!comm.any(graph.has_missed_weights())) return graph.finish(kind.title);
    weight_name = graph.weight_name();
  }
}

}  // namespace symnmf::io::graphs
