#include "io/binary/array.hpp"

#include <Eigen/Core>
#include <bit>
#include <map>

namespace symnmf::io {
namespace {

static_assert(std::endian::native == std::endian::little);

template <class T>
Array packed(const ByteSource& source, Index offset, bool is_big_endian, Shape shape) {
  constexpr Index kWidth = sizeof(T);
  source.require(offset,
                 static_cast<double>(shape.rows) * static_cast<double>(shape.columns) * kWidth);
  return {shape, [=, stored = std::vector<T>()](const Block& block, double* values) mutable {
            const Index run = block.columns == shape.columns ? block.size() : block.columns;
            const bool is_in_place = std::is_same_v<T, double> && !is_big_endian;
            stored.resize(is_in_place ? 0 : run);
            char* bytes = reinterpret_cast<char*>(stored.data());
            for (Index done = 0, row = block.row; done < block.size(); done += run, ++row) {
              source.read(offset + (row * shape.columns + block.column) * kWidth,
                          is_in_place ? static_cast<void*>(values + done) : bytes, run * kWidth);
              for (Index k = 0; is_big_endian && k < run; ++k)
                std::reverse(bytes + k * kWidth, bytes + (k + 1) * kWidth);
              std::ranges::transform(stored, values + done,
                                     [](T x) { return static_cast<double>(x); });
            }
          }};
}

auto* packed_as(std::string_view code) {
  static const std::map<std::string_view, decltype(&packed<double>)> types{
      {"i1", packed<std::int8_t>},   {"i2", packed<std::int16_t>},  {"i4", packed<std::int32_t>},
      {"i8", packed<std::int64_t>},  {"u1", packed<std::uint8_t>},  {"u2", packed<std::uint16_t>},
      {"u4", packed<std::uint32_t>}, {"u8", packed<std::uint64_t>}, {"b1", packed<std::uint8_t>},
      {"f2", packed<Eigen::half>},   {"f4", packed<float>},         {"f8", packed<double>},
      {"f16", packed<long double>}};
  const auto found = types.find(code.substr(code.find_first_of("<>=|") == 0 ? 1 : 0));
  return found != types.end() ? found->second : nullptr;
}

/// The largest multiple of `unit` up to `limit`, but at least one unit.
Index whole_units(Index limit, Index unit) { return std::max<Index>(limit / unit, 1) * unit; }

}  // namespace

std::vector<Index> to_sizes(const std::vector<double>& values) {
  std::vector<Index> sizes(values.size());
  std::ranges::transform(values, sizes.begin(), [](double value) {
    return value > 0 ? static_cast<Index>(std::min(value, 0x1p62)) : 0;
  });
  return sizes;
}

void Array::for_each_tile(const Block& region, Index values,
                          const std::function<void(const Block&)>& visit) const {
  if (region.size() == 0) return;
  const Index row_end = region.row + region.rows;
  const Index column_end = region.column + region.columns;
  const Index widest = whole_units(values / grain.rows, grain.columns);
  const Index height = whole_units(values / std::min(widest, region.columns), grain.rows);
  const Index width = region.columns <= widest ? column_end : widest;
  // Edges lie on multiples of the tile's size, and so on the grain.
  for (Index row = region.row; row < row_end; row += height - row % height) {
    for (Index column = region.column; column < column_end; column += width - column % width) {
      visit({row, column, std::min(height - row % height, row_end - row),
             std::min(width - column % width, column_end - column)});
    }
  }
}

bool is_number_type(std::string_view code) { return packed_as(code) != nullptr; }

Array packed_array(const ByteSource& source, Index offset, std::string_view type, Shape shape) {
  return packed_as(type)(source, offset, type.starts_with('>'), shape);
}

}  // namespace symnmf::io
