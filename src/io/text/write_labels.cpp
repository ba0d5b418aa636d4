#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "graph/memberships.hpp"
#include "io/atomic_file.hpp"
#include "io/text/labels.hpp"
#include "symnmf/labels.hpp"
#include "symnmf/text.hpp"

namespace symnmf::io {
namespace {

/// Calls `visit(i, memberships)` for each row, with those above 0 by ascending cluster.
template <class Visit>
void for_each_membership(std::span<const Index> labels, const FactorRows& X, NoiseLevels noise,
                         const Visit& visit) {
  std::size_t i = 0;
  std::vector<Membership> row;
  X.for_each([&](std::span<const std::int32_t> columns, std::span<const double> values) {
    find_memberships(labels[i], columns, values, noise, row);
    visit(i++, row);
  });
}

std::string id_cell(const std::vector<std::string>& ids, std::size_t row) {
  return ids.empty() ? std::to_string(row) : csv_text(ids[row]);
}

void append_share(std::string& line, double share) {
  constexpr int kDigits = 9;
  std::array<char, 32> digits{};
  char* end =
      std::to_chars(digits.begin(), digits.end(), share, std::chars_format::general, kDigits).ptr;
  line.append(1, ',').append(digits.data(), end);
}

void append_all(std::string& line, const std::vector<Membership>& row, Index columns) {
  Index j = 0;
  for (const auto& [cluster, share] : row) {
    for (; j++ < cluster;) line += ",0";
    append_share(line, share);
  }
  for (; j < columns; ++j) line += ",0";
}

void append_largest(std::string& line, std::vector<Membership>& row, Index most) {
  std::ranges::stable_sort(row, std::greater(), &Membership::share);
  row.resize(most, {kNoLabel, 0});
  for (const auto& [cluster, share] : row)
    append_share(line.append(1, ',') += std::to_string(cluster), share);
}

}  // namespace

void write_labels(const std::string& path, const std::vector<std::string>& ids,
                  std::span<const Index> labels, const FactorRows& X, NoiseLevels noise,
                  Index most) {
  AtomicFile file(path);
  most = std::min(most, X.columns);
  std::string line = "id,label";
  for (Index k = 1; k <= most; ++k) line += fmt::format(",cluster_{0},membership_{0}", k);
  for (Index j = 0; j < X.columns && most == 0; ++j) line += ",membership_" + std::to_string(j);
  file.append(line += '\n');
  for_each_membership(labels, X, noise, [&](std::size_t i, std::vector<Membership>& row) {
    line = id_cell(ids, i);
    line.append(1, ',').append(std::to_string(labels[i]));
    most > 0 ? append_largest(line, row, most) : append_all(line, row, X.columns);
    file.append(line += '\n');
  });
  file.commit();
}

void write_levels(const std::string& path, const std::vector<std::string>& ids,
                  const Levels& levels) {
  AtomicFile file(path);
  std::string line = "id";
  for (std::size_t l = 0; l < levels.size(); ++l) line += ",level_" + std::to_string(l);
  file.append(line += '\n');
  for (std::size_t i = 0; i < levels.front().size(); ++i) {
    line = id_cell(ids, i);
    for (const auto& level : levels) line.append(1, ',') += std::to_string(level[i]);
    file.append(line += '\n');
  }
  file.commit();
}

void write_communities(const std::string& path, const std::vector<std::string>& ids,
                       std::span<const Index> labels, const FactorRows& X, NoiseLevels noise) {
  std::vector<std::string> lines(X.columns);
  for_each_membership(labels, X, noise, [&](std::size_t i, const std::vector<Membership>& row) {
    std::string id = ids.empty() ? std::to_string(i) : ids[i];
    if (id.empty() || id[0] == '#' || id.find_first_of(" \t\r\n\"") != id.npos) id = in_quotes(id);
    for_each_community(labels[i], row, [&](Index cluster) {
      lines[cluster].append(lines[cluster].empty() ? "" : " ") += id;
    });
  });
  AtomicFile file(path);
  for (std::string& line : lines) file.append(line += '\n');
  file.commit();
}

}  // namespace symnmf::io
