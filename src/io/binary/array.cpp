#include "io/binary/array.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <vector>

namespace symnmf::io {
namespace {

using Decoder = void (*)(const char* bytes, Index count, double* values);

/// IEEE binary16: a sign, 5 bits of exponent and 10 of fraction.
struct Half {
  std::uint16_t bits;

  explicit operator double() const {
    const int exponent = (bits >> 10) & 31;
    const int fraction = bits & 1023;
    double magnitude = std::ldexp(exponent == 0 ? 2 * fraction : 1024 + fraction, exponent - 25);
    if (exponent == 31) magnitude = fraction == 0 ? HUGE_VAL : std::nan("");
    return (bits >> 15) != 0 ? -magnitude : magnitude;
  }
};

template <class T>
void decode(const char* bytes, Index count, double* values) {
  for (Index i = 0; i < count; ++i) {
    T value;
    std::memcpy(&value, bytes + i * sizeof(T), sizeof(T));
    values[i] = static_cast<double>(value);
  }
}

/// The decoder for whichever of the types has this size, or null.
template <class... Types>
Decoder decoder_of_size(std::size_t bytes) {
  Decoder found = nullptr;
  ((found = sizeof(Types) == bytes ? decode<Types> : found), ...);
  return found;
}

Decoder decoder_for(const NumberType& type) {
  if (type.kind == NumberType::Kind::Signed) {
    return decoder_of_size<std::int8_t, std::int16_t, std::int32_t, std::int64_t>(type.bytes);
  }
  if (type.kind == NumberType::Kind::Unsigned) {
    return decoder_of_size<std::uint8_t, std::uint16_t, std::uint32_t, std::uint64_t>(type.bytes);
  }
  return decoder_of_size<Half, float, long double, double>(type.bytes);
}

class PackedArray : public Array {
 public:
  PackedArray(SharedBytes source, Index offset, NumberType type, Shape shape)
      : Array(shape), source_(std::move(source)), offset_(offset), type_(type) {}

  void read(const Block& block, double* values) override {
    const Index first = block.row * shape().columns + block.column;
    if (block.columns == shape().columns) return read_run(first, block.size(), values);
    for (Index i = 0; i < block.rows; ++i) {
      read_run(first + i * shape().columns, block.columns, values + i * block.columns);
    }
  }

 private:
  void read_run(Index first, Index count, double* values) {
    const Index width = type_.bytes;
    const bool swapped = type_.big_endian != (std::endian::native == std::endian::big);
    if (decoder_ == decode<double> && !swapped) {
      return source_->read(offset_ + first * width, values, count * width);
    }
    bytes_.resize(count * width);
    source_->read(offset_ + first * width, bytes_.data(), count * width);
    for (Index i = 0; swapped && i < count; ++i) {
      std::reverse(bytes_.begin() + i * width, bytes_.begin() + (i + 1) * width);
    }
    decoder_(bytes_.data(), count, values);
  }

  SharedBytes source_;
  Index offset_;
  NumberType type_;
  Decoder decoder_ = decoder_for(type_);
  std::vector<char> bytes_;
};

/// The largest multiple of `unit` up to `limit`, but at least one unit.
Index whole_units(Index limit, Index unit) { return std::max<Index>(limit / unit, 1) * unit; }

}  // namespace

void Array::for_each_tile(const Block& region, Index values,
                          const std::function<void(const Block&)>& visit) const {
  if (region.size() == 0) return;
  const Index row_end = region.row + region.rows;
  const Index column_end = region.column + region.columns;
  const Index widest = whole_units(values / grain_.rows, grain_.columns);
  const Index height = whole_units(values / std::min(widest, region.columns), grain_.rows);
  const Index width = region.columns <= widest ? column_end : widest;
  // Edges lie on multiples of the tile's size, and so on the grain.
  for (Index row = region.row; row < row_end; row += height - row % height) {
    for (Index column = region.column; column < column_end; column += width - column % width) {
      visit({row, column, std::min(height - row % height, row_end - row),
             std::min(width - column % width, column_end - column)});
    }
  }
}

bool NumberType::is_supported() const { return decoder_for(*this) != nullptr; }

std::unique_ptr<Array> packed_array(SharedBytes source, Index offset, NumberType type,
                                    Shape shape) {
  source->require(
      offset, static_cast<double>(shape.rows) * static_cast<double>(shape.columns) * type.bytes);
  return std::make_unique<PackedArray>(std::move(source), offset, type, shape);
}

}  // namespace symnmf::io
