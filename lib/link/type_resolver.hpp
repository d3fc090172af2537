#pragma once

// The SQL types that users write, in `mb::type` and in `[types]`, as one engine reads them.
//
// A type that is written for all engines must be one of the model's. One that is written for this engine
// alone may also be the engine's own, which a Domain then names as in `sqlite:NVARCHAR(160)`.

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "link/records.hpp"

namespace mb::link {

struct MappedType {
  /// This is the type as the config spells it.
  std::string text;
  Domain domain;
};

class TypeResolver {
 public:
  /// Reports the values of `[types]` that are no SQL types.
  TypeResolver(const Dialect& dialect, const Config& config, Diagnostics& diagnostics);

  /// Returns the type of the first of these C++ names that the config maps, or null.
  const MappedType* mapped(const Names& type_names) const;
  /// Returns the normal form of a column's `sql` domain. It reports text that is no type, and then returns
  /// nothing.
  std::optional<Domain> written(const Record& record, const EntryColumn& column);

 private:
  enum class Scope { all_engines, this_engine };

  void add_mappings(const TypeMap& types, Scope scope);
  std::optional<Domain> parse(const std::string& text, Scope scope, const Location& where);

  const Dialect& dialect_;
  Diagnostics& diagnostics_;
  std::map<std::string, MappedType> mapped_;
  std::map<std::pair<Scope, std::string>, Domain> parsed_;
};

/// Returns the config's lines that map a type for other engines, for the error when this engine has no column
/// for it.
std::vector<Remark> mapped_on_other_engines(const Config& config, const Names& type_names);

}  // namespace mb::link
