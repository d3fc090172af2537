#pragma once

// PostgreSQL's types as they travel: their OIDs and their binary formats.

#include <cstdint>
#include <optional>

#include "postgres/libpq.hpp"
#include "table_info.hpp"
#include "values/time_text.hpp"

namespace mb::rows::detail::postgres {

enum class Format : std::uint8_t {
  boolean,
  int2,
  int4,
  int8,
  oid,
  float4,
  float8,
  numeric,
  text,
  /// This is the text of a `char(n)`.
  padded_text,
  bytea,
  uuid,
  timestamptz,
  timestamp,
  date,
  time,
  interval,
  json,
  jsonb,
  bits,
  vector,
  /// This is `void`, which has no bytes.
  nothing,
  /// Only the server can turn the value into text.
  unknown,
};

struct WireType {
  /// For an array, these two are its element's.
  Format format = Format::unknown;
  Oid oid = 0;
  bool array = false;
};

/// The OIDs are 0 for a type whose OID differs from one database to the next.
struct KnownType {
  Type type;
  Format format;
  Oid oid;
  Oid array_oid;
};

inline constexpr Oid text_oid = 25;
inline constexpr Oid unknown_oid = 705;
inline constexpr Oid record_oid = 2249;

/// PostgreSQL counts from the year 2000, and a Value from 1970.
inline constexpr std::int64_t epoch_days = 10'957;
inline constexpr std::int64_t epoch_microseconds = epoch_days * microseconds_a_day;

const KnownType& known_type(Type type) noexcept;
/// Finds one of the known types, or an array of one.
std::optional<WireType> builtin_type(Oid oid) noexcept;

}  // namespace mb::rows::detail::postgres
