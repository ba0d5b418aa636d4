#include "output/plain_text.hpp"

#include <algorithm>
#include <functional>

#include "symnmf/text.hpp"

namespace symnmf::cli {
namespace {

constexpr std::size_t kMargin = 80;
constexpr int kTableDigits = 5;

std::string cell(const Summary& row, const std::string& key) {
  for (const auto& [name, value] : row) {
    if (name != key) continue;
    const auto* real = std::get_if<double>(&value);
    return real != nullptr ? rounded(*real, kTableDigits) : exact_text(value);
  }
  return "";
}

}  // namespace

std::string paragraph(const std::string& label, const std::string& text, std::size_t indent) {
  std::string lines;
  std::string line = label;
  if (!label.empty() && label.size() + 2 > indent) lines = std::exchange(line, "") + '\n';
  line.resize(indent, ' ');
  for (const std::string& word : split(text, " ")) {
    if (line.size() > indent && line.size() + 1 + word.size() > kMargin) {
      lines += std::exchange(line, std::string(indent, ' ')) + '\n';
    }
    line.append(line.size() > indent ? " " : "") += word;
  }
  return lines + line + '\n';
}

std::string fact(const std::string& label, const std::string& text) {
  return label + std::string(kFactIndent - std::min(label.size(), kFactIndent - 1), ' ') + text +
         '\n';
}

std::string aligned_table(const std::vector<Summary>& rows, const std::vector<std::string>& keys) {
  std::vector<std::string> lines(rows.size() + 1);
  for (const std::string& key : keys) {
    std::vector<std::string> cells{key};
    for (const Summary& row : rows) cells.push_back(cell(row, key));
    if (std::all_of(cells.begin() + 1, cells.end(), std::mem_fn(&std::string::empty))) continue;
    const std::size_t width = std::ranges::max(cells, {}, &std::string::size).size();
    for (std::size_t i = 0; i < lines.size(); ++i) {
      const std::string padding(width - cells[i].size(), ' ');
      lines[i] += key == keys.front() ? cells[i] + padding : "  " + padding + cells[i];
    }
  }
  return join(lines, "\n") + '\n';
}

std::string csv_table(const std::vector<Summary>& rows) {
  std::vector<std::string> cells;
  for (const auto& [key, value] : rows.front()) cells.push_back(key);
  std::string text = join(cells, ",") + '\n';
  for (const Summary& row : rows) {
    cells.clear();
    for (const auto& [key, value] : row) {
      const auto* words = std::get_if<std::string>(&value);
      cells.push_back(words != nullptr ? csv_text(*words) : exact_text(value));
    }
    text += join(cells, ",") + '\n';
  }
  return text;
}

}  // namespace symnmf::cli
