// The SQL for the sequences that number a column. No change makes a sequence repeat a number.

#include <fmt/format.h>

#include "engines/postgres/dialect/blocks.hpp"
#include "engines/postgres/dialect/conversion.hpp"
#include "engines/postgres/dialect/render_parts.hpp"
#include "model/literal.hpp"
#include "model/naming.hpp"
#include "sql/quote.hpp"
#include "sql/types.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

using namespace change;

std::string sequence_of(const QualifiedName& table, const std::string& column) {
  return fmt::format("pg_get_serial_sequence({}, {})", text_literal(quote(table)), text_literal(column));
}

bool is_identity(Generation generation) {
  return generation == Generation::identity || generation == Generation::identity_always;
}

/// This never moves a sequence back, and leaves one that counts down alone.
std::string go_on_above_largest(const QualifiedName& table, const std::string& column,
                                const std::string& follows) {
  std::string largest = fmt::format("max(mb_row.{})", quote(column));
  if (!follows.empty())
    largest =
        fmt::format("greatest({}, pg_sequence_last_value(to_regclass({})))", largest, text_literal(follows));
  return do_block(fmt::format(R"(  EXECUTE format('select setval(seqrelid, $1) from pg_sequence, %1$s
      where seqrelid = %1$L::regclass and seqincrement > 0 and $1 >= last_value', {})
    USING (SELECT {}::bigint FROM {} AS mb_row);
)",
                              sequence_of(table, column), largest, quote(table)));
}

// If a limit was only that of the old sequence's type, the new sequence gets its own type's limit.
constexpr const char* replacement_sql =
    R"({lock}  EXECUTE format('select last_value || %L || is_called from %s', ', ', old) INTO place;
  steps := ARRAY(SELECT command FROM (
    WITH kept AS (SELECT * FROM pg_class JOIN pg_sequence ON seqrelid = oid WHERE oid = old::regclass)
    {grants}
    UNION ALL SELECT phase, command FROM kept, LATERAL (VALUES
      (1, format($$SELECT format('alter sequence %%s rename to %%I', name, %L) FROM pg_get_serial_sequence(%L, %L) AS name
        WHERE name <> %L$$, relname, {table}, {column}, old)),
      (2, concat('alter sequence ', old, ' increment ', seqincrement, ' start ', seqstart, ' restart cache ', seqcache,
        CASE WHEN seqcycle THEN ' cycle' END,
        CASE WHEN seqmin IN (-32768, -2147483648, -9223372036854775808) AND seqincrement < 0 THEN ' no minvalue' ELSE ' minvalue ' || seqmin END,
        CASE WHEN seqmax IN (32767, 2147483647, 9223372036854775807) AND seqincrement > 0 THEN ' no maxvalue' ELSE ' maxvalue ' || seqmax END)),
      (3, format('select setval(%L, %s)', old, place)),
      (3, 'comment on sequence ' || old || ' is ' || quote_literal(obj_description(oid, 'pg_class')))) AS listed (phase, command)
    ) AS kept (phase, command) WHERE command IS NOT NULL ORDER BY phase);
{statements}{loop})";

}  // namespace

std::string identity_clause(const QualifiedName& table, const std::string& column, Generation generation) {
  std::string clause =
      fmt::format("GENERATED {} AS IDENTITY", generation == Generation::identity ? "BY DEFAULT" : "ALWAYS");
  // The server shortens a long name its own way, and a later rename must know the result.
  const std::string sequence = sequence_name(table.name, column);
  if (sequence == table.name + "_" + column + "_seq") return clause;
  return fmt::format("{} (SEQUENCE NAME {})", clause, quote(QualifiedName{table.schema, sequence}));
}

std::string statement(const SetGeneration& op) {
  const std::string alter = fmt::format("ALTER TABLE {} ALTER COLUMN {}", quote(op.table), quote(op.column));
  if (is_identity(op.from) && is_identity(op.to))
    return fmt::format("{} SET GENERATED {};\n", alter,
                       op.to == Generation::identity ? "BY DEFAULT" : "ALWAYS");
  std::vector<std::string> statements;
  if (is_identity(op.from)) statements = {alter + " DROP IDENTITY"};
  if (op.from == Generation::serial)
    statements = {alter + " DROP DEFAULT", "EXECUTE 'DROP SEQUENCE ' || " + sequence_of(op.table, op.column)};
  if (is_identity(op.to))
    statements.push_back(fmt::format("{} ADD {}", alter, identity_clause(op.table, op.column, op.to)));
  if (op.to == Generation::serial) {
    const std::string sequence =
        quote(QualifiedName{op.table.schema, sequence_name(op.table.name, op.column)});
    statements.push_back(fmt::format("CREATE SEQUENCE {} AS {} OWNED BY {}.{}", sequence, type_sql(op.domain),
                                     quote(op.table), quote(op.column)));
    statements.push_back(fmt::format("{} SET DEFAULT nextval({})", alter, text_literal(sequence)));
  }
  const std::string in_block = "  " + join(statements, ";\n  ") + ";\n";
  if (op.to == Generation::none)
    return op.from == Generation::serial ? do_block(in_block) : statements.at(0) + ";\n";
  const std::string going_on = go_on_above_largest(op.table, op.column, op.follows);
  if (op.from == Generation::none) return join(statements, ";\n") + ";\n" + going_on;
  return "-- The new sequence takes over the old one's name, place, settings, grants and comment.\n" +
         do_block(
             fmt::format(replacement_sql, fmt::arg("lock", lock(op.table)), fmt::arg("grants", grant_steps()),
                         fmt::arg("table", text_literal(quote(op.table))),
                         fmt::arg("column", text_literal(op.column)), fmt::arg("statements", in_block),
                         fmt::arg("loop", run_steps("steps"))),
             fmt::format("old text := {}; place text; step text; steps text[];",
                         sequence_of(op.table, op.column))) +
         going_on;
}

std::string follow_conversion_sql(const ChangeType& op) {
  std::string sql;
  const std::string type = is_integer(op.to) ? type_sql(op.to) : "bigint";
  if (op.serial || !op.sequence.empty()) {
    // Widening a column must not narrow a sequence that is already wider, as those of old databases are.
    sql = do_block(
        fmt::format(
            R"(  SELECT seqrelid, pg_has_role(relowner, 'USAGE') INTO sequence, is_ours FROM pg_sequence JOIN pg_class ON oid = seqrelid
    WHERE seqrelid = to_regclass({}){};
  IF is_ours THEN
    EXECUTE 'ALTER SEQUENCE ' || sequence || {};
  ELSIF NOT is_ours THEN
    RAISE WARNING 'the sequence % is narrower than its column: its owner can run ALTER SEQUENCE % AS {}', sequence, sequence;
  END IF;
)",
            op.serial ? sequence_of(op.table, op.column) : text_literal(op.sequence),
            is_widening(op.from, op.to)
                ? fmt::format(
                      "\n      AND (SELECT typlen FROM pg_type WHERE oid = seqtypid) < pg_column_size(0::{})",
                      type)
                : "",
            text_literal(" AS " + type), type),
        "sequence regclass; is_ours boolean;");
  }
  return op.numbered && !op.expression.empty() ? sql + go_on_above_largest(op.table, op.column, {}) : sql;
}

}  // namespace mb::postgres
