#pragma once

// Where an .h5ad file keeps things, both before AnnData 0.7 and since.

#include <optional>
#include <string>

#include "io/hdf5/node.hpp"

namespace symnmf::io::anndata {

bool is_anndata(const hdf5::Node& root);

/// The path of X if `samples`, and of the neighbour graph otherwise; empty if there is none.
std::string default_matrix(const hdf5::Node& root, bool samples);

/// The names of the cells or of the genes, whichever run along that side of the matrix at `path`.
std::optional<hdf5::Node> find_names(const hdf5::Node& root, const std::string& path,
                                     bool of_columns);

}  // namespace symnmf::io::anndata
