#include "property/surroundings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "sql/quote.hpp"

namespace mb::test {
namespace {

std::string table_of(const Record& record) { return quote(QualifiedName{record.schema, record.name}); }

bool holds_text(const Field& field, const Model& model) {
  if (field.list == List::json) return false;
  if (field.enumeration == 0) return field.type == "text" || field.type == "varchar(4)";
  const Style style = model.enums.at(field.enumeration).style;
  return style == Style::lookup || style == Style::text;
}

// The trigger spoils each row that the owner updates, which only a migration does.
postgres::Connection take_over(TestDatabase& database) {
  database.execute(fmt::format(R"(
    DO $$ BEGIN CREATE ROLE keeper LOGIN; EXCEPTION WHEN duplicate_object THEN END $$;
    ALTER DATABASE {} OWNER TO keeper; SET LOCAL client_min_messages = error; CREATE PUBLICATION hand_feed;
    CREATE FUNCTION hand_spoil() RETURNS trigger LANGUAGE plpgsql
      AS $$ BEGIN IF session_user = 'keeper' THEN NEW.tag := -NEW.tag; END IF; RETURN NEW; END $$)",
                               database.name()));
  postgres::Connection owner(shared_server().target(database.name(), "keeper"));
  owner.query(
      "SET timezone = 'Asia/Tokyo'; SET datestyle = 'German, DMY'; SET extra_float_digits = -14; SET "
      "array_nulls = off; "
      "SET standard_conforming_strings = off; SET transform_null_equals = on; SET quote_all_identifiers = "
      "on; SET client_min_messages = error");
  return owner;
}

}  // namespace

Surroundings::Surroundings(TestDatabase& database) : database_(database), owner_(take_over(database)) {}

std::string Surroundings::creation_sql(const Object& object, const Record& record) {
  const char* sql = "";
  switch (object.kind) {
    case Kind::index:
      sql = "CREATE INDEX {0} ON {1} (tag) INCLUDE ({2}); COMMENT ON INDEX {3}.{0} IS 'kept'";
      break;
    case Kind::trigger:
      sql = "CREATE TRIGGER {0} BEFORE UPDATE ON {1} FOR EACH ROW EXECUTE FUNCTION hand_spoil()";
      break;
    case Kind::column_trigger:
      sql = "CREATE TRIGGER {0} BEFORE UPDATE OF {2} ON {1} FOR EACH ROW EXECUTE FUNCTION hand_spoil()";
      break;
    case Kind::policy:
      sql = "CREATE POLICY {0} ON {1} USING (tag % 20 >= 10 AND {2} IS NOT NULL)";
      break;
    case Kind::view:
      sql = "CREATE VIEW public.{0} AS SELECT {2} FROM {1}";
      break;
    case Kind::forced_security:
      sql = "ALTER TABLE {1} FORCE ROW LEVEL SECURITY";
      break;
    case Kind::publication:
      sql = "ALTER PUBLICATION hand_feed ADD TABLE {1}";
      break;
    case Kind::collation:
      sql = "ALTER TABLE {1} ALTER {2} TYPE {4} COLLATE \"POSIX\"";
      break;
  }
  const Field field = object.field != 0 ? record.fields.at(object.field) : Field();
  return fmt::format(fmt::runtime(sql), object.name, table_of(record), quote(field.name),
                     quote(record.schema),
                     (field.type.empty() ? "text" : field.type) + (field.list == List::array ? "[]" : ""));
}

std::string Surroundings::presence_sql(const Object& object, const Record& record) {
  const char* sql = "";
  switch (object.kind) {
    case Kind::index:
      sql =
          "pg_index, pg_class c WHERE indrelid = {1} AND c.oid = indexrelid AND relname = '{0}' AND "
          "obj_description(c.oid) = 'kept'";
      break;
    case Kind::trigger:
    case Kind::column_trigger:
      sql = "pg_trigger WHERE tgrelid = {1} AND tgname = '{0}' AND tgenabled = 'O'";
      break;
    case Kind::policy:
      sql =
          "pg_policy WHERE polrelid = {1} AND polname = '{0}' AND pg_get_expr(polqual, polrelid) ~ 'tag % .* "
          "IS NOT NULL'";
      break;
    case Kind::view:
      sql = "pg_views WHERE viewname = '{0}'";
      break;
    case Kind::forced_security:
      sql = "pg_class WHERE oid = {1} AND relforcerowsecurity";
      break;
    case Kind::publication:
      sql = "pg_publication_rel, pg_class c WHERE prrelid = {1} AND c.oid = prrelid AND relreplident = 'd'";
      break;
    case Kind::collation:
      sql =
          "pg_attribute WHERE attrelid = {1} AND attname = {2} AND attcollation = '\"POSIX\"'::regcollation";
      break;
  }
  const std::string column = record.fields.contains(object.field) ? record.fields.at(object.field).name : "";
  return "SELECT count(*) FROM " + fmt::format(fmt::runtime(sql), object.name,
                                               postgres::server_literal(table_of(record)) + "::regclass",
                                               postgres::server_literal(column));
}

void Surroundings::grow(const Model& model, std::uint64_t seed) {
  std::mt19937_64 random(seed);
  const auto any = [&](const auto& all) {
    return std::next(all.begin(), static_cast<std::ptrdiff_t>(random() % all.size()));
  };
  for (int count = 0; count < 4; ++count) {
    const auto& [id, record] = *any(model.records);
    Object object{static_cast<Kind>(random() % 8), id, any(record.fields)->first,
                  fmt::format("hand_{}_", ++made_)};
    if (object.kind == Kind::collation && !holds_text(record.fields.at(object.field), model)) continue;
    if (object.kind == Kind::trigger || object.kind == Kind::forced_security ||
        object.kind == Kind::publication)
      object.field = 0;
    // The server refuses a table twice in a publication, and a collation for a column that something reads.
    const std::string refusal = error_of([&] { database_.execute(creation_sql(object, record)); });
    if (refusal.empty()) objects_.push_back(object);
    if (!refusal.empty() && object.kind != Kind::collation && object.kind != Kind::publication)
      throw std::runtime_error(refusal);
  }
}

bool Surroundings::give_way(const std::string& message, const Model& next) {
  const auto named = std::ranges::find_if(
      objects_, [&](const Object& object) { return message.find(object.name) != std::string::npos; });
  if (named == objects_.end()) return false;
  const bool loses_its_column = next.records.contains(named->record) && named->field != 0 &&
                                !next.records.at(named->record).fields.contains(named->field);
  if (!loses_its_column && named->kind != Kind::view) return false;
  database_.execute(database_.query(fmt::format(R"(
    SELECT format('DROP %s %s', type, identity) FROM (SELECT tableoid, oid FROM pg_class WHERE relname = '{0}'
      UNION SELECT tableoid, oid FROM pg_trigger WHERE tgname = '{0}' UNION SELECT tableoid, oid FROM pg_policy WHERE polname = '{0}') o,
      pg_identify_object(o.tableoid, o.oid, 0))",
                                                named->name)));
  objects_.erase(named);
  return true;
}

std::string Surroundings::damage(const Model& model) {
  // What belongs to a table goes with it, and a collation with its column's text.
  std::erase_if(objects_, [&](const Object& object) {
    if (!model.records.contains(object.record)) return true;
    const std::map<Id, Field>& fields = model.records.at(object.record).fields;
    return object.kind == Kind::collation &&
           (!fields.contains(object.field) || !holds_text(fields.at(object.field), model));
  });
  std::string lost;
  for (const Object& object : objects_) {
    const std::string query = presence_sql(object, model.records.at(object.record));
    if (database_.query(query) != "1") lost += "is no longer as it was: " + query + "\n";
  }
  return lost;
}

std::string without_surroundings(const std::string& lines) {
  Words kept = split(lines, '\n');
  std::erase_if(kept, [](const std::string& line) {
    return line.find("hand_") != std::string::npos || line.find("has the collation") != std::string::npos;
  });
  return join(kept, "\n");
}

}  // namespace mb::test
