// "NODES EDGES [FORMAT [WEIGHTS]]", and then a line of neighbours for each node, which is empty if
// it has none. The three digits of FORMAT say whether sizes, nodes' weights and edges' weights
// stand there too.

#include <bit>

#include "io/graphs/listed_graph.hpp"
#include "kernels/random.hpp"

namespace symnmf::io::graphs {
namespace {

struct MetisHeader {
  Index nodes = 0;
  Index edges = 0;
  Index leading_words = 0;  ///< Of each line, before its neighbours.
  bool has_weights = false;
};

bool next_uncommented(text::LineStream& lines, std::string_view& line) {
  while (lines.next(line)) {
    if (!trim(line).starts_with('%')) return true;
  }
  line = {};
  return false;
}

std::optional<MetisHeader> read_metis_header(text::LineStream& lines) {
  std::string_view line;
  while (next_uncommented(lines, line) && trim(line).empty()) continue;
  std::array<Index, 4> numbers{-1, -1, 0, 1};
  for (Index& number : numbers) {
    if (const std::string_view word = take_word(line); !word.empty()) number = parse_digits(word);
  }
  const auto [nodes, edges, format, weights] = numbers;
  const bool is_format = format >= 0 && format <= 111 && format % 10 <= 1 && format / 10 % 10 <= 1;
  if (nodes < 1 || edges < 0 || !is_format || weights < 0 || weights > 1000 || !trim(line).empty())
    return std::nullopt;
  return MetisHeader{nodes, edges, format / 100 + format / 10 % 10 * std::max<Index>(weights, 1),
                     format % 10 == 1};
}

class Metis {
 public:
  Metis(const text::TextSource& source, ListedGraph& graph) : lines_(source), graph_(graph) {
    const std::optional<MetisHeader> header = read_metis_header(lines_);
    if (!header) lines_.fail("expected METIS's counts, NODES EDGES [FORMAT [WEIGHTS]]");
    header_ = *header;
    graph_.is_undirected = true;
    lines_.naming_line([&] { graph_.set_count(std::to_string(header_.nodes)); });
  }

  bool advance() {
    std::string_view line;
    if (next_uncommented(lines_, line)) {
      lines_.naming_line([&] { read(line); });
      return true;
    }
    if (ends_ != 2 * header_.edges) {
      lines_.fail(
          "the first line counts {}, which need {} neighbours in all, but there are {}; is the "
          "file cut short?",
          counted(header_.edges, "edge"), 2 * header_.edges, ends_);
    }
    return false;
  }

 private:
  void read(std::string_view line) {
    const Index node = nodes_read_++;
    if (trim(line).empty()) return;
    if (node >= header_.nodes) refuse("there are more lines than nodes");
    for (Index k = 0; k < header_.leading_words; ++k) take_word(line);
    for (std::string_view word; !(word = take_word(line)).empty(); ++ends_) {
      const std::int32_t neighbor = graph_.numbered(word);
      const std::string_view weight = header_.has_weights ? take_word(line) : "";
      if (header_.has_weights && weight.empty()) refuse("the last neighbour has no weight");
      // Each edge stands in both of its lines.
      if (neighbor >= node)
        graph_.add_edge(static_cast<std::int32_t>(node), neighbor, weight, lines_.number());
      const std::uint64_t pair =
          Random(std::min<Index>(node, neighbor))
              .fork(std::bit_cast<std::uint64_t>(parse_number(weight).value_or(1)))
              .bits(std::max<Index>(node, neighbor));
      balance_ += neighbor > node ? pair : neighbor < node ? -pair : 0;
    }
    if (ends_ == 2 * header_.edges && balance_ != 0)
      refuse("some edges stand in the line of only one of their ends{}",
             header_.has_weights ? ", or with two weights" : "");
  }

  text::LineStream lines_;
  ListedGraph& graph_;
  MetisHeader header_;
  Index nodes_read_ = 0;
  Index ends_ = 0;
  std::uint64_t balance_ = 0;  ///< Hashes of the edges, which cancel if each stands twice.
};

}  // namespace

bool is_metis(const text::TextSource& source, bool is_named) {
  constexpr Index kFirstLines = 200;
  text::LineStream lines(source);
  const std::optional<MetisHeader> header = read_metis_header(lines);
  if (!header) return false;
  Index count = 0, words = 0, first_width = 0;
  bool is_ragged = false;
  for (std::string_view line; next_uncommented(lines, line); ++count) {
    Index width = 0;
    for (std::string_view word; !(word = take_word(line)).empty(); ++width) {
      if (!parse_number(word)) return false;
    }
    if (first_width == 0) first_width = width;
    is_ragged |= width > 0 && width != first_width;
    if (is_ragged && is_named) return true;
    if ((count >= header->nodes && width > 0) || (count == kFirstLines && !is_ragged && !is_named))
      return false;
    words += width > 0 ? width - header->leading_words : 0;
  }
  return (is_ragged || is_named) && count >= header->nodes &&
         words == header->edges * (header->has_weights ? 4 : 2);
}

Parser open_metis(const text::TextSource& source, ListedGraph& graph) {
  return parser_of<Metis>(source, graph);
}

}  // namespace symnmf::io::graphs
