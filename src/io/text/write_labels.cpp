#include <array>
#include <charconv>

#include "comm/root_stream.hpp"
#include "graph/memberships.hpp"
#include "io/atomic_file.hpp"
#include "io/result_file.hpp"

namespace symnmf::io {
namespace {

/// Calls `visit(i, memberships)` for each row, with those above 0 by ascending cluster.
template <class Visit>
void for_each_membership(const ResultRows& rows, NoiseLevels noise, const Visit& visit) {
  std::vector<Membership> row;
  SparseRows of_dense;
  for (Index i = 0; i < rows.size(); ++i, of_dense.clear()) {
    for (Index j = 0; j < rows.columns && !rows.sparse; ++j)
      of_dense.append(j, rows.dense[i * rows.columns + j]);
    const SparseRows& X = rows.sparse ? *rows.sparse : of_dense;
    const Index begin = rows.sparse ? X.starts[i] : 0;
    const Index count = (rows.sparse ? X.starts[i + 1] : std::ssize(X.values)) - begin;
    find_memberships(rows.labels[i], std::span(X.indices).subspan(begin, count),
                     std::span(X.values).subspan(begin, count), noise, row);
    visit(i, row);
  }
}

std::string id_of(const ResultRows& rows, Index i) {
  return rows.ids.size() == 0 ? std::to_string(rows.first + i) : std::string(rows.ids[i]);
}

void write_text(const Communicator& comm, const std::string& path, const std::string& header,
                const Source& own) {
  std::optional<AtomicFile> file;
  comm.on_root([&] { file.emplace(path).append(header); });
  stream_to_root(comm, own, [&](std::string_view text) { file->append(text); });
  comm.on_root([&] { file->commit(); });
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

void write_labels(const Communicator& comm, const std::string& path, const ResultRows& rows,
                  NoiseLevels noise, Index most) {
  most = std::min(most, rows.columns);
  std::string header = "id,label";
  for (Index k = 1; k <= most; ++k) header += fmt::format(",cluster_{0},membership_{0}", k);
  for (Index j = 0; j < rows.columns && most == 0; ++j) header += fmt::format(",membership_{}", j);
  write_text(comm, path, header + '\n', [&](const Sink& sink) {
    std::string line;
    for_each_membership(rows, noise, [&](Index i, std::vector<Membership>& row) {
      line.assign(csv_text(id_of(rows, i))).append(1, ',') += std::to_string(rows.labels[i]);
      most > 0 ? append_largest(line, row, most) : append_all(line, row, rows.columns);
      sink(line += '\n');
    });
  });
}

void write_classes(const Communicator& comm, const std::string& path, const ResultRows& rows) {
  write_text(comm, path, "id,label\n", [&](const Sink& sink) {
    for (Index i = 0; i < rows.size(); ++i)
      sink(fmt::format("{},{}\n", csv_text(id_of(rows, i)), rows.labels[i]));
  });
}

void write_levels(const Communicator& comm, const std::string& path, const ResultRows& rows) {
  std::string header = "id";
  for (std::size_t l = 0; l < rows.levels.size(); ++l) header += fmt::format(",level_{}", l);
  write_text(comm, path, header + '\n', [&](const Sink& sink) {
    std::string line;
    for (Index i = 0; i < rows.size(); ++i) {
      line.assign(csv_text(id_of(rows, i)));
      for (const auto& level : rows.levels) line.append(1, ',') += std::to_string(level[i]);
      sink(line += '\n');
    }
  });
}

/// Each process makes the lines of a block of the clusters.
void write_communities(const Communicator& comm, const std::string& path, const ResultRows& rows,
                       NoiseLevels noise) {
  const Partition blocks = Partition::by_shares(rows.columns, comm.processes());
  std::vector<std::string> lines;
  comm.together([&] {
    NameList members;
    std::vector<std::int32_t> clusters;
    std::vector<int> owners;
    for_each_membership(rows, noise, [&](Index i, const std::vector<Membership>& row) {
      std::string id = id_of(rows, i);
      if (id.empty() || id[0] == '#' || id.find_first_of(" \t\r\n\"") != id.npos)
        id = in_quotes(id);
      for_each_community(rows.labels[i], row, [&](Index cluster) {
        members.push_back(id);
        clusters.push_back(static_cast<std::int32_t>(cluster));
        owners.push_back(blocks.owner(cluster));
      });
    });
    const Route route(comm, owners);
    members = members.send(comm, route);
    lines.resize(blocks.count(comm.process()));
    for (Index k = 0; const Index cluster : route.send(clusters)) {
      std::string& line = lines[cluster - blocks.begin(comm.process())];
      line.append(line.empty() ? "" : " ") += members[k++];
    }
  });
  write_text(comm, path, "", [&](const Sink& sink) {
    for (std::string& line : lines) sink(line += '\n');
  });
}

}  // namespace symnmf::io
