// Prints the least time in which one core reads BYTES of memory, the floor of a dense sweep.
// run.py compiles this file for the host's own CPU.

#include <sys/mman.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <limits>

namespace {

using Line = std::uint64_t __attribute__((vector_size(64)));

/// Adds up every word, from several places at once, since each stream has a prefetcher of its own.
template <int kStreams>
std::uint64_t read(const Line* lines, std::size_t count, std::size_t prefetch_distance) {
  const std::size_t length = count / kStreams;
  Line sum{};
  for (std::size_t i = 0; i < length; ++i) {
    for (std::size_t stream = 0; stream < kStreams; ++stream) {
      const Line* line = lines + stream * length + i;
      if (prefetch_distance > 0) __builtin_prefetch(line + prefetch_distance);
      sum += *line;
    }
  }
  for (std::size_t i = length * kStreams; i < count; ++i) sum += lines[i];
  std::uint64_t total = 0;
  for (int lane = 0; lane < 8; ++lane) total += sum[lane];
  return total;
}

}  // namespace

int main(int argc, char** argv) {
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  if (argc != 2) return 2;
  const std::size_t count = std::strtoull(argv[1], nullptr, 10) / sizeof(Line);
  const std::size_t bytes = (count * sizeof(Line) / kHugePage + 2) * kHugePage;
  auto* lines = static_cast<Line*>(std::aligned_alloc(kHugePage, bytes));
  if (lines == nullptr) return 1;
  madvise(lines, bytes, MADV_HUGEPAGE);
  std::memset(lines, 1, bytes);

  double best = std::numeric_limits<double>::infinity();
  for (int repeat = 0; repeat < 2; ++repeat) {
    for (const auto reader : {read<1>, read<2>, read<4>, read<8>, read<16>}) {
      for (const std::size_t prefetch_distance : {0, 16}) {
        const auto begun = std::chrono::steady_clock::now();
        if (reader(lines, count, prefetch_distance) != 0x0101010101010101U * 8 * count) return 1;
        const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - begun;
        best = std::min(best, taken.count());
      }
    }
  }
  std::printf("%.6f\n", best);
  std::free(lines);
}
