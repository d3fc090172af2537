// A batch converts each write as it is added, and runs them all in one transaction. The driver sends them
// without waiting, so a write that matched no row is found afterwards, and rolls the others back.

#include <mb/rows/untyped.hpp>
#include <variant>

#include "query/scope.hpp"
#include "raw_sql.hpp"
#include "row_execution.hpp"
#include "transaction.hpp"

namespace mb::rows::detail {

struct UntypedBatch::Writes {
  Arena arena;
  std::vector<std::variant<RowCall, BoundStatement>> all;
  /// This is the database of the tables so far.
  std::weak_ptr<const Pool> pool;
  bool has_tables = false;

  void check_pool(const Pool& other) const {
    if (has_tables && pool.lock().get() != &other)
      throw Error("a batch runs on one database, and one of its tables comes from another");
  }

  void note_pool(const UntypedTable& table) {
    check_pool(table.pool());
    pool = table.pool().weak_from_this();
    has_tables = true;
  }

  void add(const UntypedTable& table, const RowCall& call) {
    note_pool(table);
    for (std::size_t at = 0; at < call.scope_input(call.pinned.size()); ++at)
      call.values[at] = arena.copy(call.values[at]);
    all.emplace_back(call);
  }

  void add(BoundStatement bound) {
    for (Value& argument : bound.arguments) argument = arena.copy(argument);
    all.emplace_back(std::move(bound));
  }

  void add(const UntypedQuery& query, BoundStatement bound) {
    note_pool(query.table());
    coerce_arguments(bound, arena);
    add(std::move(bound));
  }

  void run(Lease& lease, std::span<std::size_t> counts) const {
    Arena scratch;
    // A session may drop a statement from its cache before the batch has run.
    std::vector<std::shared_ptr<PreparedStatement>> statements;
    std::vector<Call> calls;
    for (const auto& write : all) {
      if (const auto* call = std::get_if<RowCall>(&write)) {
        if (is_refused(*call)) throw_no_row(lease, *call, scratch);
        const RowPlan& plan = plan_for(*call, false, lease.session(), lease.dialect(), scratch);
        calls.push_back({statements.emplace_back(plan.statement).get(), arguments_for(*call, plan, scratch)});
      } else {
        const auto& bound = std::get<BoundStatement>(write);
        calls.push_back({statements.emplace_back(lease.session().prepare(bound.statement)).get(),
                         bound.arguments.data()});
      }
    }
    lease.connection().run_batch(calls, counts);
    for (std::size_t at = 0; at < all.size(); ++at) {
      const auto* call = std::get_if<RowCall>(&all[at]);
      if (call != nullptr && counts[at] == 0 && call->operation != RowOperation::insert)
        throw_no_row(lease, *call, scratch);
    }
  }
};

UntypedBatch::UntypedBatch() = default;
UntypedBatch::UntypedBatch(UntypedBatch&&) noexcept = default;
UntypedBatch& UntypedBatch::operator=(UntypedBatch&&) noexcept = default;
UntypedBatch::~UntypedBatch() = default;

UntypedBatch::Writes& UntypedBatch::writes() {
  if (writes_ == nullptr) writes_ = std::make_unique<Writes>();
  return *writes_;
}

void UntypedBatch::insert(const UntypedTable& table, Encoder record) {
  writes().add(table, row_call(RowOperation::insert, table, record, writes().arena));
}

void UntypedBatch::update(const UntypedTable& table, Encoder record) {
  writes().add(table, row_call(RowOperation::update, table, record, writes().arena));
}

void UntypedBatch::upsert(const UntypedTable& table, Encoder record, Expressions unique) {
  writes().add(table, upsert_call(table, record, unique, writes().arena));
}

void UntypedBatch::remove(const UntypedTable& table, Encoder key) {
  writes().add(table, row_call(RowOperation::remove, table, key, writes().arena));
}

void UntypedBatch::set(const UntypedQuery& query, Expressions assignments) {
  writes().add(query, set_statement(query, assignments, writes().arena));
}

void UntypedBatch::remove_all(const UntypedQuery& query) {
  writes().add(query, remove_all_statement(query, writes().arena));
}

void UntypedBatch::execute(std::string_view sql, std::size_t count, Encoder arguments) {
  writes().add(raw_statement(sql, count, arguments, writes().arena));
}

std::vector<std::size_t> UntypedDatabase::run(const UntypedBatch& batch) const {
  if (batch.writes_ == nullptr) return {};
  const UntypedBatch::Writes& writes = *batch.writes_;
  writes.check_pool(*pool_);
  std::vector<std::size_t> counts(writes.all.size());
  with_lease(*pool_,
             [&](Lease& lease) { transact(lease, Isolation::standard, [&] { writes.run(lease, counts); }); });
  return counts;
}

}  // namespace mb::rows::detail
