#include "engines/sqlite/driver/rebuild_losses.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <set>

#include "engines/sqlite/dialect/column_types.hpp"
#include "engines/sqlite/dialect/dialect.hpp"
#include "engines/sqlite/dialect/tokens.hpp"
#include "model/lookup.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

using namespace change;
using Columns = std::vector<std::string>;

std::set<std::string> folded_set(const Columns& columns) {
  std::set<std::string> set;
  for (const std::string& column : columns) set.insert(folded(column));
  return set;
}

/// The guards of an enum differ in their labels, and those of an array of it in their number too. What stays
/// is how they start.
bool is_label_guard(const std::string& check, const std::string& column) {
  const std::vector<Token> tokens = tokenize(check);
  const auto starts_as = [&](bool array) {
    SchemaSpec spec;
    spec.schemas["s"].enums["e"].values = {"label"};
    const std::string guard = value_guard({column, enum_domain({"s", "e"}, array)}, spec);
    const std::vector<Token> own = tokenize(guard);
    const auto end = std::ranges::find(own, Token::Kind::string, &Token::kind);
    return std::ranges::mismatch(own.begin(), end, tokens.begin(), tokens.end(), {}, &Token::text,
                                 &Token::text)
               .in1 == end;
  };
  return starts_as(false) || starts_as(true);
}

/// Only two plain literals are sure to differ: an expression may have been translated.
bool is_other_literal(const std::string& before, const std::string& after) {
  const std::vector<Token> old = tokenize(before);
  const std::vector<Token> now = tokenize(after);
  if (old.size() != 1 || now.size() != 1 || old[0].kind != now[0].kind) return false;
  if (old[0].kind == Token::Kind::string) return before != after;
  return old[0].kind == Token::Kind::number &&
         std::strtod(before.c_str(), nullptr) != std::strtod(after.c_str(), nullptr);
}

bool keeps_text(const std::string& declared, const TableDefinition& table) {
  if (declared == "ANY") return table.strict;
  return affinity_of(declared) == Affinity::text || affinity_of(declared) == Affinity::none;
}

class LossFinder {
 public:
  explicit LossFinder(const RebuiltTable& table)
      : table_(table), before_(table.before), after_(table.after) {}

  std::vector<RebuildLoss> find() && {
    for (const ColumnDefinition& column : before_.columns) compare_column(column);
    const std::vector<Unexpressed> kept = unexpressed(after_);
    for (const Unexpressed& property : unexpressed(before_)) {
      if (!holds(kept, property) && !is_gone(property.name))
        lose(property.name, "no longer " + property.what);
    }
    compare_key(before_.primary_key, "primary key");
    for (const KeyDefinition& unique : before_.uniques) compare_key(unique, "unique constraint");
    for (const ForeignKey& key : before_.foreign_keys) compare_foreign_key(key);
    for (const Check& check : before_.checks) compare_check(check);
    if (before_.key_is_rowid) compare_numbering(before_.primary_key.columns.at(0));
    return std::move(losses_);
  }

 private:
  void lose(const std::string& name, std::string what) { losses_.push_back({name, std::move(what)}); }

  static const ColumnDefinition* column_in(const TableDefinition& table, const std::string& name) {
    const auto found = std::ranges::find(table.columns, folded(name),
                                         [](const ColumnDefinition& column) { return folded(column.name); });
    return found == table.columns.end() ? nullptr : &*found;
  }

  /// A column that is gone takes its constraints along. Whether the column itself may go is not decided here.
  bool is_gone(const std::string& column) const {
    return column_in(before_, column) != nullptr &&
           (column_in(after_, column) == nullptr ||
            (table_.touched.columns.contains(column) && table_.touched.columns.at(column).empty()));
  }
  bool any_gone(const Columns& columns) const {
    return std::ranges::any_of(columns, [&](const std::string& column) { return is_gone(column); });
  }

  std::string later_name(const std::string& column) const {
    const auto found = table_.touched.columns.find(column);
    return found == table_.touched.columns.end() || found->second.empty() ? column : found->second;
  }

  template <class Kind>
  const Kind* edit_of(const std::string& column) const {
    for (const auto& [earlier, operation] : table_.touched.edits) {
      if (std::holds_alternative<Kind>(*operation) && folded(later_name(earlier)) == folded(column))
        return &std::get<Kind>(*operation);
    }
    return nullptr;
  }
  template <class... Kinds>
  bool is_edited(const std::string& column) const {
    return ((edit_of<Kinds>(column) != nullptr) || ...);
  }

  template <class Test>
  bool drops_constraint(Test is_it) const {
    return std::ranges::any_of(table_.touched.edits, [&](const auto& edit) {
      const auto* dropped = std::get_if<DropConstraint>(edit.second);
      return dropped != nullptr && is_it(dropped->constraint);
    });
  }

  /// A constraint may be dropped before its columns are renamed, or after.
  bool drops_constraint_on(const Columns& columns, bool is_foreign_key) const {
    return drops_constraint([&](const Constraint& constraint) {
      Columns renamed;
      for (const std::string& column : constraint.columns) renamed.push_back(later_name(column));
      return (constraint.kind == ConstraintKind::foreign_key) == is_foreign_key &&
             (folded_set(renamed) == folded_set(columns) ||
              folded_set(constraint.columns) == folded_set(columns));
    });
  }

  void compare_column(const ColumnDefinition& old) {
    if (is_gone(old.name)) return;
    const ColumnDefinition& now = *column_in(after_, old.name);
    if (old.not_null && !now.not_null && !is_edited<SetNullable>(old.name))
      lose(old.name, "has lost its NOT NULL");
    if (is_edited<ChangeType>(old.name)) return;
    if (keeps_text(old.type, before_) != keeps_text(now.type, after_))
      lose(old.name, fmt::format("has the type '{}' in the place of '{}'", now.type, old.type));
    if (old.default_value.empty() || is_edited<SetDefault, SetGeneration, SetShape>(old.name)) return;
    if (now.default_value.empty() ||
        (!table_.labels_change && is_other_literal(old.default_value, now.default_value)))
      lose(old.name, "has lost its default " + old.default_value);
  }

  void compare_numbering(const std::string& key) {
    if (is_gone(key) || is_edited<SetGeneration, ChangeType>(key) || drops_constraint_on({key}, false))
      return;
    if (!after_.key_is_rowid) {
      lose(key, "is no longer numbered by SQLite, as an INTEGER PRIMARY KEY is");
    } else if (before_.autoincrement && !after_.autoincrement) {
      lose(key, "has lost its AUTOINCREMENT");
    }
  }

  void compare_key(const KeyDefinition& key, std::string_view kind) {
    if (key.columns.empty() || any_gone(key.columns) || drops_constraint_on(key.columns, false)) return;
    const auto is_same = [&](const Columns& other) { return folded_set(other) == folded_set(key.columns); };
    if (is_same(after_.primary_key.columns) || std::ranges::any_of(table_.unique_indexes, is_same)) return;
    lose({}, fmt::format("has lost its {} on ({})", kind, join(key.columns, ", ")));
  }

  void compare_foreign_key(const ForeignKey& key) {
    if (any_gone(key.columns) || drops_constraint_on(key.columns, true)) return;
    const auto is_same = [&](const ForeignKey& other) {
      return folded_set(other.columns) == folded_set(key.columns) &&
             folded(other.target.name) == folded(key.target.name) && other.on_delete == key.on_delete &&
             other.on_update == key.on_update && other.deferral == key.deferral;
    };
    if (std::ranges::any_of(after_.foreign_keys, is_same)) return;
    lose(key.name, fmt::format("has lost or changed its foreign key from ({}) to {}", join(key.columns, ", "),
                               key.target.name));
  }

  void compare_check(const Check& check) {
    const auto is_same = [&](const Check& other) {
      return same_sql(other.expression, check.expression) ||
             (!check.name.empty() && other.name == check.name);
    };
    if (std::ranges::any_of(after_.checks, is_same) || table_.touched.constraints.contains(check.name))
      return;
    Columns mentioned;
    for (const Token& token : tokenize(check.expression)) {
      if (token.is_name() && column_in(before_, token.value()) != nullptr) mentioned.push_back(token.value());
    }
    if (any_gone(mentioned) || drops_check(check.expression)) return;
    if (check.name.empty() && !mentioned.empty() && is_guard_of_old_type(check.expression, mentioned[0]))
      return;
    lose(check.name, fmt::format("has lost its CHECK ({})", utf8_prefix(check.expression, 200)));
  }

  /// An adopted table's check has a name only in the model.
  bool drops_check(const std::string& expression) const {
    std::map<std::string, std::string> renames = table_.touched.columns;
    std::erase_if(renames, [](const auto& rename) { return rename.second.empty(); });
    return drops_constraint([&](const Constraint& constraint) {
      return constraint.kind == ConstraintKind::check &&
             (same_sql(constraint.sql, expression) ||
              same_sql(dialect().parser().rename_columns(Fragment::expression, constraint.sql, renames),
                       expression));
    });
  }

  /// mb keeps the limits of a type with a check that has no name.
  bool is_guard_of_old_type(const std::string& check, const std::string& column) const {
    const auto* retyped = edit_of<ChangeType>(column);
    if (retyped != nullptr && same_sql(check, value_guard({column, retyped->from}, {}))) return true;
    return (table_.labels_change || (retyped != nullptr && is_enum(retyped->from))) &&
           is_label_guard(check, column);
  }

  const RebuiltTable& table_;
  const TableDefinition& before_;
  const TableDefinition& after_;
  std::vector<RebuildLoss> losses_;
};

}  // namespace

std::vector<RebuildLoss> find_rebuild_losses(const RebuiltTable& table) { return LossFinder(table).find(); }

}  // namespace mb::sqlite
