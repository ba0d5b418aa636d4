#include "symnmf/disk.hpp"

#include <filesystem>

#include "io/atomic_file.hpp"
#include "io/folder.hpp"
#include "io/text/line_stream.hpp"

namespace symnmf {

bool exists(const std::string& path) {
  io::refresh_lookup(path);
  std::error_code error;
  return std::filesystem::exists(path, error);
}

std::string extension_of(const std::string& path) {
  return lower_case(std::filesystem::path(path).extension().string());
}

std::string read_small_text(const std::string& path) {
  constexpr std::size_t kMostBytes = 1 << 20;
  std::string text;
  io::text::LineStream lines(path);
  for (std::string_view line; lines.next(line);) {
    text.append(line) += '\n';
    if (text.size() > kMostBytes) io::refuse("{} is too large to be a `config` file", path);
  }
  return text;
}

void write_file(const std::string& path, std::string_view content) {
  io::AtomicFile file(path);
  file.append(content);
  file.commit();
}

}  // namespace symnmf
