#pragma once

// A linked schema together with its records, for code that maps each field to its columns.

#include <string>
#include <vector>

#include "engine/dialect.hpp"
#include "model/config.hpp"
#include "model/naming.hpp"

namespace mb {

/// Which rows of another table a field leads to.
struct FieldRelation {
  enum class Kind {
    /// `columns` are a reference, and `target_columns` are the target's key.
    reference,
    /// `columns` are this table's key, and `target_columns` refer to it.
    referred,
    /// `columns` and `target_columns` are the two keys, and a junction holds both.
    junction
  };
  Kind kind = Kind::reference;
  std::string field;
  /// The field has `references`, so it is a column of its own type.
  bool is_plain_column = false;
  Names columns;
  QualifiedName target;
  Names target_columns;
  QualifiedName junction;
  Names junction_columns;
  Names junction_target_columns;
};

struct LinkedRecord {
  /// The entry is resolved.
  Entry entry;
  /// This is the provisional entry's `declaration`.
  std::string declaration;
  std::vector<FieldRelation> relations;
};

struct LinkedRecords {
  const Dialect* dialect = nullptr;
  DesiredSchema desired;
  /// The records are in the order of their tables' names.
  std::vector<LinkedRecord> records;
};

/// Does what link_entries does, and keeps the records.
LinkedRecords link_records(const Dialect& dialect, std::vector<Entry> entries, const Config& config,
                           Diagnostics& diagnostics);

}  // namespace mb
