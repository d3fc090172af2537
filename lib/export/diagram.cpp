#include <fmt/format.h>

#include <algorithm>

#include "export/facts.hpp"
#include "export/layout.hpp"
#include "export/page.hpp"
#include "model/lookup.hpp"
#include "support/encoding.hpp"
#include "support/ranges.hpp"

namespace mb::exports {
namespace {

// Sizes are in pixels. page.css gives the diagram a monospaced font, so that a width follows from a count of
// characters.
constexpr double character_width = 7.3;
constexpr int head_height = 30;
constexpr int row_height = 20;
constexpr int padding = 12;
constexpr int margin = 50;
constexpr std::size_t max_rows = 12;
constexpr int max_name_cells = 32;
constexpr int max_type_cells = 18;

struct Clipped {
  std::string text;
  int cells = 0;
};

/// East Asian characters and emoji take two cells.
Clipped clip(std::string_view text, int max_cells) {
  Clipped clipped;
  while (!text.empty()) {
    const CodePoint next = first_code_point(text);
    const std::size_t bytes = std::max<std::size_t>(next.bytes, 1);
    if (clipped.cells + 1 >= max_cells && bytes < text.size()) return {clipped.text + "…", clipped.cells + 1};
    clipped.text += text.substr(0, bytes);
    clipped.cells += next.code >= 0x2E80 ? 2 : 1;
    text.remove_prefix(bytes);
  }
  return clipped;
}

std::string type_in_box(const Column& column) {
  Domain domain = column.domain;
  if (is_enum(domain) && domain.name.starts_with("enum_")) domain.name = "enum";
  const std::string type = shown_type(domain);
  return clip(type, max_type_cells).text + (column.nullable ? "?" : "");
}

/// Returns the columns that a box has room for: the columns of keys, where lines end, and then the first of
/// the rest.
std::vector<const Column*> rows_of(const Table& table) {
  const auto is_key = [&](const Column& column) {
    return holds(table.primary_key.columns, column.name) || foreign_key_of(table, column.name) != nullptr;
  };
  const std::size_t room = table.columns.size() <= max_rows + 1 ? table.columns.size() : max_rows;
  std::size_t spare = room - std::min<std::size_t>(room, std::ranges::count_if(table.columns, is_key));
  std::vector<const Column*> rows;
  for (const Column& column : table.columns) {
    const bool key = is_key(column);
    if (rows.size() == room || (!key && spare == 0)) continue;
    spare -= key ? 0 : 1;
    rows.push_back(&column);
  }
  return rows;
}

int middle_of_row(std::size_t row) {
  return head_height + 4 + static_cast<int>(row) * row_height + row_height / 2;
}

class DiagramWriter {
 public:
  explicit DiagramWriter(const PageTables& tables) : tables_(tables) {
    for (const PageTables::Item& item : tables.items) add_box(item);
    for (std::size_t child = 0; child < tables.items.size(); ++child) add_lines(child);
  }

  std::string write(Diagnostics& diagnostics) {
    if (const std::string problem = lay_out(diagram_); !problem.empty()) {
      diagnostics.warning({}, problem + ", so the diagram's tables stand in plain rows",
                          "install Graphviz, as with `apt install graphviz` or `brew install graphviz`");
    }
    std::string svg = fmt::format(
        R"(<svg id="diagram" viewBox="{0} {0} {1:.0f} {2:.0f}" role="img" aria-label="The tables and their relationships">)"
        R"(<defs><marker id="many" viewBox="0 0 12 12" refX="12" refY="6" markerWidth="12" markerHeight="12" markerUnits="userSpaceOnUse">)"
        R"(<path d="M0 6L12 1M0 6H12M0 6L12 11"/></marker>)"
        R"(<marker id="one" viewBox="0 0 16 12" refX="8" refY="6" markerWidth="16" markerHeight="12" markerUnits="userSpaceOnUse">)"
        R"(<path d="M1 1V11M15 1V11"/></marker></defs>)"
        "\n",
        -margin, diagram_.size.x + 2 * margin, diagram_.size.y + 2 * margin);
    for (std::size_t at = 0; at < diagram_.lines.size(); ++at)
      svg += line_svg(diagram_.lines[at], classes_[at]);
    for (std::size_t at = 0; at < diagram_.boxes.size(); ++at) svg += box_svg(at);
    return svg + "</svg>\n";
  }

 private:
  void add_box(const PageTables::Item& item) {
    const std::vector<const Column*>& rows = rows_.emplace_back(rows_of(*item.table));
    int cells = std::max(14, clip(item.shown, max_name_cells).cells * 11 / 10 + 1);
    for (const Column* column : rows)
      cells = std::max(cells, clip(column->name, max_name_cells).cells + 3 +
                                  clip(type_in_box(*column), max_name_cells).cells);
    const int lines = static_cast<int>(rows.size()) + (rows.size() < item.table->columns.size() ? 1 : 0);
    diagram_.boxes.push_back(
        {static_cast<int>(cells * character_width) + 2 * padding, head_height + 8 + lines * row_height});
  }

  int port(std::size_t box, const std::string& column) const {
    const auto row = std::ranges::find(rows_[box], column, &Column::name);
    return row == rows_[box].end() ? head_height / 2 : middle_of_row(row - rows_[box].begin());
  }

  void add_lines(std::size_t child) {
    const Table& table = *tables_.items[child].table;
    for (const auto& [name, key] : table.foreign_keys) {
      const std::size_t parent = tables_.numbers.at(key.target);
      diagram_.lines.push_back(
          {parent, port(parent, key.target_columns.front()), child, port(child, key.columns.front())});
      classes_.push_back(fmt::format("{}{}", is_unique(table, key.columns) ? "one" : "many",
                                     is_optional(table, key) ? " optional" : ""));
    }
    for (const QualifiedName& source : table.reads) {
      diagram_.lines.push_back({tables_.numbers.at(source), head_height / 2, child, head_height / 2});
      classes_.emplace_back("reads");
    }
  }

  static std::string line_svg(const Line& line, const std::string& classes) {
    std::string path;
    for (std::size_t at = 0; at < line.curve.size(); ++at)
      path += fmt::format("{}{:.0f} {:.0f}",
                          at == 0   ? "M"
                          : at == 1 ? "C"
                                    : " ",
                          line.curve[at].x, line.curve[at].y);
    return fmt::format("<path class=\"line {}{}\" data-ends=\"{} {}\" d=\"{}\"/>\n", classes,
                       line.far ? " far" : "", line.parent, line.child, path);
  }

  std::string box_svg(std::size_t number) const {
    const PageTables::Item& item = tables_.items[number];
    const Box& box = diagram_.boxes[number];
    const Clipped name = clip(item.shown, max_name_cells);
    std::string svg = fmt::format(
        R"svg(<g class="box {}" id="b{}" transform="translate({:.0f} {:.0f})"><title>{}</title><rect width="{}" height="{}" rx="7"/>)svg",
        item.kind, number, box.at.x, box.at.y, html(item.shown), box.width, box.height);
    // When the diagram is zoomed out, a box shows only its name, as large as fits.
    svg += fmt::format(
        R"(<text class="afar" x="{}" y="{}" font-size="{}">{}</text>)", box.width / 2, box.height / 2,
        std::min(54, (box.width - padding) * 16 / 10 / std::max(name.cells, 1)), html(name.text));
    svg += fmt::format(
        R"(<g class="near"><path d="M0 {0}V7a7 7 0 0 1 7-7H{1}a7 7 0 0 1 7 7V{0}z"/><text class="name" x="{2}" y="20">{3}</text>)",
        head_height, box.width - 7, padding, html(name.text));
    const std::vector<const Column*>& rows = rows_[number];
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const Column& column = *rows[row];
      const char* style = holds(item.table->primary_key.columns, column.name)   ? " class=\"pk\""
                          : foreign_key_of(*item.table, column.name) != nullptr ? " class=\"fk\""
                                                                                : "";
      svg +=
          fmt::format(R"(<text{0} x="{1}" y="{2}">{3}</text><text class="type" x="{4}" y="{2}">{5}</text>)",
                      style, padding, middle_of_row(row) + 4, html(clip(column.name, max_name_cells).text),
                      box.width - padding, html(type_in_box(column)));
    }
    if (const std::size_t hidden = item.table->columns.size() - rows.size(); hidden > 0) {
      svg += fmt::format(R"(<text class="more" x="{}" y="{}">and {} more</text>)", padding,
                         middle_of_row(rows.size()) + 4, hidden);
    }
    return svg + "</g></g>\n";
  }

  const PageTables& tables_;
  Diagram diagram_;
  std::vector<std::vector<const Column*>> rows_;
  std::vector<std::string> classes_;
};

}  // namespace

std::string diagram_svg(const PageTables& tables, Diagnostics& diagnostics) {
  return DiagramWriter(tables).write(diagnostics);
}

}  // namespace mb::exports
