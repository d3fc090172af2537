#pragma once

// One table as the catalog had it at one time, and the conversion of its rows and keys to and from JSON.

#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <string_view>
#include <vector>

#include "reflect/relations.hpp"

namespace mb::rows::detail {

/// Any thread may use it. Where a RowWriter or a RowReader is given, a bad value is a BadValue.
class ReflectedSource {
 public:
  /// `listed` names the table.
  ReflectedSource(std::shared_ptr<Pool> pool, const CatalogTable& listed);

  const CatalogTable& catalog() const { return table_; }
  const TableDescription& description() const { return *description_; }
  const TableInfo& info() const { return description_->general; }
  const std::vector<NamedRelation>& relations() const { return relations_; }
  const JsonForm& form(int column) const { return table_.traits[column].form; }

  /// Returns the column's position, or throws a ValueError that has the nearest names.
  int position(std::string_view column) const;
  /// Returns the table that a relation leads to. Its catalog is read on first use.
  std::shared_ptr<const ReflectedSource> target(int relation) const;

  /// Whether a row may have members that `load` added, which are then left out.
  enum class Loaded : std::uint8_t { refused, ignored };
  /// Returns the JSON of each column, which is `omitted` for one that the object leaves out.
  Value* members(const Value& row, Loaded loaded, Arena& arena) const;
  void write_row(const Value* members, RowWriter& writer) const;
  /// Writes these columns from a value, an array, or an object such as a row. It throws a ValueError itself,
  /// as the writer may hold the keys of two tables.
  void write_key(const Value& key, std::span<const int> columns, RowWriter& writer) const;
  Value read_row(RowReader& reader) const;

 private:
  [[noreturn]] void throw_unknown_column(std::string_view column) const;
  bool is_loaded(std::string_view name, const Value& value, const Value* members) const;

  std::shared_ptr<Pool> pool_;
  CatalogTable table_;
  std::vector<NamedRelation> relations_;
  const TableDescription* description_ = nullptr;
  std::map<std::string_view, int> positions_;
  mutable std::mutex mutex_;
  mutable std::map<int, std::shared_ptr<const ReflectedSource>> targets_;
};

/// Throws a ValueError unless the JSON is an object. `what` is such as `a row`.
void expect_object(const Value& json, std::string_view what, const TableInfo& table);

}  // namespace mb::rows::detail
