#pragma once

// Writes coerced values as PostgreSQL reads them. Each function throws BadValue for what the server would
// refuse or cut.

#include "postgres/bytes.hpp"
#include "postgres/types.hpp"

namespace mb::rows::detail::postgres {

/// The value is not null.
void write_binary(ByteWriter& out, const Value& value, const WireType& type);
/// Writes the length and then the value, as in an array and in COPY.
void write_field(ByteWriter& out, const Value& value, const WireType& type);

/// The value is not null. A list is an array, whose elements `delimiter` separates.
void write_text(ByteWriter& out, const Value& value, const ColumnType& type, char delimiter);

}  // namespace mb::rows::detail::postgres
