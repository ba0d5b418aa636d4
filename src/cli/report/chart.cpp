#include "report/chart.hpp"

#include <algorithm>
#include <cmath>

#include "report/markup.hpp"

namespace symnmf::cli::report {
namespace {

constexpr double kWidth = 560;
constexpr double kLeft = 86;
constexpr double kRight = 536;
constexpr double kTop = 40;
constexpr double kBottom = 320;
constexpr double kLegendTop = 384;
constexpr double kLineHeight = 19;
constexpr std::size_t kLineCharacters = 62;

struct Style {
  const char* colour;
  const char* dashes;
  const char* marker;  ///< Path data about the current point.
};

Style style_of(std::size_t curve) {
  constexpr std::array kDashes{"none", "7 3", "2 3"};
  constexpr std::array kMarkers{"m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0z", "m-3-3h6v6h-6z",
                                "m0-4.5l4 7.5h-8z", "m0-4.5l4.5 4.5-4.5 4.5-4.5-4.5z",
                                "m0 4.5l4-7.5h-8z"};
  return {kColours[curve % kColours.size()], kDashes[curve / kColours.size() % kDashes.size()],
          kMarkers[curve % kMarkers.size()]};
}

std::string coordinates(Point point) { return pixels(point.x) + ' ' + pixels(point.y); }

/// Keeps the lowest and the highest point of every two pixels, so that a long run stays small.
std::vector<Point> thinned(const std::vector<Point>& points) {
  std::vector<Point> kept;
  for (auto first = points.begin(); first != points.end();) {
    const auto end = std::find_if(first, points.end(), [&](Point p) { return p.x > first->x + 2; });
    const auto [low, high] =
        std::minmax_element(first, end, [](Point a, Point b) { return a.y < b.y; });
    kept.push_back(*std::min(low, high));
    if (low != high) kept.push_back(*std::max(low, high));
    first = end;
  }
  return kept;
}

std::string stroke(const std::vector<Point>& points, const Style& style) {
  constexpr double kMarkerSpacing = 40;
  std::string line;
  std::string markers;
  double next_marker = -HUGE_VAL;
  for (const Point& point : points) {
    line += (line.empty() ? 'M' : 'L') + coordinates(point);
    if (style.marker == nullptr || (point.x < next_marker && &point != &points.back())) continue;
    markers += 'M' + coordinates(point) + style.marker;
    next_marker = point.x + kMarkerSpacing;
  }
  return element("path", {{"d", line},
                          {"fill", "none"},
                          {"stroke", style.colour},
                          {"stroke-width", 1.8},
                          {"stroke-linejoin", "round"},
                          {"stroke-dasharray", style.dashes}}) +
         svg_fill(markers, style.colour);
}

std::string moved(Point to, const std::string& turn, const std::string& content) {
  return element("g", {{"transform", "translate(" + coordinates(to) + ')' + turn}}, content);
}

}  // namespace

Chart::Chart(std::string title, Axis x, Axis y)
    : title_(std::move(title)), x_(std::move(x)), y_(std::move(y)) {}

Point Chart::place(Point point) const {
  return {std::lerp(kLeft, kRight, x_.share(point.x)), std::lerp(kBottom, kTop, y_.share(point.y))};
}

void Chart::draw(const Curve& curve) {
  Style style = curve.is_guide ? Style{"#777777", "5 4", nullptr} : style_of(curves_++);
  std::vector<Point> placed(curve.points.size());
  std::transform(curve.points.begin(), curve.points.end(), placed.begin(),
                 [&](Point point) { return place(point); });
  drawing_ +=
      element("g", {}, element("title", {}, escaped(curve.label)) + stroke(thinned(placed), style));
  const std::string marker = stroke({{0, 0}}, style);
  style.marker = nullptr;
  keys_.push_back({curve.label, stroke({{-13, 0}, {13, 0}}, style) + marker});
}

void Chart::scatter(const Curve& curve) {
  constexpr std::array kDots{"m-2 0a2 2 0 1 0 4 0a2 2 0 1 0-4 0z", "m0-3l2.7 5h-5.4z",
                             "m-2-2h4v4h-4z"};
  const char* colour = curve.is_guide ? "#AAAAAA" : kColours[curves_ % kColours.size()];
  const std::string dot = kDots[curves_++ / kColours.size() % kDots.size()];
  std::string dots;
  for (const Point point : curve.points) dots += 'M' + coordinates(place(point)) + dot;
  drawing_ += element("g", {{"opacity", "0.75"}},
                      element("title", {}, escaped(curve.label)) + svg_fill(dots, colour));
  keys_.push_back(
      {curve.label, element("g", {{"transform", "scale(2)"}}, svg_fill("M0 0" + dot, colour))});
}

std::string Chart::area(Point corner, Point opposite) const {
  // Whole tenths, so that neighbours meet exactly.
  const auto snapped = [&](Point point) {
    point = place(point);
    return Point{std::round(10 * point.x) / 10, std::round(10 * point.y) / 10};
  };
  const Point a = snapped(corner);
  const Point b = snapped(opposite);
  return box(a.x, a.y, b.x - a.x, b.y - a.y);
}

void Chart::fill(const std::string& path, const std::string& colour) {
  drawing_ += element("g", {{"shape-rendering", "crispEdges"}}, svg_fill(path, colour));
}

void Chart::label(Point point, const std::string& text) {
  drawing_ += moved(place(point), "", svg_text(0, 4, "middle", text));
}

void Chart::add_key(const std::string& label, const std::string& colour) {
  keys_.push_back(
      {label,
       element("path", {{"d", box(-8, -6, 16, 12)}, {"fill", colour}, {"stroke", "#999999"}})});
}

std::string Chart::frame() const {
  constexpr const char* kGrid = "#E4E4E4";
  std::string markup;
  for (const Tick& tick : x_.ticks) {
    const double x = place({tick.value, y_.low}).x;
    markup +=
        svg_line(x, kTop, x, kBottom + 4, kGrid) + svg_text(x, kBottom + 19, "middle", tick.label);
  }
  for (const Tick& tick : y_.ticks) {
    const double y = place({x_.low, tick.value}).y;
    markup +=
        svg_line(kLeft - 4, y, kRight, y, kGrid) + svg_text(kLeft - 8, y + 4, "end", tick.label);
  }
  markup += svg_line(kLeft, kBottom, kRight, kBottom, "#555555") +
            svg_line(kLeft, kTop, kLeft, kBottom, "#555555");
  markup += svg_text((kLeft + kRight) / 2, kBottom + 40, "middle", x_.title);
  markup += moved({16, (kTop + kBottom) / 2}, "rotate(-90)", svg_text(0, 0, "middle", y_.title));
  return markup +
         element("g", {{"font-weight", "bold"}},
                 svg_text((kLeft + kRight) / 2, 22, "middle", shortened(title_, kLineCharacters)));
}

std::string Chart::svg() const {
  std::size_t longest = 0;
  for (const Key& key : keys_) longest = std::max(longest, key.label.size());
  const std::size_t columns = std::clamp<std::size_t>(kLineCharacters / (longest + 6), 1, 6);
  std::string legend;
  double height = kLegendTop - 12;
  for (std::size_t k = 0; k < keys_.size(); ++k) {
    const std::size_t row = k / columns;
    const Point at{
        kLeft + (kRight - kLeft) * static_cast<double>(k % columns) / static_cast<double>(columns),
        kLegendTop + kLineHeight * row};
    legend += moved(
        at, "",
        keys_[k].symbol + svg_text(19, 4, "start", shortened(keys_[k].label, kLineCharacters)));
    height = at.y + 16;
  }
  return element("svg",
                 {{"xmlns", "http://www.w3.org/2000/svg"},
                  {"viewBox", "0 0 " + coordinates({kWidth, height})},
                  {"width", kWidth},
                  {"height", height},
                  {"role", "img"},
                  {"font-family", "Helvetica, Arial, sans-serif"},
                  {"font-size", 13},
                  {"fill", "#222222"}},
                 element("title", {}, escaped(title_)) +
                     svg_fill(box(0, 0, kWidth, height), "white") + frame() + drawing_ + legend);
}

}  // namespace symnmf::cli::report
