// Everything on the page is there without its script, which adds only search, panning and zooming.

#include "export/page.hpp"

#include <fmt/format.h>

#include <array>
#include <span>

#include "export/facts.hpp"
#include "model/constraints.hpp"
#include "model/describe.hpp"
#include "model/lookup.hpp"
#include "page_assets.hpp"
#include "support/encoding.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb {
namespace exports {

std::string html(std::string_view text) {
  std::string escaped;
  for (const char c : repair_utf8(text)) {
    if (holds(std::string_view("&<>\"'"), c)) {
      escaped += fmt::format("&#{};", static_cast<int>(c));
    } else {
      escaped += c >= 0 && c < ' ' && c != '\n' ? ' ' : c;
    }
  }
  return escaped;
}

namespace {

/// The list of migrations shows this many changes of each before it is unfolded.
constexpr std::size_t max_open_changes = 12;

PageTables list_tables(const DesiredSchema& desired, const std::string& default_schema) {
  constexpr std::array<std::string_view, 4> kinds = {"table", "lookup", "external", "view"};
  PageTables tables;
  for (const bool at_home : {true, false}) {
    for (const auto& [name, table] : all_tables(desired.spec)) {
      if ((name.schema == default_schema) != at_home) continue;
      const TableNotes& notes = desired.notes.tables.at(name);
      tables.numbers[name] = tables.items.size();
      tables.items.push_back({name, shown_name(name, default_schema), table, &notes,
                              notes.junction ? "junction" : kinds.at(static_cast<std::size_t>(table->kind))});
    }
  }
  return tables;
}

/// Returns `file:line`. A path outside the project means nothing to the page's readers, so only its last part
/// is kept.
std::string place(const Location& where) {
  return html(to_string(
      {where.file.starts_with('/') ? where.file.substr(where.file.rfind('/') + 1) : where.file, where.line}));
}

std::string shape_text(const Shape& shape) {
  constexpr std::array<std::string_view, 4> simple = {"any", "string", "number", "boolean"};
  std::vector<std::string> parts;
  for (const Shape& child : shape.children)
    parts.push_back((child.name.empty() ? "" : child.name + ": ") + shape_text(child));
  for (const EntryLabel& label : shape.labels) parts.push_back(label.label);
  const std::string inside = join(parts, ", ");
  const char* null = shape.nullable ? "?" : "";
  if (shape.kind == Shape::Kind::labels) return join(parts, " | ") + null;
  if (shape.kind == Shape::Kind::array) return "[" + inside + "]" + null;
  if (shape.kind == Shape::Kind::map) return "{*: " + inside + "}" + null;
  if (shape.kind == Shape::Kind::object) return "{" + inside + "}" + null;
  return std::string(simple.at(static_cast<std::size_t>(shape.kind))) + null;
}

class CardWriter {
 public:
  CardWriter(const DesiredSchema& desired, const PageTables& tables)
      : desired_(desired), tables_(tables), users_(tables.items.size()) {
    for (std::size_t number = 0; number < tables.items.size(); ++number) {
      const Table& table = *tables.items[number].table;
      std::vector<QualifiedName> used = table.reads;
      for (const auto& [name, key] : table.foreign_keys) used.push_back(key.target);
      for (const QualifiedName& name : used) {
        std::vector<std::size_t>& users = users_[tables.numbers.at(name)];
        if (users.empty() || users.back() != number) users.push_back(number);
      }
    }
  }

  std::string card(std::size_t number) const {
    const auto& [name, shown, table, notes, kind] = tables_.items[number];
    std::string text = fmt::format(
        R"(<section class="card {0}" id="t{1}"><h3><a href="#t{1}">{2}</a>{3}{4}</h3><p class="source">{5} <span>{6}</span></p>)",
        kind, number, html(shown), kind == "table" ? "" : fmt::format(" <i>{}</i>", kind),
        table->row_level_security ? " <i>row security</i>" : "", html(notes->record), place(notes->where));
    if (!table->comment.empty()) text += fmt::format(R"(<p class="comment">{}</p>)", html(table->comment));
    text += "<table>";
    for (const Column& column : table->columns)
      text += column_row(*table, column, notes->columns.at(column.name));
    text += "</table><dl>";
    for (const Constraint& constraint : constraints_of(*table)) {
      text += fmt::format("<dt>{}</dt> <dd>{} <small>{}</small></dd>\n", kind_words(constraint.kind),
                          constraint_text(constraint), html(constraint.name));
    }
    for (const LookupRow& row : table->rows)
      text += fmt::format("<dt>row</dt> <dd>{} <small>{}</small></dd>\n", html(row.key), html(row.value));
    std::vector<std::string> users;
    for (const std::size_t user : users_[number]) users.push_back(link(user));
    if (!users.empty()) text += fmt::format("<dt>used by</dt> <dd>{}</dd>", join(users, ", "));
    text += "</dl>";
    if (!table->query.empty()) text += fmt::format("<pre>{}</pre>", html(table->query));
    return text + "</section>\n";
  }

 private:
  std::string link(std::size_t number) const {
    return fmt::format(R"(<a href="#t{}">{}</a>)", number, html(tables_.items[number].shown));
  }

  std::string column_row(const Table& table, const Column& column, const ColumnNotes& notes) const {
    std::string marks;
    if (holds(table.primary_key.columns, column.name)) marks += R"( <b class="pk">key</b>)";
    if (foreign_key_of(table, column.name) != nullptr) marks += R"( <b class="fk">ref</b>)";
    std::string details = html(shown_type(column.domain));
    if (column.nullable) details += " <i>null</i>";
    if (column.generation != Generation::none) details += " <i>generated</i>";
    if (column.server_default) details += " <code>= " + html(*column.server_default) + "</code>";
    if (is_enum(column.domain))
      details += " <small>" + html(join(find_enum(desired_.spec, enum_of(column.domain))->values, " | ")) +
                 "</small>";
    if (notes.shape && column.domain.kind == DomainKind::embed)
      details += " <small>" + html(shape_text(*notes.shape)) + "</small>";
    if (!column.comment.empty()) details += R"( <small class="comment">)" + html(column.comment) + "</small>";
    return fmt::format("<tr title=\"{}\"><th><span>{}</span>{}</th> <td>{}</td></tr>\n", place(notes.where),
                       html(column.name), marks, details);
  }

  std::string constraint_text(const Constraint& constraint) const {
    std::string text = html(constraint.sql.empty() ? join(constraint.columns, ", ") : constraint.sql);
    if (constraint.kind != ConstraintKind::foreign_key) return text;
    return fmt::format("{} → {} <i>on delete {}</i>", text, link(tables_.numbers.at(constraint.target)),
                       replace_all(action_name(constraint.on_delete), "_", " "));
  }

  const DesiredSchema& desired_;
  const PageTables& tables_;
  /// This lists, for each table, the tables and views that refer to it or read it.
  std::vector<std::vector<std::size_t>> users_;
};

std::string date_of(const std::string& version) {
  if (version.size() != 14) return {};
  const auto part = [&](std::size_t from, std::size_t digits) { return version.substr(from, digits); };
  return fmt::format("{}-{}-{} {}:{} UTC", part(0, 4), part(4, 2), part(6, 2), part(8, 2), part(10, 2));
}

/// A migration's hazards are always in view. The safe changes of a long one are folded away.
std::string migration_item(const PastMigration& migration) {
  std::string risky;
  std::string safe;
  std::size_t safe_count = 0;
  Risk worst = Risk::safe;
  const auto risk_name = [](Risk risk) {
    return risk == Risk::safe ? "safe" : risk == Risk::hazard ? "hazard" : "destructive";
  };
  for (const Change& change :
       migration.changes ? std::span(migration.changes->changes) : std::span<const Change>()) {
    worst = std::max(worst, change.risk);
    if (change.risk == Risk::safe) {
      safe += fmt::format("<li>{}</li>\n", html(describe(change.operation)));
      ++safe_count;
    } else {
      risky += fmt::format("<li class=\"{0}\"><b>{0}</b> {1}</li>\n", risk_name(change.risk),
                           html(change.hazard.empty() ? describe(change.operation) : change.hazard));
    }
  }
  const bool by_hand = !migration.changes || migration.changes->manual;
  std::string text = fmt::format(
      R"(<li class="migration {}"><h3>{}{}</h3><p class="source">{} <span>{}</span></p><ul>{}</ul>)",
      risk_name(worst), html(migration.slug), by_hand ? " <i>written by hand</i>" : "",
      html(date_of(migration.version)), html(migration.version), risky);
  if (safe_count > 0)
    text +=
        fmt::format("<details{}><summary>{}</summary><ul>{}</ul></details>",
                    safe_count <= max_open_changes ? " open" : "", counted(safe_count, "safe change"), safe);
  return text + "</li>\n";
}

}  // namespace
}  // namespace exports

std::string export_html(const DesiredSchema& desired, const std::string& default_schema,
                        const std::vector<PastMigration>& migrations, Diagnostics& diagnostics) {
  const exports::PageTables tables = exports::list_tables(desired, default_schema);
  std::string page = fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Database schema</title>
<style>
{}</style></head><body>
<header><h1>Database schema</h1>
<nav><a href="#tables">{}</a> <a href="#migrations">{}</a></nav>
<output id="found"></output>
<input id="search" type="search" placeholder="Search tables, columns, files" aria-label="Search" autocomplete="off"></header>
<main><figure>
)",
                                 exports::page_style, counted(tables.items.size(), "table"),
                                 counted(migrations.size(), "migration"));
  page += exports::diagram_svg(tables, diagnostics);
  page +=
      R"(<div id="zoom"><button id="zoom-in" aria-label="Zoom in">+</button><button id="zoom-out" aria-label="Zoom out">−</button><button id="zoom-fit">Fit</button></div>
<figcaption><span class="table">table</span> <span class="junction">junction</span> <span class="lookup">lookup</span> <span class="view">view</span> <span class="external">external</span> dashed: optional</figcaption>
</figure><aside><h2 id="tables">Tables</h2>
)";
  const exports::CardWriter cards(desired, tables);
  for (std::size_t number = 0; number < tables.items.size(); ++number) page += cards.card(number);
  if (tables.items.empty()) page += "<p class=\"none\">No record is marked <code>[[mb::db]]</code>.</p>\n";
  page += "<h2 id=\"migrations\">Migrations</h2>\n<ol>\n";
  for (const PastMigration& migration : migrations) page += exports::migration_item(migration);
  page += migrations.empty()
              ? "</ol><p class=\"none\">None yet: <code>mb generate</code> writes the first.</p>\n"
              : "</ol>\n";
  return page + fmt::format("</aside></main>\n<script>\n{}</script></body></html>\n", exports::page_script);
}

}  // namespace mb
