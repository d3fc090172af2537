#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "link/records.hpp"

namespace mb::link {

/// Finds the record that an attribute such as `view`, `join` or `references` names: by its C++ name as seen
/// from another record, or by its table.
class RecordFinder {
 public:
  RecordFinder(const Records& records, const Config& config, Diagnostics& diagnostics);
  /// Adds a table that no record declares.
  void add_table(const QualifiedName& table);

  /// Reports a name that fits no table, or several. C++ names are looked up from `scope`, a namespace with
  /// dots, and by default from the record's own.
  std::optional<QualifiedName> find(const Record& from, const LocatedString& name, std::string_view attribute,
                                    const std::string* scope = nullptr) const;
  /// Returns the schema of the table that an unqualified name most likely means in the SQL of `from`, or an
  /// empty string.
  std::string schema_of(const Record& from, const std::string& table) const;
  const std::vector<QualifiedName>& tables_named(const std::string& table) const;

 private:
  bool has_table(const QualifiedName& table) const;

  const Records& records_;
  const Config& config_;
  Diagnostics& diagnostics_;
  using Index = std::unordered_map<std::string, std::vector<QualifiedName>>;
  Index by_qualified_name_;
  Index by_name_;
  Index by_table_;
};

}  // namespace mb::link
