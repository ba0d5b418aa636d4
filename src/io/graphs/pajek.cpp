// "*Vertices N", a line for each labelled vertex, and then sections of edges. The format's other
// objects, such as partitions and vectors, are passed over.

#include "io/graphs/listed_graph.hpp"
#include "io/text/line_stream.hpp"
#include "symnmf/numbers.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io::graphs {
namespace {

class Pajek {
 public:
  Pajek(const text::TextSource& source, ListedGraph& graph) : lines_(source), graph_(graph) {}

  bool advance() {
    std::string_view line;
    const bool has_more = lines_.next(line);
    line = trim(line);
    lines_.naming_line([&] {
      if (!has_more || line.starts_with('*')) end_section();
      if (line.starts_with('*')) return begin_section(line);
      if (!line.empty() && line[0] != '%' && line[0] != '#') read(line);
    });
    if (!has_more) lines_.warn_of_encoding(graph_.warnings);
    return has_more;
  }

 private:
  enum class Section { Other, Vertices, Edges, Lists, Matrix };

  void begin_section(std::string_view line) {
    const std::string name = lower_case(take_word(line));
    const bool follows_other_object = section_ == Section::Other && graph_.count() > 0;
    if (name == "*network" && graph_.count() > 0)
      throw InputError("a second network begins; keep one in each file");
    if (name == "*vertices" && !follows_other_object) {
      if (graph_.count() > 0) throw InputError("*Vertices stands a second time");
      graph_.set_count(take_word(line));
      first_mode_ = std::clamp<Index>(parse_digits(take_word(line)), 0, graph_.count() - 1);
    }
    section_ = name == "*vertices" && !follows_other_object ? Section::Vertices
               : is_one_of(name, "*edges *arcs")            ? Section::Edges
               : is_one_of(name, "*edgeslist *arcslist")    ? Section::Lists
               : name == "*matrix"                          ? Section::Matrix
                                                            : Section::Other;
    if (section_ != Section::Other && graph_.count() == 0)
      throw InputError("*Vertices must come first");
    if (section_ == Section::Other &&
        !is_one_of(
            name,
            "*network *vertices *partition *vector *permutation *cluster *hierarchy *description"))
      throw InputError("the section " + excerpt(name) + " is not read");
  }

  /// A two-mode matrix has the first mode's rows, and the second's columns.
  Index matrix_columns() const { return graph_.count() - first_mode_; }
  Index matrix_cells() const {
    return (first_mode_ > 0 ? first_mode_ : graph_.count()) * matrix_columns();
  }

  void end_section() {
    if (section_ == Section::Matrix && std::exchange(cell_, 0) < matrix_cells())
      throw InputError("the matrix has too few values; is the file cut short?");
  }

  void read(std::string_view line) {
    if (section_ == Section::Other) return;
    if (section_ == Section::Matrix) return read_matrix(line);
    std::string_view first = take_word(line);
    if (first.ends_with(':')) first = take_word(line);  // The number of a relation.
    const std::int32_t node = graph_.numbered(first);
    line = trim(line);
    if (section_ == Section::Vertices) {
      const bool is_quoted = line.starts_with('"');
      graph_.set_label(node, is_quoted ? line.substr(1, line.find('"', 1) - 1) : take_word(line));
    } else if (section_ == Section::Edges) {
      const std::int32_t target = graph_.numbered(take_word(line));
      const std::string_view weight = take_word(line);
      // Words after the ends say how the edge is drawn.
      const bool is_word =
          !weight.empty() && weight[0] > '9' && !is_one_of(lower_case(weight), "na nan inf");
      graph_.add_edge(node, target, is_word ? "" : weight, lines_.number());
    }
    for (std::string_view target;
         section_ == Section::Lists && !(target = take_word(line)).empty();)
      graph_.add_edge(node, graph_.numbered(target), "", lines_.number());
  }

  void read_matrix(std::string_view line) {
    for (std::string_view value; !(value = take_word(line)).empty(); ++cell_) {
      if (cell_ == matrix_cells()) throw InputError("the matrix has too many values");
      if (parse_number(value) == 0) continue;
      graph_.add_edge(static_cast<std::int32_t>(cell_ / matrix_columns()),
                      static_cast<std::int32_t>(first_mode_ + cell_ % matrix_columns()), value,
                      lines_.number());
    }
  }

  text::LineStream lines_;
  ListedGraph& graph_;
  Section section_ = Section::Other;
  Index first_mode_ = 0;  ///< Its vertices, in a two-mode network.
  Index cell_ = 0;
};

}  // namespace

Parser open_pajek(const text::TextSource& source, ListedGraph& graph) {
  return parser_of<Pajek>(source, graph);
}

}  // namespace symnmf::io::graphs
