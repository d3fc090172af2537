#include <fmt/format.h>

#include "engines/postgres/dialect/blocks.hpp"
#include "engines/postgres/dialect/render_parts.hpp"
#include "sql/quote.hpp"

namespace mb::postgres {
namespace {

// An insert may bring its own times, as an import does. An update can change neither the creation columns nor
// its own time. PL/pgSQL plans a statement when it first runs, so the branches for columns or functions that
// are missing do no harm. A migration's fill is not an edit; only the table's owner, who could as well
// disable the trigger, may declare one.
constexpr std::string_view audit_body = R"sql(
DECLARE
  actor text := coalesce(
    nullif(current_setting('mb.actor', true), ''),
    nullif(current_setting('request.jwt.claim.sub', true), ''),
    nullif(current_setting('request.jwt.claims', true), '')::jsonb ->> 'sub');
BEGIN
  IF TG_OP = 'UPDATE' AND current_setting('mb.filling', true) = 'on' THEN
    IF pg_has_role((SELECT relowner FROM pg_class WHERE oid = TG_RELID), 'USAGE') THEN RETURN NEW; END IF;
  END IF;
  IF actor IS NULL AND has_schema_privilege(to_regnamespace('auth'), 'USAGE') THEN
    IF has_function_privilege(to_regprocedure('auth.uid()'), 'EXECUTE') THEN
      actor := auth.uid();
    END IF;
  END IF;
  IF TG_OP = 'INSERT' THEN
    IF NEW.created_at IS NULL THEN NEW.created_at := now(); END IF;
    IF NEW.updated_at IS NULL THEN NEW.updated_at := now(); END IF;
    IF actor IS NOT NULL THEN
      NEW.created_by := actor;
      NEW.updated_by := actor;
    END IF;
  ELSE
    NEW.created_at := OLD.created_at;
    NEW.created_by := OLD.created_by;
    NEW.updated_at := now();
    NEW.updated_by := actor;
  END IF;
  IF TG_NARGS > 0 THEN
    IF NEW.deleted_at IS NULL THEN
      NEW.deleted_by := NULL;
    ELSIF OLD.deleted_at IS NOT NULL THEN
      NEW.deleted_by := OLD.deleted_by;
    ELSIF actor IS NOT NULL OR TG_OP = 'UPDATE' THEN
      NEW.deleted_by := actor;
    END IF;
  END IF;
  RETURN NEW;
END
)sql";

std::string audit_function(const std::string& schema) {
  return quote(QualifiedName{schema, std::string(audit_trigger_name)});
}

}  // namespace

std::string audit_function_sql(const std::string& schema) {
  return fmt::format(
      "CREATE OR REPLACE FUNCTION {}() RETURNS trigger LANGUAGE plpgsql SET search_path = '' AS {};\n",
      audit_function(schema), dollar_quote(audit_body));
}

std::string statement(const change::SetAudit& op) {
  std::string sql;
  if (op.from != Audit::none)
    sql += fmt::format("DROP TRIGGER {} ON {};\n", quote(audit_trigger_name), quote(op.table));
  if (op.to == Audit::none) return sql;
  return sql +
         fmt::format(
             "CREATE TRIGGER {} BEFORE INSERT OR UPDATE ON {}\n  FOR EACH ROW EXECUTE FUNCTION {}({});\n",
             quote(audit_trigger_name), quote(op.table), audit_function(op.table.schema),
             op.to == Audit::writes_and_deletes ? "'deletes'" : "");
}

std::string statement(const change::DropAuditFunction& op) {
  return fmt::format("DROP FUNCTION IF EXISTS {}();\n", audit_function(op.schema));
}

}  // namespace mb::postgres
