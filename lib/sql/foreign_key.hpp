#pragma once

// Parses and prints a foreign key as SQL spells it after the words FOREIGN KEY.

#include <string>
#include <string_view>

#include "mb/spec.hpp"
#include "sql/syntax.hpp"

namespace mb {

/// The result has no name. The target's schema and columns are empty if the text leaves them out.
OrProblem<ForeignKey> parse_foreign_key(std::string_view text);

/// As in `SET NULL`.
std::string_view action_sql(Action action);
/// The clauses that follow ON DELETE, each after a space. Those that say only what is usual are left out.
std::string key_options_sql(const ForeignKey& key);
/// The same, after ON DELETE where that is not NO ACTION.
std::string foreign_key_clauses(const ForeignKey& key);

/// What parse_foreign_key reads, with no more quotes and clauses than it needs.
std::string foreign_key_text(const ForeignKey& key);

}  // namespace mb
