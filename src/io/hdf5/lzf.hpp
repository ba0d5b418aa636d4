#pragma once

#include <hdf5.h>

namespace symnmf::io::hdf5 {

inline constexpr H5Z_filter_t kLzfFilter = 32000;

/// Lets HDF5 read, but not write, h5py's LZF compression. A plugin would do, but clusters rarely
/// have it, and Debian 12's fails to load.
void register_lzf();

}  // namespace symnmf::io::hdf5
