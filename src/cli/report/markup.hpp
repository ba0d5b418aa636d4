#pragma once

// Pieces of HTML and SVG. Users' text enters only through `escaped`.

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace symnmf::cli::report {

/// Text that no parser takes for markup, and that XML allows.
std::string escaped(std::string_view text);

/// A coordinate, to a tenth of a pixel.
std::string pixels(double value);

struct Attribute {
  Attribute(std::string_view name, std::string_view value);
  Attribute(std::string_view name, double value) : Attribute(name, pixels(value)) {}
  std::string markup;
};

/// `content` is markup.
std::string element(std::string_view tag, std::initializer_list<Attribute> attributes,
                    std::string_view content = "");

/// Rows of plain text, of which the first has the headings.
using Cells = std::vector<std::vector<std::string>>;
std::string html_table(const Cells& cells);

/// `anchor` is "start", "middle" or "end".
std::string svg_text(double x, double y, std::string_view anchor, std::string_view text);
std::string svg_line(double x1, double y1, double x2, double y2, std::string_view colour);
/// Path data for a rectangle.
std::string box(double x, double y, double width, double height);
std::string svg_fill(std::string_view path, std::string_view colour);

/// At most `length` characters of `text`, with an ellipsis in the middle if it is longer.
std::string shortened(std::string_view text, std::size_t length);

}  // namespace symnmf::cli::report
