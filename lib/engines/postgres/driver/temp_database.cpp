#include "engines/postgres/driver/temp_database.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "engines/postgres/driver/sandbox.hpp"
#include "engines/postgres/driver/session.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "sql/types.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

// What every Supabase project has, as far as migrations and policies name it.
constexpr const char* supabase_sql = R"(
DO $$ DECLARE name text; BEGIN
  FOREACH name IN ARRAY '{$roles}'::text[] LOOP
    IF to_regrole(name) IS NULL THEN EXECUTE format('CREATE ROLE %I', name); END IF;
  END LOOP;
  FOREACH name IN ARRAY '{$schemas}'::text[] LOOP
    EXECUTE format('CREATE SCHEMA IF NOT EXISTS %1$I; GRANT USAGE ON SCHEMA %1$I TO PUBLIC', name);
  END LOOP;
  FOR name IN SELECT e.name FROM pg_available_extensions e WHERE e.name IN ('uuid-ossp', 'pgcrypto', 'pg_stat_statements') LOOP
    EXECUTE format('CREATE EXTENSION IF NOT EXISTS %I SCHEMA extensions', name);
  END LOOP;
  IF NOT EXISTS (SELECT FROM pg_publication WHERE pubname = 'supabase_realtime') THEN
    CREATE PUBLICATION supabase_realtime;
  END IF;
END $$;
ALTER ROLE service_role BYPASSRLS;
ALTER DATABASE postgres SET search_path = "$user", public, extensions;
CREATE TABLE IF NOT EXISTS auth.users (
  id uuid PRIMARY KEY, instance_id uuid, aud text, email text, phone text, role text, encrypted_password text,
  raw_user_meta_data jsonb, raw_app_meta_data jsonb, is_super_admin boolean, is_anonymous boolean, is_sso_user boolean,
  invited_at timestamptz, confirmed_at timestamptz, email_confirmed_at timestamptz, phone_confirmed_at timestamptz,
  last_sign_in_at timestamptz, banned_until timestamptz, created_at timestamptz, updated_at timestamptz,
  deleted_at timestamptz);
CREATE TABLE IF NOT EXISTS auth.identities (
  id uuid PRIMARY KEY, user_id uuid, provider text, provider_id text, identity_data jsonb, email text);
CREATE TABLE IF NOT EXISTS auth.sessions (id uuid PRIMARY KEY, user_id uuid, not_after timestamptz);
CREATE TABLE IF NOT EXISTS storage.buckets (
  id text PRIMARY KEY, name text, owner uuid, owner_id text, public boolean, avif_autodetection boolean,
  file_size_limit bigint, allowed_mime_types text[], created_at timestamptz, updated_at timestamptz);
CREATE TABLE IF NOT EXISTS storage.objects (
  id uuid PRIMARY KEY, bucket_id text, name text, owner uuid, owner_id text, metadata jsonb, user_metadata jsonb,
  path_tokens text[], created_at timestamptz, updated_at timestamptz);
CREATE TABLE IF NOT EXISTS realtime.messages (id uuid, topic text, extension text, event text, payload jsonb, private boolean);
CREATE OR REPLACE FUNCTION realtime.topic() RETURNS text STABLE RETURN nullif(current_setting('realtime.topic', true), '');
CREATE OR REPLACE FUNCTION storage.filename(name text) RETURNS text IMMUTABLE RETURN split_part(name, '/', -1);
CREATE OR REPLACE FUNCTION storage.extension(name text) RETURNS text IMMUTABLE RETURN split_part(storage.filename(name), '.', -1);
CREATE OR REPLACE FUNCTION storage.foldername(name text) RETURNS text[] IMMUTABLE
  RETURN trim_array(string_to_array(name, '/'), 1);
CREATE OR REPLACE FUNCTION auth.jwt() RETURNS jsonb STABLE
  RETURN nullif(current_setting('request.jwt.claims', true), '')::jsonb;
CREATE OR REPLACE FUNCTION auth.uid() RETURNS uuid STABLE RETURN (auth.jwt() ->> 'sub')::uuid;
CREATE OR REPLACE FUNCTION auth.role() RETURNS text STABLE RETURN auth.jwt() ->> 'role';
CREATE OR REPLACE FUNCTION auth.email() RETURNS text STABLE RETURN auth.jwt() ->> 'email';)";

constexpr const char* supabase_roles =
    "anon,authenticated,service_role,authenticator,dashboard_user,supabase_admin,supabase_auth_admin,"
    "supabase_storage_admin,supabase_read_only_user";
constexpr const char* supabase_schemas = "auth,extensions,graphql,graphql_public,realtime,storage,vault";

bool wants_supabase(const std::string& message) {
  const auto misses = [&](std::string_view pattern, std::string_view names) {
    return std::ranges::any_of(split(names, ','), [&](const std::string& name) {
      return message.starts_with(replace_all(pattern, "*", name));
    });
  };
  return misses("role \"*\"", supabase_roles) || misses("schema \"*\"", supabase_schemas) ||
         misses("relation \"*.", supabase_schemas) || misses("function *.", supabase_schemas) ||
         misses("publication \"*\"", "supabase_realtime") ||
         misses("function *",
                "uuid_generate_v,uuid_nil(,uuid_ns_,gen_random_bytes(,gen_salt(,crypt(,digest(,hmac(,pgp_");
}

std::string stand_in_sql(const QualifiedName& name, const Table& table) {
  std::string sql = fmt::format("CREATE SCHEMA IF NOT EXISTS {}; CREATE TABLE IF NOT EXISTS {} ();",
                                quote(name.schema), quote(name));
  for (const Column& column : table.columns) {
    sql += fmt::format("ALTER TABLE {} ADD IF NOT EXISTS {} {};", quote(name), quote(column.name),
                       column.domain.array      ? "text[]"
                       : is_enum(column.domain) ? "text"
                                                : type_sql(column.domain));
  }
  if (!table.primary_key.columns.empty()) {
    sql += fmt::format("ALTER TABLE {} ADD UNIQUE ({});", quote(name), quote_list(table.primary_key.columns));
  }
  return sql;
}

class PostgresTempDatabase final : public TempDatabase {
 public:
  std::unique_ptr<Session> connect() const override {
    return open_session(Connection(sandbox_.target()), {}, ServerKind::throw_away);
  }
  std::string url() const override { return sandbox_.url(); }
  std::map<std::string, std::optional<std::string>> environment() const override {
    return sandbox_.environment();
  }
  std::vector<std::string> shell() const override {
    return {find_program(sandbox_.bindir() / "psql").value_or("psql")};
  }

  std::vector<std::string> add_stand_ins(const std::optional<std::string>& failure,
                                         const std::function<ExternalTables()>& external) override {
    if (!failure || failure->find("does not exist") == std::string::npos) return {};
    const auto earlier = std::ssize(made_);
    const std::string sql = stand_ins_sql(*failure, external());
    if (!sql.empty()) Connection(sandbox_.target()).query("SET LOCAL client_min_messages = error;" + sql);
    return {made_.begin() + earlier, made_.end()};
  }

 private:
  /// What would mend this failure; empty when no stand-in would, or it was made already.
  std::string stand_ins_sql(const std::string& message, const ExternalTables& external) {
    std::string sql;
    const bool supabase = wants_supabase(message) && note("Supabase's roles and schemas");
    if (supabase)
      sql = replace_all(replace_all(supabase_sql, "$roles", supabase_roles), "$schemas", supabase_schemas);
    for (const auto& [name, table] : external.tables) {
      const bool missed = message.starts_with(fmt::format("schema \"{}\"", name.schema)) ||
                          message.starts_with(fmt::format("relation \"{}\"", dotted(name))) ||
                          (supabase && (name.schema == "auth" || name.schema == "storage"));
      if (missed && note(dotted(name))) sql += stand_in_sql(name, table);
    }
    return sql;
  }

  bool note(const std::string& name) {
    if (std::ranges::count(made_, name) > 0) return false;
    log::info("The throw-away server gets a stand-in for " + name);
    made_.push_back(name);
    return true;
  }

  Sandbox sandbox_;
  std::vector<std::string> made_;
};

}  // namespace

std::unique_ptr<TempDatabase> create_temp_database() { return std::make_unique<PostgresTempDatabase>(); }

}  // namespace mb::postgres
