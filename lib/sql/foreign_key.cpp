#include "sql/foreign_key.hpp"

#include <fmt/format.h>

#include <array>

#include "support/text.hpp"

namespace mb {
namespace {

/// These are PostgreSQL's letters for the actions, in the order of Action.
constexpr std::string_view action_codes = "rcnad";
constexpr std::array<std::string_view, 5> action_words = {"RESTRICT", "CASCADE", "SET NULL", "NO ACTION",
                                                          "SET DEFAULT"};

Action action_at(const Json& constraint, const char* key) {
  return static_cast<Action>(action_codes.find(constraint.value(key, "a")));
}

std::string name_list(std::vector<std::string> names) {
  for (std::string& name : names) name = quote_if_needed(name);
  return join(names, ", ");
}

std::string action_clause(std::string_view event, Action action) {
  if (action == Action::no_action) return {};
  return fmt::format(" ON {} {}", event, action_sql(action));
}

}  // namespace

OrProblem<ForeignKey> parse_foreign_key(std::string_view text) {
  const auto tree = statement_tree(fmt::format("ALTER TABLE t ADD FOREIGN KEY {}\n", text));
  if (!tree.problem.empty()) return {{}, tree.problem};
  const Json& commands = member(tree.value, {"AlterTableStmt", "cmds"});
  if (commands.size() != 1) return {{}, "something follows it"};
  const Json& constraint = member(commands.front(), {"AlterTableCmd", "def", "Constraint"});
  const Json& target = member(constraint, {"pktable"});
  if (constraint.value("fk_matchtype", "s") != "s" || constraint.contains("fk_del_set_cols") ||
      constraint.value("skip_validation", false) || target.contains("catalogname")) {
    return {{}, "mb cannot keep MATCH FULL, NOT VALID, a database's name, or a list of columns to set"};
  }
  return {{.columns = name_parts(member(constraint, {"fk_attrs"})),
           .target = {target.value("schemaname", ""), target.value("relname", "")},
           .target_columns = name_parts(member(constraint, {"pk_attrs"})),
           .on_delete = action_at(constraint, "fk_del_action"),
           .on_update = action_at(constraint, "fk_upd_action"),
           .deferral = constraint.value("initdeferred", false) ? Deferral::deferred
                       : constraint.value("deferrable", false) ? Deferral::deferrable
                                                               : Deferral::none}};
}

std::string_view action_sql(Action action) { return action_words.at(static_cast<std::size_t>(action)); }

std::string key_options_sql(const ForeignKey& key) {
  std::string sql = action_clause("UPDATE", key.on_update);
  if (key.deferral != Deferral::none) sql += " DEFERRABLE";
  if (key.deferral == Deferral::deferred) sql += " INITIALLY DEFERRED";
  return sql;
}

std::string foreign_key_clauses(const ForeignKey& key) {
  return action_clause("DELETE", key.on_delete) + key_options_sql(key);
}

std::string foreign_key_text(const ForeignKey& key) {
  return fmt::format("({}) REFERENCES {}.{} ({}){}", name_list(key.columns),
                     quote_if_needed(key.target.schema), quote_if_needed(key.target.name),
                     name_list(key.target_columns), foreign_key_clauses(key));
}

}  // namespace mb
