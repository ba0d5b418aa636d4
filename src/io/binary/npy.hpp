#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/binary/container.hpp"

namespace symnmf::io {

inline constexpr std::string_view kNpyMagic = "\x93NUMPY";

struct NpyHeader {
  std::string descr;  ///< NumPy's code for the type, such as "<f8"; empty for a structured one.
  bool fortran_order = false;
  std::vector<Index> dimensions;
  Index data_offset = 0;
};

/// Reads versions 1 to 3. Throws InputError.
NpyHeader read_npy_header(ByteSource& source);

/// Describes an array without opening it; the caller sets `open`.
Member npy_member(const std::string& name, const NpyHeader& header);

/// Opens a real vector or matrix. Throws InputError, which calls it `name`.
StoredMatrix open_npy(const SharedBytes& source, const std::string& name = "the array");

/// The header of a C-order array of this machine's floats or doubles.
std::string make_npy_header(Shape shape, Precision precision);

}  // namespace symnmf::io
