#include "io/graphs/read_graph.hpp"

#include <array>

#include "io/graphs/listed_graph.hpp"
#include "io/text/line_stream.hpp"
#include "symnmf/text.hpp"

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
  text::ByteStream bytes(source);
  std::string head(kBytes, ' ');
  head.resize(bytes.read(head));
  if (head.starts_with("\xEF\xBB\xBF")) head.erase(0, 3);
  std::string start;
  for (const std::string& line : split(lower_case(head), "\r\n")) {
    if (!trim(line).starts_with('%') && !trim(line).starts_with('#'))
      start += join(split(line, " \t"), "");
  }
  return start;
}

}  // namespace

std::string recognise(const text::TextSource& source, const std::string& extension) {
  const std::string start = packed_start(source);
  const auto has = [&](std::string_view part) { return start.find(part) != start.npos; };
  if (start.starts_with("*vertices") || start.starts_with("*network")) return "pajek";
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
  ListedGraph graph(comm, source.path, options);
  Parser parser;
  comm.agree([&] { parser = kind.open(source, graph); });
  graph.edges.read_all(parser);
  return graph.finish(kind.title);
}

}  // namespace symnmf::io::graphs
