#include "postgres/statements.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "dialect.hpp"
#include "postgres/raw_sql.hpp"

namespace mb::rows::detail::postgres {
namespace {

/// The arguments of raw SQL may have other types in each call.
constexpr std::size_t most_variants = 8;

bool infers_types(const std::vector<Oid>& types) { return std::ranges::find(types, Oid{0}) != types.end(); }

/// Behind a pooler that went unnoticed, the hash keeps one client from running another's statement.
std::string statement_name(std::string text, const std::vector<Oid>& types, std::uint64_t serial) {
  for (const Oid type : types) text.append(1, '\0').append(std::to_string(type));
  return "mb_" + std::to_string(std::hash<std::string>()(text)) + "_" + std::to_string(serial);
}

}  // namespace

/// A statement with one list of parameter types.
struct StatementCache::Variant {
  std::vector<Oid> types;
  /// It is empty until the statement is prepared.
  std::string name;
  bool used = false;
  std::uint64_t generation = 0;
  /// The server last found the statement valid in this period.
  std::uint64_t period = 0;
};

class StatementCache::Entry final : public PreparedStatement {
 public:
  Entry(Statement statement, StatementCache& cache, bool preparable)
      : PreparedStatement(std::move(statement)), cache_(cache), preparable_(preparable) {}
  ~Entry() override {
    for (Variant& variant : variants_) cache_.reset(variant);
  }

  /// Returns null if the statement is not to be prepared.
  Variant* variant(const std::vector<Oid>& types) {
    for (Variant& variant : variants_) {
      if (variant.types == types) return &variant;
    }
    if (!preparable_ || variants_.size() == most_variants) return nullptr;
    variants_.emplace_back().types = types;
    return &variants_.back();
  }

 private:
  StatementCache& cache_;
  bool preparable_;
  std::vector<Variant> variants_;
};

std::unique_ptr<PreparedStatement> StatementCache::add(Statement statement) {
  // A stale statement is run again, which is not safe for one that may have committed.
  const bool commits =
      statement.table == nullptr && check_raw_sql(statement.sql, statement.parameters.size()).calls_procedure;
  return std::make_unique<Entry>(std::move(statement), *this, prepares_ && !commits);
}

void StatementCache::reset(Variant& variant) {
  if (!variant.name.empty()) unused_.push_back(std::move(variant.name));
  variant.name.clear();
  variant.used = false;
  variant.generation = generation_;
}

Plan StatementCache::plan(PreparedStatement& statement, const std::vector<Oid>& types, bool returns_rows) {
  Variant* const variant = static_cast<Entry&>(statement).variant(types);
  if (variant == nullptr) return {};
  const bool unchecked = std::exchange(variant->period, period_) != period_ &&
                         session_.transaction_state() != TransactionState::none;
  // The server checks only a statement that returns rows. Any other is stale when an inferred type changes.
  if (variant->generation != generation_ || (unchecked && !returns_rows && infers_types(types)))
    reset(*variant);

  if (!std::exchange(variant->used, true)) return {};
  if (!variant->name.empty()) return {unchecked ? Step::check_and_run : Step::run, variant->name.c_str()};
  variant->name = statement_name(statement.statement().sql, types, ++serial_);
  return {Step::prepare_and_run, variant->name.c_str()};
}

void StatementCache::observe(std::string_view command_tag) noexcept {
  const std::string_view command = command_tag.substr(0, command_tag.find(' '));
  constexpr auto plain = std::to_array<std::string_view>({"SELECT", "INSERT", "UPDATE", "DELETE", "MERGE"});
  if (std::ranges::find(plain, command) != plain.end()) return;
  expire_checks();
  if (command == "DEALLOCATE" || command == "DISCARD") forget_all();
}

void StatementCache::deallocate_unused() {
  if (session_.transaction_state() == TransactionState::failed) return;
  // To deallocate a statement that is gone would be an error, and would spoil a transaction.
  const Result present = session_.execute("SELECT name FROM pg_catalog.pg_prepared_statements");
  std::ranges::sort(unused_);
  std::string sql;
  for (int row = 0; row < pq.ntuples(present.get()); ++row) {
    const std::string_view name = field_of(present.get(), row, 0);
    if (std::binary_search(unused_.begin(), unused_.end(), name))
      sql += "DEALLOCATE " + quote_name(name) + ";";
  }
  unused_.clear();
  if (!sql.empty()) session_.execute(sql.c_str());
}

bool may_be_stale(const ServerError& error, const std::vector<Oid>& types) {
  if (error.lost) return false;
  if (error.routine == "RevalidateCachedQuery" || error.routine == "FetchPreparedStatement") return true;
  // A type that the server inferred for a parameter was dropped, or no longer suits the column.
  constexpr auto codes = std::to_array<std::string_view>({"42704", "42804", "42846", "42883", "XX000"});
  return infers_types(types) && std::ranges::find(codes, error.code) != codes.end();
}

}  // namespace mb::rows::detail::postgres
