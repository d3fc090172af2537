// Pairs the constraints of a stored table with those of a snapshot. Indexes go by name first, as they always
// have one. All others go by their definitions first, and by a name or their columns only if those differ.

#include <algorithm>

#include "engines/sqlite/dialect/stored_sql.hpp"
#include "engines/sqlite/dialect/tokens.hpp"
#include "engines/sqlite/driver/constraint_reader.hpp"
#include "engines/sqlite/driver/equivalence.hpp"
#include "model/constraints.hpp"
#include "model/lookup.hpp"

namespace mb::sqlite {
namespace {

using enum ConstraintKind;

bool same_names(const std::vector<std::string>& left, const std::vector<std::string>& right) {
  return std::ranges::equal(left, right, {}, folded, folded);
}

/// SQLite checks a key that is DEFERRABLE, but not deferred, just as one that is neither.
bool same_foreign_key(const Constraint& left, const Constraint& right) {
  return same_names(left.columns, right.columns) && left.target == right.target &&
         (left.target_columns.empty() || same_names(left.target_columns, right.target_columns)) &&
         left.on_delete == right.on_delete && left.on_update == right.on_update &&
         (left.deferral == Deferral::deferred) == (right.deferral == Deferral::deferred);
}

class Matcher {
 public:
  Matcher(std::vector<StoredConstraint>& stored, const QualifiedName& name, const SchemaSpec& expected,
          const Connection& connection)
      : stored_(stored),
        name_(name),
        table_(*find_table(expected, name)),
        default_schema_(default_schema_of(expected)),
        connection_(connection),
        waiting_(constraints_of(table_)) {}

  void match() {
    pair_up(&Matcher::is_its_index);
    pair_up(&Matcher::is_the_same_check);
    pair_up(&Matcher::has_its_definition);
    pair_up(&Matcher::has_its_place);
    for (StoredConstraint& other : stored_) {
      // Any index that the snapshot does not name is someone else's, even a unique one.
      if (!other.matched && other.index != nullptr && other.constraint.kind == unique) spell_in_sql(other);
    }
    for (StoredConstraint& other : stored_) {
      if (other.matched) continue;
      // A name that was made up must not hide the constraint that has just taken it.
      while (std::ranges::any_of(stored_, [&](const StoredConstraint& one) {
        return one.matched && one.constraint.name == other.constraint.name;
      }))
        other.constraint.name += "_2";
    }
  }

 private:
  void pair_up(bool (Matcher::*adopt)(StoredConstraint&, const Constraint&)) {
    std::erase_if(waiting_, [&](const Constraint& wanted) {
      return std::ranges::any_of(stored_, [&](StoredConstraint& one) {
        if (one.matched) return false;
        one.matched = (this->*adopt)(one, wanted);
        return one.matched;
      });
    });
  }

  static void spell_in_sql(StoredConstraint& one) {
    if (one.constraint.columns.empty()) return;
    one.constraint = {
        one.index->unique ? unique_sql_index : sql_index, one.constraint.name, {}, one.index->definition};
  }

  // Each of the next four says whether `one` stands for `wanted`, and if so makes it look as like it as it
  // is.

  bool is_its_index(StoredConstraint& one, const Constraint& wanted) {
    if (one.index == nullptr || !has_index(wanted.kind) || wanted.kind == primary_key ||
        folded(one.index->name) != folded(stored_name({name_.schema, wanted.name}, default_schema_))) {
      return false;
    }
    one.constraint.name = wanted.name;
    if (one.constraint.kind != wanted.kind) spell_in_sql(one);
    if (same_names(one.constraint.columns, wanted.columns)) one.constraint.columns = wanted.columns;
    return true;
  }

  /// This spares the usual check a comparison with all the others.
  bool is_the_same_check(StoredConstraint& one, const Constraint& wanted) {
    return wanted.kind == check && one.constraint.name == wanted.name && has_its_definition(one, wanted);
  }

  bool has_its_definition(StoredConstraint& one, const Constraint& wanted) {
    if (one.constraint.kind != wanted.kind || !is_equivalent(one.constraint, wanted)) return false;
    const bool keeps_name = one.shows_name && folded(one.constraint.name) != folded(wanted.name);
    const std::string name = keeps_name ? one.constraint.name : wanted.name;
    one.constraint = wanted;
    one.constraint.name = name;
    return true;
  }

  bool has_its_place(StoredConstraint& one, const Constraint& wanted) {
    const bool is_it = one.constraint.kind == wanted.kind &&
                       (wanted.kind == primary_key || folded(one.constraint.name) == folded(wanted.name) ||
                        (wanted.kind == foreign_key && same_names(one.constraint.columns, wanted.columns)));
    if (is_it) one.constraint.name = wanted.name;
    return is_it;
  }

  bool is_equivalent(const Constraint& found, const Constraint& wanted) const {
    if (wanted.kind == foreign_key) return same_foreign_key(found, wanted);
    if (!wanted.columns.empty()) return same_names(found.columns, wanted.columns);
    const std::string table = stored_name(name_, default_schema_);
    return wanted.kind == check
               ? same_expression(connection_, table, stored_sql(Fragment::expression, wanted.sql, table_),
                                 found.sql)
               : same_index(connection_, table, stored_sql(Fragment::index_definition, wanted.sql, table_),
                            found.sql);
  }

  std::vector<StoredConstraint>& stored_;
  const QualifiedName& name_;
  const Table& table_;
  std::string default_schema_;
  const Connection& connection_;
  std::vector<Constraint> waiting_;
};

}  // namespace

void match_constraints(std::vector<StoredConstraint>& constraints, const QualifiedName& name,
                       const SchemaSpec& expected, const Connection& connection) {
  Matcher(constraints, name, expected, connection).match();
}

}  // namespace mb::sqlite
