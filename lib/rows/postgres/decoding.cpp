#include "postgres/decoding.hpp"

#include <array>
#include <limits>
#include <span>

#include "postgres/bytes.hpp"
#include "postgres/numeric.hpp"

namespace mb::rows::detail::postgres {
namespace {

template <class Integer>
Value read_integer(ByteReader bytes, Kind kind = Kind::integer) {
  return Value::of_integer(kind, bytes.get<Integer>());
}

Value read_float(ByteReader& bytes) {
  return Value::of_real(static_cast<double>(std::bit_cast<float>(bytes.get<std::uint32_t>())), sizeof(float));
}

/// Counts from 1970. The least and the greatest number stay the infinities.
template <class Integer>
std::int64_t read_time(ByteReader bytes, std::int64_t epoch) {
  using Limits = std::numeric_limits<std::int64_t>;
  const auto count = bytes.get<Integer>();
  if (count == std::numeric_limits<Integer>::min()) return Limits::min();
  if (count == std::numeric_limits<Integer>::max()) return Limits::max();
  if (count >= Limits::max() - epoch) throw_bad_value("the stored time is too far in the future");
  return count + epoch;
}

Value read_interval(ByteReader bytes) {
  auto total = bytes.get<std::int64_t>();
  const auto days = bytes.get<std::int32_t>();
  if (bytes.get<std::int32_t>() != 0) {
    throw_bad_value("the stored interval has months or years, which have no fixed length");
  }
  std::int64_t of_days = 0;
  if (__builtin_mul_overflow(days, microseconds_a_day, &of_days) ||
      __builtin_add_overflow(total, of_days, &total)) {
    throw_bad_value("the stored interval is too long to count in microseconds");
  }
  return Value::of_integer(Kind::duration, total);
}

Value read_bits(ByteReader bytes, Arena& arena) {
  const std::size_t count = bytes.get<std::uint32_t>();
  const std::string_view packed = bytes.take((count + 7) / 8);
  char* const digits = arena.allocate(count);
  for (std::size_t at = 0; at < count; ++at) {
    digits[at] = (static_cast<unsigned char>(packed[at / 8]) & (0x80U >> at % 8)) != 0 ? '1' : '0';
  }
  return Value::of_text({digits, count});
}

Value read_vector(ByteReader bytes, Arena& arena) {
  const std::size_t count = bytes.get<std::uint16_t>();
  bytes.take(2);
  Value* const items = arena.values(count);
  for (Value& item : std::span(items, count)) item = read_float(bytes);
  return Value::of_data(Kind::list, items, count);
}

/// Each dimension but the last is a list of lists.
Value read_elements(ByteReader& bytes, ByteReader dimensions, const WireType& element, Arena& arena) {
  if (dimensions.rest().empty()) {
    const std::string_view field = bytes.field();
    return field.data() != nullptr ? read_binary(field, element, arena) : Value();
  }
  const std::size_t count = dimensions.get<std::uint32_t>();
  dimensions.take(4);  // This is the first subscript.
  Value* const items = arena.values(count);
  for (Value& item : std::span(items, count)) item = read_elements(bytes, dimensions, element, arena);
  return Value::of_data(Kind::list, items, count);
}

Value read_array(ByteReader bytes, const WireType& type, Arena& arena) {
  const std::size_t dimensions = bytes.get<std::uint32_t>();
  if (dimensions == 0) return Value::of_data(Kind::list, arena.values(0), 0);
  bytes.take(8);  // These are the flags and the element's type.
  const ByteReader sizes(bytes.take(8 * dimensions));
  return read_elements(bytes, sizes, {type.format, type.oid, false}, arena);
}

}  // namespace

Value read_binary(std::string_view bytes, const WireType& type, Arena& arena) {
  ByteReader reader(bytes);
  if (type.array) return read_array(reader, type, arena);
  switch (type.format) {
    case Format::boolean:
      return read_integer<std::uint8_t>(reader, Kind::boolean);
    case Format::int2:
      return read_integer<std::int16_t>(reader);
    case Format::int4:
      return read_integer<std::int32_t>(reader);
    case Format::int8:
      return read_integer<std::int64_t>(reader);
    case Format::oid:
      return read_integer<std::uint32_t>(reader);
    case Format::float4:
      return read_float(reader);
    case Format::float8:
      return Value::of_real(std::bit_cast<double>(reader.get<std::uint64_t>()));
    case Format::numeric:
      return Value::of_text(read_numeric(reader, arena), Kind::decimal);
    case Format::text:
      return Value::of_text(bytes);
    case Format::padded_text:
      return Value::of_text(bytes.substr(0, bytes.find_last_not_of(' ') + 1));
    case Format::uuid:
      return Value::of_text(reader.take(16), Kind::uuid);
    case Format::timestamptz:
      return Value::of_integer(Kind::instant, read_time<std::int64_t>(reader, epoch_microseconds));
    case Format::timestamp:
      return Value::of_integer(Kind::instant, read_time<std::int64_t>(reader, epoch_microseconds),
                               without_zone);
    case Format::date:
      return Value::of_integer(Kind::date, read_time<std::int32_t>(reader, epoch_days));
    case Format::time:
      return Value::of_integer(Kind::duration, reader.get<std::int64_t>(), without_zone);
    case Format::interval:
      return read_interval(reader);
    case Format::jsonb:
      reader.take(1);  // This is the version of the format.
      [[fallthrough]];
    case Format::json:
      return Value::of_text(reader.rest(), Kind::json);
    case Format::bits:
      return read_bits(reader, arena);
    case Format::vector:
      return read_vector(reader, arena);
    case Format::nothing:
      return {};
    case Format::bytea:
    case Format::unknown:
      break;
  }
  return Value::of_text(bytes, Kind::bytes);
}

}  // namespace mb::rows::detail::postgres
