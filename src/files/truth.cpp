#include <fmt/core.h>

#include <cmath>
#include <unordered_map>

#include "io/binary/xlsx.hpp"
#include "io/file.hpp"
#include "io/folder.hpp"
#include "io/formats.hpp"
#include "io/hdf5/anndata.hpp"
#include "io/read_table.hpp"
#include "io/text/labels.hpp"
#include "io/text/line_stream.hpp"
#include "job/content.hpp"
#include "matrix/redistribute.hpp"
#include "symnmf/disk.hpp"
#include "symnmf/files.hpp"
#include "symnmf/labels.hpp"
#include "symnmf/text.hpp"

namespace symnmf {
namespace {

/// Where each of `wanted` stands in `ids`, if both list the same distinct names.
std::optional<std::vector<Index>> places_by_id(const std::vector<std::string>& wanted,
                                               const std::vector<std::string>& ids) {
  std::unordered_map<std::string_view, Index> place_of;
  for (Index i = 0; i < std::ssize(ids); ++i) place_of.emplace(ids[i], i);
  std::vector<Index> places;
  for (const std::string& id : wanted) {
    const auto found = place_of.extract(id);
    if (found.empty()) return std::nullopt;
    places.push_back(found.mapped());
  }
  return places;
}

std::vector<Index> checked_labels(const std::string& path, const DenseRows& column) {
  std::vector<Index> labels;
  for (Index i = 0; i < column.rows(); ++i) {
    const double label = column.get(i, 0);
    if (label < kNoLabel || label > kMaxDimension || label != std::floor(label)) {
      throw InputError(
          fmt::format("`truth` {} has the label {}; use whole numbers from 0, and -1 for none",
                      path, rounded(label)));
    }
    labels.push_back(static_cast<Index>(label));
  }
  return labels;
}

/// The /labels of a planted graph or of an earlier result, either of which may have been reordered.
std::vector<Index> stored_labels(const std::string& path, const Dataset::Content& input) {
  const Audience& audience = input.audience;
  const Index n = input.table.rows();
  ReadOptions options;
  options.dataset = "labels";
  options.keeps_missing = true;  // `checked_labels` refuses them.
  options.shares.assign(audience.comm().processes(), 0);
  options.shares[0] = 1;
  io::FileTable stored = io::read_table(audience.comm(), path, options);
  const Table table = to_dense(audience.comm(), std::move(stored.table), Precision::Double);
  if (table.rows() != n || table.columns != 1) {
    throw InputError(fmt::format(
        "`truth` {} must have one label for each of the {}; does it belong to another input?", path,
        counted(n, "row")));
  }
  std::vector<Index> labels;
  audience.processes.on_root([&] {
    labels = checked_labels(path, table.dense());
    if (stored.ids == input.ids) return;
    const auto places =
        stored.ids.empty()
            ? std::nullopt
            : places_by_id(input.ids.empty() ? row_numbers(n) : input.ids, stored.ids);
    if (!places && !stored.ids.empty()) {
      audience.warn("the row names in " + path + " don't match the input's one to one; " +
                    "its labels are taken in the order they stand");
    }
    labels = in_order_of(places ? *places : input.order.original_rows, std::move(labels));
  });
  return labels;
}

std::vector<std::string> original_ids(const Dataset::Content& input) {
  if (input.order.ids_are_numbers) return {};
  std::vector<std::string> ids = input.ids;
  for (std::size_t i = 0; i < input.order.original_rows.size(); ++i) {
    ids[input.order.original_rows[i]] = input.ids[i];
  }
  return ids;
}

bool is_utf8(const std::string& path) {
  io::text::LineStream lines(path);
  for (std::string_view line; lines.next(line);) {
  }
  return lines.first_guessed_line() == 0;
}

io::Truth classes_in(const std::string& path, const std::string& column, io::Family family,
                     const Dataset::Content& input) {
  const Index n = input.table.rows();
  if (family == io::Family::Hdf5) {
    const io::anndata::CellColumn obs = io::naming_file(
        path, [&] { return io::anndata::read_obs(io::hdf5::Node::open_file(path), column); });
    io::Truth truth = io::match_truth(path, n, original_ids(input), obs.cells, obs.values);
    truth.description.insert(0, "the column " + excerpt(obs.name) + " of obs, ");
    return truth;
  }
  // A file that isn't in UTF-8 is most likely in the input's code page.
  const io::text::TextSource source =
      family == io::Family::Spreadsheet
          ? io::naming_file(path, [&] { return io::open_sheet(path, ""); })
          : io::text::TextSource(path,
                                 input.encoding.empty() || is_utf8(path) ? "" : input.encoding);
  return io::read_truth(source, n, original_ids(input), column);
}

}  // namespace

void read_classes(Dataset& dataset, const std::string& path, const std::string& column) {
  Dataset::Content& input = dataset.content();
  const Audience& audience = input.audience;
  io::Family family = io::Family::Text;
  bool has_stored_labels = false;
  audience.processes.on_root([&] {
    io::refresh_lookup(path);
    family = io::family_of_file(path, "");
    has_stored_labels = family == io::Family::Hdf5 && io::naming_file(path, [&] {
                          return !io::anndata::is_anndata(io::hdf5::Node::open_file(path));
                        });
  });
  if (audience.comm().any(has_stored_labels))
    return dataset.set_classes(stored_labels(path, input));
  // A file of classes speaks of the rows as they stood before any reordering.
  audience.processes.on_root([&] {
    io::Truth truth = classes_in(path, column, family, input);
    audience.note(
        fmt::format("Read {}: {}{}", path, truth.description,
                    input.order.original_rows.empty() ? "" : ", for the rows before reordering"));
    audience.warn(truth.warnings);
    input.classes = in_order_of(input.order.original_rows, std::move(truth.classes));
  });
}

}  // namespace symnmf
