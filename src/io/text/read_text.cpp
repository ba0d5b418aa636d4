#include "io/text/read_text.hpp"

#include "io/file.hpp"
#include "io/text/dense_table.hpp"
#include "io/text/edge_list.hpp"
#include "io/text/matrix_market.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io {
namespace {

using namespace text;

/// The format that the user names, or else the banner or the extension; may be empty.
std::string find_format(const std::string& path, const ReadOptions& options) {
  if (has_matrix_market_banner(path) && options.format != "edges") return "mtx";
  if (!options.format.empty()) return options.format;
  std::string extension = extension_of(path);
  if (extension == ".gz") extension = extension_of(path.substr(0, path.size() - extension.size()));
  if (is_one_of(extension, ".mtx .mm")) return "mtx";
  if (is_one_of(extension, ".edges .edgelist .el .ncol") && !options.samples) return "edges";
  return extension == ".csv" ? "csv" : "";
}

/// Whether the rows have names, or numbers and then decimals: a matrix's rows, even if too few.
bool has_matrix_rows(const Preview& preview, const EdgeLayout& edges) {
  const Record& last = preview.records.back();
  if (!edges.outline.has_corner || last.kind(edges.source) != CellKind::Number) return false;
  return last.kind(0) == CellKind::Text ||
         (!edges.names_its_ends && parse_digits(last.cell(edges.source)) < 0);
}

std::variant<TableLayout, EdgeLayout> find_layout(const Preview& preview, const std::string& format,
                                                  const ReadOptions& options) {
  const auto as_table = [&] { return find_table_layout(preview, count_records(preview), options); };
  if (format != "edges" && (options.samples || format == "table")) return as_table();
  std::optional<EdgeLayout> edges = find_edge_layout(preview, options);
  if (format == "edges") {
    if (edges) return *edges;
    fail_at(preview.path, preview.records.back().line,
            "an edge needs two nodes, separated by spaces, a tab, a comma or a semicolon");
  }
  if (!edges || has_matrix_rows(preview, *edges)) return as_table();
  const bool is_narrow = edges->columns <= 3;
  if (!is_narrow && !edges->names_its_ends) return as_table();
  // A long and narrow file can't be square, so its rows need no counting.
  if (!is_narrow || (preview.is_whole_file && !edges->names_its_ends)) {
    TableLayout table = as_table();
    if (table.is_square() && table.text_columns.empty()) return table;
  }
  if (!edges->names_its_ends) refuse_fractional_ids(preview, *edges);
  return *edges;
}

}  // namespace

FileTable read_text(const Communicator& comm, const std::string& path, const ReadOptions& options) {
  std::string format;
  comm.agree([&] { format = find_format(path, options); });
  if (format == "mtx") return read_matrix_market(comm, path, options);

  Preview preview;
  std::variant<TableLayout, EdgeLayout> layout;
  comm.agree([&] {
    preview = preview_file(path, format);
    layout = find_layout(preview, format, options);
  });
  if (const auto* edges = std::get_if<EdgeLayout>(&layout)) {
    return read_edge_list(comm, preview, *edges, options);
  }
  return read_dense_table(comm, preview, std::get<TableLayout>(layout), options);
}

}  // namespace symnmf::io
