#include "model/describe.hpp"

#include <fmt/format.h>

#include "model/constraints.hpp"
#include "model/lookup.hpp"

namespace mb {
namespace {

using namespace change;

std::string part(const QualifiedName& owner, const std::string& name) { return dotted(owner) + "." + name; }

std::string table_words(const QualifiedName& name, const Table& table) {
  const char* kind = table.kind == TableKind::view       ? "view"
                     : table.kind == TableKind::external ? "external table"
                                                         : "table";
  return fmt::format("{} {}", kind, dotted(name));
}

std::string constraint_words(const QualifiedName& table, const Constraint& constraint) {
  return fmt::format("{} {}", kind_words(constraint.kind), part(table, constraint.name));
}

std::string words(const CreateSchema& op) { return "create schema " + op.name; }
std::string words(const CreateExtension& op) { return "create extension " + op.name; }
std::string words(const CreateEnum& op) { return "create enum " + dotted(op.type); }
std::string words(const DropEnum& op) { return "drop enum " + dotted(op.type); }
std::string words(const RenameEnum& op) { return "rename enum " + dotted(op.type) + " to " + dotted(op.to); }
std::string words(const AddLabel& op) { return "add label " + part(op.type, op.label); }
std::string words(const RenameLabel& op) { return "rename label " + part(op.type, op.from) + " to " + op.to; }
std::string words(const CreateTable& op) { return "create " + table_words(op.table, op.definition); }
std::string words(const DropTable& op) {
  return (op.definition.kind == TableKind::external ? "forget " : "drop ") +
         table_words(op.table, op.definition);
}
std::string words(const RenameTable& op) {
  return "rename table " + dotted(op.table) + " to " + dotted(op.to);
}
std::string words(const RenameSequence& op) {
  return "rename sequence " + dotted(op.sequence) + " to " + op.to;
}
std::string words(const SetKind& op) {
  return (op.to == TableKind::external ? "stop managing " : "manage ") + dotted(op.table);
}
std::string words(const SetAudit& op) {
  return (op.to == Audit::none ? "drop the audit trigger of " : "create the audit trigger of ") +
         dotted(op.table);
}
std::string words(const SetDefaultSchema& op) {
  return "make " + (op.to.empty() ? "public" : op.to) + " the default schema";
}
std::string words(const DropAuditFunction& op) { return "drop the audit function of schema " + op.schema; }
std::string words(const SetRowSecurity& op) {
  return fmt::format("{} row-level security on {}", op.enabled ? "enable" : "disable", dotted(op.table));
}
std::string words(const SetComment& op) {
  return "set the comment on " + (op.column.empty() ? dotted(op.table) : part(op.table, op.column));
}
std::string words(const SetLookupRow& op) {
  const char* verb = !op.from ? "add" : !op.to ? "remove" : "change";
  return fmt::format("{} label {}", verb, part(op.table, op.from.value_or(op.to.value_or(LookupRow())).key));
}
std::string words(const AddColumn& op) { return "add column " + part(op.table, op.column.name); }
std::string words(const DropColumn& op) { return "drop column " + part(op.table, op.column.name); }
std::string words(const RenameColumn& op) {
  return "rename column " + part(op.table, op.from) + " to " + op.to;
}
std::string words(const ChangeType& op) {
  if (op.from == op.to && op.recodes) return "convert the stored labels of " + part(op.table, op.column);
  return "convert " + part(op.table, op.column) + " to " + describe(op.to);
}
std::string words(const SetDefault& op) {
  return (op.to ? "set the default of " : "drop the default of ") + part(op.table, op.column);
}
std::string words(const SetNullable& op) {
  return "make " + part(op.table, op.column) + (op.nullable ? " nullable" : " required");
}
std::string words(const SetGeneration& op) {
  return (op.to == Generation::none ? "stop generating " : "generate ") + part(op.table, op.column);
}
std::string words(const SetShape& op) {
  return fmt::format("{} the shape of {}",
                     !op.to                   ? "forget"
                     : op.from || op.rewrites ? "change"
                                              : "record",
                     part(op.table, op.column));
}
std::string words(const FillColumn& op) { return "fill " + part(op.table, op.column); }
std::string words(const FollowKey& op) { return "make " + part(op.table, op.column) + " follow its key"; }
std::string words(const CopyLinks& op) {
  return (op.into_junction ? "copy links into " : "copy links out of ") + dotted(op.junction);
}
std::string words(const AddConstraint& op) { return "add " + constraint_words(op.table, op.constraint); }
std::string words(const DropConstraint& op) { return "drop " + constraint_words(op.table, op.constraint); }
std::string words(const RenameConstraint& op) {
  if (op.from.name == op.to.name) return "respell " + constraint_words(op.table, op.from);
  return "rename " + constraint_words(op.table, op.from) + " to " + op.to.name;
}
std::string words(const ValidateConstraint& op) {
  return "validate " + constraint_words(op.table, op.constraint);
}

}  // namespace

std::string describe(const Operation& operation) {
  return std::visit([](const auto& op) { return words(op); }, operation);
}

std::string describe(const Domain& domain) {
  if (is_enum(domain)) return dotted(enum_of(domain)) + (domain.array ? "[]" : "");
  if (domain.kind == DomainKind::embed) return "jsonb";
  return domain.kind == DomainKind::primitive && domain.name == "double" ? "double precision" : domain.name;
}

}  // namespace mb
