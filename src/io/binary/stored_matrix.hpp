#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "comm/communicator.hpp"
#include "io/binary/array.hpp"
#include "io/read_table.hpp"

namespace symnmf::io {

/// A matrix in a binary file, opened but not yet read. Every binary format reduces to this.
struct StoredMatrix {
  enum class Layout { Dense, Compressed, Coordinates };
  Layout layout = Layout::Dense;
  /// If so, the arrays below describe the transpose: Fortran order, or CSC.
  bool column_major = false;
  Shape shape;  ///< Of the matrix, however it is stored.
  std::unique_ptr<Array> values;
  std::unique_ptr<Array> rows;     ///< Where each row starts if compressed, else each entry's row.
  std::unique_ptr<Array> columns;  ///< Each entry's column.
  std::string description;
  std::vector<std::string> warnings;
  std::string values_name;
  bool must_transpose = false;  ///< Whatever the options say.
  /// Reads the names of the rows or, if `of_columns`, of the columns. May be null or give none.
  std::function<std::vector<std::string>(bool of_columns)> names;
  /// For a 10x matrix: reads the symbols and the types of the features, which are its rows.
  std::function<void(FileTable&)> describe_features;
  /// For a file of this program: reads the rows' first order, and their classes if those are
  /// wanted.
  std::function<void(FileTable&, const ReadOptions&)> describe_rows;
};

/// Opens a matrix on this process alone. Its InputErrors need not name the file.
using MatrixOpener = std::function<StoredMatrix()>;

/// Opens a matrix on every process, and has each read its own rows. Applies `options.transpose`.
/// Collective; throws InputError, naming `path`, on every process.
FileTable load_matrix(const Communicator& comm, const std::string& path, const MatrixOpener& open,
                      const ReadOptions& options);

}  // namespace symnmf::io
