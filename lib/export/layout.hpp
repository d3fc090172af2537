#pragma once

// Where the boxes and lines of a diagram go. It knows sizes only, so no user's text ever reaches Graphviz.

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
  /// Its top left corner, once laid out.
  Point at;
};

/// A line from the right of a parent to the left of its child, each end at so far below the top of its box.
struct Line {
  std::size_t parent = 0;
  int parent_y = 0;
  std::size_t child = 0;
  int child_y = 0;
  /// Once laid out: a start, then three points for each cubic curve.
  std::vector<Point> curve;
  /// It joins two groups, and so may pass behind other boxes.
  bool far = false;
};

struct Diagram {
  std::vector<Box> boxes;
  std::vector<Line> lines;
  Point size;
};

/// Returns why Graphviz could not be used, in which case the boxes stand in plain rows; else nothing.
std::string lay_out(Diagram& diagram);

}  // namespace mb::exports
