// "*Vertices N", a line for each labelled vertex, and then sections of edges. The format's other
// objects, such as partitions and vectors, are passed over.

#include "io/graphs/listed_graph.hpp"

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
  enum class Section { Other, Unknown, Vertices, Edges, Lists, Matrix };

  void begin_section(std::string_view line) {
    const std::string_view word = take_word(line);
    const std::string name = lower_case(word.substr(0, word.find(':')));
    // A partition or a vector has a *Vertices line of its own.
    const bool is_of_object = std::exchange(
        begins_object_, is_one_of(name, "*partition *vector *permutation *cluster *hierarchy"));
    if (name == "*network" && graph_.count() > 0)
      refuse("a second network begins; keep one in each file");
    section_ = name == "*vertices" ? (is_of_object ? Section::Other : Section::Vertices)
               : is_one_of(name, "*edges *arcs *links")  ? Section::Edges
               : is_one_of(name, "*edgeslist *arcslist") ? Section::Lists
               : name == "*matrix"                       ? Section::Matrix
               : begins_object_ || is_one_of(name, "*network *description *date")
                   ? Section::Other
                   : Section::Unknown;
    section_name_ = name;
    if (section_ == Section::Vertices) {
      if (graph_.count() > 0) refuse("*Vertices stands a second time");
      graph_.set_count(take_word(line));
      first_mode_ = std::clamp<Index>(parse_digits(take_word(line)), 0, graph_.count() - 1);
    } else if (section_ != Section::Other && section_ != Section::Unknown) {
      if (graph_.count() == 0) refuse("*Vertices must come first");
      graph_.is_undirected = name.starts_with("*edges");
      const std::string_view relation =
          word.size() > name.size() ? word.substr(name.size()) : take_word(line);
      if (relation.starts_with(':'))
        note_relation(relation.size() > 1 ? relation.substr(1) : take_word(line));
    }
  }

  void note_relation(std::string_view number) {
    if (first_relation_.empty()) first_relation_ = number;
    if (number == first_relation_ || std::exchange(has_warned_, true)) return;
    warn(graph_.warnings,
         "{}: the edges of several relations are all taken together; if they mean different "
         "things, keep one relation in the file",
         lines_.path());
  }

  /// A two-mode matrix has the first mode's rows, and the second's columns.
  Index matrix_columns() const { return graph_.count() - first_mode_; }
  Index matrix_cells() const {
    return (first_mode_ > 0 ? first_mode_ : graph_.count()) * matrix_columns();
  }

  void end_section() {
    if (section_ == Section::Matrix && std::exchange(cell_, 0) < matrix_cells())
      refuse("the matrix has too few values; is the file cut short?");
  }

  void read(std::string_view line) {
    begins_object_ = false;
    // Such numbers may be edges, which must not be lost.
    if (section_ == Section::Unknown && is_digit(line[0]))
      refuse("the section {} is not read", excerpt(section_name_));
    if (section_ == Section::Other || section_ == Section::Unknown) return;
    if (section_ == Section::Matrix) return read_matrix(line);
    std::string_view first = take_word(line);
    if (first.ends_with(':')) {
      note_relation(first.substr(0, first.size() - 1));
      first = take_word(line);
    }
    const std::int32_t node =
        section_ == Section::Lists ? listed_node(first) : graph_.numbered(first);
    line = trim(line);
    if (section_ == Section::Vertices) {
      const bool is_quoted = line.starts_with('"');
      graph_.set_label(node, is_quoted ? line.substr(1, line.find('"', 1) - 1) : take_word(line));
    } else if (section_ == Section::Edges) {
      const std::int32_t target = graph_.numbered(take_word(line));
      const std::string_view weight = text::without_numpy_type(take_word(line));
      // Words after the ends say how the edge is drawn.
      const bool is_word = !weight.empty() && static_cast<unsigned char>(weight[0]) > '9' &&
                           !weight.starts_with("−") && !is_one_of(lower_case(weight), "na nan inf");
      graph_.add_edge(node, target, is_word ? "" : weight, lines_.number());
    }
    for (std::string_view target;
         section_ == Section::Lists && !(target = take_word(line)).empty();)
      graph_.add_edge(node, listed_node(target), "", lines_.number());
  }

  /// In a list, a sign means nothing.
  std::int32_t listed_node(std::string_view word) const {
    return graph_.numbered(word.substr(word.size() > 1 && word[0] == '-' ? 1 : 0));
  }

  void read_matrix(std::string_view line) {
    for (std::string_view value; !(value = take_word(line)).empty(); ++cell_) {
      if (cell_ == matrix_cells()) refuse("the matrix has too many values");
      if (parse_number(value) == 0) continue;
      graph_.add_edge(static_cast<std::int32_t>(cell_ / matrix_columns()),
                      static_cast<std::int32_t>(first_mode_ + cell_ % matrix_columns()), value,
                      lines_.number());
    }
  }

  text::LineStream lines_;
  ListedGraph& graph_;
  Section section_ = Section::Other;
  std::string section_name_;
  bool begins_object_ = false;
  std::string first_relation_;
  bool has_warned_ = false;
  Index first_mode_ = 0;  ///< Its vertices, in a two-mode network.
  Index cell_ = 0;
};

}  // namespace

Parser open_pajek(const text::TextSource& source, ListedGraph& graph) {
  return parser_of<Pajek>(source, graph);
}

}  // namespace symnmf::io::graphs
