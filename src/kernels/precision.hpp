#pragma once

#include <limits>

#include "symnmf/types.hpp"

namespace symnmf {

/// Calls `work` with a double or a float, so that a generic lambda can name the type.
template <class Work>
decltype(auto) with_type(Precision precision, Work&& work) {
  return precision == Precision::Double ? work(double{}) : work(float{});
}

inline Index value_bytes(Precision precision) { return precision == Precision::Double ? 8 : 4; }

inline double largest_value(Precision precision) {
  return with_type(precision, []<class T>(T) -> double { return std::numeric_limits<T>::max(); });
}

}  // namespace symnmf
