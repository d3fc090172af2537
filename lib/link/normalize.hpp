#pragma once

// The first step of resolving: it applies the config to one entry, and needs no other entry's columns.

#include <string>
#include <unordered_set>

#include "link/records.hpp"
#include "link/type_resolver.hpp"

namespace mb::link {

class EntryNormalizer {
 public:
  /// Reports the `[types]` that are no SQL types.
  EntryNormalizer(const Dialect& dialect, const std::vector<Entry>& entries, const Config& config,
                  Diagnostics& diagnostics);

  /// Settles the record's names, and the types and nullability of the columns that are no references. Returns
  /// false when the entry is too broken to go on with.
  bool normalize(Record& record);
  /// This runs once the key is known, as keys have no constant default.
  void check_defaults(const Record& record) const;

 private:
  bool normalize_names(Record& record) const;
  bool has_usable_names(const Record& record) const;
  void take_whole_values(Entry& entry) const;
  bool is_embedded(const EntryColumn& column) const;
  void turn_classes_into_columns(Record& record) const;
  void refuse_library_bases(Record& record) const;
  void normalize_column(const Record& record, EntryColumn& column);
  void normalize_type(const Record& record, EntryColumn& column);
  void refuse_lost_alias(const Record& record, const EntryColumn& column) const;
  void normalize_enum(const Record& record, EntryColumn& column) const;
  void normalize_generation(const Record& record, EntryColumn& column) const;

  const Config& config_;
  Diagnostics& diagnostics_;
  std::string default_schema_;
  /// These C++ types have a table.
  std::unordered_set<std::string> record_types_;
  TypeResolver types_;
};

}  // namespace mb::link
