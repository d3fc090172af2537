#include "postgres/encoding.hpp"

#include <limits>
#include <span>

#include "postgres/numeric.hpp"
#include "text_check.hpp"
#include "values/coercion.hpp"

namespace mb::rows::detail::postgres {
namespace {

/// The server closes the connection when a message is over a gigabyte.
constexpr std::size_t longest_value = (std::size_t{1} << 30U) - 4096;

std::span<const Value> items_of(const Value& list) { return {list.items(), list.size}; }

void write_bytes(ByteWriter& out, std::string_view bytes) {
  if (bytes.size() > longest_value) throw_bad_value("the value is over PostgreSQL's limit of 1 GB");
  out.append(bytes);
}

std::string_view checked_text(std::string_view text) {
  check_text(text);
  return text;
}

/// Counts from PostgreSQL's epoch. The least and the greatest number stay the infinities.
template <class Integer>
Integer from_epoch(std::int64_t count, std::int64_t epoch) {
  using Limits = std::numeric_limits<Integer>;
  if (count == std::numeric_limits<std::int64_t>::min()) return Limits::min();
  if (count == std::numeric_limits<std::int64_t>::max()) return Limits::max();
  Integer shifted = 0;
  if (__builtin_sub_overflow(count, epoch, &shifted) || shifted == Limits::min() ||
      shifted == Limits::max()) {
    throw_bad_value("the date is outside PostgreSQL's range");
  }
  return shifted;
}

void write_float(ByteWriter& out, double number) {
  out.put(std::bit_cast<std::uint32_t>(static_cast<float>(number)));
}

void write_bits(ByteWriter& out, std::string_view digits) {
  out.put(static_cast<std::int32_t>(digits.size()));
  for (std::size_t first = 0; first < digits.size(); first += 8) {
    unsigned byte = 0;
    for (std::size_t at = first; at < first + 8; ++at) {
      byte = 2 * byte + (at < digits.size() && digits[at] == '1' ? 1 : 0);
    }
    out.put(static_cast<std::uint8_t>(byte));
  }
}

void write_vector(ByteWriter& out, const Value& list) {
  if (list.size > std::numeric_limits<std::int16_t>::max())
    throw_bad_value("the vector has too many numbers");
  out.put(static_cast<std::int16_t>(list.size));
  out.put(std::int16_t{0});
  for (const Value& item : items_of(list)) write_float(out, item.real);
}

void write_array(ByteWriter& out, const Value& list, const WireType& type) {
  const auto is_null = [](const Value& item) { return item.kind == Kind::null; };
  out.put(std::int32_t{1});  // This is the number of dimensions.
  out.put(std::int32_t{std::ranges::any_of(items_of(list), is_null) ? 1 : 0});
  out.put(type.oid);
  out.put(static_cast<std::int32_t>(list.size));
  out.put(std::int32_t{1});  // This is the first subscript.
  for (const Value& item : items_of(list)) write_field(out, item, {type.format, type.oid, false});
}

void write_array_text(ByteWriter& out, const Value& list, bool of_vectors, char delimiter, Arena& arena) {
  out.put('{');
  for (const Value& item : items_of(list)) {
    if (&item != list.items()) out.put(delimiter);
    if (item.kind == Kind::null) {
      out.append("NULL");
    } else if (item.kind == Kind::list && !of_vectors) {
      write_array_text(out, item, of_vectors, delimiter, arena);
    } else {
      out.put('"');
      for (const char character : checked_text(to_text(item, arena))) {
        if (character == '"' || character == '\\') out.put('\\');
        out.put(character);
      }
      out.put('"');
      arena.reset();
    }
  }
  out.put('}');
}

}  // namespace

void write_binary(ByteWriter& out, const Value& value, const WireType& type) {
  if (type.array) return write_array(out, value, type);
  switch (type.format) {
    case Format::boolean:
      return out.put(static_cast<std::uint8_t>(value.integer));
    case Format::int2:
      return out.put(static_cast<std::int16_t>(value.integer));
    case Format::int4:
    case Format::oid:
      return out.put(static_cast<std::int32_t>(value.integer));
    case Format::int8:
    case Format::time:
      return out.put(value.integer);
    case Format::float4:
      return write_float(out, value.real);
    case Format::float8:
      return out.put(std::bit_cast<std::uint64_t>(value.real));
    case Format::numeric:
      return write_numeric(out, value.text());
    case Format::jsonb:
      out.put(std::uint8_t{1});  // This is the version of the format.
      [[fallthrough]];
    case Format::text:
    case Format::padded_text:
    case Format::json:
      return write_bytes(out, checked_text(value.text()));
    case Format::uuid:
      return out.append({static_cast<const char*>(value.data), 16});
    case Format::timestamptz:
    case Format::timestamp:
      return out.put(from_epoch<std::int64_t>(value.integer, epoch_microseconds));
    case Format::date:
      return out.put(from_epoch<std::int32_t>(value.integer, epoch_days));
    case Format::interval:
      // It has no days and no months, as their length would depend on the time zone and the date.
      out.put(value.integer);
      return out.put(std::int64_t{0});
    case Format::bits:
      return write_bits(out, value.text());
    case Format::vector:
      return write_vector(out, value);
    case Format::bytea:
    case Format::nothing:
    case Format::unknown:
      return write_bytes(out, value.text());
  }
}

void write_field(ByteWriter& out, const Value& value, const WireType& type) {
  if (value.kind == Kind::null) return out.put(std::int32_t{-1});
  const std::size_t start = out.begin_field();
  write_binary(out, value, type);
  out.end_field(start);
}

void write_text(ByteWriter& out, const Value& value, const ColumnType& type, char delimiter) {
  Arena arena;
  const bool vector = type.type == Type::vector;
  if (value.kind == Kind::list && (type.array || !vector)) {
    return write_array_text(out, value, vector, delimiter, arena);
  }
  write_bytes(out, checked_text(to_text(value, arena)));
}

}  // namespace mb::rows::detail::postgres
