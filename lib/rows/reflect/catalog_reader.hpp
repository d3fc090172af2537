#pragma once

// Reads an engine's catalog, in a few queries whatever the number of tables. System tables, those of
// extensions and mb's history are left out.

#include <cstdint>
#include <initializer_list>
#include <map>
#include <mb/rows/catalog.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "table_info.hpp"

namespace mb::rows::detail {

/// How the values of a column pass to and from JSON.
struct JsonForm {
  enum class Special : std::uint8_t {
    none,
    /// The text is PostgreSQL's `hstore`, which is an object in JSON.
    hstore,
    /// The elements of the array travel as text, which serves a domain and several dimensions too.
    text_elements,
    /// SQLite turns text that looks like a number into that number.
    numeric_affinity,
  };
  ColumnType type;
  Special special = Special::none;
  /// The column is JSON and NOT NULL, so a null can only be JSON's own.
  bool null_is_json = false;
  /// The column may hold a value of another type, or in another spelling than the library writes.
  bool loose = false;
};

/// What the library needs to know about a column, beyond what a Catalog shows.
struct ColumnTraits {
  JsonForm form;
  /// This is the type to name in a cast.
  std::string type_name;
  /// An update never writes the column.
  bool fixed = false;
};

struct CatalogTable : Catalog::Table {
  /// There is one for each column.
  std::vector<ColumnTraits> traits;
  /// This has the columns that a check or an index names in its SQL, under its name.
  std::map<std::string, std::vector<std::string>> named_columns;
  /// The table's name alone finds it, as its schema is on the search path.
  bool visible = true;
  /// With no schemas, `shop.order` is stored as `shop_order`. This is `shop_` if the caller wrote it so.
  std::string schema_prefix;
  /// mb's trigger keeps the audit columns.
  bool audited = false;
};

class CatalogReader {
 public:
  /// Returns every table and view with only its `schema`, `name`, `view` and `visible`.
  virtual std::vector<CatalogTable> list(Pool& pool) const = 0;
  /// Reads `around` and the tables that refer to it, or with none every table and view. It leaves the order,
  /// the uniques and each column's `primary_key` to `read_catalog`.
  virtual std::vector<CatalogTable> read(Pool& pool, const CatalogTable* around) const = 0;
  /// Whether a listed table is the one that these names mean. The schema may be empty.
  virtual bool has_name(const CatalogTable& table, std::string_view schema, std::string_view name) const = 0;

 protected:
  ~CatalogReader() = default;
};

std::vector<CatalogTable> read_catalog(Pool& pool, const CatalogTable* around);

/// Takes the values of one row of a catalog query, from left to right.
class CatalogRow {
 public:
  explicit CatalogRow(const Value* values) : next_(values) {}

  /// A null gives the empty text, 0 or the empty list.
  std::string text() { return optional_text().value_or(""); }
  std::int64_t integer() { return next_++->integer; }
  bool flag() { return integer() != 0; }
  std::vector<std::string> texts() { return list_of(&CatalogRow::text); }
  std::vector<std::int64_t> integers() { return list_of(&CatalogRow::integer); }
  std::optional<std::string> optional_text();

 private:
  template <class Item>
  std::vector<Item> list_of(Item (CatalogRow::*take)()) {
    const Value& list = *next_++;
    std::vector<Item> items;
    for (CatalogRow row(list.items()); items.size() < list.size;) items.push_back((row.*take)());
    return items;
  }

  const Value* next_;
};

/// Runs a query whose parameters are all text.
void query_catalog(Pool& pool, std::string sql, std::initializer_list<std::string_view> arguments,
                   FunctionRef<void(CatalogRow)> row);

/// Returns the text with its ASCII letters in lower case.
std::string fold_case(std::string_view text);

/// Returns the name of a table or an index without the `schema_prefix` of `table`.
std::string without_schema(const std::string& name, const CatalogTable& table);

/// Returns the column's position, or -1.
int position_of(const Catalog::Table& table, std::string_view column);

}  // namespace mb::rows::detail
