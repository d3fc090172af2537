#include "engines/postgres/dialect/render.hpp"

#include <fmt/format.h>

#include <set>

#include "diff/comments.hpp"
#include "engines/postgres/dialect/blocks.hpp"
#include "engines/postgres/dialect/render_parts.hpp"
#include "engines/postgres/dialect/settings.hpp"
#include "model/constraints.hpp"
#include "model/literal.hpp"
#include "sql/foreign_key.hpp"
#include "sql/quote.hpp"
#include "sql/syntax.hpp"
#include "sql/types.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

using namespace change;
using postgres::statement;

std::string alter(const QualifiedName& table, const std::string& action) {
  return fmt::format("ALTER TABLE {} {};\n", quote(table), action);
}

std::string column_definition(const QualifiedName& table, const Column& column) {
  std::string type = type_sql(column.domain);
  if (column.generation == Generation::serial) {
    type = type == "smallint" ? "smallserial" : type == "integer" ? "serial" : "bigserial";
  } else if (column.generation != Generation::none) {
    type += " " + identity_clause(table, column.name, column.generation);
  }
  return fmt::format("{} {}{}{}", quote(column.name), type, column.nullable ? "" : " NOT NULL",
                     column.server_default ? " DEFAULT " + *column.server_default : "");
}

/// A constraint's text, cut where a foreign key may have MATCH, and a list of the columns that ON DELETE
/// sets.
struct ConstraintText {
  std::string start;
  std::string on_delete;
  std::string rest;

  std::string whole() const { return start + on_delete + rest; }
};

ConstraintText constraint_text(const Constraint& constraint, Method method) {
  ConstraintText text{"CONSTRAINT " + quote(constraint.name)};
  const std::string columns = "(" + quote_list(constraint.columns) + ")";
  if (constraint.kind == ConstraintKind::check) {
    text.start += " CHECK (" + constraint.sql + ")";
  } else if (constraint.kind == ConstraintKind::foreign_key) {
    text.start += fmt::format("\n  FOREIGN KEY {} REFERENCES {} ({})", columns, quote(constraint.target),
                              quote_list(constraint.target_columns));
    text.on_delete = fmt::format(" ON DELETE {}", action_sql(constraint.on_delete));
    text.rest = key_options_sql(as_foreign_key(constraint));
  } else {
    text.start += constraint.kind == ConstraintKind::primary_key ? " PRIMARY KEY " : " UNIQUE ";
    text.start += method == Method::from_index ? "USING INDEX " + quote(constraint.name) : columns;
  }
  if (method == Method::not_valid) text.rest += " NOT VALID";
  return text;
}

/// Adds a constraint with the clauses that its predecessor had, which only the catalog knows.
std::string add_again(const AddConstraint& op) {
  const ConstraintText text = constraint_text(op.constraint, op.method);
  std::vector<std::string> pieces = {
      dollar_quote(fmt::format("ALTER TABLE {} ADD {}", quote(op.table), text.start))};
  const Action action = op.constraint.on_delete;
  if (!text.on_delete.empty())
    pieces.insert(pieces.end(), {kept_clause(op, "match"), text_literal(text.on_delete)});
  if (action == Action::set_null || action == Action::set_default)
    pieces.push_back(kept_clause(op, "columns"));
  if (!text.rest.empty()) pieces.push_back(text_literal(text.rest));
  pieces.push_back(kept_clause(op, "ending"));
  return do_block(fmt::format("  EXECUTE concat({});\n", join(pieces, ",\n    ")));
}

std::string comment_on(std::string_view kind, const std::string& object, const std::string& text) {
  return fmt::format("COMMENT ON {} {} IS {};\n", kind, object, text.empty() ? "NULL" : text_literal(text));
}

std::string statement(const SetComment& op) {
  if (op.column.empty()) return comment_on("TABLE", quote(op.table), op.to);
  return comment_on("COLUMN", quote(op.table) + "." + quote(op.column), op.to);
}

std::string column_comment(const QualifiedName& table, const Column& column) {
  return column.comment.empty() ? "" : statement(SetComment{table, column.name, {}, column.comment});
}

std::string statement(const SetRowSecurity& op) {
  return alter(op.table, op.enabled ? "ENABLE ROW LEVEL SECURITY" : "DISABLE ROW LEVEL SECURITY");
}

std::string statement(const CreateTable& op) {
  const Table& table = op.definition;
  const bool view = table.kind == TableKind::view;
  std::vector<std::string> parts;
  for (const Column& column : table.columns)
    parts.push_back(view ? quote(column.name) : column_definition(op.table, column));
  for (const Constraint& constraint : constraints_of(table))
    parts.push_back(constraint_text(constraint, Method::direct).whole());
  std::string sql = view
                        ? fmt::format("CREATE VIEW {} ({}) WITH (security_invoker = true) AS\n{};\n",
                                      quote(op.table), join(parts, ", "), table.query)
                        : fmt::format("CREATE TABLE {} (\n  {}\n);\n", quote(op.table), join(parts, ",\n  "));
  if (!table.comment.empty()) sql += comment_on(view ? "VIEW" : "TABLE", quote(op.table), table.comment);
  for (const Column& column : table.columns) sql += column_comment(op.table, column);
  for (const LookupRow& row : table.rows) sql += statement(SetLookupRow{op.table, std::nullopt, row});
  if (table.row_level_security && !view) sql += statement(SetRowSecurity{op.table, true});
  return sql;
}

std::string statement(const DropTable& op) {
  return fmt::format("DROP {} {};\n", op.definition.kind == TableKind::view ? "VIEW" : "TABLE",
                     quote(op.table));
}

std::string rename(std::string_view kind, const QualifiedName& from, const QualifiedName& to) {
  std::string sql;
  if (from.schema != to.schema)
    sql += fmt::format("ALTER {} {} SET SCHEMA {};\n", kind, quote(from), quote(to.schema));
  if (from.name == to.name) return sql;
  return sql + fmt::format("ALTER {} {} RENAME TO {};\n", kind, quote(QualifiedName{to.schema, from.name}),
                           quote(to.name));
}

std::string statement(const RenameTable& op) { return rename("TABLE", op.table, op.to); }
std::string statement(const RenameEnum& op) { return rename("TYPE", op.type, op.to); }

// In a database that mb adopted, the sequence may have any name, and then keeps it.
std::string statement(const RenameSequence& op) {
  return rename("SEQUENCE IF EXISTS", op.sequence, {op.sequence.schema, op.to});
}

std::string statement(const CreateSchema& op) {
  return fmt::format("CREATE SCHEMA IF NOT EXISTS {};\n", quote(op.name));
}

/// PostgreSQL has schemas, so no plan for it holds this change.
std::string statement(const SetDefaultSchema& /*op*/) { return {}; }

/// Supabase keeps extensions in a schema of their own, which is on its search path.
std::string statement(const CreateExtension& op) {
  const std::string create = "CREATE EXTENSION IF NOT EXISTS " + quote_if_needed(op.name);
  return do_block(
      fmt::format("  IF 'extensions' = ANY (current_schemas(false)) THEN\n    {0} WITH SCHEMA "
                  "extensions;\n  ELSE\n    {0};\n  END IF;\n",
                  create));
}

std::string statement(const CreateEnum& op) {
  std::vector<std::string> labels;
  for (const std::string& label : op.labels) labels.push_back(text_literal(label));
  return fmt::format("CREATE TYPE {} AS ENUM ({});\n", quote(op.type), join(labels, ", "));
}

std::string statement(const DropEnum& op) { return fmt::format("DROP TYPE {};\n", quote(op.type)); }

std::string statement(const AddLabel& op) {
  const std::string place = op.after    ? " AFTER " + text_literal(*op.after)
                            : op.before ? " BEFORE " + text_literal(*op.before)
                                        : "";
  return fmt::format("ALTER TYPE {} ADD VALUE {}{};\n", quote(op.type), text_literal(op.label), place);
}

std::string statement(const RenameLabel& op) {
  return fmt::format("ALTER TYPE {} RENAME VALUE {} TO {};\n", quote(op.type), text_literal(op.from),
                     text_literal(op.to));
}

std::string statement(const SetKind& /*op*/) { return {}; }

std::string statement(const AddColumn& op) {
  return alter(op.table, "ADD COLUMN " + column_definition(op.table, op.column)) +
         column_comment(op.table, op.column);
}

std::string statement(const DropColumn& op) {
  return alter(op.table, "DROP COLUMN " + quote(op.column.name));
}

std::string statement(const RenameColumn& op) {
  return alter(op.table, fmt::format("RENAME COLUMN {} TO {}", quote(op.from), quote(op.to)));
}

std::string statement(const ChangeType& op) { return change_types_sql(std::array{&op}); }

std::string statement(const SetDefault& op) {
  return alter(op.table, fmt::format("ALTER COLUMN {} {}", quote(op.column),
                                     op.to ? "SET DEFAULT " + *op.to : "DROP DEFAULT"));
}

std::string statement(const AddConstraint& op) {
  const Constraint& added = op.constraint;
  if (!is_plain_index(added.kind))
    return op.predecessor ? add_again(op)
                          : alter(op.table, "ADD " + constraint_text(added, op.method).whole());
  // A concurrent build is alone in its file, so its SQL must not depend on a session setting.
  const std::string definition =
      op.method == Method::concurrently ? without_backslash_strings(added.sql) : added.sql;
  return fmt::format(
      "CREATE {}INDEX {}{} ON {} {};\n", added.kind == ConstraintKind::unique_sql_index ? "UNIQUE " : "",
      op.method == Method::concurrently ? "CONCURRENTLY IF NOT EXISTS " : "", quote(added.name),
      quote(op.table),
      added.kind == ConstraintKind::index ? "(" + quote_list(added.columns) + ")" : definition);
}

std::string statement(const DropConstraint& op) {
  if (!is_plain_index(op.constraint.kind))
    return alter(op.table, "DROP CONSTRAINT " + quote(op.constraint.name));
  return fmt::format("DROP INDEX {}{};\n", op.method == Method::concurrently ? "CONCURRENTLY IF EXISTS " : "",
                     quote(QualifiedName{op.table.schema, op.constraint.name}));
}

std::string statement(const RenameConstraint& op) {
  if (op.from.name == op.to.name) return {};
  if (is_plain_index(op.from.kind))
    return rename("INDEX", {op.table.schema, op.from.name}, {op.table.schema, op.to.name});
  return alter(op.table, fmt::format("RENAME CONSTRAINT {} TO {}", quote(op.from.name), quote(op.to.name)));
}

bool is_concurrent(const Operation& operation) {
  const auto* added = std::get_if<AddConstraint>(&operation);
  const auto* dropped = std::get_if<DropConstraint>(&operation);
  return (added != nullptr && added->method == Method::concurrently) ||
         (dropped != nullptr && dropped->method == Method::concurrently);
}

std::string notes_on(const Change& change) {
  std::string notes = hazard_comment(change);
  const auto* shape = std::get_if<SetShape>(&change.operation);
  if (change.recorded_only || (shape != nullptr && !shape->rewrites)) notes += no_sql_comment(change);
  return notes;
}

class Script {
 public:
  std::string of(const ChangeList& list) && {
    online_ = list.online;
    StatementWrappers wrappers;
    keep_through_conversions(list, wrappers);
    keep_through_constraints(list, wrappers);
    keep_through_views(list, wrappers);
    keep_through_enums(list, wrappers);
    guard_other_objects(list, wrappers);
    open_rows(list, wrappers);
    for (std::size_t at = 0; at < list.changes.size(); ++at) {
      surround(wrappers.before, at);
      add(list.changes[at]);
      surround(wrappers.after, at);
    }
    flush_types();
    append(function_guard(list, true));
    return std::move(text_);
  }

 private:
  void surround(const std::map<std::size_t, std::string>& texts, std::size_t change) {
    const auto found = texts.find(change);
    if (found == texts.end()) return;
    flush_types();
    append(found->second.substr(1));
  }

  void add_audit_function(const std::string& schema) {
    if (audited_schemas_.insert(schema).second) append(audit_function_sql(schema));
  }

  void add(const Change& change) {
    const auto* retyped = change.recorded_only ? nullptr : std::get_if<ChangeType>(&change.operation);
    if (retyped == nullptr || (!types_.empty() && types_[0]->table != retyped->table)) flush_types();
    if (retyped != nullptr) {
      types_.push_back(retyped);
      type_notes_ += notes_on(change);
      return;
    }
    if (change.recorded_only) return append(notes_on(change));
    const auto* audit = std::get_if<SetAudit>(&change.operation);
    if (audit != nullptr && audit->to != Audit::none) add_audit_function(audit->table.schema);
    // The database may have an older audit function, which does not know `mb.filling`.
    const auto* fill = std::get_if<FillColumn>(&change.operation);
    if (fill != nullptr && fill->spares_audit) add_audit_function(fill->table.schema);

    append(notes_on(change) + note_for_linters(change.operation) +
           std::visit([](const auto& op) { return statement(op); }, change.operation));
  }

  /// Squawk does not see that an index on a table of the same file blocks nobody.
  std::string note_for_linters(const Operation& operation) {
    if (!online_) return {};
    if (const auto* created = std::get_if<CreateTable>(&operation)) new_tables_.insert(created->table);
    const auto* added = std::get_if<AddConstraint>(&operation);
    if (added == nullptr || !is_plain_index(added->constraint.kind) || !new_tables_.contains(added->table))
      return {};
    return "-- The table is new, so nobody waits for it.\n-- squawk-ignore "
           "require-concurrent-index-creation\n";
  }

  void flush_types() {
    if (!types_.empty()) append(std::exchange(type_notes_, {}) + change_types_sql(std::exchange(types_, {})));
  }

  /// Statements of one line stand together; longer ones get a blank line on each side.
  void append(const std::string& sql) {
    if (sql.empty()) return;
    const bool one_line = sql.find('\n') + 1 == sql.size();
    text_ += one_line && after_one_line_ ? sql : "\n" + sql;
    after_one_line_ = one_line;
  }

  std::string text_;
  bool online_ = false;
  bool after_one_line_ = false;
  std::set<QualifiedName> new_tables_;
  std::set<std::string> audited_schemas_;
  std::vector<const ChangeType*> types_;
  std::string type_notes_;
};

}  // namespace

std::string render(const ChangeList& list) {
  if (list.manual) return manual_migration(list, Script().of(list));
  const std::string body = Script().of(list);
  std::string text = "-- Generated by mb.\n";
  // A concurrent build keeps nobody waiting, and must be the only statement in its file.
  if (list.changes.empty() || is_concurrent(list.changes[0].operation)) return text + body;
  // While a statement waits for a lock, every other user of the table waits behind it.
  if (list.online) text += "\nSET LOCAL lock_timeout = '2s';\n";
  if (depends_on_settings(list)) {
    text += "\n" + pin_settings_sql();
  } else if (body.find('\\') != std::string::npos) {
    text += "\nSET LOCAL standard_conforming_strings = on;\n";
  }
  return text + body;
}

}  // namespace mb::postgres
