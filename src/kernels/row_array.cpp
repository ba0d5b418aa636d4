#include "kernels/row_array.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "kernels/threads.hpp"

namespace symnmf {
namespace {

/// to = factor·from, for row-major arrays with the given strides.
template <class From, class To>
void convert(const From* from, Index from_stride, To* to, Index to_stride, Index rows,
             Index columns, double factor) {
  in_parallel(rows, 8 * columns, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      for (Index j = 0; j < columns; ++j) {
        to[i * to_stride + j] = static_cast<To>(factor * from[i * from_stride + j]);
      }
    }
  });
}

}  // namespace

RowArray::RowArray(Index rows, Index columns, Precision precision)
    : rows_(rows),
      columns_(columns),
      row_bytes_(row_bytes(columns, precision)),
      precision_(precision),
      memory_(std::make_shared<Buffer>(rows * row_bytes_)),
      first_(memory_->as<std::byte>()) {}

RowArray RowArray::from(const double* values, Index rows, Index columns, Precision precision,
                        double factor) {
  RowArray result(rows, columns, precision);
  with_type(precision, [&]<class T>(T) {
    convert(values, columns, result.row<T>(0), result.stride(), rows, columns, factor);
  });
  return result;
}

RowArray RowArray::over(std::byte* memory, Index rows, Index columns, Precision precision) {
  RowArray view;
  view.rows_ = rows;
  view.columns_ = columns;
  view.row_bytes_ = row_bytes(columns, precision);
  view.precision_ = precision;
  view.first_ = memory;
  return view;
}

Index RowArray::row_bytes(Index columns, Precision precision) {
  const Index bytes = columns * value_bytes(precision);
  return (bytes + kVectorBytes - 1) / kVectorBytes * kVectorBytes;
}

bool RowArray::fits(const RowArray& other) const {
  const auto is_padded = [&](Index i) {
    return with_type(precision_, [&]<class T>(T) {
      return std::all_of(row<T>(i) + columns_, row<T>(i) + stride(),
                         [](T x) { return x == 0 || std::isnan(x); });
    });
  };
  return columns_ == other.columns_ && precision_ == other.precision_ &&
         (rows_ == 0 || (is_padded(0) && is_padded(rows_ - 1)));
}

RowArray RowArray::slice(Index first, Index count) const {
  assert(first >= 0 && count >= 0 && first + count <= rows_);
  RowArray part = *this;
  part.first_ = bytes(first);
  part.rows_ = count;
  return part;
}

RowArray RowArray::clone(Precision precision) const {
  RowArray copy(rows_, columns_, precision);
  copy.assign(*this);
  return copy;
}

void RowArray::copy_to(double* values, double factor) const {
  with_type(precision_, [&]<class T>(T) {
    convert(row<T>(0), stride(), values, columns_, rows_, columns_, factor);
  });
}

void RowArray::assign(const RowArray& source) {
  if (source.precision_ == precision_) {
    std::memmove(bytes(), source.bytes(), source.rows_ * row_bytes_);
  } else if (precision_ == Precision::Double) {
    convert(source.row<float>(0), source.stride(), row<double>(0), stride(), source.rows_, columns_,
            1);
  } else {
    convert(source.row<double>(0), source.stride(), row<float>(0), stride(), source.rows_, columns_,
            1);
  }
}

void RowArray::gather(const RowArray& source, RowList rows) {
  for (Index m = 0; m < std::ssize(rows); ++m) {
    copy_row(source.bytes(rows[m]), row_bytes_, bytes(m));
  }
}

void RowArray::set_zero() { std::memset(bytes(), 0, rows_ * row_bytes_); }

}  // namespace symnmf
