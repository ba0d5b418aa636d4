#include <filesystem>

#include "io/text/edge_layout.hpp"

namespace symnmf::io::text {
namespace {

/// The words of the next line, if it is a comment.
std::vector<std::string> comment_words(LineStream& lines) {
  std::string_view line;
  if (!lines.next(line) || !line.starts_with('%')) return {};
  return split(std::string(line.substr(1, 200)), " \t");
}

}  // namespace

bool has_konect_banner(const TextSource& source) {
  LineStream lines(source);
  const std::vector<std::string> words = comment_words(lines);
  return words.size() >= 2 && is_one_of(words[0], "sym asym bip") &&
         (words[1].ends_with("weighted") || words[1].ends_with("signed") ||
          is_one_of(words[1], "positive dynamic"));
}

EdgeLayout konect_layout(const Preview& preview, const ReadOptions& options) {
  ReadOptions fixed = options;
  fixed.header = false;
  if (fixed.columns.empty()) fixed.columns = split(preview.width > 2 ? "1 2 3" : "1 2", " ");
  LineStream lines(preview.source);
  const std::vector<std::string> banner = comment_words(lines);
  fixed.bipartite |= !banner.empty() && banner[0] == "bip";
  EdgeLayout layout = find_edge_layout(preview, fixed).value_or(EdgeLayout());
  if (banner.size() >= 2) {
    // The two sides of a bipartite graph are numbered apart, so they can't be put in order.
    layout.is_undirected = banner[0] == "sym" && !fixed.bipartite;
    if (banner[1] == "positive" || banner[1].starts_with("multi")) layout.kind = EdgeKind::Multiple;
    if (banner[1] == "dynamic") layout.kind = EdgeKind::Events;
  }
  if (const std::vector<std::string> counts = comment_words(lines); counts.size() == 3) {
    layout.declared_edges = parse_digits(counts[0]);
    layout.declared_sources = std::max<Index>(parse_digits(counts[1]), 0);
    layout.declared_targets = std::max<Index>(parse_digits(counts[2]), 0);
  }
  return layout;
}

void add_konect_names(const Communicator& comm, const TextSource& source, FileTable& file) {
  const std::filesystem::path path(source.path);
  const std::string own = path.filename();
  const Index n = file.table.rows();
  if (!own.starts_with("out.") || file.facts.ids.at(comm, n - 1) != std::to_string(n)) return;
  std::vector<std::string> found;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(path.parent_path() / ".", ignored)) {
    const std::string name = entry.path().filename();
    if (name.starts_with("ent." + own.substr(4) + ".") && name.ends_with(".name"))
      found.push_back(entry.path());
  }
  if (comm.any(found.size() != 1)) return;
  NameList names;
  std::vector<std::string> warnings;
  comm.on_root([&] {
    LineStream lines({found[0], source.encoding});
    for (std::string_view line; lines.next(line);) names.push_back(trim(line));
    lines.warn_of_encoding(warnings);
  });
  if (comm.sum(names.size()) != n) return;
  file.facts.ids = std::move(names);
  file.description += ", named by " + std::filesystem::path(found[0]).filename().string();
  file.warnings.insert(file.warnings.end(), warnings.begin(), warnings.end());
}

}  // namespace symnmf::io::text
