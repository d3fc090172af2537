#pragma once

// Places the boxes and lines of a diagram, with Graphviz. It sees only sizes, so no user's text reaches
// Graphviz.

#include <cstddef>
#include <string>
#include <vector>

namespace mb::exports {

struct Point {
  double x = 0;
  double y = 0;
};

struct Box {
  int width = 0;
  int height = 0;
  /// lay_out sets this to the box's top left corner.
  Point at;
};

/// A line from the right edge of a parent to the left edge of its child. Each `y` is measured from the top of
/// its box.
struct Line {
  std::size_t parent = 0;
  int parent_y = 0;
  std::size_t child = 0;
  int child_y = 0;
  /// lay_out sets this to a start, and then three points for each cubic curve.
  std::vector<Point> curve;
  /// The line joins two groups, and so may pass behind other boxes.
  bool far = false;
};

struct Diagram {
  std::vector<Box> boxes;
  std::vector<Line> lines;
  Point size;
};

/// Returns an empty string if Graphviz worked. Otherwise it returns the reason, and puts the boxes in plain
/// rows.
std::string lay_out(Diagram& diagram);

}  // namespace mb::exports
