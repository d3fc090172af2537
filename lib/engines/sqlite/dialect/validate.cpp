#include "engines/sqlite/dialect/validate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "diff/matching.hpp"
#include "engines/sqlite/dialect/advice.hpp"
#include "engines/sqlite/dialect/column_types.hpp"
#include "engines/sqlite/dialect/tokens.hpp"
#include "model/describe.hpp"
#include "model/lookup.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace mb::sqlite {
namespace {

/// Who keeps a name for itself; empty if it is free.
std::string_view keeper_of(const std::string& name) {
  if (name.starts_with("sqlite_")) return "SQLite keeps for itself";
  if (name == "mb_history") return "holds the history of migrations there";
  const bool is_ours =
      name.starts_with("mb_new_") || name.starts_with("mb_old_") || name.starts_with("mb_step_") ||
      is_one_of(name, {"mb_scratch", "mb_guard", "mb_replaced", "mb_known", "mb_query", "mb_unknown"});
  return is_ours ? "mb's migrations use there" : "";
}

/// The nearest type that SQLite has.
std::string substitute_for(const TypeParts& type) {
  if (type.array) return is_supported({DomainKind::sql, type.base + "[]"}) ? type.base + "[]" : "text[]";
  if (type.family == Family::money || type.family == Family::decimal) return "numeric";
  if (type.family == Family::interval) return "interval";
  return type.base.ends_with("halfvec") || type.base == "geometry" ? "BLOB" : "TEXT";
}

/// The first of some things that SQLite leaves out, and how many there are.
struct Omissions {
  Location first;
  std::size_t count = 0;

  void add(const Location& where) {
    if (count++ == 0) first = where;
  }
};

class Validator {
 public:
  Validator(const DesiredSchema& desired, Diagnostics& diagnostics)
      : desired_(desired), diagnostics_(diagnostics) {}

  void run() {
    for (const auto& [name, table] : all_tables(desired_.spec)) {
      const TableNotes& notes = notes_of(desired_.notes.tables, name);
      claim_names(name, *table, notes);
      if (table->kind == TableKind::external) continue;
      if (table->row_level_security) secured_.add(notes.where);
      if (!table->comment.empty()) comments_.add(notes.where);
      if (check_columns(name, *table, notes)) validate_sql(name, desired_, diagnostics_);
    }
    warn_of_omissions();
  }

 private:
  struct Claim {
    std::string what;
    Location where;
  };

  /// Tables, views and indexes share one namespace.
  void claim_names(const QualifiedName& name, const Table& table, const TableNotes& notes) {
    const bool is_external = table.kind == TableKind::external;
    claim(name, table.kind == TableKind::view ? "view" : "table", notes.where, !is_external, "name(\"...\")");
    if (is_external) return;
    const auto claim_index = [&](const std::string& index, const char* attribute) {
      claim({name.schema, index}, "index", place_of(notes, index), true, attribute);
    };
    for (const auto& [index, unique] : table.uniques) {
      // SQLite gives such a name to a unique that stands in its table's definition.
      if (!index.starts_with("sqlite_autoindex_")) claim_index(index, R"(named_unique("...", "..."))");
    }
    for (const auto& [index, plain] : table.indexes) claim_index(index, R"(named_index("...", "..."))");
    for (const auto& [index, written] : table.sql_indexes)
      claim_index(index, written.unique ? R"(unique_sql("...", "..."))" : R"(index_sql("...", "..."))");
  }

  void claim(const QualifiedName& name, std::string_view kind, const Location& where, bool is_made,
             std::string_view attribute) {
    const std::string stored = stored_name(name, default_schema_of(desired_.spec));
    const std::string what = fmt::format("the {} {}", kind, dotted(name));
    const auto help = [&] { return "choose another name, or " + on_engine_help(attribute); };
    if (const std::string_view keeper = keeper_of(folded(stored)); is_made && !keeper.empty())
      diagnostics_.error(
          where, fmt::format("{} would be named {} on SQLite, a name that {}", what, stored, keeper), help());
    const auto [first, is_new] = names_.try_emplace(folded(stored), Claim{what, where});
    if (is_new) return;
    diagnostics_
        .error(where,
               fmt::format("{} and {} are both named {} on SQLite, which has no schemas and ignores case",
                           what, first->second.what, stored),
               help())
        .remarks.push_back({first->second.where, first->second.what + " comes from here"});
  }

  /// Gives whether SQLite can make the table.
  bool check_columns(const QualifiedName& name, const Table& table, const TableNotes& table_notes) {
    const std::size_t reported = diagnostics_.all().size();
    std::unordered_map<std::string, const Column*> seen;
    for (const Column& column : table.columns) {
      const ColumnNotes& notes = notes_of(table_notes.columns, column.name);
      if (!column.comment.empty()) comments_.add(notes.where);
      if (const auto [first, is_new] = seen.try_emplace(folded(column.name), &column); !is_new) {
        diagnostics_.error(
            notes.where,
            fmt::format("the columns {} and {} of {} have one name on SQLite, which ignores case",
                        first->second->name, column.name, dotted(name)),
            "choose another name, or " + on_engine_help("name(\"...\")"));
      }
      if (is_stored(table)) check_column(dotted(name) + "." + column.name, table, column, notes);
    }
    return diagnostics_.all().size() == reported;
  }

  void check_column(const std::string& name, const Table& table, const Column& column,
                    const ColumnNotes& notes) {
    if (!is_supported(column.domain)) report_type(name, column, notes);
    if (column.generation != Generation::none && table.primary_key.columns != std::vector{column.name}) {
      diagnostics_.error(
          notes.generated_at.value_or(notes.where),
          fmt::format("{} is generated, and SQLite numbers only an integer that is the whole primary key",
                      name),
          "make it the key; or, to number it on PostgreSQL alone, move mb::generated to the end of its "
          "attributes:\n"
          "mb::on_engine(\"postgres\"), mb::generated");
    }
  }

  void report_type(const std::string& name, const Column& column, const ColumnNotes& notes) {
    const TypeParts type = parts_of(column.domain);
    const bool has_limit = type.array && is_supported({DomainKind::sql, type.element().sql});
    std::string help = on_engine_help(fmt::format("type(\"{}\")", substitute_for(type)));
    if (!notes.type_at)
      help += "\nfor a type that [types] maps, add a line under [types.sqlite] in .mb/config.toml";
    diagnostics_.error(notes.type_at.value_or(notes.where),
                       fmt::format("{} has the type {}, {}", name, describe(column.domain),
                                   has_limit ? "and SQLite cannot enforce a limit on the elements of an array"
                                             : "which SQLite does not have"),
                       help);
  }

  void warn_of_omissions() {
    if (secured_.count > 0) {
      diagnostics_.warning(secured_.first,
                           fmt::format("SQLite has no row-level security, and {} will go without it there",
                                       counted(secured_.count, "table")),
                           "whoever can open the file can read every row, so guard the file");
    }
    if (comments_.count > 0) {
      diagnostics_.warning(comments_.first,
                           fmt::format("SQLite stores no comments, and {} will be left out there",
                                       counted(comments_.count, "comment")),
                           "the snapshot and the exports still have them");
    }
  }

  const DesiredSchema& desired_;
  Diagnostics& diagnostics_;
  std::unordered_map<std::string, Claim> names_;
  Omissions secured_;
  Omissions comments_;
};

}  // namespace

const Location& place_of(const TableNotes& notes, const std::string& constraint) {
  const Location& own = notes_of(notes.constraints, constraint);
  return own.file.empty() ? notes.where : own;
}

void validate(const DesiredSchema& desired, Diagnostics& diagnostics) {
  Validator(desired, diagnostics).run();
}

}  // namespace mb::sqlite
