#include "diff/stale_sql.hpp"

#include <fmt/format.h>

#include "diff/state.hpp"
#include "model/constraints.hpp"
#include "model/describe.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "sql/type_rules.hpp"
#include "support/ranges.hpp"

namespace mb {
namespace {

/// A piece of a user's SQL, as the statement that lets it be parsed.
struct UserSql {
  std::string what;
  /// A view's query has no kind.
  std::optional<Fragment> kind;
  std::string text;
  Location where;
  /// The text is the same as in the snapshot, apart from the names of columns.
  bool unchanged = false;
};

/// A name that stored values no longer have, and what they have in its place, if anything.
struct StaleName {
  std::string_view kind;
  std::string name;
  std::optional<std::string> successor;
};

std::vector<StaleName> stale_names(const ColumnPair& column) {
  std::vector<StaleName> names;
  if (column.relabelling) {
    const LabelDelta& labels = column.relabelling->labels;
    for (const LabelMove& move : labels.moves) names.push_back({"label", move.from, move.to});
    for (const std::string& label : labels.removed) names.push_back({"label", label});
    // Another label has taken the name, so SQL may mean that one.
    std::erase_if(names,
                  [&](const StaleName& stale) { return column.relabelling->notes->contains(stale.name); });
  }
  for (const ShapeMove& move : column.shape.moves)
    names.push_back({move.is_key ? "key" : "label", move.from, move.to});
  return names;
}

class StaleSqlFinder {
 public:
  StaleSqlFinder(const SchemaSpec& before, const DesiredSchema& after, const Delta& delta,
                 Diagnostics& diagnostics)
      : before_(before), after_(after), delta_(delta), diagnostics_(diagnostics) {}

  void run() {
    for (const QualifiedName& name : delta_.created_views) {
      const Table& view = *find_table(after_.spec, name);
      const Table* old = find_table(before_, name);
      for (const QualifiedName& read : view.reads) {
        views_.emplace(read, UserSql{"the view " + dotted(name), std::nullopt, view.query,
                                     notes_of(after_.notes.tables, name).where,
                                     old != nullptr && old->query == view.query});
      }
    }
    for (const auto& [name, table] : delta_.tables) {
      for (const ColumnPair& column : table.columns) {
        if (is_stored(*table.after)) look_at(table, column);
      }
    }
    look_at_defaults();
  }

 private:
  std::vector<UserSql> sql_on(const TablePair& table) const {
    std::vector<UserSql> all;
    const TableNotes& notes = notes_of(after_.notes.tables, table.name);
    for (const Constraint& constraint : constraints_of(*table.after)) {
      if (constraint.sql.empty()) continue;
      const Location& own = notes_of(notes.constraints, constraint.name);
      all.push_back({fmt::format("the {} {}", kind_words(constraint.kind), constraint.name),
                     fragment_of(constraint), constraint.sql, own.file.empty() ? notes.where : own,
                     !holds(table.added_constraints, constraint)});
    }
    for (auto [at, end] = views_.equal_range(table.name); at != end; ++at) all.push_back(at->second);
    return all;
  }

  void look_at(const TablePair& table, const ColumnPair& column) {
    const std::vector<StaleName> names = stale_names(column);
    if (names.empty() && !column.conversion && column.before->domain == column.after->domain) return;
    const std::string name = dotted(table.name) + "." + column.after->name;
    for (const UserSql& sql : sql_on(table)) {
      const ColumnUse use = delta_.parser().find_column_use(sql.kind, sql.text, column.after->name);
      for (const StaleName& stale : names) {
        if (!use.strings.contains(stale.name)) continue;
        diagnostics_.error(sql.where,
                           fmt::format("{} still spells {}, a {} that {} no longer has", sql.what,
                                       text_literal(stale.name), stale.kind, name),
                           stale.successor ? fmt::format("write {} there", text_literal(*stale.successor))
                                           : "take it out of that SQL");
      }
      check_types(sql, use, column, name);
      if (sql.unchanged && column.conversion) warn_of_numbers(sql, use, *column.conversion, name);
    }
  }

  void check_types(const UserSql& sql, const ColumnUse& use, const ColumnPair& column,
                   const std::string& name) {
    using enum Family;
    const Domain& from = column.before->domain;
    const TypeParts now = parts_of(column.after->domain);
    if (from == column.after->domain) return;
    const std::string becomes = fmt::format("{} becomes {}", name, describe(column.after->domain));
    if (is_enum(from) && use.casts.contains(from.name) && column.after->domain.name != from.name) {
      diagnostics_.error(sql.where,
                         fmt::format("{} casts to the type {}, and {}", sql.what, from.name, becomes),
                         "take the cast away: a constant gets the column's type by itself");
    }
    const bool leaves_text = parts_of(from).family == text && now.family != text &&
                             now.family != user_defined && now.family != bytes;
    const bool is_index = sql.kind == Fragment::index_definition;
    // An index needs a cast that is immutable, and that of an enum to text is not.
    if (leaves_text && (use.needs_text || (is_index && now.family == label && use.is_cast_to_text))) {
      diagnostics_.error(
          sql.where, fmt::format("{} treats {} as text, and {}", sql.what, column.after->name, becomes),
          fmt::format("write it for the new type, with no ::text, as in {} = 'value'", column.after->name));
    }
  }

  // A number in the SQL may well be meant for the new enumerators, so this only warns.
  void warn_of_numbers(const UserSql& sql, const ColumnUse& use, const Conversion& conversion,
                       const std::string& name) {
    for (const LabelMove& move : conversion.moves) {
      if (!conversion.exhaustive || move.from == move.to || !use.numbers.contains(move.from)) continue;
      diagnostics_.warning(sql.where,
                           fmt::format("{} has the number {}, and the rows of {} that held it get {}",
                                       sql.what, move.from, name, move.to),
                           "check that it still means what it did");
    }
  }

  void look_at_defaults() {
    for (const auto& [name, table] : delta_.tables) {
      for (const ColumnPair& column : table.columns) {
        if (!column.after->server_default || column.after->server_default != column.before->server_default)
          continue;
        const std::optional<QualifiedName> sequence =
            delta_.parser().sequence_in(*column.after->server_default);
        if (!sequence || !has_sequence(before_, *sequence) || has_sequence(after_.spec, *sequence)) continue;
        diagnostics_.error(
            notes_of(notes_of(after_.notes.tables, name).columns, column.after->name).where,
            fmt::format(
                "the default of {}.{} names the sequence {}, which is renamed or dropped with its column",
                dotted(name), column.after->name, sequence->name),
            "write the new name, <table>_<column>_seq, or give the field another default");
      }
    }
  }

  const SchemaSpec& before_;
  const DesiredSchema& after_;
  const Delta& delta_;
  Diagnostics& diagnostics_;
  /// This finds the views that are created by each table that they read.
  std::multimap<QualifiedName, UserSql> views_;
};

}  // namespace

void report_stale_sql(const SchemaSpec& before, const DesiredSchema& after, const Delta& delta,
                      Diagnostics& diagnostics) {
  StaleSqlFinder(before, after, delta, diagnostics).run();
}

}  // namespace mb
