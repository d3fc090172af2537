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

/// Fails with the message if the query has a row.
std::string abort_if(const std::string& query, const std::string& message, std::string_view hint);

/// A block that fails if the query has a row. Its one column names an object of someone else's, and these
/// take the place of the `%s` in `message`.
std::string refuse_objects(const std::string& query, std::string_view message, std::string_view hint);

/// Keeps writers out from a check until the statement that relies on it.
std::string lock(const QualifiedName& table);

/// `'"schema"."name"'::regclass`
std::string regclass(const QualifiedName& relation);
/// `VALUES (a), (b)`, from what stands within each pair of brackets.
std::string values_list(const std::vector<std::string>& rows);
std::string text_array(const std::vector<std::string>& texts);

/// For WITH RECURSIVE: a query of this name over these rows, which start with a relation. Each partition or
/// child of that relation gets the same row.
std::string with_descendants(std::string_view name, const std::vector<std::string>& columns,
                             const std::vector<std::string>& rows);

/// Keeps what the statements between two blocks would destroy. The query gives (phase, step). The first block
/// runs the steps of phase 0, and saves the others under `slot` for the second, which runs them in order. A
/// step that starts with SELECT gives the statement to run. `then` may read `removals`, the steps of phase 0.
std::string save_steps(std::string_view slot, const std::string& query, std::string_view then = {});
std::string run_saved_steps(std::string_view slot);
/// The loop over an array of such steps, in the variable `step`.
std::string run_steps(std::string_view array);

/// Steps of phases 3 and 4 that give the grants of each relation in the query `kept`, which has rows of
/// pg_class, to another relation of its name.
std::string grant_steps();
/// SQL for the role that an item of aclexplode names, and for what follows it in a GRANT.
inline constexpr std::string_view grantee_sql =
    "concat(CASE grantee WHEN 0 THEN 'public' ELSE grantee::regrole::text END, CASE WHEN is_grantable THEN ' "
    "with grant option' END)";

/// A function body between dollar quotes that do not occur in it.
std::string dollar_quote(std::string_view body);

}  // namespace mb::postgres
