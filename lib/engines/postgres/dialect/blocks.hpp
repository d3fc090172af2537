#pragma once

// The pieces of PL/pgSQL that generated migrations are built from. A statement that such a block puts
// together when it runs is in lower case, to tell it from those that the migration always runs.

#include <string>
#include <string_view>
#include <vector>

#include "mb/spec.hpp"

namespace mb::postgres {

/// Wraps PL/pgSQL statements, which are indented already, as one SQL statement.
std::string do_block(const std::string& statements, std::string_view declarations = {});

/// Returns PL/pgSQL that fails with the message if the query has a row.
std::string abort_if(const std::string& query, const std::string& message, std::string_view hint);

/// Returns a block that fails if the query has a row. The query's one column names objects that mb does not
/// manage, and their names take the place of the `%s` in `message`.
std::string refuse_objects(const std::string& query, std::string_view message, std::string_view hint);

/// Returns a LOCK that keeps writers out between a check and the statement that relies on it.
std::string lock(const QualifiedName& table);

/// Returns SQL such as `'"schema"."name"'::regclass`.
std::string regclass(const QualifiedName& relation);
/// Returns `VALUES (a), (b)`. Each of `rows` is the text within one pair of brackets.
std::string values_list(const std::vector<std::string>& rows);
std::string text_array(const std::vector<std::string>& texts);

/// Returns a named query for WITH RECURSIVE. It yields these rows, each of which starts with a relation, and
/// a copy of the row for each partition or child of that relation.
std::string with_descendants(std::string_view name, const std::vector<std::string>& columns,
                             const std::vector<std::string>& rows);

/// These two blocks go around statements that would destroy an object, and put it back. The query gives
/// (phase, step). The first block runs the steps of phase 0, and saves the others under `slot` for the
/// second, which runs them in order. A step that starts with SELECT gives the statement to run. `then` may
/// read `removals`, the steps of phase 0.
std::string save_steps(std::string_view slot, const std::string& query, std::string_view then = {});
std::string run_saved_steps(std::string_view slot);
/// Returns a loop that runs an array of such steps, using the variable `step`.
std::string run_steps(std::string_view array);

/// Returns steps of phases 3 and 4 that copy the grants of each relation in the query `kept`, which has rows
/// of pg_class, to the new relation of the same name.
std::string grant_steps();
/// This SQL gives the role that an item of aclexplode names, and what follows it in a GRANT.
inline constexpr std::string_view grantee_sql =
    "concat(CASE grantee WHEN 0 THEN 'public' ELSE grantee::regrole::text END, CASE WHEN is_grantable THEN ' "
    "with grant option' END)";

/// Puts a function body between dollar quotes that do not occur in it.
std::string dollar_quote(std::string_view body);

}  // namespace mb::postgres
