#pragma once

// Where an .h5ad file keeps things, both before AnnData 0.7 and since.

#include <optional>
#include <string>

#include "io/hdf5/node.hpp"

namespace symnmf::io::anndata {

bool is_anndata(const hdf5::Node& root);

/// The path of X if `samples`, and of the neighbour graph otherwise; empty if there is none.
std::string default_matrix(const hdf5::Node& root, bool samples);

/// The names of the cells or of the genes, whichever run along that side of the matrix at `path`;
/// none unless there are `count`.
std::vector<std::string> names_along(const hdf5::Node& root, const std::string& path,
                                     bool of_columns, Index count);

/// The cells' names, and their values in a column of `obs`, which are empty where missing.
struct CellColumn {
  std::string name;
  std::vector<std::string> cells;
  std::vector<std::string> values;
};
/// Without a `name`, the only column. Throws InputError, listing the columns.
CellColumn read_obs(const hdf5::Node& root, const std::string& name);

}  // namespace symnmf::io::anndata
