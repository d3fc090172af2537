#pragma once

#include <map>
#include <optional>
#include <string>

#include "link/records.hpp"

namespace mb::link {

/// The steps of resolving that need only the config and one record.
class Settler {
 public:
  /// Reports the `[types]` that are no SQL types.
  Settler(const Config& config, Diagnostics& diagnostics);

  /// Settles its names, and the types and nullability of the columns that are no references. Returns false
  /// when the entry is too broken to go on with.
  bool settle(Record& record);
  /// Once the key is known, as keys have no constant default.
  void check_defaults(const Record& record) const;

 private:
  bool settle_names(Record& record) const;
  bool has_usable_names(const Record& record) const;
  void turn_mapped_classes_into_columns(Record& record) const;
  void settle_column(const Record& record, EntryColumn& column);
  void settle_type(const Record& record, EntryColumn& column);
  void refuse_lost_alias(const Record& record, const EntryColumn& column) const;
  void settle_enum(const Record& record, EntryColumn& column) const;
  void settle_generation(const Record& record, EntryColumn& column) const;
  const Domain* mapped_type(const Names& type_names) const;
  std::optional<Domain> normal_type(const std::string& text, const Location& where);

  const Config& config_;
  Diagnostics& diagnostics_;
  std::string default_schema_;
  std::map<std::string, Domain> mapped_types_;
  std::map<std::string, Domain> normal_types_;
};

/// What a field can be given when mb has no column for its type.
std::string ways_to_store(const std::string& type);

}  // namespace mb::link
