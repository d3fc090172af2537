#pragma once

// Compares a live database with a schema. Objects are matched by name and compared as values. Where only
// their SQL differs, the pairs are gathered, and the inspector says in one batch which of them mean the same.

#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/inspector.hpp"

namespace mb {

struct Difference {
  enum class Kind { missing, extra, changed };
  Kind kind = Kind::changed;
  /// `table`, `column`, `foreign key` and so on.
  std::string object_type;
  /// The table, view or enum.
  QualifiedName owner;
  /// Empty for the owner itself.
  std::string name;
  /// Follows the name in a sentence: `is missing`, `has the type text, not bigint`.
  std::string what;

  /// `public.article.summary`
  std::string object() const;
  std::string sentence() const { return object_type + " " + object() + " " + what; }
};

/// A table, view or enum with an empty second part; else that table's index.
using ObjectName = std::pair<QualifiedName, std::string>;

struct Expectation {
  SchemaSpec spec;
  /// Constraints that a later migration is to validate.
  std::set<ObjectName> unvalidated;
  /// What must not exist, and the words that say why.
  std::vector<std::pair<ObjectName, std::string>> absent;
};

struct Comparison {
  std::vector<Difference> differences;
  /// What the role may not look at; `what` says why.
  std::vector<Difference> unchecked;
};

/// Changes nothing. Tables, indexes, triggers and policies that the schema does not name are someone else's.
Comparison compare_with_database(Inspector& inspector, const Expectation& expected);

}  // namespace mb
