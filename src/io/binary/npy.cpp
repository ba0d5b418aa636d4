#include "io/binary/npy.hpp"

#include <fmt/core.h>

#include <bit>
#include <charconv>
#include <optional>

namespace symnmf::io {
namespace {

constexpr bool kBigEndianHost = std::endian::native == std::endian::big;

[[noreturn]] void fail_header(const std::string& cause) {
  throw InputError("the .npy header is damaged: " + cause);
}

/// Parses a header such as {'descr': '<f8', 'fortran_order': False, 'shape': (2, 3), }.
class HeaderParser {
 public:
  explicit HeaderParser(std::string_view text) : rest_(text) {}

  NpyHeader parse() {
    NpyHeader header;
    unsigned seen = 0;
    expect("{");
    while (!accept("}")) {
      const std::string key = quoted();
      expect(":");
      if (key == "descr") {
        if (accept("[")) return {};
        header.descr = quoted();
        seen |= 1U;
      } else if (key == "fortran_order") {
        header.fortran_order = accept("True");
        if (!header.fortran_order) expect("False");
        seen |= 2U;
      } else if (key == "shape") {
        header.dimensions = tuple();
        seen |= 4U;
      } else {
        fail_header("it has the unknown key '" + printable(key) + "'");
      }
      accept(",");
    }
    if (seen != 7U) fail_header("it lacks descr, fortran_order or shape");
    return header;
  }

 private:
  bool accept(std::string_view token) {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  void expect(std::string_view token) {
    if (!accept(token)) fail_header("expected " + std::string(token));
  }

  std::string quoted() {
    const std::string_view quote = accept("\"") ? "\"" : (expect("'"), "'");
    std::string text(rest_.substr(0, rest_.find(quote)));
    rest_.remove_prefix(text.size());
    expect(quote);
    return text;
  }

  std::vector<Index> tuple() {
    std::vector<Index> sizes;
    expect("(");
    while (!accept(")")) {
      Index size = 0;
      const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), size);
      if (error != std::errc() || size < 0) fail_header("its shape is no list of sizes");
      rest_.remove_prefix(end - rest_.data());
      sizes.push_back(size);
      accept("L");  // Python 2's long integers.
      accept(",");
    }
    return sizes;
  }

  std::string_view rest_;
};

/// A type code without its byte order: "f8" for "<f8".
std::string_view kind_and_size(std::string_view descr) {
  return descr.substr(descr.find_first_of("<>=|") == 0 ? 1 : 0);
}

std::optional<NumberType> number_type(std::string_view descr) {
  const std::string_view code = kind_and_size(descr);
  if (code.find_first_of("biuf") != 0) return std::nullopt;
  NumberType type{NumberType::Kind::Unsigned, 0,
                  descr.starts_with('>') || (kBigEndianHost && !descr.starts_with('<'))};
  if (code[0] == 'i') type.kind = NumberType::Kind::Signed;
  if (code[0] == 'f') type.kind = NumberType::Kind::Float;
  const char* end = code.data() + code.size();
  if (std::from_chars(code.data() + 1, end, type.bytes).ptr != end) return std::nullopt;
  return type.is_supported() ? std::optional(type) : std::nullopt;
}

std::string defect_of_type(const std::string& descr) {
  const std::string_view code = kind_and_size(descr);
  if (number_type(descr)) return "";
  if (descr.empty()) return "structured (a record array)";
  if (code.starts_with('c')) return "complex";
  if (code.starts_with('O')) return "made of pickled Python objects";
  if (code.starts_with('S') || code.starts_with('U')) return "text";
  return "of the type '" + printable(descr) + "'";
}

}  // namespace

NpyHeader read_npy_header(ByteSource& source) {
  constexpr Index kLongestHeader = Index{1} << 20;
  const std::string start = source.read_text(0, 8);
  if (!start.starts_with(kNpyMagic)) throw InputError("it is not in NumPy's .npy format");
  const int version = static_cast<unsigned char>(start[6]);
  if (version < 1 || version > 3) {
    throw InputError(fmt::format("it has .npy version {}; 1 to 3 can be read", version));
  }
  const Index length_bytes = version == 1 ? 2 : 4;
  const std::string digits = source.read_text(8, length_bytes);
  Index length = 0;
  for (auto digit = digits.rbegin(); digit != digits.rend(); ++digit) {
    length = length * 256 + static_cast<unsigned char>(*digit);
  }
  if (length > kLongestHeader) fail_header(fmt::format("it claims {} bytes", length));
  NpyHeader header = HeaderParser(source.read_text(8 + length_bytes, length)).parse();
  header.data_offset = 8 + length_bytes + length;
  return header;
}

Member npy_member(const std::string& name, const NpyHeader& header) {
  return {name, header.dimensions, defect_of_type(header.descr), nullptr};
}

StoredMatrix open_npy(const SharedBytes& source, const std::string& name) {
  const NpyHeader header = read_npy_header(*source);
  Member member = npy_member(name, header);
  // A sparse matrix of zeros has empty arrays, so emptiness is for the caller to judge.
  if (member.dimensions.size() == 1) member.dimensions = {1};
  require_usable(member);
  StoredMatrix matrix;
  matrix.shape = shape_of(header.dimensions);
  matrix.column_major = header.fortran_order && matrix.shape.columns > 1;
  matrix.values =
      packed_array(source, header.data_offset, number_type(header.descr).value_or(NumberType{}),
                   matrix.column_major ? matrix.shape.transposed() : matrix.shape);
  matrix.description = "NumPy array";
  return matrix;
}

std::string make_npy_header(Shape shape, Precision precision) {
  constexpr std::size_t kTextBytes = 118;  // So that the data start at byte 128.
  std::string text =
      fmt::format("{{'descr': '{}{}', 'fortran_order': False, 'shape': ({}, {}), }}",
                  kBigEndianHost ? ">" : "<", precision == Precision::Double ? "f8" : "f4",
                  shape.rows, shape.columns);
  text.resize(kTextBytes - 1, ' ');
  return std::string(kNpyMagic) + std::string{1, 0, kTextBytes, 0} + text + '\n';
}

}  // namespace symnmf::io
