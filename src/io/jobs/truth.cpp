
#include <cmath>

#include "io/folder.hpp"
#include "io/formats.hpp"
#include "io/hdf5/anndata.hpp"
#include "io/read_table.hpp"
#include "io/text/line_stream.hpp"
#include "io/text/name_directory.hpp"
#include "io/text/read_truth.hpp"
#include "job/content.hpp"
#include "matrix/redistribute.hpp"
#include "symnmf/disk.hpp"
#include "symnmf/files.hpp"
#include "symnmf/labels.hpp"

namespace symnmf {
namespace {

/// Where each own row of the input stands among `ids`, if both list the same distinct names.
std::optional<std::vector<std::int32_t>> places_by_id(const Dataset::Content& input,
                                                      const NameList& ids) {
  const Communicator& comm = input.audience.comm();
  const NameList wanted = input.facts.ids_or_numbers(comm, input.table.partition);
  std::vector<std::int32_t> places;
  for (const auto& entry : io::text::NameDirectory(comm, ids).find(wanted))
    places.push_back(entry.first);
  const bool has_repeats = io::text::NameDirectory(comm, wanted).repeats > 0;
  if (comm.any(has_repeats || std::ranges::count(places, -1) > 0)) return std::nullopt;
  return places;
}

/// Takes the classes of the rows as they stood before any reordering.
std::vector<Index> in_present_order(const Dataset::Content& input, std::vector<Index> classes) {
  const Communicator& comm = input.audience.comm();
  if (!comm.any(!input.facts.original_rows.empty())) return classes;
  return in_order_of(input.facts.original_rows, comm.concatenate_on_root(classes));
}

std::vector<Index> checked_labels(const std::string& path, const DenseRows& column) {
  std::vector<Index> labels;
  for (Index i = 0; i < column.rows(); ++i) {
    const double label = column.get(i, 0);
    if (label < kNoLabel || label > kMaxDimension || label != std::floor(label)) {
      io::refuse("`truth` {} has the label {}; use whole numbers from 0, and -1 for none", path,
                 rounded(label));
    }
    labels.push_back(static_cast<Index>(label));
  }
  return labels;
}

/// The /labels of a planted graph or of an earlier result, either of which may have been reordered.
std::vector<Index> stored_labels(const std::string& path, const std::string& column,
                                 const Dataset::Content& input) {
  const Audience& audience = input.audience;
  const Index n = input.table.rows();
  ReadOptions options;
  options.dataset = column.empty() ? "labels" : column;
  options.threads = input.read_threads;
  options.keeps_missing = true;  // `checked_labels` refuses them.
  io::FileTable stored = io::read_table(audience.comm(), path, options);
  const Table table = to_dense(audience.comm(), std::move(stored.table), Precision::Double);
  if (table.rows() != n || table.columns != 1) {
    io::refuse(
        "`truth` {} must have one label for each of the {}; does it belong to another input?", path,
        counted(n, "row"));
  }
  const Communicator& comm = audience.comm();
  std::vector<Index> labels = checked_labels(path, table.dense());
  if (stored.facts.ids.equals(comm, input.facts.ids)) return labels;
  if (stored.facts.ids.has_any(comm)) {
    if (const auto places = places_by_id(input, stored.facts.ids))
      return fetch_values(comm, table.partition, labels, *places);
    audience.warn("the row names in " + path + " don't match the input's one to one; " +
                  "its labels are taken in the order they stand");
  }
  return in_present_order(input, std::move(labels));
}

NameList original_ids(const Dataset::Content& input) {
  const Communicator& comm = input.audience.comm();
  const RowFacts& facts = input.facts;
  if (comm.any(facts.ids_are_numbers)) return {};
  if (!comm.any(!facts.original_rows.empty())) return facts.ids;
  std::vector<Index> present_rows(facts.original_rows.size());
  for (Index i = 0; i < std::ssize(present_rows); ++i) present_rows[facts.original_rows[i]] = i;
  return facts.ids.fetch(comm, present_rows);
}

bool is_utf8(const std::string& path) {
  io::text::LineStream lines(path);
  for (std::string_view line; lines.next(line);) continue;
  return lines.first_guessed_line() == 0;
}

io::Truth classes_in_anndata(const std::string& path, const std::string& column,
                             const Dataset::Content& input) {
  const Communicator& comm = input.audience.comm();
  io::anndata::CellColumn obs;
  if (comm.is_root()) {
    obs = io::naming_file(
        path, [&] { return io::anndata::read_obs(io::hdf5::Node::open_file(path), column); });
  }
  io::Truth truth =
      io::match_truth(comm, path, input.table.rows(), original_ids(input), obs.cells, obs.values);
  truth.description.insert(0, "the column " + excerpt(obs.name) + " of obs, ");
  return truth;
}

io::Truth classes_in_text(const std::string& path, const std::string& column, bool is_workbook,
                          const Dataset::Content& input) {
  const auto read_on = [&](const Communicator& readers, const NameList& ids) {
    // A file that isn't in UTF-8 is most likely in the input's code page.
    const bool has_code_page =
        readers.any(readers.is_root() && !is_workbook && !input.encoding.empty() && !is_utf8(path));
    const io::text::TextSource source =
        is_workbook ? io::open_sheet(path, "")
                    : io::text::TextSource(path, has_code_page ? input.encoding : "");
    return io::read_truth(readers, source, input.table.rows(), ids, column);
  };
  const Communicator& comm = input.audience.comm();
  if (!comm.any(!exists(path))) return read_on(comm, original_ids(input));
  // It may lie on a disk of the first node.
  const NameList ids = original_ids(input).on_root(comm);
  return comm.is_root() ? read_on(Communicator(), ids) : io::Truth();
}

std::vector<Index> classes_of_rows(const std::string& path, const std::string& column,
                                   const Dataset::Content& input) {
  const Audience& audience = input.audience;
  io::refresh_lookup(path);
  io::Family family = audience.comm().is_root() ? io::family_of_file(path, "") : io::Family::Text;
  audience.comm().broadcast(std::span(&family, 1));
  const bool is_hdf5 = family == io::Family::Hdf5;
  const auto is_anndata = [&] { return io::anndata::is_anndata(io::hdf5::Node::open_file(path)); };
  if (audience.comm().any(is_hdf5 && audience.comm().is_root() &&
                          !io::naming_file(path, is_anndata)))
    return stored_labels(path, column, input);
  io::Truth truth = is_hdf5
                        ? classes_in_anndata(path, column, input)
                        : classes_in_text(path, column, family == io::Family::Spreadsheet, input);
  audience.note(
      fmt::format("Read {}: {}{}", path, truth.description,
                  input.facts.original_rows.empty() ? "" : ", for the rows before reordering"));
  audience.warn(truth.warnings);
  return in_present_order(input, std::move(truth.classes));
}

}  // namespace

void read_classes(Dataset& dataset, const std::string& path, const std::string& column) {
  Dataset::Content& input = dataset.content();
  input.audience.comm().together(
      [&] { input.facts.classes = classes_of_rows(path, column, input); });
  input.gather_facts();
}

}  // namespace symnmf
