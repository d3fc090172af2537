// Graphviz's time grows much faster than its input, and nobody can read one graph of a thousand tables. So a
// large schema is cut into groups of related tables; dot lays each out, and the groups are set in rows. dot
// runs as a child, since its libraries would slow the start of every other command.

#include "export/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <sstream>

#include "support/json.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace mb::exports {
namespace {

constexpr std::size_t max_group_boxes = 36;
constexpr std::size_t max_group_lines = 90;
/// A longer chain of references is folded, to keep the diagram near the shape of a screen.
constexpr std::size_t max_group_levels = 8;
constexpr double gap = 70;
constexpr double screen_shape = 1.4;

struct Group {
  std::vector<std::size_t> boxes;
  /// These are the lines within the group, which dot routes.
  std::vector<std::size_t> lines;
  Point size;
};

struct Levels {
  /// This gives each box the length of the longest chain of parents above it. A cycle is cut where it is
  /// entered.
  std::vector<std::size_t> of_box;
  /// In this order each box comes after its parents.
  std::vector<std::size_t> order;
};

Levels find_levels(const Diagram& diagram) {
  std::vector<std::vector<std::size_t>> parents(diagram.boxes.size());
  for (const Line& line : diagram.lines) parents[line.child].push_back(line.parent);
  Levels levels{std::vector<std::size_t>(parents.size())};
  enum class State { unseen, open, done };
  std::vector<State> states(parents.size());
  for (std::size_t start = 0; start < parents.size(); ++start) {
    std::vector<std::size_t> waiting{start};
    while (states[start] != State::done) {
      const std::size_t box = waiting.back();
      states[box] = State::open;
      if (parents[box].empty()) {
        states[box] = State::done;
        levels.order.push_back(box);
        waiting.pop_back();
      } else if (const std::size_t parent = parents[box].back(); states[parent] == State::unseen) {
        waiting.push_back(parent);
      } else {
        if (states[parent] == State::done)
          levels.of_box[box] = std::max(levels.of_box[box], levels.of_box[parent] + 1);
        parents[box].pop_back();
      }
    }
  }
  return levels;
}

/// Groups the boxes by joining them along their lines. The least connected boxes are joined first, because a
/// table that everything refers to says least about what belongs together.
std::vector<Group> make_groups(const Diagram& diagram, bool join_boxes) {
  const std::size_t count = diagram.boxes.size();
  const Levels levels = find_levels(diagram);
  std::vector<std::size_t> degree(count);
  for (const Line& line : diagram.lines) {
    ++degree[line.parent];
    ++degree[line.child];
  }
  std::multimap<std::size_t, const Line*> closest_first;
  for (const Line& line : diagram.lines) {
    const bool same_fold =
        levels.of_box[line.parent] / max_group_levels == levels.of_box[line.child] / max_group_levels;
    if (join_boxes && (same_fold || count <= max_group_boxes))
      closest_first.emplace(degree[line.parent] + degree[line.child], &line);
  }
  std::vector<std::size_t> leader(count);
  std::iota(leader.begin(), leader.end(), 0);
  std::vector<std::size_t> members(count, 1);
  const auto leader_of = [&](std::size_t box) {
    while (leader[box] != box) box = leader[box];
    return box;
  };
  for (const auto& [weight, line] : closest_first) {
    const std::size_t one = leader_of(line->parent);
    const std::size_t other = leader_of(line->child);
    if (one == other || members[one] + members[other] > max_group_boxes) continue;
    leader[other] = one;
    members[one] += members[other];
  }

  std::vector<Group> groups;
  std::map<std::size_t, std::size_t> group_of;
  // Boxes that stand alone come last, where they fill rows of their own.
  for (const bool alone : {false, true}) {
    for (const std::size_t box : levels.order) {
      if ((members[leader_of(box)] == 1) != alone) continue;
      const auto [group, added] = group_of.try_emplace(leader_of(box), groups.size());
      if (added)
        groups.push_back({.size = {double(diagram.boxes[box].width), double(diagram.boxes[box].height)}});
      groups[group->second].boxes.push_back(box);
    }
  }
  for (std::size_t at = 0; at < diagram.lines.size(); ++at) {
    const Line& line = diagram.lines[at];
    Group& group = groups[group_of.at(leader_of(line.child))];
    if (line.parent != line.child && leader_of(line.parent) == leader_of(line.child) &&
        group.lines.size() < max_group_lines)
      group.lines.push_back(at);
  }
  return groups;
}

/// Returns where dot is told that a line ends. dot places boxes so that lines run level, which turns a chain
/// into a staircase. A large diagram has no room for that, so there each line ends at the middle of its box.
int port_for_dot(const Diagram& diagram, std::size_t box, int y) {
  return diagram.boxes.size() <= max_group_boxes ? y : diagram.boxes[box].height / 2;
}

/// Each box is a stack of empty cells, with a thin one as the port wherever a line ends.
std::string dot_source(const Diagram& diagram, const Group& group) {
  std::map<std::size_t, std::vector<int>> ports;
  std::string edges;
  for (const std::size_t at : group.lines) {
    const Line& line = diagram.lines[at];
    const int from = ports[line.parent].emplace_back(port_for_dot(diagram, line.parent, line.parent_y));
    const int to = ports[line.child].emplace_back(port_for_dot(diagram, line.child, line.child_y));
    edges += fmt::format("{}:p{}:e -> {}:p{}:w [id={}]\n", line.parent, from, line.child, to, at);
  }
  std::string source =
      "digraph {\nrankdir=LR nodesep=0.4 ranksep=1.1 nslimit=5 node [shape=plain] edge [dir=none]\n";
  for (const std::size_t at : group.boxes) {
    const Box& box = diagram.boxes[at];
    std::string cells;
    int y = 0;
    const auto cell_down_to = [&](int bottom, const std::string& port) {
      if (bottom > y)
        cells += fmt::format(R"(<TR><TD FIXEDSIZE="TRUE" WIDTH="{}" HEIGHT="{}"{}></TD></TR>)", box.width,
                             bottom - y, port);
      y = std::max(y, bottom);
    };
    std::ranges::sort(ports[at]);
    for (const int port : ports[at]) {
      cell_down_to(port - 1, "");
      cell_down_to(port + 1, fmt::format(R"( PORT="p{}")", port));
    }
    cell_down_to(box.height, "");
    source += fmt::format("{} [label=<<TABLE BORDER=\"0\" CELLSPACING=\"0\" CELLPADDING=\"0\">{}</TABLE>>]\n",
                          at, cells);
  }
  return source + edges + "}\n";
}

std::vector<Point> points_in(const Json& text) {
  std::istringstream numbers(replace_all(text.get<std::string>(), ",", " "));
  std::vector<Point> points;
  for (Point point; numbers >> point.x >> point.y;) points.push_back(point);
  return points;
}

/// dot's y axis points up, and it places a box by its centre.
void read_layout(const Json& graph, Diagram& diagram, Group& group) {
  group.size = points_in(graph.at("bb")).at(1);
  for (const Json& node : graph.at("objects")) {
    Box& box = diagram.boxes.at(std::stoul(node.at("name").get<std::string>()));
    const Point centre = points_in(node.at("pos")).at(0);
    box.at = {centre.x - box.width / 2.0, group.size.y - centre.y - box.height / 2.0};
  }
  for (const Json& edge : graph.at("edges")) {
    if (!edge.contains("pos")) continue;
    std::vector<Point> curve = points_in(edge["pos"]);
    for (Point& point : curve) point.y = group.size.y - point.y;
    if (curve.size() < 4 || curve.size() % 3 != 1) continue;
    Line& line = diagram.lines.at(std::stoul(edge.at("id").get<std::string>()));
    for (const std::size_t end : {0, 1}) {
      curve[end].y += line.parent_y - port_for_dot(diagram, line.parent, line.parent_y);
      curve[curve.size() - 1 - end].y += line.child_y - port_for_dot(diagram, line.child, line.child_y);
    }
    line.curve = std::move(curve);
  }
}

std::string run_dot(Diagram& diagram, std::vector<Group>& groups) {
  ProcessSpec dot{.arguments = {"dot", "-Tjson0"}};
  for (const Group& group : groups) {
    if (!group.lines.empty()) dot.input += dot_source(diagram, group);
  }
  if (dot.input.empty()) return {};
  if (!find_program("dot")) return "Graphviz's dot is not on PATH";
  const ProcessResult result = run_process(dot);
  try {
    std::istringstream graphs(result.out);
    for (Group& group : groups) {
      if (group.lines.empty()) continue;
      Json graph;
      graphs >> graph;
      read_layout(graph, diagram, group);
    }
  } catch (const std::exception&) {
    return fmt::format("Graphviz's dot ended with code {} and no layout: {}", result.exit_code,
                       trim(utf8_prefix(result.err, 200)));
  }
  return {};
}

void set_in_rows(Diagram& diagram, const std::vector<Group>& groups) {
  double area = 0;
  double width = 0;
  for (const Group& group : groups) {
    area += (group.size.x + gap) * (group.size.y + gap);
    width = std::max(width, group.size.x);
  }
  width = std::max(width, std::sqrt(area * screen_shape) * 1.15);
  Point next;
  for (const Group& group : groups) {
    if (next.x + group.size.x > width) next = {0, diagram.size.y + gap};
    const auto move = [&](Point& point) { point = {point.x + next.x, point.y + next.y}; };
    for (const std::size_t box : group.boxes) move(diagram.boxes[box].at);
    for (const std::size_t line : group.lines) std::ranges::for_each(diagram.lines[line].curve, move);
    diagram.size = {std::max(diagram.size.x, next.x + group.size.x),
                    std::max(diagram.size.y, next.y + group.size.y)};
    next.x += group.size.x + gap;
  }
}

void draw_freehand(const Diagram& diagram, Line& line) {
  const Box& parent = diagram.boxes[line.parent];
  const Box& child = diagram.boxes[line.child];
  const Point end{child.at.x, child.at.y + line.child_y};
  if (line.parent == line.child) {
    const Point start{end.x, parent.at.y + line.parent_y};
    line.curve = {start, {start.x - gap * 0.7, start.y - 6}, {end.x - gap * 0.7, end.y + 6}, end};
    return;
  }
  const Point start{parent.at.x + parent.width, parent.at.y + line.parent_y};
  const double bend = std::clamp(std::abs(end.x - start.x) / 2, gap / 2, gap * 2);
  line.curve = {start, {start.x + bend, start.y}, {end.x - bend, end.y}, end};
  line.far = std::hypot(end.x - start.x, end.y - start.y) > gap * 4;
}

}  // namespace

std::string lay_out(Diagram& diagram) {
  const Diagram unplaced = diagram;
  std::vector<Group> groups = make_groups(diagram, true);
  std::string problem = run_dot(diagram, groups);
  if (!problem.empty()) {
    diagram = unplaced;
    groups = make_groups(diagram, false);
  }
  set_in_rows(diagram, groups);
  for (Line& line : diagram.lines) {
    if (line.curve.empty()) draw_freehand(diagram, line);
  }
  return problem;
}

}  // namespace mb::exports
