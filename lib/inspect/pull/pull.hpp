#pragma once

// A live database as a C++ header.

#include <string>
#include <vector>

#include "engine/dialect.hpp"
#include "engine/inspector.hpp"
#include "model/config.hpp"

namespace mb::pull {

/// Something in the database that the header does not say.
struct Omission {
  /// `schema.table`, `schema.table.name`, or the like.
  std::string object;
  /// Follows the name in a sentence.
  std::string what;
  auto operator<=>(const Omission&) const = default;
};

struct Adoption {
  SchemaSpec spec;
  /// The omissions are sorted.
  std::vector<Omission> omissions;
  /// The dialect of the database, which `own` is for.
  const Dialect* dialect = nullptr;
  EngineSpecific own;

  std::string engine() const { return std::string(dialect->info().name); }
};

/// The part of a catalog that records can describe, and a list of the rest. What mb cannot manage and others
/// refer to stays as an external table.
Adoption choose_adoptable(Catalog catalog, const Dialect& dialect, const Config& config);

/// The schema whose tables need no `mb::schema`.
std::string default_schema_in(const Config& config);

/// C++17 that scans and links to `adoption.spec` under `config`. It starts with the omissions.
std::string write_header(const Adoption& adoption, const Config& config);

}  // namespace mb::pull
