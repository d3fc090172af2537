#include "postgres/parameters.hpp"

#include <utility>

#include "failure.hpp"
#include "postgres/encoding.hpp"

namespace mb::rows::detail::postgres {
namespace {

/// An idle connection keeps no more memory than this for its arguments.
constexpr std::size_t kept_bytes = std::size_t{1} << 20U;

Type integer_type(const Value& value) {
  if (value.size == 2 && std::in_range<std::int16_t>(value.integer)) return Type::smallint;
  const bool narrow = value.size != 0 && value.size <= 4;
  return narrow && std::in_range<std::int32_t>(value.integer) ? Type::integer : Type::bigint;
}

/// Text has no type, so that it serves for a uuid or an enum too.
Type scalar_type(const Value& value) {
  switch (value.kind) {
    case Kind::boolean:
      return Type::boolean;
    case Kind::integer:
      return integer_type(value);
    case Kind::real:
      return Type::double_precision;
    case Kind::decimal:
      return Type::numeric;
    case Kind::bytes:
      return Type::bytea;
    case Kind::uuid:
      return Type::uuid;
    case Kind::instant:
      return Type::timestamptz;
    case Kind::date:
      return Type::date;
    case Kind::duration:
      return Type::interval;
    case Kind::json:
      return Type::jsonb;
    default:
      return Type::other;
  }
}

/// Chooses the type of an argument that no column gives one. A list of several kinds has none.
ColumnType type_of(const Value& value) {
  if (value.kind != Kind::list) return {scalar_type(value)};
  const Value* widest = nullptr;
  for (const Value& item : std::span(value.items(), value.size)) {
    if (item.kind == Kind::null) continue;
    if (widest != nullptr && item.kind != widest->kind) return {Type::other, true};
    if (widest == nullptr || scalar_type(item) > scalar_type(*widest)) widest = &item;
  }
  return {widest != nullptr ? scalar_type(*widest) : Type::other, true};
}

/// `box` is the one type of PostgreSQL's whose arrays have no commas.
char array_delimiter(const ColumnInfo* column) {
  return column != nullptr && (column->type_name == "box[]" || column->type_name == "box") ? ';' : ',';
}

}  // namespace

void Parameters::encode(std::size_t at, const Parameter& parameter, const Value& value) {
  const ColumnType type = parameter.type.type == Type::any ? type_of(value) : parameter.type;
  const KnownType& known = known_type(type.type);
  types_[at] = type.array ? known.array_oid : known.oid;
  formats_[at] = known.oid != 0 ? 1 : 0;
  lengths_[at] = -1;
  if (value.kind == Kind::null || value.kind == Kind::omitted) return;

  const std::size_t start = bytes_.size();
  if (known.oid != 0) {
    write_binary(bytes_, value, {known.format, known.oid, type.array});
  } else {
    write_text(bytes_, value, type, array_delimiter(parameter.column));
    bytes_.put('\0');
  }
  if (!std::in_range<int>(bytes_.size())) throw_bad_value("the statement's values are over 2 GB");
  lengths_[at] = static_cast<int>(bytes_.size() - start);
}

void Parameters::bind(const Statement& statement, const Value* arguments) {
  const std::size_t count = statement.parameters.size();
  types_.resize(count);
  values_.resize(count);
  lengths_.resize(count);
  formats_.resize(count);
  if (bytes_.capacity() > kept_bytes) bytes_ = {};
  bytes_.clear();
  // An empty value needs an address too, as a null pointer means NULL.
  bytes_.put('\0');

  std::size_t at = 0;
  try {
    for (; at < count; ++at) encode(at, statement.parameters[at], arguments[at]);
  } catch (const BadValue& error) {
    throw_value_error(parameter_label(statement, at), error);
  }
  const char* next = bytes_.data() + 1;
  for (at = 0; at < count; ++at) {
    values_[at] = lengths_[at] < 0 ? nullptr : std::exchange(next, next + lengths_[at]);
  }
}

void Parameters::add_binary(Oid type, std::string_view bytes) {
  types_.push_back(type);
  values_.push_back(bytes.data());
  lengths_.push_back(static_cast<int>(bytes.size()));
  formats_.push_back(1);
}

}  // namespace mb::rows::detail::postgres
