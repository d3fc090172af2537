#include "postgres/server/rehearsal.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "model/lookup.hpp"
#include "postgres/sql/quote.hpp"
#include "postgres/sql/types.hpp"
#include "project/store.hpp"
#include "support/log.hpp"

namespace mb::postgres {
namespace {

// Only what migrations and policies commonly name.
constexpr const char* supabase_sql = R"(
DO $$ DECLARE name text; BEGIN
  FOREACH name IN ARRAY '{anon,authenticated,service_role,authenticator,supabase_admin,supabase_auth_admin}'::text[] LOOP
    IF to_regrole(name) IS NULL THEN EXECUTE format('CREATE ROLE %I', name); END IF;
  END LOOP;
  IF NOT EXISTS (SELECT FROM pg_publication WHERE pubname = 'supabase_realtime') THEN
    CREATE PUBLICATION supabase_realtime;
  END IF;
END $$;
ALTER ROLE service_role BYPASSRLS;
CREATE SCHEMA IF NOT EXISTS auth;
CREATE SCHEMA IF NOT EXISTS extensions;
CREATE SCHEMA IF NOT EXISTS storage;
GRANT USAGE ON SCHEMA auth, extensions, storage TO PUBLIC;
ALTER DATABASE postgres SET search_path = "$user", public, extensions;
CREATE TABLE IF NOT EXISTS auth.users (
  id uuid PRIMARY KEY, email text, phone text, role text, raw_user_meta_data jsonb, raw_app_meta_data jsonb,
  created_at timestamptz, updated_at timestamptz);
CREATE TABLE IF NOT EXISTS storage.buckets (
  id text PRIMARY KEY, name text, public boolean, file_size_limit bigint, allowed_mime_types text[]);
CREATE TABLE IF NOT EXISTS storage.objects (
  id uuid PRIMARY KEY, bucket_id text, name text, owner uuid, owner_id text, metadata jsonb);
CREATE OR REPLACE FUNCTION storage.foldername(name text) RETURNS text[] IMMUTABLE
  RETURN trim_array(string_to_array(name, '/'), 1);
CREATE OR REPLACE FUNCTION auth.jwt() RETURNS jsonb STABLE
  RETURN nullif(current_setting('request.jwt.claims', true), '')::jsonb;
CREATE OR REPLACE FUNCTION auth.uid() RETURNS uuid STABLE RETURN (auth.jwt() ->> 'sub')::uuid;
CREATE OR REPLACE FUNCTION auth.role() RETURNS text STABLE RETURN auth.jwt() ->> 'role';
CREATE OR REPLACE FUNCTION auth.email() RETURNS text STABLE RETURN auth.jwt() ->> 'email';)";

bool wants_supabase(const std::string& message) {
  for (const char* missing :
       {"role \"anon\"", "role \"authenticated\"", "role \"service_role\"", "role \"supabase_auth_admin\"",
        "role \"supabase_admin\"", "schema \"auth\"", "schema \"storage\"", "schema \"extensions\"",
        "publication \"supabase_realtime\""}) {
    if (message.starts_with(fmt::format("{} does not exist", missing))) return true;
  }
  return false;
}

/// Those of the snapshot, and those that only earlier migrations refer to.
std::map<QualifiedName, Table> external_tables(const Project& project, const PushFiles& files) {
  std::map<QualifiedName, Table> tables;
  const StoreLock lock(project);
  for (const Migration& migration : files.migrations) {
    if (!migration.is_generated()) continue;
    for (const Change& change : read_changes(project, migration).changes) {
      const auto* created = std::get_if<change::CreateTable>(&change.operation);
      if (created != nullptr && created->definition.kind == TableKind::external)
        tables[created->table] = created->definition;
    }
  }
  const SchemaSpec snapshot = read_snapshot(project);
  for (const auto& [name, table] : all_tables(snapshot)) {
    if (table->kind == TableKind::external) tables[name] = *table;
  }
  return tables;
}

std::string stand_in_sql(const QualifiedName& name, const Table& table) {
  std::string sql = fmt::format("CREATE SCHEMA IF NOT EXISTS {}; CREATE TABLE IF NOT EXISTS {} ();",
                                quote(name.schema), quote(name));
  for (const Column& column : table.columns) {
    sql += fmt::format("ALTER TABLE {} ADD IF NOT EXISTS {} {};", quote(name), quote(column.name),
                       is_enum(column.domain) ? "text" : type_sql(column.domain));
  }
  if (!table.primary_key.columns.empty()) {
    sql += fmt::format("ALTER TABLE {} ADD UNIQUE ({});", quote(name), quote_list(table.primary_key.columns));
  }
  return sql;
}

class StandIns {
 public:
  StandIns(const Project& project, const PushFiles& files) : project_(project), files_(files) {}

  std::vector<std::string> made;

  /// What would mend this failure; empty when no stand-in would, or it was made already.
  std::string sql_for(const std::string& message) {
    if (message.find("does not exist") == std::string::npos) return {};
    if (!tables_) tables_ = external_tables(project_, files_);
    std::string sql;
    const bool supabase = wants_supabase(message) && note("Supabase's roles and schemas");
    if (supabase) sql = supabase_sql;
    for (const auto& [name, table] : *tables_) {
      const bool missed = message.starts_with(fmt::format("schema \"{}\"", name.schema)) ||
                          message.starts_with(fmt::format("relation \"{}\"", dotted(name))) ||
                          (supabase && (name.schema == "auth" || name.schema == "storage"));
      if (missed && note(dotted(name))) sql += stand_in_sql(name, table);
    }
    return sql;
  }

 private:
  bool note(const std::string& name) {
    if (std::ranges::count(made, name) > 0) return false;
    log::info("The throw-away server gets a stand-in for " + name);
    made.push_back(name);
    return true;
  }

  const Project& project_;
  const PushFiles& files_;
  std::optional<std::map<QualifiedName, Table>> tables_;
};

}  // namespace

std::vector<std::string> rehearse(Connection& connection, const Project& project, const PushFiles& files,
                                  Diagnostics& diagnostics) {
  StandIns stand_ins(project, files);
  while (true) {
    try {
      push(connection, files, {}, diagnostics);
      return stand_ins.made;
    } catch (const Error& error) {
      const std::string sql = stand_ins.sql_for(error.diagnostics().at(0).message);
      if (sql.empty()) throw;
      connection.query("SET LOCAL client_min_messages = error;" + sql);
      connection = Connection(connection.target());  // For the new search_path.
    }
  }
}

}  // namespace mb::postgres
