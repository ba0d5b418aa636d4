#include "io/binary/stored_matrix.hpp"

#include <bit>
#include <cmath>
#include <limits>

#include "host/resources.hpp"
#include "matrix/redistribute.hpp"

namespace symnmf::io {
namespace {

/// 4 MB: within the last-level cache, and tall enough to be transposed in whole cache lines.
constexpr Index kTileValues = Index{1} << 19;

[[noreturn]] void fail_damaged(const std::string& cause) {
  refuse("the sparse matrix is damaged: {}", cause);
}

/// The index of the first value that is NaN or beyond ±`limit`, or `count` if there is none.
Index first_beyond(const double* values, Index count, double limit) {
  // Magnitudes are ordered as their bits are, and this loop over integers vectorises.
  Index signs = 0;
  for (Index i = 0; i < count; ++i) {
    signs |= std::bit_cast<Index>(limit) - std::bit_cast<Index>(std::abs(values[i]));
  }
  if (signs >= 0) return count;
  return std::find_if(values, values + count, [&](double v) { return !(std::abs(v) <= limit); }) -
         values;
}

/// Rows and columns here are those of the stored arrays, unless they are called the table's.
class Loader {
 public:
  Loader(const Communicator& comm, const std::string& path, const StoredMatrix& matrix,
         const ReadOptions& options)
      : comm_(comm), path_(path), matrix_(matrix), options_(options) {}

  Table load() {
    if (matrix_.layout == StoredMatrix::Layout::Dense) return load_dense();
    // Both the rows and, for a transpose, the columns get offsets.
    reserve(24.0 * static_cast<double>(stored_.rows + stored_.columns) / comm_.processes());
    if (matrix_.layout == StoredMatrix::Layout::Coordinates) return load_coordinates();
    if (!transposed_) return load_compressed(partition_);
    return transpose(comm_, load_compressed(even_parts(stored_.rows)), partition_);
  }

  void locally(const std::function<void()>& work) const {
    comm_.agree([&] { naming_file(path_, work); });
  }

  FirstMissing first_missing;

 private:
  Table load_dense() {
    const Index first = partition_.begin(comm_.process());
    const Index count = partition_.count(comm_.process());
    const Index width = table_shape_.columns;
    const bool is_double = options_.precision == Precision::Double;
    reserve(
        static_cast<double>(count) * static_cast<double>(width * value_bytes(options_.precision)),
        is_double ? "use more nodes, or `precision=single`" : "use more nodes");
    DenseRows rows;
    locally([&] {
      rows = DenseRows(count, width, options_.precision);
      const Block mine =
          transposed_ ? Block{0, first, width, count} : Block{first, 0, count, width};
      matrix_.values.for_each_tile(mine, tile_values_, [&](const Block& tile) {
        const Index offset = transposed_ ? (tile.column - first) * width + tile.row
                                         : (tile.row - first) * width + tile.column;
        rows.visit([&](auto* data) { read_tile(tile, data + offset); });
      });
    });
    return {partition_, width, std::move(rows)};
  }

  template <class T>
  void read_tile(const Block& tile, T* target) {
    const bool in_place =
        std::is_same_v<T, double> && !transposed_ && tile.columns == stored_.columns;
    buffer_.resize(in_place ? 0 : tile.size());
    double* values = in_place ? reinterpret_cast<double*>(target) : buffer_.data();
    matrix_.values.read(tile, values);
    constexpr double kLimit = std::numeric_limits<T>::max();
    for (Index k = first_beyond(values, tile.size(), kLimit); k < tile.size(); ++k) {
      if (!(std::abs(values[k]) <= kLimit))
        note_bad(tile.row + k / tile.columns, tile.column + k % tile.columns, values[k]);
    }
    const Index stride = table_shape_.columns;
    for (Index j = 0; j < tile.columns && transposed_; ++j) {
      for (Index i = 0; i < tile.rows; ++i) target[j * stride + i] = values[i * tile.columns + j];
    }
    for (Index i = 0; i < tile.rows && !transposed_ && !in_place; ++i)
      std::copy_n(values + i * tile.columns, tile.columns, target + i * stride);
  }

  Table load_compressed(const Partition& parts) {
    const Index first_row = parts.begin(comm_.process());
    SparseRows rows;
    locally([&] { rows.starts = read_starts(first_row, parts.count(comm_.process())); });
    const Index first = rows.starts.front();
    const Index count = rows.starts.back() - first;
    reserve(static_cast<double>(count) * (transposed_ ? 56 : 12));
    locally([&] {
      rows.resize(count);
      scan(matrix_.columns, first, count,
           [&](Index k, double j) { rows.indices[k] = to_index(j, stored_.columns); });
      scan(matrix_.values, first, count, [&](Index k, double value) { rows.values[k] = value; });
      for (Index& start : rows.starts) start -= first;
      for (Index i = 0; i < rows.rows(); ++i) {
        for (Index k = rows.starts[i]; k < rows.starts[i + 1]; ++k)
          rows.values[k] = checked(first_row + i, rows.indices[k], rows.values[k]);
      }
      put_in_order(rows, first_row);
    });
    return {parts, stored_.columns, std::move(rows)};
  }

  std::vector<Index> read_starts(Index first_row, Index rows) {
    if (matrix_.rows.shape.rows != stored_.rows + 1) {
      fail_damaged(fmt::format("it has {} offsets, not the {} that its shape needs",
                               matrix_.rows.shape.rows, stored_.rows + 1));
    }
    const Index entries = std::min(matrix_.columns.shape.rows, matrix_.values.shape.rows);
    std::vector<Index> starts(rows + 1);
    scan(matrix_.rows, first_row, rows + 1, [&](Index i, double start) {
      if (!(start >= 0 && start <= std::min(static_cast<double>(entries), 0x1p53)))
        fail_damaged(fmt::format("an offset lies beyond its {} stored entries", entries));
      starts[i] = static_cast<Index>(start);
    });
    if ((first_row == 0 && starts[0] != 0) || !std::is_sorted(starts.begin(), starts.end()))
      fail_damaged("its offsets don't ascend from 0");
    return starts;
  }

  Table load_coordinates() {
    const Index total = matrix_.values.shape.rows;
    const Partition parts = even_parts(total);
    const Index first = parts.begin(comm_.process());
    const Index count = parts.count(comm_.process());
    reserve(3.0 * sizeof(Entry) * static_cast<double>(count));
    std::vector<Entry> entries;
    locally([&] {
      if (matrix_.rows.shape.rows != total || matrix_.columns.shape.rows != total)
        fail_damaged("its rows, columns and values differ in number");
      entries.resize(count);
      scan(matrix_.rows, first, count,
           [&](Index k, double i) { entries[k].row = to_index(i, stored_.rows); });
      scan(matrix_.columns, first, count,
           [&](Index k, double j) { entries[k].column = to_index(j, stored_.columns); });
      scan(matrix_.values, first, count, [&](Index k, double value) {
        entries[k].value = checked(entries[k].row, entries[k].column, value);
        if (transposed_) std::swap(entries[k].row, entries[k].column);
      });
    });
    return assemble(comm_, partition_, table_shape_.columns, std::move(entries));
  }

  /// Calls `use(k, vector[first + k])` for each k below `count`.
  template <class Use>
  void scan(const Array& vector, Index first, Index count, const Use& use) {
    if (vector.shape.columns != 1) fail_damaged("one of its arrays is no vector");
    vector.for_each_tile({first, 0, count, 1}, tile_values_, [&](const Block& tile) {
      buffer_.resize(tile.rows);
      vector.read(tile, buffer_.data());
      for (Index k = 0; k < tile.rows; ++k) use(tile.row - first + k, buffer_[k]);
    });
  }

  std::int32_t to_index(double index, Index size) const {
    if (!(index >= 0 && index < static_cast<double>(size)) ||
        index != static_cast<std::int32_t>(index)) {
      fail_damaged("an index lies outside its shape, " + matrix_.shape.text() +
                   "; indices count from 0");
    }
    return static_cast<std::int32_t>(index);
  }

  /// What a sparse table stores for a value.
  double checked(Index row, Index column, double value) {
    if (!std::isfinite(value)) note_bad(row, column, value);
    return as_listed(value, options_);
  }

  /// Throws if the value is too large, and otherwise notes it as missing.
  void note_bad(Index row, Index column, double value) {
    if (!std::isfinite(value) && !first_missing.message.empty()) return;
    if (matrix_.column_major) std::swap(row, column);
    const std::string entry =
        fmt::format("the entry at row {}, column {} (counting from 1) is ", row + 1, column + 1);
    if (std::isfinite(value))
      refuse("{}too large for single precision; use `precision=double`", entry);
    first_missing.message = path_ + ": " + entry + (std::isnan(value) ? "NaN" : "infinite");
  }

  Partition even_parts(Index count) const { return Partition::by_shares(count, comm_.processes()); }

  void reserve(double bytes, const std::string& advice = "use more nodes") const {
    require_memory(comm_, bytes, fmt::format("the {} matrix in {}", matrix_.shape.text(), path_),
                   advice);
  }

  const Communicator& comm_;
  const std::string& path_;
  const StoredMatrix& matrix_;
  const ReadOptions& options_;
  const Shape stored_ = matrix_.column_major ? matrix_.shape.transposed() : matrix_.shape;
  /// Whether the table's rows are the stored columns.
  const bool transposed_ = matrix_.column_major != (options_.transpose || matrix_.must_transpose);
  const Shape table_shape_ = transposed_ ? stored_.transposed() : stored_;
  const Partition partition_ =
      Partition::by_shares(table_shape_.rows, comm_.processes(), options_.shares);
  const Index tile_values_ = std::clamp<Index>(comm_.chunk_bytes() / 8, 1, kTileValues);
  std::vector<double> buffer_;
};

}  // namespace

FileTable load_matrix(const Communicator& comm, const std::string& path,
                      const std::function<StoredMatrix()>& open, const ReadOptions& options) {
  StoredMatrix matrix;
  comm.agree([&] { matrix = naming_file(path, open); });
  const Shape shape = matrix.shape;
  if (std::min(shape.rows, shape.columns) < 1)
    refuse("{}: the matrix is empty: its shape is {}", path, shape.text());
  if (std::max(shape.rows, shape.columns) > kMaxDimension) {
    refuse(
        "{}: the header claims a size of {}, but the limit is {} rows and columns; the file may be "
        "damaged",
        path, shape.text(), kMaxDimension);
  }
  Loader loader(comm, path, matrix, options);
  FileTable file{.table = loader.load(), .first_missing = loader.first_missing};
  file.description = fmt::format("{}, {}, {}{}", matrix.description, shape.text(),
                                 file.table.is_dense() ? "dense" : "sparse",
                                 matrix.must_transpose ? "; its columns are the cells" : "");
  if (matrix.describe)
    loader.locally(
        [&] { matrix.describe(comm, options.transpose || matrix.must_transpose, file); });
  if (comm.sum(file.facts.ids.size()) != file.table.rows()) file.facts.ids = {};
  review(comm, path, file, options);
  return file;
}

}  // namespace symnmf::io
