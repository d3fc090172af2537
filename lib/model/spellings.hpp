#pragma once

// How files and attributes spell enumerators. The words are stored, so they must not change.
//
// Each is a switch with no default, so a new enumerator fails to compile until it has its word.

#include <string>
#include <string_view>
#include <vector>

#include "mb/diff.hpp"
#include "model/entry.hpp"

namespace mb {

#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wswitch"
// clang-format off
constexpr std::string_view spelling(Action value) {
  switch (value) {
    case Action::restrict: return "restrict";
    case Action::cascade: return "cascade";
    case Action::set_null: return "set_null";
    case Action::no_action: return "no_action";
    case Action::set_default: return "set_default";
  }
  return {};
}

constexpr std::string_view spelling(Audit value) {
  switch (value) {
    case Audit::none: return "none";
    case Audit::writes: return "writes";
    case Audit::writes_and_deletes: return "writes_and_deletes";
  }
  return {};
}

constexpr std::string_view spelling(ConstraintKind value) {
  switch (value) {
    case ConstraintKind::primary_key: return "primary_key";
    case ConstraintKind::unique: return "unique";
    case ConstraintKind::index: return "index";
    case ConstraintKind::sql_index: return "sql_index";
    case ConstraintKind::unique_sql_index: return "unique_sql_index";
    case ConstraintKind::check: return "check";
    case ConstraintKind::foreign_key: return "foreign_key";
  }
  return {};
}

constexpr std::string_view spelling(DomainKind value) {
  switch (value) {
    case DomainKind::primitive: return "primitive";
    case DomainKind::enumeration: return "enum";
    case DomainKind::embed: return "embed";
    case DomainKind::sql: return "sql";
  }
  return {};
}

constexpr std::string_view spelling(EntryKind value) {
  switch (value) {
    case EntryKind::dataclass: return "dataclass";
    case EntryKind::typeddict: return "typeddict";
    case EntryKind::function: return "function";
  }
  return {};
}

constexpr std::string_view spelling(Generation value) {
  switch (value) {
    case Generation::none: return "none";
    case Generation::identity: return "identity";
    case Generation::identity_always: return "identity_always";
    case Generation::serial: return "serial";
  }
  return {};
}

namespace change {
constexpr std::string_view spelling(Method value) {
  switch (value) {
    case Method::direct: return "direct";
    case Method::concurrently: return "concurrently";
    case Method::not_valid: return "not_valid";
    case Method::from_index: return "from_index";
  }
  return {};
}
}  // namespace change

constexpr std::string_view spelling(RelationshipType value) {
  switch (value) {
    case RelationshipType::one_to_one: return "one_to_one";
    case RelationshipType::many_to_one: return "many_to_one";
    case RelationshipType::one_to_many: return "one_to_many";
    case RelationshipType::many_to_many: return "many_to_many";
  }
  return {};
}

constexpr std::string_view spelling(Remedy value) {
  switch (value) {
    case Remedy::type: return "type";
    case Remedy::ignore: return "ignore";
    case Remedy::array: return "array";
    case Remedy::embed: return "embed";
    case Remedy::flatten: return "flatten";
    case Remedy::wrapper: return "wrapper";
    case Remedy::record: return "record";
  }
  return {};
}

constexpr std::string_view spelling(Risk value) {
  switch (value) {
    case Risk::safe: return "safe";
    case Risk::hazard: return "hazard";
    case Risk::destructive: return "destructive";
  }
  return {};
}

constexpr std::string_view spelling(TableKind value) {
  switch (value) {
    case TableKind::table: return "table";
    case TableKind::lookup: return "lookup";
    case TableKind::external: return "external";
    case TableKind::view: return "view";
  }
  return {};
}

constexpr std::string_view spelling(ValueShape::Kind value) {
  switch (value) {
    case ValueShape::Kind::unknown: return "unknown";
    case ValueShape::Kind::string: return "string";
    case ValueShape::Kind::number: return "number";
    case ValueShape::Kind::boolean: return "boolean";
    case ValueShape::Kind::labels: return "labels";
    case ValueShape::Kind::array: return "array";
    case ValueShape::Kind::map: return "map";
    case ValueShape::Kind::object: return "object";
  }
  return {};
}
// clang-format on
#pragma GCC diagnostic pop

/// The words of an enumeration that counts from zero, in its order.
template <class Enumeration>
const std::vector<std::string>& spellings() {
  static const std::vector<std::string> words = [] {
    std::vector<std::string> all;
    while (!spelling(static_cast<Enumeration>(all.size())).empty())
      all.emplace_back(spelling(static_cast<Enumeration>(all.size())));
    return all;
  }();
  return words;
}

}  // namespace mb
