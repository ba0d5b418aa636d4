#include <algorithm>
#include <array>
#include <charconv>
#include <numeric>

#include "io/atomic_file.hpp"
#include "io/text/labels.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io {
namespace {

void append_memberships(std::string& line, std::span<const double> row) {
  constexpr int kDigits = 9;
  const double sum = std::accumulate(row.begin(), row.end(), 0.0);
  std::array<char, 32> digits{};
  for (const double x : row) {
    char* end = std::to_chars(digits.data(), digits.data() + digits.size(), x > 0 ? x / sum : 0.0,
                              std::chars_format::general, kDigits)
                    .ptr;
    line.append(1, ',').append(digits.data(), end);
  }
}

}  // namespace

void write_labels(const std::string& path, const std::vector<std::string>& ids,
                  std::span<const Index> labels, const RowStream& X, Index rank) {
  AtomicFile file(path);
  std::string line = "id,label";
  for (Index j = 0; j < rank; ++j) line += ",membership_" + std::to_string(j);
  file.append(line += '\n');
  std::size_t i = 0;
  X([&](std::span<const double> rows) {
    for (; !rows.empty(); rows = rows.subspan(rank), ++i) {
      line = ids.empty() ? std::to_string(i) : csv_text(ids[i]);
      line.append(1, ',').append(std::to_string(labels[i]));
      append_memberships(line, rows.first(rank));
      file.append(line += '\n');
    }
  });
  file.commit();
}

}  // namespace symnmf::io
