#include "row_execution.hpp"

#include <algorithm>
#include <new>

#include "failure.hpp"
#include "row_sink.hpp"
#include "transaction.hpp"
#include "values/coercion.hpp"

namespace mb::rows::detail {
namespace {

using enum RowOperation;

std::size_t run(Lease& lease, const RowCall& call, ResultSink* sink, Arena& arena) {
  const RowPlan& plan = plan_for(call, sink != nullptr, lease.session(), lease.dialect(), arena);
  return lease.connection().run({plan.statement.get(), arguments_for(call, plan, arena)}, sink);
}

/// Runs the call, and keeps its row in the arena. A Decoder then runs after the statement has ended, so it
/// may call the database, and its errors cannot undo a write on one engine alone.
const Value* run_for_row(Lease& lease, const RowCall& call, Arena& arena) {
  Value* row = nullptr;
  const std::size_t width = call.table->columns.size();
  const auto keep = [&](RowReader& reader) {
    row = arena.values(width);
    std::transform(reader.values, reader.values + width, row,
                   [&](const Value& value) { return arena.copy(value); });
  };
  const auto place = [&](std::size_t column) { return label_at(*call.table, column); };
  RowSink sink(lease, keep, place);
  run(lease, call, &sink, arena);
  return row;
}

/// Returns the call that finds a row again, whatever its scope.
RowCall lookup_of(const TableInfo& table, const Value* row, Arena& arena) {
  RowCall lookup{find, &table, arena.values(table.columns.size()), {}, {}};
  for (const int column : table.key) {
    try {
      coerce(lookup.values[column] = row[column], table.columns[static_cast<std::size_t>(column)].type,
             arena);
    } catch (const BadValue& error) {
      throw_value_error(label_at(table, static_cast<std::size_t>(column)), error);
    }
  }
  return lookup;
}

void fill_in_omitted(const RowCall& call, const Prediction& prediction, const WriteOutcome& outcome) {
  for (const int column : prediction.omitted) call.values[column].kind = Kind::null;
  if (prediction.rowid >= 0 && call.values[prediction.rowid].kind == Kind::null)
    new (call.values + prediction.rowid) Value(Value::of_integer(Kind::integer, outcome.rowid));
}

/// Returns the row as it is now, or null if a trigger has removed it.
const Value* read_again(Lease& lease, const TableInfo& table, const Value* row, Arena& arena) {
  return table.key.empty() ? row : run_for_row(lease, lookup_of(table, row, arena), arena);
}

/// Writes through an engine on which RETURNING is slow, and does not show what triggers do. The row is read
/// again by its key, but only if it may differ from what was written.
const Value* write_and_look_up(Lease& lease, const RowCall& call, Arena& arena) {
  const RowPlan& plan = plan_for(call, false, lease.session(), lease.dialect(), arena);
  const Prediction& prediction = plan.prediction;
  Connection& connection = lease.connection();
  const Value* row = nullptr;
  if (!prediction.row_known && lease.session().depth == 0) {
    transact(lease, Isolation::standard, [&] { row = write_and_look_up(lease, call, arena); });
    return row;
  }
  const bool key_known = prediction.key_known;
  if (!key_known) {
    row = run_for_row(lease, call, arena);
  } else if (connection.run({plan.statement.get(), arguments_for(call, plan, arena)}, nullptr) > 0) {
    row = call.values;
  }
  if (row == nullptr) return nullptr;
  const WriteOutcome outcome = connection.last_write();
  if (key_known) {
    fill_in_omitted(call, prediction, outcome);
    if (!prediction.row_known) return read_again(lease, *call.table, row, arena);
  }
  const Value* const changed = outcome.side_effects ? read_again(lease, *call.table, row, arena) : nullptr;
  return changed != nullptr ? changed : row;
}

void decode(const TableInfo& table, const Value* row, Decoder decoder, Arena& arena) {
  RowReader reader{row, arena, 0, 1};
  try {
    decoder(reader);
  } catch (const BadValue& error) {
    throw_value_error(label_at(table, reader.at), error);
  }
}

/// Whether the row that an update or an upsert was after exists within the scope.
bool exists_in_scope(Lease& lease, RowCall call, Arena& arena) {
  call.operation = find;
  const auto has = [&](int column) { return call.has(column); };
  return !call.unmatchable && std::ranges::all_of(call.sought(), has) &&
         run_for_row(lease, call, arena) != nullptr;
}

[[noreturn]] void throw_outside_scope(const RowCall& call, std::string_view engine) {
  Violation violation;
  violation.kind = Violation::Kind::unique;
  violation.table = call.table->name.flat;
  for (const int column : call.unique)
    violation.columns.push_back(call.table->columns[static_cast<std::size_t>(column)].name);
  violation.message = "the row with " + describe_key(call) + " is outside the scope";
  throw_constraint_error(violation, call.table, engine);
}

}  // namespace

bool find_row(Lease& lease, const RowCall& call, Decoder row, Arena& arena) {
  if (call.unmatchable) return false;
  const auto place = [&](std::size_t column) { return label_at(*call.table, column); };
  RowSink sink(lease, row, place);
  run(lease, call, &sink, arena);
  return sink.count() > 0;
}

void remove_row(Lease& lease, const RowCall& call, Arena& arena) {
  if (is_refused(call) || run(lease, call, nullptr, arena) == 0) throw_no_row(lease, call, arena);
}

void write_row(Lease& lease, const RowCall& call, Decoder stored, Arena& arena) {
  if (is_refused(call)) throw_no_row(lease, call, arena);
  const Value* const row = lease.dialect().reports_writes() ? write_and_look_up(lease, call, arena)
                                                            : run_for_row(lease, call, arena);
  if (row == nullptr) throw_no_row(lease, call, arena);
  decode(*call.table, row, stored, arena);
}

void throw_no_row(Lease& lease, const RowCall& call, Arena& arena) {
  const TableInfo& table = *call.table;
  const bool changes_row = call.operation == update || call.operation == upsert;
  if (changes_row && (table.version >= 0 || call.leaves_scope >= 0) && exists_in_scope(lease, call, arena)) {
    if (call.leaves_scope >= 0) {
      throw ValueError(label_at(table, static_cast<std::size_t>(call.leaves_scope)) + ": " +
                       describe_value(call.values[call.leaves_scope]) +
                       " would take the row out of its scope");
    }
    throw Conflict(label_at(table, static_cast<std::size_t>(table.version)) + ": the row with " +
                   describe_key(call) +
                   " has changed since it was read. Read it again, and repeat the change");
  }
  if (call.operation == upsert && !call.pinned.empty()) throw_outside_scope(call, lease.engine());
  if (call.operation == insert || call.operation == upsert)
    throw Error(about(&table, "a trigger or a rule kept the row from being stored"));
  throw NotFound(
      about(&table, (call.pinned.empty() ? "no row has " : "no row in the scope has ") + describe_key(call)));
}

}  // namespace mb::rows::detail
