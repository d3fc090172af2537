#pragma once

// Looking at a live database without changing it: its catalog as a SchemaSpec, and whether two pieces of SQL
// mean the same there. lib/inspect builds drift, verify and pull on these two questions.

#include <map>
#include <optional>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "mb/spec.hpp"

namespace mb {

struct CatalogScope {
  /// When this is empty, all schemas are read but those of the engine, of the history and of a hosting
  /// service.
  std::vector<std::string> schemas;
  /// When this is given, only the tables, views and enums of these names are read.
  std::optional<std::vector<QualifiedName>> only;
  /// These tables are read as lookups. Without `only`, so is any table of just `key` and `value` that another
  /// refers to.
  std::vector<QualifiedName> lookups;
  /// The schema that the catalog will be compared with, if any. Where the database cannot tell two names or
  /// two types apart, or keeps no name, the catalog takes this schema's.
  const SchemaSpec* expected = nullptr;
  /// On an engine with no schemas, the tables with bare names belong to this one.
  std::string default_schema = "public";
};

/// Something that a SchemaSpec does not say.
struct CatalogNote {
  enum class Kind {
    /// The object is not in the spec: a trigger, a policy, a function, a virtual table.
    left_out,
    /// The note is about a setting, such as a grant, which takes nothing from what the spec says of the
    /// object.
    setting,
    /// The object is in the spec, less one property: a collation, a generated column's expression.
    simplified,
    /// The object is in the spec, and does not do its job: an invalid index, a disabled audit trigger.
    flawed,
    /// The role may not read the rows of this lookup table.
    unread,
  };
  Kind kind = Kind::left_out;
  /// The table or view; or the object itself, when it belongs to none.
  QualifiedName owner;
  /// The column, constraint, index, trigger or policy; empty for the owner as a whole.
  std::string name;
  /// Follows the name in a sentence: `is a trigger`, `is not validated`.
  std::string what;
  /// The owner is a part of another table, such as a partition, and changes with that one.
  bool follows_parent = false;
};

/// A type that only one engine has.
struct OwnType {
  /// The argument of `mb::type` under `on_engine`.
  std::string declared;
  /// The common type that comes nearest to it.
  Domain nearest;
};

/// The parts of a schema that only one engine reads, which `pull` writes under `on_engine`.
struct EngineSpecific {
  /// The keys are the names of the types' Domains.
  std::map<std::string, OwnType> types;
  /// The texts of defaults, checks and SQL indexes.
  std::set<std::string> sql;

  const OwnType* type_of(const Domain& domain) const {
    const auto found = domain.kind == DomainKind::sql ? types.find(domain.name) : types.end();
    return found == types.end() ? nullptr : &found->second;
  }
  /// The type itself, unless it is the engine's own.
  Domain common_type(const Domain& domain) const {
    const OwnType* own = type_of(domain);
    return own == nullptr ? domain : own->nearest;
  }
};

struct Catalog {
  /// SQL is as the database spells it. A table outside the scope that one inside refers to is `external`.
  SchemaSpec spec;
  /// The notes are sorted by owner, then by name.
  std::vector<CatalogNote> notes;
  EngineSpecific own;
};

// The pairs below each hold what a schema expects and what the catalog has, where the two are spelled
// differently. Their pointers lead into those two schemas.

struct TypePair {
  Domain expected;
  Domain actual;
};

/// The defaults of two columns. At least one of them has a default.
struct DefaultPair {
  const Column* expected = nullptr;
  const Column* actual = nullptr;
};

struct CheckPair {
  QualifiedName owner;
  const Table* table = nullptr;
  std::string expected;
  std::string actual;
};

/// Each definition is what follows the table's name in CREATE INDEX.
struct IndexPair {
  QualifiedName owner;
  const Table* table = nullptr;
  std::string name;
  std::string expected;
  std::string actual;
};

struct ViewPair {
  const Table* expected = nullptr;
  const Table* actual = nullptr;
};

using SqlPair = std::variant<TypePair, DefaultPair, CheckPair, IndexPair, ViewPair>;

struct Equivalence {
  bool same = false;
  /// Why the database could not say; empty when it could.
  std::string doubt;
};

/// An inspector holds one read-only transaction for as long as it lives.
class Inspector {
 public:
  virtual ~Inspector() = default;

  /// The schemas that `CatalogScope::schemas` may name.
  virtual std::vector<std::string> schema_names() = 0;
  virtual Catalog read_catalog(const CatalogScope& scope) = 0;
  /// Gives one verdict for each pair. The actual sides come from the last catalog that was read.
  virtual std::vector<Equivalence> compare(const std::vector<SqlPair>& pairs) = 0;
};

}  // namespace mb
