#include "engines/sqlite/dialect/triggers.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/sqlite/dialect/ddl.hpp"
#include "engines/sqlite/dialect/tokens.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

// A trigger cannot assign to NEW, so it updates the row again. With recursive_triggers on, that update fires
// it once more. The WHEN knows such an update by its new stamp of this very millisecond. SQLite's clock has
// no finer unit, so within one millisecond the stamp counts up its microseconds, and always changes.
constexpr const char* audit_sql = R"(CREATE TRIGGER {trigger} AFTER UPDATE ON {table}
WHEN NEW."updated_at" IS OLD."updated_at" OR substr(NEW."updated_at", 1, 23) IS NOT {now}
BEGIN
  UPDATE {table} SET "created_at" = OLD."created_at", "created_by" = OLD."created_by",{deleted_by}
    "updated_at" = {now} || CASE substr(NEW."updated_at", 1, 23) WHEN {now}
      THEN printf('%03dZ', (substr(NEW."updated_at", 24, 3) + 1) % 1000) ELSE '000Z' END
  WHERE {same_row};
END)";

constexpr const char* deleted_by_sql = R"(
    "deleted_by" = CASE WHEN NEW."deleted_at" IS NULL THEN NULL
      WHEN OLD."deleted_at" IS NULL THEN NEW."deleted_by" ELSE OLD."deleted_by" END,)";

std::string same_row(const Table& table) {
  std::vector<std::string> tests;
  for (const std::string& column : table.primary_key.columns)
    tests.push_back(fmt::format("{0} IS NEW.{0}", quote(column)));
  return tests.empty() ? fmt::format("{0} = NEW.{0}", rowid_word(column_names(table))) : join(tests, " AND ");
}

SchemaObject audit_trigger(const std::string& stored, const Table& table) {
  const std::string name = stored + "_mb_audit";
  return {name, fmt::format(audit_sql, fmt::arg("trigger", quote(name)), fmt::arg("table", quote(stored)),
                            fmt::arg("now", "strftime('%Y-%m-%dT%H:%M:%f', 'now')"),
                            fmt::arg("deleted_by", table.audit == Audit::writes ? "" : deleted_by_sql),
                            fmt::arg("same_row", same_row(table)))};
}

/// Before an insert, SQLite shows a key that it is yet to choose as -1.
SchemaObject identity_trigger(const std::string& stored, const std::string& key, bool on_insert) {
  const std::string name = stored + (on_insert ? "_mb_identity_insert" : "_mb_identity_update");
  const std::string message = fmt::format("{}.{} is always generated, and takes no value", stored, key);
  return {name,
          fmt::format("CREATE TRIGGER {} BEFORE {} ON {} WHEN NEW.{} <> {}\nBEGIN\n  SELECT RAISE(ABORT, "
                      "{});\nEND",
                      quote(name), on_insert ? "INSERT" : "UPDATE", quote(stored), quote(key),
                      on_insert ? "-1" : "OLD." + quote(key), text_literal(message))};
}

}  // namespace

std::vector<SchemaObject> triggers_of(const QualifiedName& name, const Table& table, const SchemaSpec& spec) {
  if (!is_stored(table)) return {};
  const std::string stored = stored_name(name, default_schema_of(spec));
  std::vector<SchemaObject> triggers;
  if (table.audit != Audit::none) triggers.push_back(audit_trigger(stored, table));
  if (const Column* key = generated_key(table);
      key != nullptr && key->generation == Generation::identity_always) {
    for (const bool on_insert : {true, false})
      triggers.push_back(identity_trigger(stored, key->name, on_insert));
  }
  return triggers;
}

std::string rowid_word(const std::vector<std::string>& columns) {
  for (const char* word : {"rowid", "_rowid_"}) {
    if (std::ranges::none_of(columns, [&](const std::string& name) { return folded(name) == word; }))
      return word;
  }
  return "oid";
}

std::vector<std::string> column_names(const Table& table) {
  std::vector<std::string> names;
  for (const Column& column : table.columns) names.push_back(column.name);
  return names;
}

}  // namespace mb::sqlite
