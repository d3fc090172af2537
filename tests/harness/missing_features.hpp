#pragma once

// The features that SQLite lacks. A test may leave SQLite out only by naming one of them, and docs/engines.md
// shows each row.

#include <algorithm>
#include <array>
#include <string_view>

#include "harness/workspace.hpp"

namespace mb::test {

enum class Missing { other_types, element_limits, generated_non_key, index_methods, postgres_sql };

struct MissingFeature {
  Missing id;
  /// The two cells of its row in the docs.
  std::string_view feature;
  std::string_view instead;
  /// The fields and the attributes of a record that uses it.
  std::string_view fields;
  std::string_view attributes;
  /// `generate` refuses it with these words.
  std::string_view refusal;
};

inline constexpr std::array<MissingFeature, 5> missing_on_sqlite = {{
    {Missing::other_types,
     "types with no counterpart, such as `point`, `inet`, `money` and those of extensions",
     "another `type` under `on_engine`, or in `[types.sqlite]`", R"([[mb::type("inet")]] std::string host;)",
     "", "which SQLite does not have"},
    {Missing::element_limits, "a limit on the elements of an array, as in `varchar(9)[]`",
     "the type with no limit, under `on_engine`",
     R"x([[mb::type("varchar(9)[]")]] std::vector<std::string> tags;)x", "",
     "SQLite cannot enforce a limit on the elements"},
    {Missing::generated_non_key, "a `generated` integer that is not the whole primary key",
     "make it the key, or put `generated` under `on_engine(\"postgres\")`",
     R"([[mb::generated("identity")]] long number;)", "",
     "SQLite numbers only an integer that is the whole primary key"},
    {Missing::index_methods, "index methods and operator classes, such as `USING gin`",
     "another `index_sql` under `on_engine`", "long n;", R"x(, mb::index_sql("by_n", "USING hash (n)"))x",
     "SQLite has one kind of index"},
    {Missing::postgres_sql, "PostgreSQL's own operators and functions in your SQL, such as `~`",
     "the same attribute in SQLite's SQL, under `on_engine`",
     R"([[mb::check("code ~ '^A'")]] std::string code;)", "", "SQLite has no operator ~"},
}};

/// `generate` failed for that feature, with an error that names the engine and offers `on_engine`.
inline testing::Matcher<const ProcessResult&> RefusesOnSqlite(Missing id) {
  const MissingFeature& feature = *std::ranges::find(missing_on_sqlite, id, &MissingFeature::id);
  return Exits(1, {"SQLite", "on_engine", std::string(feature.refusal)});
}

}  // namespace mb::test
