#pragma once

#include <string>

namespace symnmf {

inline std::string as_utf8(char32_t code) {
  if (code < 0x80) return {static_cast<char>(code)};
  const int more = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  std::string bytes{static_cast<char>((0xFF80 >> more) | (code >> 6 * more))};
  for (int k = more - 1; k >= 0; --k) bytes += static_cast<char>(0x80 | (code >> 6 * k & 0x3F));
  return bytes;
}

}  // namespace symnmf
