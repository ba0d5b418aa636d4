// Lists of keys and values, as in graph [ node [ id 1 label "a" ] edge [ source 1 target 2 ] ].

#include <charconv>

#include "io/graphs/listed_graph.hpp"
#include "text/utf8.hpp"

namespace symnmf::io::graphs {
namespace {

constexpr std::size_t kMostNesting = 256;
constexpr std::size_t kMostStringBytes = std::size_t{4} << 20;
constexpr std::size_t kMostAttributes = 10'000;

/// What "amp", "#233" or "#xE9" stands for; empty for anything else.
std::string character_named(std::string_view name) {
  constexpr std::u32string_view kSigns = U"&\"'<>–—‘’“”€ŒœŠš";
  static const auto signs = split(
      "amp quot apos lt gt ndash mdash lsquo rsquo ldquo rdquo euro OElig oelig Scaron scaron",
      " ");
  // HTML's names for the characters from U+00A0 on, and for the Greek letters.
  static const auto latin = split(
      "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg "
      "plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest "
      "Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute "
      "Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml "
      "Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc "
      "euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash "
      "ugrave uacute ucirc uuml yacute thorn yuml",
      " ");
  static const auto greek = split(
      "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
      "sigmaf sigma tau upsilon phi chi psi omega",
      " ");
  if (const auto found = std::ranges::find(signs, name); found != signs.end())
    return as_utf8(kSigns[found - signs.begin()]);
  if (const auto found = std::ranges::find(latin, name); found != latin.end())
    return as_utf8(0xA0 + (found - latin.begin()));
  if (const auto found = std::ranges::find(greek, lower_case(name)); found != greek.end())
    return as_utf8((name[0] == (*found)[0] ? 0x3B1 : 0x391) + (found - greek.begin()));
  if (!name.starts_with('#')) return "";
  const bool is_hex = name.starts_with("#x");
  unsigned code = 0;
  std::from_chars(name.data() + (is_hex ? 2 : 1), name.data() + name.size(), code,
                  is_hex ? 16 : 10);
  return code > 0 && code < 0x110000 && (code < 0xD800 || code > 0xDFFF) ? as_utf8(code) : "";
}

std::string without_entities(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; (at = text.find('&')) != text.npos;) {
    plain += text.substr(0, at);
    text.remove_prefix(at + 1);
    const std::size_t end = text.substr(0, 10).find(';');
    const std::string character = end != text.npos ? character_named(text.substr(0, end)) : "";
    plain += character.empty() ? "&" : character;
    if (!character.empty()) text.remove_prefix(end + 1);
  }
  return plain += text;
}

class Gml {
 public:
  Gml(const text::TextSource& source, ListedGraph& graph) : lines_(source), graph_(graph) {
    graph_.is_undirected = true;
  }

  /// Reads one key with its value, or the end of a list.
  bool advance() {
    if (!skip_blanks()) {
      if (!open_lists_.empty()) lines_.fail("a list is not closed; is the file cut short?");
      lines_.warn_of_encoding(graph_.warnings);
      return false;
    }
    if (take(']')) {
      lines_.naming_line([&] { close_list(); });
      return true;
    }
    std::string key(take_bare_word());
    if (key.empty() || is_digit(key[0]))
      lines_.fail("expected a key, but found {}", excerpt(key + std::string(rest_)));
    if (!skip_blanks() || rest_[0] == ']') lines_.fail("the key {} has no value", excerpt(key));
    if (take('[')) {
      open_list(std::move(key));
      return true;
    }
    std::string value = take('"') ? take_string() : std::string(take_bare_word());
    if (open_lists_.size() == 1 && key == "directed") graph_.is_undirected = value == "0";
    if (is_in_item() && attributes_.size() < kMostAttributes)
      attributes_.push_back({std::move(key), std::move(value)});
    return true;
  }

 private:
  bool skip_blanks() {
    while ((rest_ = trim(rest_)).empty() || rest_[0] == '#') {
      if (!lines_.next(rest_)) return false;
    }
    return true;
  }

  bool take(char mark) {
    if (!rest_.starts_with(mark)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::string_view take_bare_word() {
    const std::string_view word = rest_.substr(0, rest_.find_first_of(" \t[]\""));
    rest_.remove_prefix(word.size());
    return word;
  }

  std::string take_string() {
    std::string text;
    std::size_t end = 0;
    while ((end = rest_.find('"')) == rest_.npos) {
      text.append(rest_) += ' ';
      if (text.size() > kMostStringBytes || !lines_.next(rest_))
        lines_.fail("a quote is not closed within the limit of 4 MiB; is the file cut short?");
    }
    text += rest_.substr(0, end);
    rest_.remove_prefix(end + 1);
    return without_entities(text);
  }

  bool is_in_item() const { return open_lists_.size() == 2 && open_lists_[0] == "graph"; }

  void open_list(std::string key) {
    if (open_lists_.size() == kMostNesting)
      lines_.fail("lists are nested deeper than the limit of {}", kMostNesting);
    if (open_lists_.empty() && key == "graph" && std::exchange(has_graph_, true))
      lines_.fail("a second graph begins; keep one in each file");
    key.resize(std::min<std::size_t>(key.size(), 16));
    open_lists_.push_back(std::move(key));
  }

  std::string take_attribute(std::string_view name) {
    const auto found = std::ranges::find(attributes_, name, &Attribute::name);
    return found != attributes_.end() ? std::exchange(*found, {}).value : "";
  }

  void close_list() {
    if (open_lists_.empty()) refuse("a ] closes no list");
    if (is_in_item()) {
      if (open_lists_[1] == "node") graph_.add_node(take_attribute("id"), attributes_);
      if (open_lists_[1] == "edge")
        graph_.add_edge(take_attribute("source"), take_attribute("target"), attributes_,
                        lines_.number());
      attributes_.clear();
    }
    open_lists_.pop_back();
  }

  text::LineStream lines_;
  ListedGraph& graph_;
  std::string_view rest_;  ///< Of the current line.
  std::vector<std::string> open_lists_;
  std::vector<Attribute> attributes_;
  bool has_graph_ = false;
};

}  // namespace

Parser open_gml(const text::TextSource& source, ListedGraph& graph) {
  return parser_of<Gml>(source, graph);
}

}  // namespace symnmf::io::graphs
