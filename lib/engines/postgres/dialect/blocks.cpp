#include "engines/postgres/dialect/blocks.hpp"

#include <fmt/format.h>

#include "model/literal.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb::postgres {

std::string do_block(const std::string& statements, std::string_view declarations) {
  // A column may have the name of a PL/pgSQL variable, such as FOUND, and the column must then win.
  const bool may_clash = lower_case(statements).find("found") != std::string::npos;
  return fmt::format("DO {};\n",
                     dollar_quote(fmt::format(
                         "\n{}{}BEGIN\n{}END\n", may_clash ? "#variable_conflict use_column\n" : "",
                         declarations.empty() ? "" : fmt::format("DECLARE {}\n", declarations), statements)));
}

std::string abort_if(const std::string& query, const std::string& message, std::string_view hint) {
  return fmt::format(
      "  IF EXISTS ({}) THEN\n    RAISE EXCEPTION USING MESSAGE = {},\n      HINT = {};\n  END IF;\n", query,
      text_literal(message), text_literal(hint));
}

std::string refuse_objects(const std::string& query, std::string_view message, std::string_view hint) {
  return do_block(
      fmt::format(R"(  SELECT string_agg(DISTINCT object, ', ') INTO objects FROM ({}) AS listed (object);
  IF objects IS NOT NULL THEN
    RAISE EXCEPTION USING ERRCODE = 'dependent_objects_still_exist', MESSAGE = format({}, objects),
      HINT = {};
  END IF;
)",
                  query, text_literal(message), text_literal(hint)),
      "objects text;");
}

std::string lock(const QualifiedName& table) {
  return fmt::format("  LOCK TABLE {} IN ACCESS EXCLUSIVE MODE;\n", quote(table));
}

std::string regclass(const QualifiedName& relation) { return text_literal(quote(relation)) + "::regclass"; }

std::string values_list(const std::vector<std::string>& rows) {
  return fmt::format("VALUES{}({})", rows.size() == 1 ? " " : "\n      ", join(rows, "),\n      ("));
}

std::string text_array(const std::vector<std::string>& texts) {
  std::vector<std::string> literals;
  for (const std::string& text : texts) literals.push_back(text_literal(text));
  return fmt::format("ARRAY[{}]{}", join(literals, ", "), texts.empty() ? "::text[]" : "");
}

std::string with_descendants(std::string_view name, const std::vector<std::string>& columns,
                             const std::vector<std::string>& rows) {
  return fmt::format(
      "{0} (relation, {1}) AS ({2}\n      UNION SELECT inhrelid::regclass, {1} FROM {0} JOIN pg_inherits ON "
      "inhparent = relation)",
      name, join(columns, ", "), values_list(rows));
}

// The steps are saved in a session setting, so that they survive even if each statement is its own
// transaction.
std::string save_steps(std::string_view slot, const std::string& query, std::string_view then) {
  return do_block(
      fmt::format(
          R"(  SELECT string_agg(step, ';') FILTER (WHERE phase = 0), array_agg(step ORDER BY phase) FILTER (WHERE phase > 0)
  INTO removals, steps FROM ({}) AS kept (phase, step) WHERE step IS NOT NULL;
  PERFORM set_config('mb.{}', coalesce(steps, '{{}}')::text, false);
{}  EXECUTE coalesce(removals, '');
)",
          query, slot, then),
      "removals text; steps text[];");
}

std::string run_steps(std::string_view array) {
  return fmt::format(R"(  FOREACH step IN ARRAY {} LOOP
    IF step LIKE 'SELECT %' THEN EXECUTE step INTO step; END IF;
    EXECUTE coalesce(step, '');
  END LOOP;
)",
                     array);
}

std::string run_saved_steps(std::string_view slot) {
  return do_block(run_steps(fmt::format("current_setting('mb.{}')::text[]", slot)) +
                      fmt::format("  RESET mb.{};\n", slot),
                  "step text;");
}

// The new relation may have got default grants that had been revoked from the old one.
std::string grant_steps() {
  return fmt::format(
      R"(SELECT 3, format($$SELECT string_agg(format('revoke all on %%s from %%s', oid::regclass,
      coalesce(nullif(grantee, 0)::regrole::text, 'public')), ';') FROM pg_class, aclexplode(relacl)
      WHERE oid = %L::regclass AND grantee <> relowner$$, oid::regclass) FROM kept
    UNION ALL SELECT 4, format('grant %s on %s to %s', privilege_type, oid::regclass,
      {})
      FROM kept, aclexplode(relacl) WHERE grantee <> relowner)",
      grantee_sql);
}

std::string dollar_quote(std::string_view body) {
  std::string tag = "$mb";
  while (body.find(tag) != std::string_view::npos) tag += '_';
  return fmt::format("{0}${1}{0}$", tag, body);
}

}  // namespace mb::postgres
