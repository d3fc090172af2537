#pragma once

#include <string>

#include "harness/database.hpp"
#include "mb/diff.hpp"

namespace mb::test {

/// Every user object in the server's own words, a line each, sorted. It shares no code with mb's catalog
/// reader, and leaves out what a diff ignores: the order of columns and labels, and empty schemas.
std::string catalog_of(TestDatabase& database);

/// The same for a database that is made fresh from the schema.
std::string catalog_of_fresh(const SchemaSpec& spec);
/// `scratch` is an empty database, and stays so.
std::string catalog_of_fresh(const SchemaSpec& spec, TestDatabase& scratch);

/// What `mb db drift` would report, a line each.
std::string drift_of(TestDatabase& database, const SchemaSpec& spec);

/// Runs each step as a push does: in a transaction of its own, unless it is concurrent.
void apply_steps(TestDatabase& database, const Diff& diff);

}  // namespace mb::test
