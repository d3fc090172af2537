#pragma once

// A call on one row: its values, and the statement that they need.
//
// The statement depends on the kind of call, on which columns are omitted, and on the columns of the scope.
// Those make a short signature, by which a session finds the statement again without building any SQL.

#include <span>
#include <string>
#include <string_view>

#include "dialect.hpp"
#include "session.hpp"

namespace mb::rows::detail {

enum class RowOperation : char { find = 'f', remove = 'r', insert = 'i', update = 'u', upsert = 'p' };

/// It points into an arena, and at what an Encoder wrote.
struct RowCall {
  RowOperation operation = RowOperation::find;
  const TableInfo* table = nullptr;
  /// These are coerced: one for each column, then the version that the row must have, then those of the
  /// scope.
  Value* values = nullptr;
  /// These are the columns of the scope.
  std::span<const int> pinned;
  /// These columns say whether the row of an upsert exists.
  std::span<const int> unique;
  /// The key or the scope has a value that its column cannot hold, so no row matches.
  bool unmatchable = false;
  /// An update gives this column another value than its scope. It is -1 if there is none.
  int leaves_scope = -1;

  std::size_t version_input() const { return table->columns.size(); }
  std::size_t scope_input(std::size_t position) const { return version_input() + 1 + position; }
  /// Returns the columns by which the call finds its row.
  std::span<const int> sought() const { return unique.empty() ? std::span<const int>(table->key) : unique; }
  bool has(int column) const { return values[column].kind != Kind::omitted; }
};

/// The Encoder writes a key for `find` and `remove`, and else a record. Throws if the table cannot take the
/// call.
RowCall row_call(RowOperation operation, const UntypedTable& table, Encoder encoder, Arena& arena);
/// With no `unique` the key decides. An upsert is an insert if the database numbers one of those columns.
RowCall upsert_call(const UntypedTable& table, Encoder record, Expressions unique, Arena& arena);
/// Returns an insert with no values yet, whose scope serves for any number of rows.
RowCall bulk_insert_call(const UntypedTable& table, Arena& arena);
/// Gives a row that an Encoder has written the values of the call's scope, and coerces it.
void finish_inserted_row(const RowCall& call, Value* row, Arena& arena);

/// Names the call's key for a message, as in `id = 7`.
std::string describe_key(const RowCall& call);

/// With `returning`, a write gives its row. The plan is valid until the session makes another.
const RowPlan& plan_for(const RowCall& call, bool returning, Session& session, const Dialect& dialect,
                        Arena& arena);
/// Returns the call's values in the order of the plan's parameters.
const Value* arguments_for(const RowCall& call, const RowPlan& plan, Arena& arena);

}  // namespace mb::rows::detail
