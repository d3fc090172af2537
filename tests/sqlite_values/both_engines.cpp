#include "sqlite_values/both_engines.hpp"

#include <fmt/format.h>

#include "engines/postgres/dialect/render.hpp"
#include "engines/sqlite/dialect/ddl.hpp"
#include "engines/sqlite/dialect/dialect.hpp"
#include "engines/sqlite/library/connection.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "sql/type_family.hpp"
#include "sql/types.hpp"

namespace mb::test {
namespace {

using enum Family;

/// PostgreSQL's SQL for the form in which SQLite stores the value.
std::string stored_form(const std::string& value, const TypeParts& type) {
  if (type.array) {
    const bool is_bare = type.holds_numbers() || type.family == boolean || type.family == json;
    const std::string element = type.family == interval ? stored_form("e", type.element()) + "::numeric"
                                : is_bare               ? "e"
                                                        : stored_form("e", type.element());
    return fmt::format(
        "(SELECT coalesce(jsonb_agg({}), '[]')::text FROM unnest({}) AS e HAVING {} IS NOT NULL)", element,
        value, value);
  }
  if (type.family == moment && type.base != "date") {
    return fmt::format(R"(coalesce(to_char({0}, 'YYYY-MM-DD"T"HH24:MI:SS.US{1}'), {0}::text))", value,
                       type.base.ends_with("with time zone") ? "Z" : "");
  }
  switch (type.family) {
    case boolean:
      return value + "::integer::text";
    case floating:
      return value + "::float8::text";
    case bytes:
      return fmt::format("encode({}, 'hex')", value);
    case time:
      return fmt::format("to_char({}, 'HH24:MI:SS.US')", value);
    case interval:
      return fmt::format("trim_scale(extract(epoch FROM {}) * 1000000)::text", value);
    default:
      return value + "::text";
  }
}

SchemaSpec schema_with(const Domain& type) {
  SchemaSpec spec;
  spec.schemas["public"].tables["t"] = {.name = "t", .columns = {{"v", type, true}}};
  spec.schemas["public"].enums["mood"] = {"mood", {"sad", "ok", "happy"}};
  return spec;
}

/// A double goes in and out as it is, since SQLite may misread or misprint its last digit.
void insert(const sqlite::Connection& database, const TypeParts& type, const std::string& stored) {
  if (stored == "NULL" || !type.is(floating)) {
    const std::string literal =
        stored == "NULL" ? stored : (type.is(bytes) ? "x" : "") + text_literal(stored);
    database.execute("INSERT INTO t VALUES (" + literal + ")");
    return;
  }
  std::string_view sql = "INSERT INTO t VALUES (?)";
  const sqlite::PreparedStatement statement = database.prepare(sql);
  sqlite3_bind_double(statement.get(), 1, std::strtod(stored.c_str(), nullptr));
  database.step(statement);
}

/// The sign of a zero is not stored.
std::string double_text(double value) { return fmt::format("{}", value == 0 ? 0 : value); }

Words rows_of(const sqlite::Connection& database) {
  std::string_view sql =
      "SELECT v, iif(typeof(v) = 'blob', lower(hex(v)), coalesce(v, 'NULL')) FROM t ORDER BY rowid";
  const sqlite::PreparedStatement statement = database.prepare(sql);
  Words rows;
  while (database.step(statement)) {
    rows.push_back(sqlite3_column_type(statement.get(), 0) == SQLITE_FLOAT
                       ? double_text(sqlite3_column_double(statement.get(), 0))
                       : reinterpret_cast<const char*>(sqlite3_column_text(statement.get(), 1)));
  }
  return rows;
}

}  // namespace

Domain type_named(const std::string& name) {
  return name.starts_with("mood") ? enum_domain({"public", "mood"}, name.ends_with("[]"))
                                  : parse_type(name, {});
}

BothEngines::BothEngines() {
  postgres_.execute(
      "SET TimeZone = 'UTC'; CREATE TYPE mood AS ENUM ('sad', 'ok', 'happy'); CREATE TABLE t ()");
}

std::string BothEngines::normal_json(const std::string& written) {
  try {
    return postgres_.query("SELECT " + text_literal(written) + "::jsonb");
  } catch (const Error&) {
    return written;
  }
}

std::string BothEngines::on_postgres(const std::string& value, const Domain& to,
                                     const std::string& migration) {
  std::string result;
  postgres_.execute("BEGIN; INSERT INTO t VALUES (" + (value == "NULL" ? value : text_literal(value)) + ")");
  try {
    postgres_.execute(migration);
    result = postgres_.query("SELECT " + stored_form("v", parts_of(to)) + " FROM t");
    if (parts_of(to).is(floating) && result != "NULL")
      result = double_text(std::strtod(result.c_str(), nullptr));
  } catch (const Error&) {
    result = aborts;
  }
  postgres_.execute("ROLLBACK");
  return result;
}

Words BothEngines::on_sqlite(const Domain& from, const Domain& to, const std::string& migration,
                             const Words& stored) {
  const SchemaSpec spec = schema_with(from);
  const sqlite::Connection database;
  database.execute("PRAGMA temp_store = MEMORY;" +
                   sqlite::create_table_sql("t", *find_table(spec, the_table), spec));
  for (const std::string& value : stored) insert(database, parts_of(from), value);
  try {
    database.execute(migration);
  } catch (const sqlite::SqliteError& error) {
    EXPECT_THAT(error.message(), testing::ContainsRegex("mb: .*public.t.v"))
        << type_sql(from) << " to " << type_sql(to);
    return {aborts};
  }
  Words rows = rows_of(database);
  if (parts_of(to).array || parts_of(to).is(json)) {
    for (std::string& row : rows) row = normal_json(row);
  }
  return rows;
}

std::vector<BothEngines::Outcome> BothEngines::run(const Domain& from, const Domain& to,
                                                   const Operation& change, const Words& values) {
  const ChangeList list{{{change}}};
  const std::string postgres_sql =
      replace_all(replace_all(postgres::render(list), "\nBEGIN;", ""), "\nCOMMIT;", "");
  const std::string sqlite_sql = sqlite::dialect().render(schema_with(from), {list}).at(0);
  postgres_.execute(fmt::format("DROP TABLE t; CREATE UNLOGGED TABLE t (v {})", type_sql(from)));
  std::vector<Outcome> outcomes;
  Words passing;
  Words results;
  for (const std::string& value : values) {
    const std::string typed =
        fmt::format("({}::{})", value == "NULL" ? value : text_literal(value), type_sql(from));
    const std::string stored = postgres_.query("SELECT " + stored_form(typed, parts_of(from)));
    Outcome& outcome = outcomes.emplace_back(value, on_postgres(value, to, postgres_sql),
                                             on_sqlite(from, to, sqlite_sql, {stored}).at(0));
    if (parts_of(to).is(json) && outcome.postgres != aborts) outcome.postgres = normal_json(outcome.postgres);
    if (outcome.sqlite == aborts) continue;
    passing.push_back(stored);
    results.push_back(outcome.sqlite);
  }
  EXPECT_EQ(on_sqlite(from, to, sqlite_sql, passing), results) << type_sql(from) << " to " << type_sql(to);
  return outcomes;
}

}  // namespace mb::test
