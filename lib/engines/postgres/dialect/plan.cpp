#include "engines/postgres/dialect/plan.hpp"

#include <algorithm>

#include "model/lookup.hpp"
#include "support/any_of.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

using namespace change;

/// Whether a file may use a label that it adds. It errs towards yes, which only costs a file.
class NewLabelUse {
 public:
  explicit NewLabelUse(const SchemaSpec& result) : result_(result) {}

  bool in(const ChangeList& file) {
    return std::ranges::any_of(file.changes, [&](const Change& change) {
      if (const auto* added = std::get_if<AddLabel>(&change.operation);
          added != nullptr && !change.recorded_only) {
        labels_[added->type].push_back(replace_all(added->label, "'", "''"));
        return false;
      }
      return !labels_.empty() && std::visit([&](const auto& op) { return uses(op); }, change.operation);
    });
  }

 private:
  static bool names_any(const std::string& sql, const std::vector<std::string>& labels) {
    return std::ranges::any_of(
        labels, [&](const std::string& label) { return sql.find(label) != std::string::npos; });
  }

  bool named_anywhere(const std::string& sql) const {
    return std::ranges::any_of(labels_, [&](const auto& added) { return names_any(sql, added.second); });
  }

  bool named_for(const QualifiedName& table, const std::string& sql) const {
    if (sql.find("::") != std::string::npos || lower_case(sql).find("cast") != std::string::npos)
      return named_anywhere(sql);
    return !sql.empty() &&
           std::ranges::any_of(find_table(result_, table)->columns, [&](const Column& column) {
             return is_enum(column.domain) && names_any(sql, notes_of(labels_, enum_of(column.domain)));
           });
  }

  bool in_default(const QualifiedName& table, const std::string& column,
                  const std::optional<std::string>& sql) const {
    if (!sql) return false;
    const Domain& domain = find_column(*find_table(result_, table), column)->domain;
    if (domain.array || !sql->starts_with('\'') || !sql->ends_with('\''))
      return labels_.contains(enum_of(domain)) || named_for(table, *sql);
    return std::ranges::any_of(notes_of(labels_, enum_of(domain)),
                               [&](const std::string& label) { return *sql == "'" + label + "'"; });
  }

  bool uses(const CreateTable& op) const {
    const Table& table = op.definition;
    return (!table.query.empty() && named_anywhere(table.query)) ||
           std::ranges::any_of(
               table.checks,
               [&](const auto& check) { return named_for(op.table, check.second.expression); }) ||
           std::ranges::any_of(table.columns, [&](const Column& column) {
             return in_default(op.table, column.name, column.server_default);
           });
  }
  bool uses(const AddColumn& op) const {
    return in_default(op.table, op.column.name, op.column.server_default);
  }
  bool uses(const SetDefault& op) const { return in_default(op.table, op.column, op.to); }
  bool uses(const AddConstraint& op) const { return named_for(op.table, op.constraint.sql); }
  bool uses(const ChangeType& op) const {
    return labels_.contains(enum_of(op.to)) || named_for(op.table, op.expression);
  }
  bool uses(const FillColumn& op) const {
    return labels_.contains(enum_of(op.domain)) || named_anywhere(op.expression);
  }
  template <
      AnyOf<CreateSchema, CreateExtension, CreateEnum, DropEnum, RenameEnum, AddLabel, RenameLabel, DropTable,
            RenameTable, RenameSequence, SetKind, SetAudit, DropAuditFunction, SetRowSecurity, SetComment,
            SetLookupRow, DropColumn, RenameColumn, SetNullable, SetGeneration, FollowKey, CopyLinks,
            DropConstraint, RenameConstraint, ValidateConstraint, SetShape, SetDefaultSchema>
          Other>
  static bool uses(const Other& /*op*/) {
    return false;
  }

  const SchemaSpec& result_;
  std::map<QualifiedName, std::vector<std::string>> labels_;
};

}  // namespace

Plan plan_migration(const PlanRequest& request) {
  Plan plan = make_plan(request);
  if (plan.diff.steps.empty() || !NewLabelUse(request.after.spec).in(plan.diff.steps.front())) return plan;
  PlanRequest again = request;
  again.mode.labels_first = true;
  plan = {};
  return make_plan(again);
}

}  // namespace mb::postgres
