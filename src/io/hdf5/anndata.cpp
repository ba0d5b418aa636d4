#include "io/hdf5/anndata.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "symnmf/numbers.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io::anndata {
namespace {

using hdf5::Node;

/// The data frames that describe the rows and the columns of the matrices under a path.
struct Axes {
  const char* prefix;
  const char* rows;
  const char* columns;
};

constexpr std::array<Axes, 9> kAxes{{{"X/", "obs", "var"},
                                     {"layers/", "obs", "var"},
                                     {"raw/X/", "obs", "raw/var"},
                                     {"raw.X/", "obs", "raw.var"},
                                     {"obsm/", "obs", ""},
                                     {"obsp/", "obs", "obs"},
                                     {"uns/neighbors/", "obs", "obs"},
                                     {"varm/", "var", ""},
                                     {"varp/", "var", "var"}}};

using Texts = std::vector<std::string>;

Texts texts_of(const Node& vector, const std::string& field = "") {
  if (!vector.is_dataset() || vector.rank() != 1) return {};
  Texts texts = vector.strings(vector.dimensions()[0], field);
  if (!texts.empty() || !vector.defect().empty()) return texts;
  for (const double value : vector.numbers())
    texts.push_back(std::isnan(value) ? "" : exact(value));
  return texts;
}

/// Strings and whole numbers that may be missing are a group, with a mask.
Texts nullable_texts(const Node& column) {
  if (column.is_dataset()) return texts_of(column);
  const std::optional<Node> values = column.find("values");
  Texts texts = values ? texts_of(*values) : Texts();
  const std::vector<double> mask =
      column.has("mask") ? column.at("mask").numbers() : std::vector<double>();
  for (std::size_t i = 0; i < std::min(mask.size(), texts.size()); ++i) {
    if (mask[i] != 0) texts[i].clear();
  }
  return texts;
}

/// A column of a data frame. An old frame is a vector of records, whose first field is the index.
Texts column_of(const Node& root, const Node& frame, const std::string& name) {
  const std::optional<Node> column = frame.is_dataset() ? frame : frame.find(name);
  if (!column) return {};
  // Each version of AnnData has its own place for the categories that the codes stand for.
  const std::optional<Node> categories = frame.is_dataset()
                                             ? root.find("uns/" + name + "_categories")
                                         : column->is_dataset() ? frame.find("__categories/" + name)
                                                                : column->find("categories");
  Texts texts = frame.is_dataset()
                    ? texts_of(frame, name)
                    : nullable_texts(column->has("codes") ? column->at("codes") : *column);
  if (!categories) return texts;
  const Texts names = nullable_texts(*categories);
  for (std::string& text : texts) {
    const Index code = parse_digits(text);
    if (code >= std::ssize(names))
      throw InputError("it is damaged: a code of " + excerpt(name) + " has no category");
    text = code < 0 ? "" : names[code];
  }
  return texts;
}

Texts index_of(const Node& root, const Node& frame) {
  return column_of(root, frame, frame.is_dataset() ? "" : frame.text_attribute("_index"));
}

Texts column_names(const Node& frame) {
  Texts names = frame.is_dataset() ? frame.fields() : Texts();
  if (!names.empty()) names.erase(names.begin());
  for (const hdf5::Link& link : frame.links()) {
    if (link.name != "__categories" && link.name != frame.text_attribute("_index"))
      names.push_back(link.name);
  }
  return names;
}

}  // namespace

bool is_anndata(const Node& root) {
  return root.text_attribute("encoding-type") == "anndata" ||
         (root.has("obs") && (root.has("var") || root.has("obsp") || root.has("uns")));
}

std::string default_matrix(const Node& root, bool samples) {
  if (samples) return root.has("X") ? "X" : "";
  for (const char* path : {"obsp/connectivities", "uns/neighbors/connectivities"}) {
    if (root.find(path)) return path;
  }
  return "";
}

Texts names_along(const Node& root, const std::string& path, bool of_columns, Index count) {
  for (const Axes& axes : kAxes) {
    if (!(path + "/").starts_with(axes.prefix)) continue;
    const std::optional<Node> frame = root.find(of_columns ? axes.columns : axes.rows);
    Texts names = frame ? index_of(root, *frame) : Texts();
    return std::ssize(names) == count ? names : Texts();
  }
  return {};
}

CellColumn read_obs(const Node& root, const std::string& name) {
  const Node frame = root.at("obs");
  const Texts names = column_names(frame);
  if (names.empty()) throw InputError("its obs has no column that could hold classes");
  const std::string wanted = name.empty() && names.size() == 1 ? names[0]
                             : name.starts_with("obs/")        ? name.substr(4)
                                                               : name;
  if (std::ranges::count(names, wanted) == 0) {
    Texts shown(std::min<std::size_t>(names.size(), 40));
    std::transform(names.begin(), names.begin() + std::ssize(shown), shown.begin(), excerpt);
    throw InputError(
        (name.empty() ? "" : "its obs has no column " + excerpt(name) + "; ") +
        "say with `truth_column` which column of obs holds the classes: " + listed(shown, "or"));
  }
  CellColumn column{wanted, index_of(root, frame), column_of(root, frame, wanted)};
  if (column.values.empty() || column.values.size() != column.cells.size())
    throw InputError("the column " + excerpt(wanted) +
                     " of its obs doesn't have a class for each cell");
  return column;
}

}  // namespace symnmf::io::anndata
