#pragma once

#include "io/binary/array.hpp"
#include "io/read_table.hpp"

namespace symnmf::io {

/// A matrix in a binary file, opened but not yet read. Every binary format reduces to this.
struct StoredMatrix {
  enum class Layout { Dense, Compressed, Coordinates };
  Layout layout = Layout::Dense;
  Shape shape{};  ///< Of the matrix, however it is stored.
  /// If so, the arrays below describe the transpose: Fortran order, or CSC.
  bool column_major = false;
  Array values{};
  Array rows{};     ///< Where each row starts if compressed, else each entry's row.
  Array columns{};  ///< Each entry's column.
  std::string description{};
  bool must_transpose = false;  ///< Whatever the options say.
  /// Adds what else the file says to the table that was read. It must not communicate.
  std::function<void(const Communicator&, bool is_transposed, FileTable&)> describe{};
};

/// Opens a matrix on every process, and has each read its own rows. Applies `options.transpose`.
/// Collective; throws InputError, naming `path`, on every process.
FileTable load_matrix(const Communicator& comm, const std::string& path,
                      const std::function<StoredMatrix()>& open, const ReadOptions& options);

// These open a matrix on this process alone. Their InputErrors need not name the file.

/// A real vector or matrix of NumPy's, which errors call `name`.
StoredMatrix open_npy(const ByteSource& source, const std::string& name = "the array");
/// SciPy's sparse matrix (CSR, CSC or COO), or one member of NumPy's archive of arrays.
StoredMatrix open_npz(const std::string& path, const std::string& dataset);
/// A variable of a Level 5 MAT-file (-v6 and -v7), or a field of a structure, as in "Problem.A".
StoredMatrix open_matlab5(const ByteSource& file, const std::string& dataset);
/// A dataset, or a CSR or CSC group, of a plain HDF5 file, MATLAB 7.3's, AnnData's or a result.
StoredMatrix open_hdf5(const std::string& path, const ReadOptions& options);

inline constexpr std::string_view kNpyMagic = "\x93NUMPY";

}  // namespace symnmf::io
