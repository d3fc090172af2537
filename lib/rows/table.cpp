// The calls of a table that take a record or a key.

#include <mb/rows/untyped.hpp>

#include "failure.hpp"
#include "query/scope.hpp"
#include "row_execution.hpp"
#include "row_sink.hpp"
#include "transaction.hpp"

namespace mb::rows::detail {
namespace {

void write(Pool& pool, const RowCall& call, Decoder stored, Arena& arena) {
  Lease lease(pool);
  write_row(lease, call, stored, arena);
}

bool find_by_key(const UntypedTable& table, Encoder key, Decoder row, bool required) {
  Arena arena;
  const RowCall call = row_call(RowOperation::find, table, key, arena);
  return with_lease(table.pool(), [&](Lease& lease) {
    const bool found = find_row(lease, call, row, arena);
    if (!found && required) throw_no_row(lease, call, arena);
    return found;
  });
}

}  // namespace

UntypedTable::UntypedTable(const UntypedDatabase& database, const TableDescription& description)
    : pool_(database.pool()), description_(&description), info_(&description.on(database.engine())) {}

UntypedTable::UntypedTable(const UntypedTable&) noexcept = default;
UntypedTable& UntypedTable::operator=(const UntypedTable&) noexcept = default;
UntypedTable::~UntypedTable() = default;

UntypedTable UntypedTable::scope(const UntypedExpression& filter) const {
  // A filter that was left empty by mistake must not open the whole table.
  if (filter.node() == nullptr) throw Error(about(info_, "a scope needs a filter, and this one is empty"));
  UntypedTable scoped = *this;
  scoped.scope_ = scope_.node() != nullptr ? scope_.apply(Operator::logical_and, filter) : filter;
  pinned_columns(scoped.scope_, *info_);
  return scoped;
}

void UntypedTable::insert(Encoder record, Decoder stored) const {
  Arena arena;
  write(*pool_, row_call(RowOperation::insert, *this, record, arena), stored, arena);
}

void UntypedTable::update(Encoder record, Decoder stored) const {
  Arena arena;
  write(*pool_, row_call(RowOperation::update, *this, record, arena), stored, arena);
}

void UntypedTable::upsert(Encoder record, Expressions unique, Decoder stored) const {
  Arena arena;
  write(*pool_, upsert_call(*this, record, unique, arena), stored, arena);
}

std::size_t UntypedTable::insert_all(RangeEncoder records) const {
  Arena scope_arena;
  const RowCall call = bulk_insert_call(*this, scope_arena);
  const auto next_row = [&](Value* row, Arena& arena) {
    RowWriter writer{row, arena};
    try {
      if (!records(writer)) return false;
    } catch (const BadValue& error) {
      throw_value_error(label_at(*info_, writer.at), error);
    }
    finish_inserted_row(call, row, arena);
    return true;
  };
  std::size_t count = 0;
  with_lease(*pool_, [&](Lease& lease) {
    transact(lease, Isolation::standard, [&] { count = lease.connection().insert_rows(*info_, next_row); });
  });
  return count;
}

bool UntypedTable::find(Encoder key, Decoder row) const { return find_by_key(*this, key, row, false); }

void UntypedTable::get(Encoder key, Decoder row) const { find_by_key(*this, key, row, true); }

void UntypedTable::remove(Encoder key) const {
  Arena arena;
  const RowCall call = row_call(RowOperation::remove, *this, key, arena);
  Lease lease(*pool_);
  remove_row(lease, call, arena);
}

}  // namespace mb::rows::detail
