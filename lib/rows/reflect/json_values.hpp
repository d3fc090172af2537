#pragma once

// Converts one value between its column and JSON, where it looks as PostgreSQL's `to_json` gives it. Each
// conversion is exact, or throws BadValue.

#include "reflect/catalog_reader.hpp"

namespace mb::rows::detail {

inline bool is_json(const ColumnType& type) { return type.type == Type::json || type.type == Type::jsonb; }

/// Returns the key of an object's member, and its value.
inline std::string_view key_at(const Value& object, std::size_t member) {
  return object.items()[2 * member].text();
}
inline const Value& value_at(const Value& object, std::size_t member) {
  return object.items()[2 * member + 1];
}

/// A value that is not of its column's type, as SQLite allows, is shown as it is stored.
Value value_to_show(const Value& stored, const JsonForm& form, Arena& arena);

/// The results of these two are yet to be coerced. To the first a null is always SQL's.
Value value_to_compare(const Value& json, const JsonForm& form, Arena& arena);
Value value_to_store(const Value& json, const JsonForm& form, Arena& arena);

/// Whether a stored value may come out otherwise, or be refused, if its JSON is written back.
bool may_lose_spelling(const JsonForm& form);
/// Whether the JSON is what `value_to_show` gives. The members of its objects must be sorted.
bool is_shown_as(const Value& stored, const JsonForm& form, const Value& json, Arena& arena);

}  // namespace mb::rows::detail
