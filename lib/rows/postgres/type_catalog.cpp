#include "postgres/type_catalog.hpp"

#include <array>
#include <utility>

namespace mb::rows::detail::postgres {
namespace {

constexpr Oid oid_oid = 26;

/// The function that writes a type's binary form tells its format.
constexpr auto formats_by_function = std::to_array<std::pair<std::string_view, Format>>({
    {"enum_send", Format::text},
    {"textsend", Format::text},
    {"citextsend", Format::text},
    {"namesend", Format::text},
    {"xml_send", Format::text},
    {"cstring_send", Format::text},
    {"unknownsend", Format::text},
    {"pg_node_tree_send", Format::text},
    {"oidsend", Format::oid},
    {"void_send", Format::nothing},
    {"vector_send", Format::vector},
});

}  // namespace

WireType TypeCatalog::find(Oid oid) {
  if (const std::optional<WireType> builtin = builtin_type(oid)) return *builtin;
  if (const auto found = types_.find(oid); found != types_.end()) return found->second;
  const WireType type = ask_server(oid);
  types_.emplace(oid, type);
  return type;
}

WireType TypeCatalog::ask_server(Oid oid) {
  ByteWriter argument;
  argument.put(oid);
  Parameters parameters;
  parameters.add_binary(oid_oid, {argument.data(), argument.size()});
  const Result result = session_.execute(
      "SELECT typbasetype, typelem, proname FROM pg_catalog.pg_type t JOIN pg_catalog.pg_proc p "
      "ON p.oid OPERATOR(pg_catalog.=) typsend WHERE t.oid OPERATOR(pg_catalog.=) $1",
      parameters);
  if (pq.ntuples(result.get()) == 0) return {Format::unknown, oid, false};

  if (const auto base = ByteReader(field_of(result.get(), 0, 0)).get<Oid>(); base != 0) {
    WireType type = find(base);
    if (!type.array) type.oid = oid;
    return type;
  }
  const std::string_view function = field_of(result.get(), 0, 2);
  if (function == "array_send") {
    const auto element = ByteReader(field_of(result.get(), 0, 1)).get<Oid>();
    const WireType type = find(element);
    return {type.array ? Format::unknown : type.format, element, true};
  }
  for (const auto& [name, format] : formats_by_function) {
    if (name == function) return {format, oid, false};
  }
  return {Format::unknown, oid, false};
}

}  // namespace mb::rows::detail::postgres
