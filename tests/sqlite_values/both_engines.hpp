#pragma once

// Runs one change on the column public.t.v of PostgreSQL and of SQLite, through each engine's own rendering.
// PostgreSQL itself writes a value in the form that SQLite should store, so no code under test makes what is
// expected.

#include <optional>
#include <string>
#include <vector>

#include "harness/database.hpp"
#include "mb/diff.hpp"

namespace mb::test {

/// What stands for a migration that aborts.
inline const std::string aborts = "(aborts)";
inline const QualifiedName the_table{"public", "t"};

/// `mood` is an enum of sad, ok and happy.
Domain type_named(const std::string& name);

class BothEngines {
 public:
  BothEngines();

  struct Outcome {
    std::string value;
    std::string postgres;
    std::string sqlite;
  };

  /// Tries each value alone, as PostgreSQL spells it. It also expects those that pass on SQLite to give the
  /// same when they are in the table together.
  std::vector<Outcome> run(const Domain& from, const Domain& to, const Operation& change,
                           const Words& values);
  /// JSON in one spelling. Other text stays as it is.
  std::string normal_json(const std::string& text);

 private:
  std::string on_postgres(const std::string& value, const Domain& to, const std::string& migration);
  Words on_sqlite(const Domain& from, const Domain& to, const std::string& migration, const Words& stored);

  TestDatabase postgres_;
};

}  // namespace mb::test
