#include "row_call.hpp"

#include <algorithm>
#include <limits>
#include <mb/rows/error.hpp>

#include "failure.hpp"
#include "query/scope.hpp"
#include "row_sink.hpp"
#include "values/coercion.hpp"

namespace mb::rows::detail {
namespace {

using enum RowOperation;

std::size_t index(int column) { return static_cast<std::size_t>(column); }

std::span<const int> copy_columns(const std::vector<int>& columns, Arena& arena) {
  int* const copied = reinterpret_cast<int*>(arena.allocate(columns.size() * sizeof(int)));
  std::ranges::copy(columns, copied);
  return {copied, columns.size()};
}

void coerce_or_throw(Value& value, const ColumnInfo& column, Arena& arena) {
  try {
    coerce(value, column.type, arena);
  } catch (const BadValue& error) {
    throw_value_error(column.label, error);
  }
}

/// A value that is only looked for need not fit its column.
void coerce_sought(Value& value, const ColumnInfo& column, RowCall& call, Arena& arena) {
  try {
    coerce(value, column.type, arena);
  } catch (const BadValue&) {
    call.unmatchable = true;
  }
}

void check_table(RowOperation operation, const TableInfo& table) {
  if (table.view && operation != find) throw Error(about(&table, "a view cannot be written"));
  if (table.key.empty() && operation != insert && operation != upsert)
    throw Error(about(&table, "it has no primary key, so choose its rows with `where`"));
}

RowCall empty_call(RowOperation operation, const UntypedTable& table, Arena& arena) {
  const TableInfo& info = table.info();
  check_table(operation, info);
  RowCall call{operation, &info, nullptr, {}, {}};
  if (table.scope().node() == nullptr) {
    call.values = arena.values(call.scope_input(0));
    return call;
  }
  const std::vector<PinnedColumn> pinned = pinned_columns(table.scope(), info);
  call.values = arena.values(call.scope_input(pinned.size()));
  std::vector<int> columns;
  for (const auto& [column, value] : pinned) {
    Value& input = call.values[call.scope_input(columns.size())] = value;
    if (operation == insert || operation == upsert) {
      coerce_or_throw(input, info.columns[index(column)], arena);
    } else {
      coerce_sought(input, info.columns[index(column)], call, arena);
    }
    columns.push_back(column);
  }
  call.pinned = copy_columns(columns, arena);
  return call;
}

void write_key(RowCall& call, Encoder key, Arena& arena) {
  const TableInfo& table = *call.table;
  RowWriter writer{arena.values(table.key.size()), arena};
  try {
    key(writer);
  } catch (const BadValue& error) {
    throw_value_error(
        writer.at < table.key.size() ? table.columns[index(table.key[writer.at])].label : table.label, error);
  }
  for (std::size_t part = 0; part < table.key.size(); ++part) {
    const std::size_t column = index(table.key[part]);
    coerce_sought(call.values[column] = writer.values[part], table.columns[column], call, arena);
  }
}

void write_record(const RowCall& call, Encoder record, Arena& arena) {
  RowWriter writer{call.values, arena};
  try {
    record(writer);
  } catch (const BadValue& error) {
    throw_value_error(label_at(*call.table, writer.at), error);
  }
}

void coerce_row(const TableInfo& table, Value* row, Arena& arena) {
  const std::span<const ColumnInfo> columns = table.columns;
  for (std::size_t at = 0; (at += count_ready(row + at, columns.subspan(at))) < columns.size(); ++at) {
    if (columns[at].computed) row[at] = Value::omitted();
    coerce_or_throw(row[at], columns[at], arena);
  }
}

void raise_version(RowCall& call, Arena& arena) {
  const ColumnInfo& column = call.table->columns[index(call.table->version)];
  Value& version = call.values[call.table->version];
  call.values[call.version_input()] = version;
  if (version.kind == Kind::null) version = Value::of_integer(Kind::integer, 0);
  if (version.kind != Kind::integer || version.integer == std::numeric_limits<std::int64_t>::max())
    throw_value_error(column.label, {"the version " + describe_value(version) + " cannot be raised"});
  ++version.integer;
  coerce_or_throw(version, column, arena);
}

void finish_updated_row(RowCall& call, Arena& arena) {
  const TableInfo& table = *call.table;
  coerce_row(table, call.values, arena);
  for (std::size_t at = 0; at < call.pinned.size() && !call.unmatchable; ++at) {
    const int column = call.pinned[at];
    const Value& pinned = call.values[call.scope_input(at)];
    if (!call.has(column)) call.values[column] = pinned;
    if (!same_value(call.values[column], pinned)) call.leaves_scope = column;
  }
  for (const int column : table.key) {
    if (!call.has(column))
      throw ValueError(table.columns[index(column)].label + ": an update needs the row's key");
  }
  if (table.version >= 0) raise_version(call, arena);
}

}  // namespace

RowCall row_call(RowOperation operation, const UntypedTable& table, Encoder encoder, Arena& arena) {
  RowCall call = empty_call(operation, table, arena);
  if (operation == find || operation == remove) {
    write_key(call, encoder, arena);
    return call;
  }
  write_record(call, encoder, arena);
  if (operation == update) {
    finish_updated_row(call, arena);
  } else {
    finish_inserted_row(call, call.values, arena);
  }
  return call;
}

RowCall upsert_call(const UntypedTable& table, Encoder record, Expressions unique, Arena& arena) {
  const TableInfo& info = table.info();
  RowCall call = row_call(upsert, table, record, arena);
  call.unique =
      unique.size == 0 ? std::span<const int>(info.key) : copy_columns(column_positions(unique, info), arena);
  if (call.unique.empty())
    throw Error(about(&info, "it has no primary key, so give upsert the columns of a unique"));
  const auto is_new = [&](int column) { return !call.has(column) && info.columns[index(column)].identity; };
  if (std::ranges::any_of(call.unique, is_new)) {
    call.operation = insert;
    call.unique = {};
  }
  return call;
}

RowCall bulk_insert_call(const UntypedTable& table, Arena& arena) { return empty_call(insert, table, arena); }

void finish_inserted_row(const RowCall& call, Value* row, Arena& arena) {
  const auto pinned = [&](std::size_t at) { return call.values[call.scope_input(at)]; };
  for (std::size_t at = 0; at < call.pinned.size(); ++at) row[call.pinned[at]] = pinned(at);
  for (std::size_t at = 0; at < call.pinned.size(); ++at) {
    if (!same_value(row[call.pinned[at]], pinned(at)))
      throw ValueError(label_at(*call.table, index(call.pinned[at])) +
                       ": the scope asks for two values at once");
  }
  coerce_row(*call.table, row, arena);
}

std::string describe_key(const RowCall& call) {
  std::string text;
  for (const int column : call.sought()) {
    text += (text.empty() ? "" : " and ") + call.table->columns[index(column)].name + " = " +
            describe_value(call.values[column]);
  }
  return text;
}

}  // namespace mb::rows::detail
