#include <algorithm>
#include <array>
#include <charconv>
#include <numeric>

#include "io/atomic_file.hpp"
#include "io/text/labels.hpp"
#include "symnmf/labels.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io {
namespace {

/// Calls `visit(i, memberships)` for each row.
template <class Visit>
void for_each_membership(std::span<const Index> labels, const RowStream& X, Index rank,
                         NoiseLevels noise, const Visit& visit) {
  std::size_t i = 0;
  std::vector<double> shares(rank);
  X([&](std::span<const double> rows) {
    for (; !rows.empty(); rows = rows.subspan(rank), ++i) {
      const std::span<const double> row = rows.first(rank);
      const double sum = std::accumulate(row.begin(), row.end(), 0.0);
      const double peak = std::ranges::max(row);
      const bool is_real = labels[i] != kNoLabel &&
                           peak > (row[labels[i]] == peak ? noise.rounding : noise.unconverged);
      for (Index j = 0; j < rank; ++j) shares[j] = is_real ? row[j] / sum : j == labels[i] ? 1 : 0;
      visit(i, shares);
    }
  });
}

}  // namespace

void write_labels(const std::string& path, const std::vector<std::string>& ids,
                  std::span<const Index> labels, const RowStream& X, Index rank,
                  NoiseLevels noise) {
  constexpr int kDigits = 9;
  AtomicFile file(path);
  std::string line = "id,label";
  for (Index j = 0; j < rank; ++j) line += ",membership_" + std::to_string(j);
  file.append(line += '\n');
  std::array<char, 32> digits{};
  for_each_membership(labels, X, rank, noise,
                      [&](std::size_t i, const std::vector<double>& shares) {
                        line = ids.empty() ? std::to_string(i) : csv_text(ids[i]);
                        line.append(1, ',').append(std::to_string(labels[i]));
                        for (const double share : shares) {
                          char* end = std::to_chars(digits.begin(), digits.end(), share + 0.0,
                                                    std::chars_format::general, kDigits)
                                          .ptr;
                          line.append(1, ',').append(digits.data(), end);
                        }
                        file.append(line += '\n');
                      });
  file.commit();
}

void write_communities(const std::string& path, const std::vector<std::string>& ids,
                       std::span<const Index> labels, const RowStream& X, Index rank,
                       NoiseLevels noise) {
  std::vector<std::string> lines(rank);
  for_each_membership(labels, X, rank, noise,
                      [&](std::size_t i, const std::vector<double>& shares) {
                        std::string id = ids.empty() ? std::to_string(i) : ids[i];
                        if (id.empty() || id[0] == '#' || id.find_first_of(" \t\r\n\"") != id.npos)
                          id = in_quotes(id);
                        for (Index j = 0; j < rank; ++j) {
                          if (j == labels[i] || shares[j] > kCommunityShare)
                            lines[j].append(lines[j].empty() ? "" : " ") += id;
                        }
                      });
  AtomicFile file(path);
  for (std::string& line : lines) file.append(line += '\n');
  file.commit();
}

}  // namespace symnmf::io
