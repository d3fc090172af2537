#pragma once

// A live database as a SchemaSpec, in a fixed number of queries and with no right but that to connect.

#include <map>
#include <string>
#include <vector>

#include "engine/inspector.hpp"
#include "engines/postgres/driver/read_only.hpp"

namespace mb::postgres {

/// The operator class of each key of each SQL index. A definition leaves out a class that is the default.
using OperatorClasses = std::map<QualifiedName, std::vector<std::string>>;

/// A default that is a constant comes without the cast that the server adds.
Catalog read_catalog(const ReadOnlyTransaction& transaction, const CatalogScope& scope,
                     OperatorClasses& operator_classes);

}  // namespace mb::postgres
