#pragma once

#include <functional>
#include <memory>

#include "io/binary/byte_source.hpp"
#include "symnmf/types.hpp"

namespace symnmf::io {

struct Shape {
  Index rows = 0;
  Index columns = 0;

  Shape transposed() const { return {columns, rows}; }
};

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
class Array {
 public:
  virtual ~Array() = default;

  Shape shape() const { return shape_; }
  /// Reading is fastest from front to back.
  virtual void read(const Block& block, double* values) = 0;
  /// Cuts `region` into tiles of about `values` values, in the order that is best to read them in.
  void for_each_tile(const Block& region, Index values,
                     const std::function<void(const Block&)>& visit) const;

 protected:
  /// `grain` is the unit of compression, which tiles should not cut.
  explicit Array(Shape shape, Shape grain = {1, 1}) : shape_(shape), grain_(grain) {}

 private:
  Shape shape_;
  Shape grain_;
};

struct NumberType {
  enum class Kind { Signed, Unsigned, Float };
  Kind kind = Kind::Float;
  int bytes = 8;
  bool big_endian = false;

  bool is_supported() const;
};

/// Packed numbers that start at `offset`. Throws InputError if the source is too short for them.
std::unique_ptr<Array> packed_array(SharedBytes source, Index offset, NumberType type, Shape shape);

}  // namespace symnmf::io
