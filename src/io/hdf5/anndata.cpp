#include "io/hdf5/anndata.hpp"

#include <array>
#include <cmath>

namespace symnmf::io::anndata {
namespace {

using hdf5::Node;

using Texts = std::vector<std::string>;

/// Strings and whole numbers that may be missing are a group, with a mask.
NameList texts_of(const Communicator& readers, const Node& column, const std::string& field = "") {
  const std::optional<Node> vector = column.is_dataset() ? column : column.find("values");
  if (!vector || vector->rank() != 1) return {};
  NameList texts = vector->names(readers, field);
  if (texts.size() == 0 && vector->defect().empty()) {
    for (const double value : vector->numbers(readers))
      texts.push_back(std::isnan(value) ? "" : exact(value));
  }
  if (!column.has("mask")) return texts;
  const std::vector<double> mask = column.at("mask").numbers(readers);
  NameList known;
  for (Index i = 0; i < texts.size(); ++i)
    known.push_back(i < std::ssize(mask) && mask[i] != 0 ? "" : texts[i]);
  return known;
}

/// A column of a data frame, by default its index. An old frame is a vector of records, whose first
/// field is the index.
NameList column_of(const Communicator& readers, const Node& root, const Node& frame,
                   std::string name = "") {
  if (name.empty() && !frame.is_dataset()) name = frame.text_attribute("_index");
  const std::optional<Node> column = frame.is_dataset() ? frame : frame.find(name);
  if (!column) return {};
  // Each version of AnnData has its own place for the categories that the codes stand for.
  const std::optional<Node> categories = frame.is_dataset()
                                             ? root.find("uns/" + name + "_categories")
                                         : column->is_dataset() ? frame.find("__categories/" + name)
                                                                : column->find("categories");
  NameList codes =
      texts_of(readers, column->find("codes").value_or(*column), frame.is_dataset() ? name : "");
  if (!categories) return codes;
  const NameList names = texts_of(Communicator(), *categories);
  NameList texts;
  for (Index i = 0; i < codes.size(); ++i) {
    const Index code = parse_digits(codes[i]);
    if (code >= names.size()) refuse("it is damaged: a code of {} has no category", excerpt(name));
    texts.push_back(code < 0 ? "" : names[code]);
  }
  return texts;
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

NameList names_along(const Communicator& readers, const Node& root, const std::string& path,
                     bool of_columns) {
  // A path's start, and the data frames that describe the rows and the columns of what lies there.
  constexpr std::array kAxes{
      "X/ obs var",   "layers/ obs var", "raw/X/ obs raw/var",     "raw.X/ obs raw.var",
      "obsm/ obs",    "obsp/ obs obs",   "uns/neighbors/ obs obs", "varm/ var",
      "varp/ var var"};
  for (std::string_view axes : kAxes) {
    if (!(path + "/").starts_with(take_word(axes))) continue;
    if (of_columns) take_word(axes);
    if (const auto frame = root.find(std::string(take_word(axes))))
      return column_of(readers, root, *frame);
  }
  return {};
}

CellColumn read_obs(const Node& root, const std::string& name) {
  const Node frame = root.at("obs");
  const Texts names = column_names(frame);
  if (names.empty()) refuse("its obs has no column that could hold classes");
  const std::string wanted = name.empty() && names.size() == 1 ? names[0]
                             : name.starts_with("obs/")        ? name.substr(4)
                                                               : name;
  if (std::ranges::count(names, wanted) == 0) {
    Texts shown(std::min<std::size_t>(names.size(), 40));
    std::transform(names.begin(), names.begin() + std::ssize(shown), shown.begin(), excerpt);
    refuse("{}say with `truth_column` which column of obs holds the classes: {}",
           name.empty() ? "" : "its obs has no column " + excerpt(name) + "; ",
           listed(shown, "or"));
  }
  CellColumn column{wanted, column_of(Communicator(), root, frame),
                    column_of(Communicator(), root, frame, wanted)};
  if (column.values.size() == 0 || column.values.size() != column.cells.size())
    refuse("the column {} of its obs doesn't have a class for each cell", excerpt(wanted));
  return column;
}

}  // namespace symnmf::io::anndata
