#include "io/formats.hpp"
#include "io/graphs/listed_graph.hpp"
#include "kernels/threads.hpp"

namespace symnmf::io {
namespace {

using namespace text;
using Layout = std::variant<TableLayout, EdgeLayout>;

/// The format that the user names, or else the content or the extension; may be empty.
std::string find_format(const TextSource& source, const ReadOptions& options) {
  const bool names_edges = !options.columns.empty() || options.bipartite;
  if (source.open_sheet) return names_edges ? "edges" : options.format;
  const std::string extension = inner_extension(source.path);
  std::string graph = options.format.empty() ? graphs::recognise(source, extension) : "";
  // XML needs no line ends, so it must not be looked at line by line.
  if (graph == "graphml" || options.format == "graphml") return "graphml";
  if (has_matrix_market_banner(source) && options.format != "edges") return "mtx";
  if (is_one_of(options.format, "csv tsv") && names_edges) return "edges";
  if (!options.format.empty()) return options.format;
  if (!graph.empty()) return graph;
  if (has_konect_banner(source)) return "konect";
  if (names_edges) return "edges";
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

Layout find_layout(const Preview& preview, const std::string& format, const ReadOptions& options) {
  if (format == "konect") return konect_layout(preview, options);
  const auto as_table = [&] { return find_table_layout(preview, options); };
  if (format != "edges" && (options.samples || format == "table" || preview.dialect.is_triangle))
    return as_table();
  std::optional<EdgeLayout> edges = find_edge_layout(preview, options);
  if (format == "edges") {
    if (edges) return *edges;
    fail_at(preview.path, preview.records.back().line,
            "an edge needs two nodes, separated by spaces, a tab, a comma or a semicolon");
  }
  if (!edges || has_matrix_rows(preview, *edges)) return as_table();
  const bool is_narrow = edges->columns <= 3;
  if (!is_narrow && !edges->names_its_ends && !edges->has_evident_ends) return as_table();
  // A long and narrow file can't be square.
  if (!is_narrow || (preview.is_whole_file && !edges->names_its_ends)) {
    TableLayout table = as_table();
    if (table.is_square() && table.text_columns.empty()) return table;
  }
  if (!edges->names_its_ends) refuse_unlikely_edges(preview, *edges);
  return *edges;
}

FileTable read_delimited(const Communicator& comm, const TextSource& source,
                         const std::string& format, const ReadOptions& options) {
  Preview preview;
  Layout layout;
  comm.agree([&] {
    const bool is_csv =
        format == "csv" || (options.format != "edges" && inner_extension(source.path) == ".csv");
    preview = preview_file(source, is_csv ? "csv" : format);
  });
  const RecordIndex index(comm, source, preview.dialect);
  preview.records_in_file = index.records();
  comm.agree([&] {
    if (format != "edges" && format != "konect" && !options.samples) complete_triangle(preview);
    layout = find_layout(preview, format, options);
  });
  const auto* edges = std::get_if<EdgeLayout>(&layout);
  if (edges == nullptr) refuse_edge_options(source.path, options);
  for (std::optional<char> mark;;) {
    std::vector readers(
        thread_limit(),
        ValueReader(edges != nullptr ? Precision::Double : options.precision, mark));
    FileTable file = edges != nullptr
                         ? read_edge_list(comm, preview, index, *edges, readers, options)
                         : read_dense_table(comm, preview, index, std::get<TableLayout>(layout),
                                            readers, options);
    ValueReader& reader = readers[0];
    for (const ValueReader& later : std::span(readers).subspan(1)) reader.absorb(later);
    const ValueReader::Verdict verdict =
        mark ? ValueReader::Verdict{*mark}
             : reader.settle(comm, source.path, preview.dialect.separator);
    mark = verdict.mark;
    if (verdict.must_read_again) continue;
    if (mark == ',') file.description += ", decimal commas";
    index.warn_of_encoding(file.warnings);
    file.first_missing = reader.first_missing();
    return file;
  }
}

}  // namespace

FileTable read_text(const Communicator& comm, const TextSource& source,
                    const ReadOptions& options) {
  std::string format;
  comm.on_root([&] { format = find_format(source, options); });
  comm.broadcast(format);
  if (format == "mtx") refuse_edge_options(source.path, options);
  FileTable file = format == "mtx"             ? read_matrix_market(comm, source, options)
                   : graphs::is_format(format) ? graphs::read_graph(comm, source, format, options)
                                               : read_delimited(comm, source, format, options);
  if (format == "konect") {
    file.description.insert(0, "KONECT's ");
    comm.together([&] { add_konect_names(comm, source, file); });
  }
  review(comm, source.path, file, options);
  return file;
}

}  // namespace symnmf::io
