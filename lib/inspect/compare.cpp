#include "inspect/compare.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <tuple>

#include "model/constraints.hpp"
#include "model/describe.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

using enum Difference::Kind;

std::string instead(std::string_view lead, std::string_view actual, std::string_view expected) {
  return fmt::format("{} {} instead of {}", lead, actual, expected);
}

std::string type_of(const Table& table) { return table.kind == TableKind::view ? "view" : "table"; }

std::string_view generation_words(Generation generation) {
  constexpr std::array<std::string_view, 4> words = {"nothing", "an identity", "an identity (ALWAYS)",
                                                     "a serial"};
  return words.at(static_cast<std::size_t>(generation));
}

std::string index_definition(const Constraint& index) {
  return index.kind == ConstraintKind::index ? "(" + quote_list(index.columns) + ")" : index.sql;
}

std::string definition_words(const Constraint& constraint) {
  if (constraint.kind == ConstraintKind::unique_sql_index) return "UNIQUE " + constraint.sql;
  if (constraint.columns.empty()) return constraint.sql;
  std::string columns = "(" + join(constraint.columns, ", ") + ")";
  if (constraint.kind != ConstraintKind::foreign_key) return columns;
  constexpr std::array<std::string_view, 3> deferrals = {"", ", deferrable", ", deferred"};
  return fmt::format("{} to {} ({}), on delete {}{}{}", columns, dotted(constraint.target),
                     join(constraint.target_columns, ", "), action_name(constraint.on_delete),
                     constraint.on_update == Action::no_action
                         ? ""
                         : fmt::format(", on update {}", action_name(constraint.on_update)),
                     deferrals.at(static_cast<std::size_t>(constraint.deferral)));
}

bool same_kind(const Constraint& a, const Constraint& b) {
  return a.kind == b.kind || (is_plain_index(a.kind) && is_plain_index(b.kind));
}

/// A table that was adopted may have had, all along, what a SchemaSpec cannot say. One that mb made had not.
bool is_made_by_mb(const Table& table) { return table.primary_key.name == primary_key_name(table.name); }

CatalogScope scope_of(const Expectation& expected) {
  CatalogScope scope{.expected = &expected.spec, .default_schema = default_schema_of(expected.spec)};
  std::vector<QualifiedName>& names = scope.only.emplace();
  for (const auto& [name, table] : all_tables(expected.spec)) {
    if (table->kind != TableKind::external) names.push_back(name);
    if (table->kind == TableKind::lookup) scope.lookups.push_back(name);
  }
  for (const auto& [name, type] : all_enums(expected.spec)) names.push_back(name);
  for (const auto& [object, why] : expected.absent) names.push_back(object.first);
  return scope;
}

class Comparer {
 public:
  Comparer(Inspector& inspector, const Expectation& expected)
      : inspector_(inspector), expected_(expected), catalog_(inspector.read_catalog(scope_of(expected))) {}

  Comparison compare() && {
    std::set<QualifiedName> managed_enums;
    for (const auto& [name, table] : all_tables(expected_.spec)) {
      if (table->kind == TableKind::external) continue;
      owner_ = name;
      compare_table(*table);
      for (const Column& column : table->columns) {
        if (is_enum(column.domain)) managed_enums.insert(enum_of(column.domain));
      }
    }
    for (const QualifiedName& name : managed_enums) {
      owner_ = name;
      if (const Enum* type = find_enum(expected_.spec, name)) compare_enum(*type);
    }
    for (const auto& [object, why] : expected_.absent) check_absent(object, why);
    compare_pairs();
    std::ranges::sort(result_.differences, {},
                      [](const Difference& d) { return std::tie(d.owner, d.name, d.what); });
    return std::move(result_);
  }

 private:
  void report(Difference::Kind kind, std::string_view object_type, const std::string& name,
              std::string what) {
    result_.differences.push_back({kind, std::string(object_type), owner_, name, std::move(what)});
  }

  /// Reports a change unless the inspector finds that the two sides mean the same.
  void report_unless_same(SqlPair pair, std::string_view object_type, const std::string& name,
                          std::string what) {
    pairs_.push_back(std::move(pair));
    candidates_.push_back({changed, std::string(object_type), owner_, name, std::move(what)});
  }

  void compare_pairs() {
    const std::vector<Equivalence> verdicts = inspector_.compare(pairs_);
    for (std::size_t i = 0; i < verdicts.size(); ++i) {
      if (verdicts[i].same) continue;
      if (!verdicts[i].doubt.empty()) candidates_[i].what = "could not be compared: " + verdicts[i].doubt;
      (verdicts[i].doubt.empty() ? result_.differences : result_.unchecked)
          .push_back(std::move(candidates_[i]));
    }
  }

  void check_absent(const ObjectName& object, const std::string& why) {
    owner_ = object.first;
    const Table* table = find_table(catalog_.spec, owner_);
    const std::string& index = object.second;
    if (!index.empty()) {
      if (table != nullptr && (table->indexes.contains(index) || table->sql_indexes.contains(index))) {
        report(extra, "index", index, why);
      }
    } else if (table != nullptr || find_enum(catalog_.spec, owner_) != nullptr) {
      report(extra, table != nullptr ? type_of(*table) : "enum", {}, why);
    }
  }

  void compare_enum(const Enum& expected) {
    const Enum* actual = find_enum(catalog_.spec, owner_);
    if (actual == nullptr) return report(missing, "enum", {}, "is missing");
    const std::set<std::string> wanted(expected.values.begin(), expected.values.end());
    const std::set<std::string> found(actual->values.begin(), actual->values.end());
    for (const std::string& label : wanted) {
      if (!found.contains(label)) report(missing, "label", label, "is missing");
    }
    for (const std::string& label : found) {
      if (!wanted.contains(label)) report(extra, "label", label, "is not in the snapshot");
    }
  }

  void compare_table(const Table& expected) {
    const std::string object_type = type_of(expected);
    const auto notes = std::ranges::equal_range(catalog_.notes, owner_, {}, &CatalogNote::owner);
    const Table* actual = find_table(catalog_.spec, owner_);
    if (actual == nullptr) {
      return report(missing, object_type, {},
                    notes.empty() ? "is missing" : "is missing: what has its name " + notes.front().what);
    }
    if (type_of(*actual) != object_type) return report(changed, object_type, {}, "is a " + type_of(*actual));
    for (const CatalogNote& note : notes) take_note(note, expected);
    compare_columns(expected, *actual);
    compare_comment(object_type, {}, expected.comment, actual->comment);
    if (expected.kind == TableKind::view) {
      if (expected.query == actual->query) return;
      return report_unless_same(ViewPair{&expected, actual}, object_type, {},
                                "has another query:\n" + actual->query);
    }
    compare_constraints(expected, *actual);
    if (actual->kind == TableKind::lookup) compare_rows(expected, *actual);
    // Row-level security that the snapshot lacks is no drift, as a policy file may turn it on.
    if (expected.row_level_security && !actual->row_level_security) {
      report(changed, object_type, {}, "has row-level security turned off");
    }
    if (expected.audit != actual->audit) {
      const bool lacks = actual->audit == Audit::none;
      const bool unwanted = expected.audit == Audit::none;
      report(lacks      ? missing
             : unwanted ? extra
                        : changed,
             "trigger", "mb_audit",
             lacks      ? "is missing"
             : unwanted ? "is not in the snapshot"
                        : "keeps other columns");
    }
  }

  void take_note(const CatalogNote& note, const Table& expected) {
    std::string object_type;
    if (note.name.empty()) object_type = type_of(expected);
    if (find_column(expected, note.name) != nullptr) object_type = "column";
    if (note.name == "mb_audit" && expected.audit != Audit::none) object_type = "trigger";
    for (const Constraint& constraint : constraints_of(expected)) {
      if (constraint.name == note.name) object_type = kind_words(constraint.kind);
    }
    if (object_type.empty()) return;
    if (note.kind == CatalogNote::Kind::unread)
      result_.unchecked.push_back({changed, object_type, owner_, {}, note.what});
    const bool flawed =
        note.kind == CatalogNote::Kind::flawed && !expected_.unvalidated.contains({owner_, note.name});
    if (flawed || (note.kind == CatalogNote::Kind::simplified && is_made_by_mb(expected))) {
      report(changed, object_type, note.name, note.what);
    }
  }

  /// A comment where the snapshot has none is the user's own.
  void compare_comment(std::string_view object_type, const std::string& name, const std::string& expected,
                       const std::string& actual) {
    if (expected.empty() || expected == actual) return;
    report(changed, object_type, name,
           actual.empty() ? "has lost its comment" : "has the comment " + text_literal(actual));
  }

  void compare_columns(const Table& expected, const Table& actual) {
    for (const Column& column : expected.columns) {
      const Column* found = find_column(actual, column.name);
      if (found == nullptr) {
        report(missing, "column", column.name, "is missing");
        continue;
      }
      compare_comment("column", column.name, column.comment, found->comment);
      // A view's columns have the types that its query gives them.
      if (expected.kind != TableKind::view) compare_column(column, *found);
    }
    for (const Column& column : actual.columns) {
      if (find_column(expected, column.name) == nullptr) {
        report(extra, "column", column.name,
               fmt::format("({}) is not in the snapshot", describe(column.domain)));
      }
    }
  }

  void compare_column(const Column& expected, const Column& actual) {
    const auto changes = [&](std::string what) { report(changed, "column", expected.name, std::move(what)); };
    if (expected.domain != actual.domain) {
      std::string what = instead("has the type", describe(actual.domain), describe(expected.domain));
      if (expected.domain.kind == DomainKind::sql) {
        report_unless_same(TypePair{expected.domain, actual.domain}, "column", expected.name, what);
      } else {
        changes(what);
      }
    }
    if (expected.nullable != actual.nullable) {
      changes(actual.nullable ? "is nullable instead of NOT NULL" : "is NOT NULL instead of nullable");
    }
    if (expected.generation != actual.generation) {
      changes(instead("is numbered by", generation_words(actual.generation),
                      generation_words(expected.generation)));
      if (expected.generation == Generation::serial) return;
    }
    if (expected.server_default == actual.server_default) return;
    report_unless_same(DefaultPair{&expected, &actual}, "column", expected.name,
                       !actual.server_default ? "has lost its default " + *expected.server_default
                                              : instead("has the default", *actual.server_default,
                                                        expected.server_default.value_or("none")));
  }

  void compare_constraints(const Table& expected, const Table& actual) {
    std::vector<Constraint> unmatched = constraints_of(actual);
    std::vector<Constraint> absent;
    for (const Constraint& wanted : constraints_of(expected)) {
      const auto found = std::ranges::find_if(unmatched, [&](const Constraint& other) {
        return other.name == wanted.name && same_kind(other, wanted);
      });
      if (found == unmatched.end()) {
        absent.push_back(wanted);
        continue;
      }
      if (*found != wanted) compare_constraint(actual, wanted, *found);
      unmatched.erase(found);
    }
    for (const Constraint& wanted : absent) {
      const auto renamed = std::ranges::find_if(unmatched, [&](Constraint other) {
        other.name = wanted.name;
        return other == wanted;
      });
      if (renamed == unmatched.end()) {
        report(missing, kind_words(wanted.kind), wanted.name, "is missing: " + definition_words(wanted));
        continue;
      }
      report(changed, kind_words(wanted.kind), wanted.name, "has the name " + renamed->name);
      unmatched.erase(renamed);
    }
    for (const Constraint& other : unmatched) {
      if (is_plain_index(other.kind)) continue;
      report(extra, kind_words(other.kind), other.name, "is not in the snapshot: " + definition_words(other));
    }
  }

  void compare_constraint(const Table& table, const Constraint& expected, const Constraint& actual) {
    std::optional<SqlPair> pair;
    const auto is_unique = [](const Constraint& index) {
      return index.kind == ConstraintKind::unique_sql_index;
    };
    if (expected.kind == ConstraintKind::check) {
      pair = CheckPair{owner_, &table, expected.sql, actual.sql};
    } else if (is_plain_index(expected.kind) && is_unique(expected) == is_unique(actual)) {
      pair = IndexPair{owner_, &table, actual.name, index_definition(expected), index_definition(actual)};
    }
    std::string what = instead("is", definition_words(actual), definition_words(expected));
    if (pair)
      return report_unless_same(std::move(*pair), kind_words(expected.kind), expected.name, std::move(what));
    report(changed, kind_words(expected.kind), expected.name, std::move(what));
  }

  void compare_rows(const Table& expected, const Table& actual) {
    std::map<std::string, std::string> found;
    for (const LookupRow& row : actual.rows) found[row.key] = row.value;
    for (const LookupRow& row : expected.rows) {
      const auto node = found.extract(row.key);
      if (node.empty()) {
        report(missing, "row", row.key, "is missing");
      } else if (node.mapped() != row.value) {
        report(changed, "row", row.key,
               instead("has the value", text_literal(node.mapped()), text_literal(row.value)));
      }
    }
    for (const auto& [key, value] : found) report(extra, "row", key, "is not in the snapshot");
  }

  Inspector& inspector_;
  const Expectation& expected_;
  Catalog catalog_;
  QualifiedName owner_;
  Comparison result_;
  std::vector<SqlPair> pairs_;
  /// The difference to report for each of `pairs_`, if its sides differ.
  std::vector<Difference> candidates_;
};

}  // namespace

std::string Difference::object() const { return name.empty() ? dotted(owner) : dotted(owner) + "." + name; }

Comparison compare_with_database(Inspector& inspector, const Expectation& expected) {
  return Comparer(inspector, expected).compare();
}

}  // namespace mb
