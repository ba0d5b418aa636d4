#include <array>

#include "io/formats.hpp"
#include "io/messages.hpp"

namespace symnmf::io {
namespace {

using namespace std::string_view_literals;

struct Foreign {
  const char* name;
  const char* extensions;
  std::array<std::string_view, 3> signatures;
  const char* advice;
};

constexpr const char* kByIgraph = "read it with igraph or NetworkX, and write it as GraphML";
constexpr const char* kByGephi = "open it in Gephi, and export it as GraphML";
constexpr const char* kByPandas = "read it with pandas, and write it with to_csv";
constexpr const char* kBySpreadsheet = "open it in a spreadsheet, and save it as .xlsx or CSV";

constexpr std::array<Foreign, 18> kBinary{{
    {"R's RDS or RData",
     ".rds .rda .rdata",
     {"X\n\0\0\0"sv, "RDX2\n", "RDX3\n"},
     "in R, save a table with write.csv, a sparse matrix with Matrix::writeMM, or a graph with "
     "igraph::write_graph(g, file, \"graphml\")"},
    {"Python's pickle",
     ".pkl .pickle .gpickle .joblib .pt",
     {"\x80\x04\x95", "\x80\x05\x95"},
     "load it in Python, and save it with numpy.save, scipy.sparse.save_npz or to_csv"},
    {"Parquet", ".parquet", {"PAR1\x15"}, kByPandas},
    {"Arrow or Feather", ".arrow .feather", {"ARROW1\0"sv}, kByPandas},
    {"SPSS", ".sav", {"$FL2"}, kByPandas},
    {"Stata", ".dta", {"<stata_dta>"}, kByPandas},
    {"SAS", ".sas7bdat", {}, kByPandas},
    {"SQLite", "", {"SQLite format 3"}, "export the table with sqlite3 -csv -header"},
    {"Excel's older binary", "", {"\xD0\xCF\x11\xE0"}, kBySpreadsheet},
    {"Excel's binary", ".xlsb", {}, kBySpreadsheet},
    {"OpenDocument or Numbers", ".ods .numbers", {}, kBySpreadsheet},
    {"Gephi's project", ".gephi", {}, kByGephi},
    {"Cytoscape's session", ".cys", {}, "export the network from Cytoscape as GraphML"},
    {"graph-tool's", ".gt", {"\xE2\x9B\xBE gt"}, "save the graph again, as FILE.graphml"},
    {"Juicer's .hic", ".hic", {"HIC\0"sv}, "write its contacts as an edge list, with juicer dump"},
    {"Cooler", ".cool .mcool", {}, "write its contacts as an edge list, with cooler dump"},
    {"PDF", "", {"%PDF-"}, "ask for the table itself, as CSV or .xlsx"},
    {"Zarr", ".zarr", {}, "read it with AnnData, and write it with write_h5ad"},
}};

/// Signatures here are in lower case, with single blanks, and follow any comments.
constexpr std::array<Foreign, 15> kTextual{{
    {"GEXF",
     ".gexf",
     {"<gexf"},
     "write it as GraphML, from Gephi or with NetworkX's write_graphml"},
    {"XGMML", ".xgmml", {}, "export the network from Cytoscape as GraphML"},
    {"Graphviz's DOT",
     ".dot .gv",
     {"strict graph", "strict digraph", "digraph "},
     "convert it with gv2gml, which comes with Graphviz"},
    {"HTML", ".html .htm", {"<html", "<!doctype html", "<table"}, kBySpreadsheet},
    {"JSON",
     ".json .jsonl .cyjs",
     {"{\"", "{ \"", "[{"},
     "load it in Python, and write a graph with NetworkX's write_graphml or a table with to_csv"},
    {"UCINET's DL", ".dl", {"dl n=", "dl n =", "dl nr="}, kByIgraph},
    {"GUESS's GDF", ".gdf", {"nodedef>"}, kByGephi},
    {"Tulip's TLP", ".tlp", {"(tlp "}, kByGephi},
    {"LEDA's", ".leda .gw", {"leda.graph"}, kByIgraph},
    {"LGL", ".lgl", {}, kByIgraph},
    {"graph6 or sparse6", ".g6 .s6", {">>graph6<<", ">>sparse6<<"}, kByIgraph},
    {"NetworkX's adjacency list", ".adjlist", {}, kByIgraph},
    {"DIMACS",
     ".dimacs .clq",
     {"p edge ", "p col ", "p sp "},
     "keep the lines of edges, as with grep '^[ea] ', save them as .txt, and pass `columns=2,3`"},
    {"Harwell-Boeing",
     ".rb .rsa .rua .hb",
     {},
     "read it with scipy.io.hb_read, and write it with mmwrite"},
    {"Cytoscape's SIF",
     ".sif",
     {},
     "if each line has one target, pass `format=edges` and `columns=1,3`"},
}};

/// Without comments and XML declarations, in lower case, and with single blanks.
std::string first_words(std::string_view head) {
  if (head.starts_with("\xEF\xBB\xBF")) head.remove_prefix(3);
  for (std::size_t end = 0; end != head.npos;) {
    head.remove_prefix(std::min(head.find_first_not_of(" \t\r\n", end), head.size()));
    const bool is_remark = head.starts_with("//") || head.starts_with('#') ||
                           head.starts_with("c ") || head.starts_with("c\n");
    end = head.starts_with("<?")   ? head.find('>')
          : head.starts_with("/*") ? head.find('/', 2)
          : is_remark              ? head.find('\n')
                                   : head.npos;
    if (end != head.npos) ++end;
  }
  return join(split(lower_case(head), " \t\r\n"), " ");
}

/// "graph {" or "graph NAME {", but not an edge with NetworkX's attributes.
bool is_undirected_dot(const std::string& words) {
  const std::size_t brace = words.find('{');
  const std::vector<std::string> before = split(words.substr(0, brace), " ");
  return brace != words.npos && !before.empty() && before[0] == "graph" && before.size() <= 2 &&
         words.find_first_of("'}", brace) != brace + 1;
}

void refuse_if(const Foreign& format, std::string_view extension, std::string_view start) {
  const auto begins = [&](std::string_view mark) {
    return !mark.empty() && start.starts_with(mark);
  };
  const bool is_named = !extension.empty() && is_one_of(extension, format.extensions);
  if (!is_named && std::ranges::none_of(format.signatures, begins)) return;
  refuse("it is in {} format, which is not read; {}", format.name, format.advice);
}

}  // namespace

void refuse_foreign_format(std::string_view extension, std::string_view head) {
  for (const Foreign& format : kBinary) refuse_if(format, extension, head);
  std::string words = first_words(head);
  if (is_undirected_dot(words)) words = "digraph ";
  for (const Foreign& format : kTextual) refuse_if(format, extension, words);
}

}  // namespace symnmf::io
