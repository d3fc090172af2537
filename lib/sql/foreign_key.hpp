#pragma once

// A foreign key as SQL spells it after the words FOREIGN KEY.

#include <string>
#include <string_view>

#include "mb/spec.hpp"
#include "sql/syntax.hpp"

namespace mb {

/// The key has no name; nor the target's schema or columns, where the text leaves them out.
OrProblem<ForeignKey> parse_foreign_key(std::string_view text);

/// The actions and the deferral that differ from SQL's defaults, each after a space.
std::string foreign_key_clauses(Action on_delete, Action on_update, Deferral deferral);

/// What parse_foreign_key reads, with no more quotes and clauses than it needs.
std::string foreign_key_text(const ForeignKey& key);

}  // namespace mb
