#pragma once

// Where an .h5ad file keeps things, both before AnnData 0.7 and since.

#include "io/hdf5/node.hpp"

namespace symnmf::io::anndata {

bool is_anndata(const hdf5::Node& root);

/// The path of X if `samples`, and of the neighbour graph otherwise; empty if there is none.
std::string default_matrix(const hdf5::Node& root, bool samples);

/// This reader's share of the names of the cells or of the genes, whichever run along that side of
/// the matrix at `path`.
NameList names_along(const Communicator& readers, const hdf5::Node& root, const std::string& path,
                     bool of_columns);

/// The cells' names, and their values in a column of `obs`, which are empty where missing.
struct CellColumn {
  std::string name;
  NameList cells;
  NameList values;
};
/// Without a `name`, the only column. Throws InputError, listing the columns.
CellColumn read_obs(const hdf5::Node& root, const std::string& name);

}  // namespace symnmf::io::anndata
