#include "diff/state.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/constraints.hpp"
#include "model/describe.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb {

using namespace change;

namespace {

Table without_order(Table table) {
  std::ranges::sort(table.columns, {}, &Column::name);
  std::ranges::sort(table.rows, {}, &LookupRow::key);
  table.query.clear();
  return table;
}

/// One branch may have recorded a shape that the other knew nothing of.
Column without_shape(Column column) {
  column.shape.reset();
  return column;
}

Table without_shapes(Table table) {
  for (Column& column : table.columns) column.shape.reset();
  return table;
}

/// Returns the tables and enums that the table refers to, once for each mention.
std::vector<QualifiedName> mentions(const Table& table) {
  std::vector<QualifiedName> names = table.reads;
  for (const Column& column : table.columns) {
    if (is_enum(column.domain)) names.push_back(enum_of(column.domain));
  }
  for (const auto& [name, key] : table.foreign_keys) names.push_back(key.target);
  return names;
}

void expect(bool satisfied, const QualifiedName& object, std::string_view problem,
            std::string_view detail = {}) {
  if (!satisfied) throw Conflict(fmt::format("{} {}{}", dotted(object), problem, detail), {object});
}

}  // namespace

class Applier {
 public:
  explicit Applier(SchemaState& state) : dialect_(state.dialect_), spec_(state.spec_), users_(state.users_) {}

  void operator()(const CreateSchema&) {}
  void operator()(const CreateExtension&) {}
  void operator()(const RenameSequence&) {}

  void operator()(const CreateEnum& op) {
    expect_free(op.type);
    spec_.schemas[op.type.schema].enums[op.type.name] = {op.type.name, op.labels};
  }

  void operator()(const DropEnum& op) {
    expect(sorted(enumeration(op.type).values) == sorted(op.labels), op.type, "has other labels");
    expect_unused(op.type);
    spec_.schemas[op.type.schema].enums.erase(op.type.name);
  }

  void operator()(const RenameEnum& op) {
    enumeration(op.type);
    rename(&Schema::enums, op.type, op.to);
    for (Table* user : users_of(op.to)) {
      for (Column& column : user->columns) {
        if (is_enum(column.domain) && enum_of(column.domain) == op.type)
          column.domain = enum_domain(op.to, column.domain.array);
      }
    }
  }

  void operator()(const AddLabel& op) {
    std::vector<std::string>& labels = enumeration(op.type).values;
    expect(!holds(labels, op.label), op.type, "already has the label ", op.label);
    auto at = labels.end();
    if (op.after || op.before) at = label(op.type, op.after ? *op.after : *op.before) + (op.after ? 1 : 0);
    labels.insert(at, op.label);
  }

  void operator()(const RenameLabel& op) {
    expect(!holds(enumeration(op.type).values, op.to), op.type, "already has the label ", op.to);
    *label(op.type, op.from) = op.to;
    for (Table* user : users_of(op.type)) {
      for (Column& column : user->columns) {
        if (column.domain == enum_domain(op.type) && column.server_default == text_literal(op.from)) {
          column.server_default = text_literal(op.to);
        }
      }
    }
  }

  void operator()(const CreateTable& op) {
    expect_free(op.table);
    expect(op.definition.name == op.table.name, op.table, "is defined under another name");
    for (const QualifiedName& read : op.definition.reads) table(read);
    for (const Column& column : op.definition.columns) expect_usable(column.domain, column.server_default);
    remember(spec_.schemas[op.table.schema].tables[op.table.name] = op.definition);
  }

  void operator()(const DropTable& op) {
    Table& dropped = table(op.table);
    expect(equivalent(dialect_, without_shapes(dropped), without_shapes(op.definition)), op.table,
           "has changed");
    expect_unused(op.table);
    for (const QualifiedName& name : mentions(dropped)) forget(name, dropped);
    spec_.schemas[op.table.schema].tables.erase(op.table.name);
  }

  void operator()(const RenameTable& op) {
    table(op.table);
    rename(&Schema::tables, op.table, op.to);
    for (Table* user : users_of(op.to)) {
      std::ranges::replace(user->reads, op.table, op.to);
      for (auto& [name, key] : user->foreign_keys) {
        if (key.target == op.table) key.target = op.to;
      }
    }
  }

  void operator()(const SetKind& op) { set(table(op.table).kind, op, "is of another kind"); }
  void operator()(const SetAudit& op) { set(table(op.table).audit, op, "has another audit trigger"); }
  void operator()(const SetRowSecurity& op) { table(op.table).row_level_security = op.enabled; }

  void operator()(const SetDefaultSchema& op) {
    if (spec_.default_schema != op.from)
      throw Conflict("the default schema is " + default_schema_of(spec_), {});
    spec_.default_schema = op.to;
  }

  void operator()(const DropAuditFunction& op) {
    for (const auto& [name, other] : spec_.schemas[op.schema].tables) {
      expect(other.audit == Audit::none, {op.schema, name}, "is still audited");
    }
  }

  void operator()(const SetComment& op) {
    set(op.column.empty() ? table(op.table).comment : column(op.table, op.column).comment, op,
        "has another comment");
  }

  void operator()(const SetLookupRow& op) {
    std::vector<LookupRow>& rows = table(op.table).rows;
    const auto found = op.from ? std::ranges::find(rows, *op.from) : rows.end();
    expect(op.from || op.to, op.table, "is given no row");
    if (op.from) expect(found != rows.end(), op.table, "has no such row as ", op.from->key);
    if (op.to) {
      const auto taken = std::ranges::find(rows, op.to->key, &LookupRow::key);
      expect(taken == rows.end() || taken == found, op.table, "already has the label ", op.to->key);
    }
    if (!op.from) {
      rows.push_back(*op.to);
    } else if (op.to) {
      *found = *op.to;
    } else {
      rows.erase(found);
    }
  }

  void operator()(const AddColumn& op) {
    Table& owner = table(op.table);
    expect(find_column(owner, op.column.name) == nullptr, op.table, "already has the column ",
           op.column.name);
    expect_usable(op.column.domain, op.column.server_default);
    owner.columns.push_back(op.column);
    if (is_enum(op.column.domain)) users_[enum_of(op.column.domain)].insert(&owner);
  }

  void operator()(const DropColumn& op) {
    Table& owner = table(op.table);
    expect(without_shape(column(op.table, op.column.name)) == without_shape(op.column), op.table,
           "has a changed column ", op.column.name);
    expect_unreferenced(op.table, op.column.name);
    for (const Constraint& constraint : constraints_of(owner)) {
      expect(!holds(columns_used_by(dialect_.parser(), constraint), op.column.name), op.table,
             "needs that column for ", constraint.name);
    }
    if (is_enum(op.column.domain)) forget(enum_of(op.column.domain), owner);
    std::erase_if(owner.columns, [&](const Column& one) { return one.name == op.column.name; });
  }

  void operator()(const RenameColumn& op) {
    Table& owner = table(op.table);
    expect(find_column(owner, op.to) == nullptr, op.table, "already has the column ", op.to);
    column(op.table, op.from).name = op.to;
    std::ranges::replace(owner.primary_key.columns, op.from, op.to);
    for (auto& [name, index] : owner.uniques) std::ranges::replace(index.columns, op.from, op.to);
    for (auto& [name, index] : owner.indexes) std::ranges::replace(index.columns, op.from, op.to);
    for (auto& [name, key] : owner.foreign_keys) std::ranges::replace(key.columns, op.from, op.to);
    for_each_reference(op.table, op.from,
                       [&](ForeignKey& key) { std::ranges::replace(key.target_columns, op.from, op.to); });
  }

  void operator()(const ChangeType& op) {
    Table& owner = table(op.table);
    Column& changed = column(op.table, op.column);
    expect(changed.domain == op.from, op.table, "has another type for ", op.column);
    expect(!changed.server_default, op.table, "has a new default for ", op.column);
    expect_usable(op.to, std::nullopt);
    expect_unreferenced(op.table, op.column);
    if (is_enum(op.from)) forget(enum_of(op.from), owner);
    if (is_enum(op.to)) users_[enum_of(op.to)].insert(&owner);
    changed.domain = op.to;
  }

  void operator()(const SetDefault& op) {
    Column& changed = column(op.table, op.column);
    expect_usable(changed.domain, op.to);
    set(changed.server_default, op, "has another default for ", op.column);
  }

  void operator()(const SetNullable& op) {
    expect(!op.nullable || !holds(table(op.table).primary_key.columns, op.column), op.table,
           "has as its key ", op.column);
    column(op.table, op.column).nullable = op.nullable;
  }

  void operator()(const SetGeneration& op) {
    set(column(op.table, op.column).generation, op, "numbers its rows another way in ", op.column);
  }

  // Two branches may both record a shape for the first time, and either may have changed the column besides.
  void operator()(const SetShape& op) {
    if (op.from || !op.moves.empty())
      return set(column(op.table, op.column).shape, op, "has another shape for ", op.column);
    Table* owner = find_table(spec_, op.table);
    Column* recorded = owner != nullptr ? find_column(*owner, op.column) : nullptr;
    if (recorded != nullptr && !recorded->shape && recorded->domain == op.domain) recorded->shape = op.to;
  }

  void operator()(const FillColumn& op) { column(op.table, op.column); }

  void operator()(const FollowKey& op) {
    column(op.table, op.into);
    column(op.reference.target, op.from);
    expect_columns(op.table, op.reference);
  }

  void operator()(const CopyLinks& op) {
    expect_columns(op.junction, op.to_parent);
    expect_columns(op.junction, op.to_child);
    expect(op.columns.size() == op.to_parent.columns.size(), op.junction,
           "has a reference of another length");
    for (const std::string& name : op.columns) column(op.to_child.target, name);
  }

  void operator()(const AddConstraint& op) {
    Table& owner = table(op.table);
    const Constraint& added = op.constraint;
    expect_columns(op.table, added);
    expect(added.kind != ConstraintKind::primary_key || owner.primary_key.columns.empty(), op.table,
           "already has a key");
    expect(!find_constraint(owner, added.kind, added.name), op.table, "already has ", added.name);
    if (op.method == Method::from_index) {
      expect(owner.sql_indexes.erase(added.name) == 1, op.table, "has no index ", added.name);
    }
    insert_constraint(owner, added);
    if (added.kind == ConstraintKind::foreign_key) users_[added.target].insert(&owner);
  }

  void operator()(const DropConstraint& op) {
    Table& owner = expect_constraint(op.table, op.constraint);
    if (op.constraint.kind == ConstraintKind::primary_key) {
      for_each_reference(op.table, op.constraint.columns.at(0), [&](const ForeignKey& key) {
        expect(key.target_columns != op.constraint.columns, op.table, "has a key that is needed by ",
               key.name);
      });
    }
    erase_constraint(owner, op.constraint);
    if (op.constraint.kind == ConstraintKind::foreign_key) forget(op.constraint.target, owner);
  }

  // Another branch may have renamed the constraint's columns or its target since, which is no conflict.
  void operator()(const RenameConstraint& op) {
    Table& owner = table(op.table);
    std::optional<Constraint> renamed = find_constraint(owner, op.from.kind, op.from.name);
    expect(renamed && renamed->sql == op.from.sql, op.table, "no longer has the same ", op.from.name);
    expect(op.from.name == op.to.name || !find_constraint(owner, op.from.kind, op.to.name), op.table,
           "already has ", op.to.name);
    erase_constraint(owner, *renamed);
    renamed->name = op.to.name;
    renamed->sql = op.to.sql;
    insert_constraint(owner, *renamed);
  }

  void operator()(const ValidateConstraint& op) { expect_constraint(op.table, op.constraint); }

  void remember(Table& user) {
    for (const QualifiedName& name : mentions(user)) users_[name].insert(&user);
  }

 private:
  Table& table(const QualifiedName& name) {
    Table* found = find_table(spec_, name);
    if (found == nullptr) expect(false, name, "does not exist");
    return *found;
  }

  Column& column(const QualifiedName& owner, const std::string& name) {
    Column* found = find_column(table(owner), name);
    expect(found != nullptr, owner, "has no column ", name);
    return *found;
  }

  Enum& enumeration(const QualifiedName& name) {
    Enum* found = find_enum(spec_, name);
    expect(found != nullptr, name, "does not exist");
    return *found;
  }

  std::vector<std::string>::iterator label(const QualifiedName& type, const std::string& name) {
    std::vector<std::string>& labels = enumeration(type).values;
    const auto found = std::ranges::find(labels, name);
    expect(found != labels.end(), type, "has no label ", name);
    return found;
  }

  template <class Value, class Setting>
  static void set(Value& value, const Setting& op, std::string_view problem, std::string_view detail = {}) {
    expect(value == op.from, op.table, problem, detail);
    value = op.to;
  }

  std::set<Table*> users_of(const QualifiedName& name) const {
    const auto found = users_.find(name);
    return found == users_.end() ? std::set<Table*>()
                                 : std::set<Table*>(found->second.begin(), found->second.end());
  }

  void forget(const QualifiedName& name, Table& user) { users_[name].extract(&user); }

  template <class Action>
  void for_each_reference(const QualifiedName& target, const std::string& column, Action action) {
    for (Table* user : users_of(target)) {
      for (auto& [name, key] : user->foreign_keys) {
        if (key.target == target && holds(key.target_columns, column)) action(key);
      }
    }
  }

  template <class Value>
  void rename(std::map<std::string, Value> Schema::* objects, const QualifiedName& from,
              const QualifiedName& to) {
    expect_free(to);
    auto node = (spec_.schemas[from.schema].*objects).extract(from.name);
    node.key() = node.mapped().name = to.name;
    (spec_.schemas[to.schema].*objects).insert(std::move(node));
    users_[to] = std::exchange(users_[from], {});
  }

  // A table has a row type, so tables and enums share their names.
  void expect_free(const QualifiedName& name) {
    expect(find_table(spec_, name) == nullptr && find_enum(spec_, name) == nullptr, name, "already exists");
  }

  /// Reports that a table still uses another object. The conflict names both.
  [[noreturn]] void refuse_user(const QualifiedName& used, const Table& user, std::string_view what) {
    std::vector<QualifiedName> objects = {used};
    for (const auto& [name, other] : all_tables(spec_)) {
      if (other == &user) objects.push_back(name);
    }
    throw Conflict(fmt::format("{} still uses {}", dotted(objects.back()), what), objects);
  }

  void expect_unused(const QualifiedName& name) {
    for (const Table* user : users_of(name)) refuse_user(name, *user, dotted(name));
  }

  void expect_unreferenced(const QualifiedName& owner, const std::string& column) {
    for (const auto& [name, key] : table(owner).foreign_keys) {
      expect(!holds(key.columns, column), owner, "needs that column for ", name);
    }
    for (const Table* user : users_of(owner)) {
      const bool refers = std::ranges::any_of(user->foreign_keys, [&](const auto& named) {
        return named.second.target == owner && holds(named.second.target_columns, column);
      });
      if (refers || (holds(user->reads, owner) && dialect_.parser().query_may_use(user->query, column))) {
        refuse_user(owner, *user, dotted(owner) + "." + column);
      }
    }
  }

  void expect_usable(const Domain& domain, const std::optional<std::string>& fallback) {
    if (!is_enum(domain)) return;
    const std::vector<std::string>& labels = enumeration(enum_of(domain)).values;
    if (domain.array || !fallback || !fallback->starts_with('\'') || !fallback->ends_with('\'')) return;
    expect(
        std::ranges::any_of(labels, [&](const std::string& one) { return text_literal(one) == *fallback; }),
        enum_of(domain), "has no label ", *fallback);
  }

  void expect_columns(const QualifiedName& owner, const Constraint& constraint) {
    for (const std::string& name : columns_used_by(dialect_.parser(), constraint)) {
      // In SQL, the table's own name is the whole row.
      if (constraint.sql.empty() || (name != owner.name && name != "tableoid")) column(owner, name);
    }
    if (constraint.kind != ConstraintKind::foreign_key) return;
    expect(constraint.columns.size() == constraint.target_columns.size(), owner, "has a malformed ",
           constraint.name);
    for (std::size_t at = 0; at < constraint.columns.size(); ++at) {
      const Domain& here = column(owner, constraint.columns[at]).domain;
      const Domain& there = column(constraint.target, constraint.target_columns[at]).domain;
      // Whether two other SQL types compare is for the server to say.
      expect(here == there || here.kind == DomainKind::sql || there.kind == DomainKind::sql,
             constraint.target, "has a key of another type than ", describe(here));
    }
  }

  Table& expect_constraint(const QualifiedName& owner, const Constraint& constraint) {
    Table& found = table(owner);
    expect(find_constraint(found, constraint.kind, constraint.name) == constraint, owner,
           "no longer has the same ", constraint.name);
    return found;
  }

  const Dialect& dialect_;
  SchemaSpec& spec_;
  std::map<QualifiedName, std::multiset<Table*>>& users_;
};

SchemaState::SchemaState(const Dialect& dialect, SchemaSpec spec)
    : dialect_(dialect), spec_(std::move(spec)) {
  for (auto& [schema_name, schema] : spec_.schemas) {
    for (auto& [name, table] : schema.tables) Applier(*this).remember(table);
  }
}

void SchemaState::apply(const Operation& operation) { std::visit(Applier(*this), operation); }

SchemaSpec SchemaState::finish() && {
  std::erase_if(spec_.schemas, [](const auto& named) { return named.second == Schema(); });
  return std::move(spec_);
}

std::vector<QualifiedName> differing_objects(const Dialect& dialect, const SchemaSpec& a,
                                             const SchemaSpec& b) {
  std::set<QualifiedName> differing;
  for (const auto& [one, other] : {std::pair(&a, &b), std::pair(&b, &a)}) {
    for (const auto& [name, table] : all_tables(*one)) {
      const Table* twin = find_table(*other, name);
      const bool is_renamed = a.default_schema != b.default_schema &&
                              (name.schema == default_schema_of(a) || name.schema == default_schema_of(b));
      if (twin == nullptr || is_renamed || (one == &a && !equivalent(dialect, *table, *twin)))
        differing.insert(name);
    }
    for (const auto& [name, type] : all_enums(*one)) {
      const Enum* twin = find_enum(*other, name);
      if (twin == nullptr || sorted(type->values) != sorted(twin->values)) differing.insert(name);
    }
  }
  return {differing.begin(), differing.end()};
}

bool equivalent(const Dialect& dialect, const Table& a, const Table& b) {
  return a == b || (without_order(a) == without_order(b) &&
                    (a.query == b.query || dialect.parser().same_query(a.query, b.query)));
}

bool equivalent(const Dialect& dialect, const SchemaSpec& a, const SchemaSpec& b) {
  return differing_objects(dialect, a, b).empty();
}

Fragment fragment_of(const Constraint& constraint) {
  return constraint.kind == ConstraintKind::check ? Fragment::expression : Fragment::index_definition;
}

std::vector<std::string> columns_used_by(const SqlParser& parser, const Constraint& constraint) {
  return constraint.sql.empty() ? constraint.columns
                                : parser.mentioned_columns(fragment_of(constraint), constraint.sql);
}

}  // namespace mb
