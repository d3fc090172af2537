#include "postgres/results.hpp"

#include <span>

#include "postgres/decoding.hpp"

namespace mb::rows::detail::postgres {
namespace {

/// libpq takes one format for all the columns of a result. So the values that only the server understands go
/// back to it as binary parameters, and return as text.
class TextConversion {
 public:
  /// One SELECT can have 1,664 outputs.
  static constexpr std::size_t most_values = 1000;

  TextConversion(Session& session, Arena& arena) : session_(session), arena_(arena) {}

  /// The value becomes text no later than at `flush`.
  void add(Value& value, Oid type) {
    if (value.kind == Kind::list) {
      // The decoder made the items in the arena, so they may be changed.
      for (Value& item : std::span(const_cast<Value*>(value.items()), value.size)) add(item, type);
    } else if (value.kind != Kind::null) {
      sql_ += values_.empty() ? "SELECT " : ", ";
      add_expression(value.text(), type);
      values_.push_back(&value);
      if (std::max(values_.size(), parameters_.types().size()) >= most_values) flush();
    }
  }

  void flush() {
    if (values_.empty()) return;
    const Result texts = session_.execute(sql_.c_str(), parameters_, ResultFormat::text);
    int column = 0;
    for (Value* const value : values_)
      *value = Value::of_text(arena_.copy(field_of(texts.get(), 0, column++)));
    sql_.clear();
    values_.clear();
    parameters_ = {};
  }

 private:
  /// The server cannot read an anonymous record, so that is made again from its fields.
  void add_expression(std::string_view bytes, Oid type) {
    if (type != record_oid || bytes.data() == nullptr) {
      parameters_.add_binary(type == unknown_oid || type == record_oid ? text_oid : type, bytes);
      sql_ += '$' + std::to_string(parameters_.size());
      return;
    }
    ByteReader record(bytes);
    sql_ += "ROW(";
    for (auto left = record.get<std::int32_t>(); left > 0; --left) {
      const auto field_type = record.get<Oid>();
      add_expression(record.field(), field_type);
      if (left > 1) sql_ += ", ";
    }
    sql_ += ')';
  }

  Session& session_;
  Arena& arena_;
  std::string sql_;
  Parameters parameters_;
  std::vector<Value*> values_;
};

struct RowDecoder {
  const PGresult* result;
  std::span<const WireType> types;
  ResultSink& sink;

  void decode(int row, Value* values, Arena& arena) const {
    std::size_t column = 0;
    try {
      for (; column < types.size(); ++column) {
        const std::string_view bytes = field_of(result, row, static_cast<int>(column));
        // Assigning would copy the value from a temporary, which is slow just after its parts were written.
        new (values + column)
            Value(bytes.data() != nullptr ? read_binary(bytes, types[column], arena) : Value());
      }
    } catch (const BadValue& error) {
      sink.bad_value(column, error);
    }
  }
};

void read_with_conversion(const RowDecoder& decoder, std::size_t total, Session& session) {
  const std::size_t width = decoder.types.size();
  const auto rows = static_cast<std::size_t>(pq.ntuples(decoder.result));
  Arena arena;
  TextConversion conversion(session, arena);
  for (std::size_t first = 0; first < rows; first += TextConversion::most_values) {
    const std::size_t count = std::min(TextConversion::most_values, rows - first);
    Value* const values = arena.values(count * width);
    for (std::size_t row = 0; row < count; ++row) {
      decoder.decode(static_cast<int>(first + row), values + row * width, arena);
    }
    for (std::size_t at = 0; at < count * width; ++at) {
      const WireType& type = decoder.types[at % width];
      if (type.format == Format::unknown) conversion.add(values[at], type.oid);
    }
    conversion.flush();
    for (std::size_t row = 0; row < count; ++row) decoder.sink.row(values + row * width, total);
    arena.reset();
  }
}

}  // namespace

void report_columns(const PGresult* result, ResultSink& sink) {
  std::vector<std::string_view> names;
  for (int column = 0; column < pq.nfields(result); ++column) names.emplace_back(pq.fname(result, column));
  sink.columns(names);
}

void read_rows(const PGresult* result, ResultSink& sink, std::size_t total, Session& session,
               TypeCatalog& catalog) {
  const int rows = pq.ntuples(result);
  if (rows == 0) return;
  const auto width = static_cast<std::size_t>(pq.nfields(result));
  Arena memory;
  auto* const types = reinterpret_cast<WireType*>(memory.allocate(width * sizeof(WireType)));
  bool all_known = true;
  for (std::size_t column = 0; column < width; ++column) {
    new (types + column) WireType(catalog.find(pq.ftype(result, static_cast<int>(column))));
    all_known = all_known && types[column].format != Format::unknown;
  }
  const RowDecoder decoder{result, {types, width}, sink};
  if (!all_known) return read_with_conversion(decoder, total, session);

  Value* const values = memory.values(width);
  Arena arena;
  for (int row = 0; row < rows; ++row) {
    decoder.decode(row, values, arena);
    sink.row(values, total);
    arena.reset();
  }
}

}  // namespace mb::rows::detail::postgres
