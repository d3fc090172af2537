#pragma once

// Converts between the program's own nlohmann::json and the library's Values and Catalog.

#include <cstdint>
#include <limits>
#include <mb/rows/catalog.hpp>
#include <mb/rows/error.hpp>
#include <mb/rows/value.hpp>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

namespace mb::rows {
namespace detail {

/// The Value points at nothing outside the arena.
inline Value json_as_value(const nlohmann::json& json, Arena& arena) {
  if (json.is_null()) return {};
  if (json.is_boolean()) return Value::of_integer(Kind::boolean, json.get<bool>() ? 1 : 0);
  if (json.is_string()) return Value::of_text(arena.copy(json.get_ref<const std::string&>()));
  if (json.is_number_float()) return Value::of_real(json.get<double>());
  if (json.is_number_unsigned() && json.get<std::uint64_t>() > std::numeric_limits<std::int64_t>::max())
    return Value::of_text(arena.copy(json.dump()), Kind::decimal);
  if (json.is_number()) return Value::of_integer(Kind::integer, json.get<std::int64_t>());
  if (json.is_binary())
    return arena.copy(Value::of_data(Kind::bytes, json.get_binary().data(), json.get_binary().size()));
  if (json.is_discarded()) throw ValueError("the JSON is what a failed parse left behind");
  Value* const items = arena.values(json.size() * (json.is_object() ? 2 : 1));
  Value* next = items;
  for (auto item = json.begin(); item != json.end(); ++item) {
    if (json.is_object()) *next++ = Value::of_text(arena.copy(item.key()));
    *next++ = json_as_value(*item, arena);
  }
  return Value::of_data(json.is_object() ? Kind::object : Kind::list, items, json.size());
}

inline nlohmann::json value_as_json(const Value& value) {
  if (value.kind == Kind::boolean) return value.integer != 0;
  if (value.kind == Kind::integer) return value.integer;
  if (value.kind == Kind::real) return value.real;
  if (value.kind == Kind::text) return std::string(value.text());
  if (value.kind == Kind::decimal) return std::stoull(std::string(value.text()));
  if (value.kind == Kind::bytes)
    return nlohmann::json::binary(std::vector<std::uint8_t>(value.text().begin(), value.text().end()));
  if (value.kind == Kind::null) return nullptr;
  nlohmann::json json = value.kind == Kind::list ? nlohmann::json::array() : nlohmann::json::object();
  for (std::size_t at = 0; at < value.size; ++at) {
    if (value.kind == Kind::list) {
      json.push_back(value_as_json(value.items()[at]));
    } else {
      json.emplace(std::string(value.items()[2 * at].text()), value_as_json(value.items()[2 * at + 1]));
    }
  }
  return json;
}

/// Holds JSON as a Value, for as long as the call that it is an argument of.
class JsonArgument {
 public:
  explicit JsonArgument(const nlohmann::json& json) : value_(json_as_value(json, arena_)) {}
  operator const Value&() const noexcept { return value_; }

 private:
  Arena arena_;
  Value value_;
};

/// Calls the function with a sink, and returns what that was given, or null.
template <class Function>
nlohmann::json receive_json(const Function& function) {
  nlohmann::json received;
  function([&](const Value& value) { received = value_as_json(value); });
  return received;
}

template <class Json>
Json text_or_null(const std::optional<std::string>& text) {
  return text ? Json(*text) : Json();
}

}  // namespace detail

// These take `nlohmann::ordered_json` too. The keys are the names of the members.

template <class Json>
void to_json(Json& json, const Catalog::Column& column) {
  json["name"] = column.name;
  json["type"] = column.type;
  json["declared_type"] = column.declared_type;
  json["labels"] = column.labels;
  json["nullable"] = column.nullable;
  json["primary_key"] = column.primary_key;
  json["generated"] = column.generated;
  json["computed"] = column.computed;
  json["default_sql"] = detail::text_or_null<Json>(column.default_sql);
}

template <class Json>
void to_json(Json& json, const Catalog::Unique& unique) {
  json["name"] = unique.name;
  json["columns"] = unique.columns;
}

template <class Json>
void to_json(Json& json, const Catalog::ForeignKey& key) {
  json["name"] = key.name;
  json["columns"] = key.columns;
  json["target_schema"] = key.target_schema;
  json["target_table"] = key.target_table;
  json["target_columns"] = key.target_columns;
  json["on_delete"] = key.on_delete;
  json["on_update"] = key.on_update;
}

template <class Json>
void to_json(Json& json, const Catalog::Index& index) {
  json["name"] = index.name;
  json["columns"] = index.columns;
  json["unique"] = index.unique;
  json["where"] = detail::text_or_null<Json>(index.where);
}

template <class Json>
void to_json(Json& json, const Catalog::Check& check) {
  json["name"] = check.name;
  json["sql"] = check.sql;
}

template <class Json>
void to_json(Json& json, const Catalog::Table& table) {
  json["schema"] = table.schema;
  json["name"] = table.name;
  json["view"] = table.view;
  json["columns"] = table.columns;
  json["primary_key"] = table.primary_key;
  json["primary_key_name"] = table.primary_key_name;
  json["uniques"] = table.uniques;
  json["foreign_keys"] = table.foreign_keys;
  json["indexes"] = table.indexes;
  json["checks"] = table.checks;
}

template <class Json>
void to_json(Json& json, const Catalog& catalog) {
  json["tables"] = catalog.tables;
  json["views"] = catalog.views;
}

}  // namespace mb::rows
