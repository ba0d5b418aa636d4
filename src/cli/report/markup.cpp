#include "report/markup.hpp"

#include <cmath>

#include "symnmf/text.hpp"

namespace symnmf::cli::report {

std::string escaped(std::string_view text) {
  std::string valid;
  repair_utf8(text, valid);
  std::string safe;
  for (const char c : valid) {
    if (std::string_view("&<>\"'").find(c) != std::string_view::npos) {
      safe.append("&#").append(std::to_string(c)) += ';';
    } else {
      safe += static_cast<unsigned char>(c) < ' ' && c != '\n' ? ' ' : c;
    }
  }
  return safe;
}

std::string pixels(double value) { return exact(std::round(10 * value) / 10); }

Attribute::Attribute(std::string_view name, std::string_view value)
    : markup(' ' + std::string(name) + "=\"" + escaped(value) + '"') {}

std::string element(std::string_view tag, std::initializer_list<Attribute> attributes,
                    std::string_view content) {
  std::string markup = "<";
  markup += tag;
  for (const Attribute& attribute : attributes) markup += attribute.markup;
  return markup.append(">").append(content).append("</").append(tag).append(">\n");
}

std::string html_table(const Cells& cells) {
  std::string table;
  for (const std::vector<std::string>& texts : cells) {
    std::string row;
    for (const std::string& text : texts)
      row += element(table.empty() ? "th" : "td", {}, escaped(text));
    table += element("tr", {}, row);
  }
  return element("div", {}, element("table", {}, table));
}

std::string svg_text(double x, double y, std::string_view anchor, std::string_view text) {
  return element("text", {{"x", x}, {"y", y}, {"text-anchor", anchor}}, escaped(text));
}

std::string svg_line(double x1, double y1, double x2, double y2, std::string_view colour) {
  return element("line", {{"x1", x1}, {"y1", y1}, {"x2", x2}, {"y2", y2}, {"stroke", colour}});
}

std::string box(double x, double y, double width, double height) {
  return 'M' + pixels(x) + ' ' + pixels(y) + 'h' + pixels(width) + 'v' + pixels(height) + 'H' +
         pixels(x) + 'z';
}

std::string svg_fill(std::string_view path, std::string_view colour) {
  return element("path", {{"d", path}, {"fill", colour}});
}

std::string shortened(std::string_view text, std::size_t length) {
  std::vector<std::size_t> starts;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if ((text[at] & 0xC0) != 0x80) starts.push_back(at);
  }
  if (starts.size() <= length) return std::string(text);
  const std::size_t kept = (length - 1) / 2;
  return std::string(text.substr(0, starts[kept]))
      .append("…")
      .append(text.substr(starts[starts.size() - kept]));
}

}  // namespace symnmf::cli::report
