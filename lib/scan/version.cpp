#include "scan/version.hpp"

#include <fmt/format.h>

#include "scan/spelling.hpp"
#include "scan/types.hpp"

namespace mb::scan {
namespace {

void check_field(Unit& unit, const Field& field, const Location& where, const Entry& entry) {
  const auto refuse = [&](std::string_view cause, std::string help) {
    unit.diagnostics.error(where, fmt::format("'{}' cannot be 'mb::version': {}", field.name, cause),
                           std::move(help));
  };
  const FieldType type = classify(unit, field.type, KnownTypes::all);
  const std::string another = "give the record another integer field for its version";
  if (entry.view || entry.view_sql) return refuse("a view is never updated", "remove the attribute");
  if (entry.keyless)
    return refuse("a record with no key has no update()", "remove the attribute, or mb::no_key");
  if (type.form != Form::integer || !type.value.type->isIntegerType()) {
    return refuse(fmt::format("'{}' is no integer", spell(unit, field.decl->getType(), Aliases::kept)),
                  "make it a std::int64_t");
  }
  if (type.optional || field.enclosure.optional) return refuse("it is optional", "make it a plain integer");
  if (field.embedded) return refuse("it is embedded", "remove mb::embed");
  if (field.key) return refuse("it is part of the key", another);
  if (field.attrs.has("references") || type.referred) return refuse("it refers to another row", another);
  if (field.attrs.has("generated")) refuse("the database numbers it", "remove mb::generated");
}

}  // namespace

void check_version(Unit& unit, const std::vector<Field>& fields, const Entry& entry) {
  std::optional<Location> first;
  for (const Field& field : fields) {
    const std::optional<Location> where = field.attrs.place("version");
    if (!where) continue;
    if (first) {
      unit.diagnostics
          .error(*where, fmt::format("'{}' has a second 'mb::version', on '{}'", entry.name, field.name),
                 "keep one of them")
          .remarks.push_back({*first, "the first is here"});
    } else {
      first = where;
      check_field(unit, field, *where, entry);
    }
  }
}

}  // namespace mb::scan
