#pragma once

#include <array>
#include <string>
#include <vector>

#include "report/axis.hpp"

namespace symnmf::cli::report {

/// Okabe and Ito's colours, which colour-blind readers can tell apart, without the faint yellow.
inline constexpr std::array kColours{"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                                     "#E69F00", "#56B4E9", "#000000"};

struct Point {
  double x = 0;
  double y = 0;
};

struct Curve {
  std::string label;
  std::vector<Point> points;  ///< Finite, by ascending x.
  bool is_guide = false;      ///< Drawn grey and dashed, like an ideal.
};

/// One SVG plot: two axes, whatever is drawn between them, and a legend below.
class Chart {
 public:
  Chart(std::string title, Axis x, Axis y);

  /// Each curve gets a colour, a marker and a legend entry of its own.
  void draw(const Curve& curve);
  /// The same with small markers alone, at points in any order.
  void scatter(const Curve& curve);
  /// Path data for the rectangle between two corners.
  std::string area(Point corner, Point opposite) const;
  void fill(const std::string& path, const std::string& colour);
  /// Text that is centred on a point.
  void label(Point point, const std::string& text);
  void add_key(const std::string& label, const std::string& colour);

  /// An element for a page, which is a whole SVG file too.
  std::string svg() const;

 private:
  struct Key {
    std::string label;
    std::string symbol;  ///< Drawn about the origin.
  };
  Point place(Point point) const;
  std::string frame() const;

  std::string title_;
  Axis x_;
  Axis y_;
  std::string drawing_;
  std::vector<Key> keys_;
  std::size_t curves_ = 0;
};

}  // namespace symnmf::cli::report
