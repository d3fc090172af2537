#include "engines/postgres/dialect/settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "engines/postgres/dialect/blocks.hpp"
#include "engines/postgres/dialect/conversion.hpp"
#include "engines/postgres/dialect/render_parts.hpp"
#include "sql/quote.hpp"
#include "sql/syntax.hpp"
#include "support/any_of.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

using namespace change;

bool may_hold_a_time(const std::string& sql) {
  if (sql.find('\'') == std::string::npos) return false;
  return std::ranges::any_of(sql_tokens(sql).value, [&](const SqlToken& token) {
    return token.kind == SqlToken::Kind::string &&
           token.in(sql).find_first_of("0123456789") != std::string::npos;
  });
}

bool may_hold_a_time(const Column& column) {
  const Family family = parts_of(column.domain).family;
  return column.server_default && family != Family::text && family != Family::label &&
         family != Family::json && family != Family::uuid && may_hold_a_time(*column.server_default);
}

class Dependence {
 public:
  bool operator()(const CreateTable& op) {
    created_.insert(op.table);
    const Table& table = op.definition;
    return may_hold_a_time(table.query) ||
           std::ranges::any_of(table.columns, [](const Column& column) { return may_hold_a_time(column); }) ||
           std::ranges::any_of(table.checks,
                               [](const auto& check) { return may_hold_a_time(check.second.expression); });
  }
  // Existing rows get the value that the default has during the migration.
  bool operator()(const AddColumn& op) const {
    const std::string fallback = op.column.server_default.value_or("");
    return may_hold_a_time(op.column) || fallback.find('(') != std::string::npos ||
           lower_case(fallback).starts_with("current_") || lower_case(fallback).starts_with("local");
  }
  bool operator()(const SetDefault& op) const { return op.to && may_hold_a_time(*op.to); }
  bool operator()(const ChangeType& op) const {
    return !op.expression.empty() || !is_widening(op.from, op.to);
  }
  bool operator()(const AddConstraint& op) const {
    return may_hold_a_time(op.constraint.sql) ||
           (op.constraint.kind == ConstraintKind::check && !created_.contains(op.table));
  }
  bool operator()(const ValidateConstraint& op) const {
    return (*this)(AddConstraint{op.table, op.constraint});
  }
  template <
      AnyOf<CreateSchema, CreateExtension, CreateEnum, DropEnum, RenameEnum, AddLabel, RenameLabel, DropTable,
            RenameTable, RenameSequence, SetKind, SetAudit, DropAuditFunction, SetRowSecurity, SetComment,
            SetLookupRow, DropColumn, RenameColumn, SetNullable, SetGeneration, FillColumn, FollowKey,
            CopyLinks, DropConstraint, RenameConstraint, SetShape, SetDefaultSchema>
          Other>
  bool operator()(const Other& /*op*/) const {
    return false;
  }

  bool is_created(const QualifiedName& table) const { return created_.contains(table); }

 private:
  std::set<QualifiedName> created_;
};

}  // namespace

bool depends_on_settings(const ChangeList& list) {
  Dependence dependence;
  return std::ranges::any_of(list.changes, [&](const Change& change) {
    if (change.recorded_only) return false;
    const std::vector<RowAccess> accesses = row_accesses(change.operation);
    // A table that was just made has no rows for its foreign keys to check.
    const bool is_empty =
        !accesses.empty() && !accesses[0].writes && dependence.is_created(accesses[0].table);
    return (!accesses.empty() && !is_empty) || std::visit(dependence, change.operation);
  });
}

std::string pin_settings_sql() {
  constexpr std::size_t width = 110;
  std::string sql = "-- The result is the same whatever the session's settings are.";
  std::size_t column = width;
  for (const std::string_view setting : pinned_settings) {
    const std::string statement = fmt::format("SET LOCAL {};", setting);
    const bool fits = column + 1 + statement.size() <= width;
    sql += (fits ? " " : "\n") + statement;
    column = (fits ? column + 1 : 0) + statement.size();
  }
  return sql + "\n";
}

std::string without_backslash_strings(const std::string& sql) {
  std::string result;
  std::size_t copied = 0;
  for (const SqlToken& token : sql_tokens(sql).value) {
    const std::string_view text = token.in(sql);
    if (token.kind != SqlToken::Kind::string || !text.starts_with('\'') ||
        text.find('\\') == std::string::npos)
      continue;
    const std::string_view inside = text.substr(1, text.size() - 2);
    // A string that goes on after a line's end has quotes of its own there.
    if (replace_all(inside, "''", "").find('\'') != std::string::npos) continue;
    result += sql.substr(copied, token.start - copied);
    if (!result.ends_with(' ') && !result.ends_with('(')) result += ' ';
    result += dollar_quote(replace_all(inside, "''", "'"));
    copied = token.end;
  }
  return result + sql.substr(copied);
}

}  // namespace mb::postgres
