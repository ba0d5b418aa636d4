// Prints how fast the text readers are, in MB of text a second, from the file in the page cache to
// the assembled table: the best of three readings of a generated file of each kind.

#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "io/read_table.hpp"
#include "kernels/random.hpp"

namespace {

using symnmf::Index;

constexpr Index kSide = 1000;
constexpr Index kValues = kSide * kSide;
constexpr Index kNodes = 100000;

struct Kind {
  std::string file;
  std::string header;
  std::function<std::string(Index)> piece;  ///< The text of value or edge k.
};

std::string value(const char* format, Index k) {
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), format, symnmf::Random(1).uniform(k));
  return text.data();
}

/// Ten edges from each node in turn, to random nodes.
std::string edge(const std::string& prefix, Index k) {
  const auto target = static_cast<Index>(symnmf::Random(2).uniform(k) * kNodes);
  return prefix + std::to_string(k / 10 + 1) + ' ' + prefix + std::to_string(target + 1);
}

std::vector<Kind> kinds() {
  const std::string banner = "%%MatrixMarket matrix ";
  const auto sizes = [](Index n) { return std::to_string(n) + ' ' + std::to_string(n); };
  const auto end = [](Index k, char separator) { return (k + 1) % kSide == 0 ? '\n' : separator; };
  const auto with_comma = [](std::string text) { return text.replace(1, 1, ","); };
  return {
      {"coordinate.mtx",
       banner + "coordinate real general\n" + sizes(kNodes) + ' ' + std::to_string(kValues) + '\n',
       [](Index k) { return edge("", k) + value(" %.16e\n", k); }},
      {"array.mtx", banner + "array real general\n" + sizes(kSide) + '\n',
       [](Index k) { return value("%.16e\n", k); }},
      {"17_digits.csv", "", [=](Index k) { return value("%.17g", k) + end(k, ','); }},
      {"17_digits.csv.gz", "", [=](Index k) { return value("%.17g", k) + end(k, ','); }},
      {"spaced.txt", "", [=](Index k) { return value("%.7e", k) + end(k, ' '); }},
      {"decimal_commas.csv", "",
       [=](Index k) { return with_comma(value("%.4f", k)) + end(k, ';'); }},
      {"one_digit.csv", "", [=](Index k) { return value("%.0f", k) + end(k, ','); }},
      {"numbered.edges", "", [](Index k) { return edge("", k) + '\n'; }},
      {"named.edges", "", [](Index k) { return edge("user_", k) + value(" %.4f\r\n", k); }},
  };
}

/// Returns the bytes of text.
std::size_t write(const Kind& kind, const std::string& path) {
  std::string text = kind.header;
  for (Index k = 0; k < kValues; ++k) text += kind.piece(k);
  gzFile file = gzopen(path.c_str(), path.ends_with(".gz") ? "wb1" : "wbT");
  gzwrite(file, text.data(), text.size());
  gzclose(file);
  return text.size();
}

double seconds_to_read(const symnmf::Communicator& comm, const std::string& path) {
  const double begun = symnmf::Communicator().now();
  symnmf::io::read_text(comm, path, {});
  return symnmf::Communicator().now() - begun;
}

void measure_all() {
  const symnmf::Communicator comm;
  for (const Kind& kind : kinds()) {
    const std::string path =
        std::filesystem::temp_directory_path() / (std::to_string(getpid()) + '_' + kind.file);
    const double megabytes = 1e-6 * static_cast<double>(write(kind, path));
    const double seconds = std::min(
        {seconds_to_read(comm, path), seconds_to_read(comm, path), seconds_to_read(comm, path)});
    std::filesystem::remove(path);
    std::printf("%-20s %5.1f MB %5.0f MB/s\n", kind.file.c_str(), megabytes, megabytes / seconds);
  }
}

}  // namespace

int main() { measure_all(); }
