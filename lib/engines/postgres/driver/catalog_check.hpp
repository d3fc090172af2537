#pragma once

// The second line of defence for a generated migration or undo. The catalog of the tables that it touches is
// read before and after its statements, in their transaction. Whatever was there before, and that its change
// list does not name, must still be there as it was.

#include <string>
#include <vector>

#include "engines/postgres/driver/connection.hpp"
#include "mb/diff.hpp"

namespace mb::postgres {

struct CatalogCheck {
  std::vector<Change> changes;
  /// Objects that may change all the same, as messages name them.
  std::vector<std::string> allowed;
  /// A difference is a warning, and stops nothing.
  bool only_warns = false;
};

/// The SQLSTATE of a check that failed.
inline constexpr const char* collateral_change_code = "MB001";

/// One property of a table or of something that belongs to it.
struct CatalogFact {
  /// Which of the touched tables, and the partition or child of it, if any.
  std::size_t table = 0;
  std::string child;
  /// `table`, `column`, `index` and so on.
  std::string kind;
  std::string name;
  std::string aspect;
  std::string value;
};

/// Before the statements. It asks nothing of the server when they touch no table that is there.
std::vector<CatalogFact> read_facts(Connection& connection, const CatalogCheck& check);

/// After them. Throws a ServerError that names each object which has changed.
void compare_facts(Connection& connection, const CatalogCheck& check, const std::vector<CatalogFact>& before);

}  // namespace mb::postgres
