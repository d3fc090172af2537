#include "engines/postgres/driver/data_loss.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/postgres/dialect/blocks.hpp"
#include "engines/postgres/driver/read_only.hpp"
#include "engines/postgres/driver/statements.hpp"
#include "sql/quote.hpp"
#include "sql/syntax.hpp"
#include "support/diagnostics.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

/// A table, or a column of one. With no table, the statement cascades to whatever it finds.
struct Loss {
  std::vector<std::string> table;
  std::string column;

  std::string table_sql() const {
    return table.size() == 1 ? quote(table[0]) : quote({table.rbegin()[1], table.back()});
  }
  /// Rows that a policy hides count as rows.
  std::string has_data_sql() const {
    return fmt::format("row_security_active({}) OR EXISTS (SELECT FROM {}{})", server_literal(table_sql()),
                       table_sql(),
                       column.empty() ? "" : fmt::format(" WHERE num_nonnulls({}) > 0", quote(column)));
  }
};

std::vector<std::string> name_of(const Json& relation) {
  std::vector<std::string> parts = {relation.value("relname", "")};
  if (relation.contains("schemaname")) parts.insert(parts.begin(), relation["schemaname"]);
  return parts;
}

std::vector<Loss> losses_of(const std::string& sql) {
  const std::string start = lower_case(sql.substr(0, sql.find_first_of(" \t\r\n")));
  if (start != "drop" && start != "alter" && start != "truncate" && start != "delete") return {};
  const OrProblem<Json> tree = statement_tree(sql);
  // Newer syntax than the parser's.
  if (!tree.problem.empty())
    return std::vector<Loss>(lower_case(sql).find("drop") != std::string::npos ? 1 : 0);
  std::vector<Loss> losses;
  const Json& node = tree.value.front();
  const bool cascades = node.value("behavior", "") == "DROP_CASCADE";
  const std::string type = node.value("removeType", "");
  if (type == "OBJECT_TABLE") {
    for (const Json& object : node["objects"])
      losses.push_back({name_parts(member(object, {"List", "items"}))});
  } else if (tree.value.contains("TruncateStmt")) {
    for (const Json& relation : node["relations"])
      losses.push_back({name_of(member(relation, {"RangeVar"}))});
    if (cascades) losses.emplace_back();
  } else if (tree.value.contains("DeleteStmt") && !node.contains("whereClause")) {
    losses.push_back({name_of(node["relation"])});
  } else if (tree.value.contains("AlterTableStmt") && node.value("objtype", "") == "OBJECT_TABLE") {
    for (const Json& command : node["cmds"]) {
      if (member(command, {"AlterTableCmd", "subtype"}) != "AT_DropColumn") continue;
      losses.push_back({name_of(node["relation"]), member(command, {"AlterTableCmd", "name"})});
    }
  } else if (tree.value.contains("DropOwnedStmt") || tree.value.contains("DropdbStmt") ||
             (cascades && (type == "OBJECT_SCHEMA" || type == "OBJECT_TYPE" || type == "OBJECT_DOMAIN" ||
                           type == "OBJECT_EXTENSION"))) {
    losses.emplace_back();
  }
  return losses;
}

std::string guard_sql(const Loss& loss, const std::string& name) {
  const std::string body = fmt::format(
      "BEGIN LOCK TABLE {}; IF {} THEN RAISE USING MESSAGE = {}, HINT = {}; END IF; "
      "EXCEPTION WHEN undefined_table OR undefined_column OR invalid_schema_name THEN NULL; END",
      loss.table_sql(), loss.has_data_sql(), server_literal(name + " holds data, which this undo would drop"),
      server_literal("consent with --allow " + shell_word(name)));
  return "DO " + dollar_quote(body);
}

/// The table's schema, and whether there is data to lose, as the database is now.
std::pair<std::string, bool> look_at(Connection& connection, const Script& script, std::size_t statement,
                                     const Loss& loss) {
  const ReadOnlyTransaction transaction(connection);
  for (const std::string& setting : settings_before(script, statement)) {
    if (lower_case(setting).find("search_path") != std::string::npos) connection.query(setting);
  }
  const std::vector<QueryResult> answers = query_batch(
      transaction,
      {fmt::format("SELECT coalesce((SELECT nspname FROM pg_class c, pg_namespace n WHERE c.oid = "
                   "to_regclass({}) AND n.oid = relnamespace), current_schema())",
                   server_literal(loss.table_sql())),
       "SELECT (" + loss.has_data_sql() + ")::text"});
  const std::string& code = answers[1].code;
  const bool absent = code == "42P01" || code == "42703" || code == "3F000";
  return {loss.table.size() > 1 ? loss.table.rbegin()[1] : answers[0].text,
          !absent && answers[1].text != "false"};
}

}  // namespace

void guard_data(Connection& connection, Script& script, const Consent& consent,
                std::set<std::string>& used_names) {
  Diagnostics blocked;
  for (std::size_t at = 0; at < script.statements.size(); ++at) {
    for (const Loss& loss : losses_of(script.statements[at].sql)) {
      if (loss.table.empty()) {
        if (!consent.all)
          blocked.error(script.where(at), "this undo may drop any data", "consent with --allow-destructive");
        continue;
      }
      const auto [schema, has_data] = look_at(connection, script, at, loss);
      const std::string table = schema + "." + loss.table.back();
      const std::string name = loss.column.empty() ? table : table + "." + loss.column;
      bool allowed = consent.all;
      for (const std::string& given : consent.names) {
        if (given != table && given != name) continue;
        used_names.insert(given);
        allowed = true;
      }
      if (allowed) continue;
      script.statements[at].guards.push_back(guard_sql(loss, name));
      if (has_data) {
        blocked.error(script.where(at), fmt::format("this undo would drop the data in {}", name),
                      fmt::format("consent with --allow {}, or with --allow-destructive", shell_word(name)));
      }
    }
  }
  blocked.throw_if_failed(Exit::blocked);
}

}  // namespace mb::postgres
