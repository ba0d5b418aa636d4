#pragma once

#include "io/binary/byte_source.hpp"

namespace symnmf::io {

struct Shape {
  Index rows = 0;
  Index columns = 0;

  Shape transposed() const { return {columns, rows}; }
  std::string text() const { return format_shape(rows, columns); }
};

/// The shape of a matrix, or of a vector as one column.
inline Shape shape_of(std::span<const Index> dimensions) {
  return {dimensions.empty() ? 1 : dimensions[0], dimensions.size() < 2 ? 1 : dimensions[1]};
}

/// Sizes that were read as doubles; 0 for one that is negative or NaN.
std::vector<Index> to_sizes(const std::vector<double>& values);

/// A rectangle of an array.
struct Block {
  Index row = 0;
  Index column = 0;
  Index rows = 0;
  Index columns = 0;

  Index size() const { return rows * columns; }
};

/// Row-major real numbers in a file; a vector is one column. They are read as doubles, which hold
/// any index or offset exactly.
struct Array {
  Shape shape{0, 1};
  std::function<void(const Block&, double* values)> read{};  ///< Fastest from front to back.
  Shape grain{1, 1};  ///< The unit of compression, which tiles should not cut.

  /// Cuts `region` into tiles of about `values` values, in the order that is best to read them in.
  void for_each_tile(const Block& region, Index values,
                     const std::function<void(const Block&)>& visit) const;
};

/// Whether this is NumPy's code for a real type, such as "<f8" or "|u1".
bool is_number_type(std::string_view code);
/// Packed numbers that start at `offset`. Throws InputError if the source is too short for them.
Array packed_array(const ByteSource& source, Index offset, std::string_view type, Shape shape);

}  // namespace symnmf::io
