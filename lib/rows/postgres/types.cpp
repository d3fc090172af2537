#include "postgres/types.hpp"

#include <array>

namespace mb::rows::detail::postgres {
namespace {

constexpr auto known_types = std::to_array<KnownType>({
    {Type::boolean, Format::boolean, 16, 1000},
    {Type::smallint, Format::int2, 21, 1005},
    {Type::integer, Format::int4, 23, 1007},
    {Type::bigint, Format::int8, 20, 1016},
    {Type::real, Format::float4, 700, 1021},
    {Type::double_precision, Format::float8, 701, 1022},
    {Type::numeric, Format::numeric, 1700, 1231},
    {Type::text, Format::text, text_oid, 1009},
    {Type::varchar, Format::text, 1043, 1015},
    {Type::character, Format::padded_text, 1042, 1014},
    {Type::enumeration, Format::text, 0, 0},
    {Type::bytea, Format::bytea, 17, 1001},
    {Type::uuid, Format::uuid, 2950, 2951},
    {Type::timestamptz, Format::timestamptz, 1184, 1185},
    {Type::timestamp, Format::timestamp, 1114, 1115},
    {Type::date, Format::date, 1082, 1182},
    {Type::time, Format::time, 1083, 1183},
    {Type::interval, Format::interval, 1186, 1187},
    {Type::json, Format::json, 114, 199},
    {Type::jsonb, Format::jsonb, 3802, 3807},
    {Type::bit, Format::bits, 1560, 1561},
    {Type::varbit, Format::bits, 1562, 1563},
    {Type::vector, Format::vector, 0, 0},
    {Type::other, Format::text, 0, 0},
    {Type::any, Format::unknown, 0, 0},
});

constexpr bool in_order_of_type() {
  for (std::size_t at = 0; at < known_types.size(); ++at) {
    if (known_types.at(at).type != static_cast<Type>(at)) return false;
  }
  return known_types.back().type == Type::any;
}
static_assert(in_order_of_type());

/// Each column of each result is looked up here.
constexpr auto types_by_oid = [] {
  std::array<Type, 4096> types{};
  types.fill(Type::other);
  for (const KnownType& known : known_types) {
    if (known.oid != 0) types.at(known.oid) = types.at(known.array_oid) = known.type;
  }
  return types;
}();

}  // namespace

const KnownType& known_type(Type type) noexcept { return known_types[static_cast<std::size_t>(type)]; }

std::optional<WireType> builtin_type(Oid oid) noexcept {
  if (oid >= types_by_oid.size() || types_by_oid[oid] == Type::other) return std::nullopt;
  const KnownType& known = known_type(types_by_oid[oid]);
  return WireType{known.format, known.oid, oid != known.oid};
}

}  // namespace mb::rows::detail::postgres
