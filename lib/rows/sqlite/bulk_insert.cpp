#include "sqlite/bulk_insert.hpp"

#include <algorithm>
#include <cstdint>
#include <mb/rows/error.hpp>
#include <new>

#include "dialect.hpp"
#include "failure.hpp"
#include "sqlite/errors.hpp"
#include "sqlite/values.hpp"

namespace mb::rows::detail::sqlite {
namespace {

/// More than this gain nothing, and take longer to compile.
constexpr std::size_t most_rows = 100;
constexpr std::size_t most_variables = 4000;
constexpr std::size_t most_cached = 32;
/// The rows of one statement are all in memory, so large ones are sent sooner.
constexpr std::size_t most_bytes = std::size_t{1} << 20;

std::string repeated(const std::string& text, std::size_t count) {
  std::string list = text;
  for (std::size_t done = 1; done < count; ++done) list += ", " + text;
  return list;
}

bool refers_to_itself(const TableInfo& table) {
  return std::ranges::any_of(table.constraints, [&](const ConstraintInfo& constraint) {
    return constraint.kind == ConstraintInfo::Kind::foreign_key && constraint.table == table.name &&
           constraint.target == table.name;
  });
}

struct Argument {
  Value stored;
  bool is_terminated = false;
};

/// Rows that follow each other and omit the same columns are a run, and share their statements.
class BulkInsert {
 public:
  BulkInsert(Session& session, InsertCache& cache, const TableInfo& table)
      : session_(session), cache_(cache), table_(table), row_(table.columns.size()) {}

  std::size_t insert(RowSource source) {
    while (source(row_.data(), arena_)) {
      if (is_omitted_.empty() || !belongs_to_run()) {
        end_run();
        start_run();
      }
      add_row();
      if (rows_ < rows_a_statement_ && bytes_ < most_bytes) continue;
      send();
      arena_.reset();
      bytes_ = 0;
    }
    end_run();
    return count_;
  }

 private:
  bool belongs_to_run() const {
    const char* omitted = is_omitted_.data();
    int differences = 0;
    for (const Value& value : row_) differences |= static_cast<int>(value.kind == Kind::omitted) ^ *omitted++;
    return differences == 0;
  }

  void start_run() {
    is_omitted_.clear();
    columns_.clear();
    names_.clear();
    for (std::size_t at = 0; at < row_.size(); ++at) {
      is_omitted_.push_back(row_[at].kind == Kind::omitted ? 1 : 0);
      if (row_[at].kind == Kind::omitted || table_.columns[at].computed) continue;
      names_ += (columns_.empty() ? "" : ", ") + quote_name(table_.columns[at].name);
      columns_.push_back(at);
    }
    const auto limit =
        static_cast<std::size_t>(api.limit(session_.handle(), SQLITE_LIMIT_VARIABLE_NUMBER, -1));
    rows_a_statement_ = columns_.empty() ? 1
                                         : std::clamp(std::min(limit, most_variables) / columns_.size(),
                                                      std::size_t{1}, most_rows);
    arguments_.resize(rows_a_statement_ * columns_.size());
    destination_ = quote_name(table_.name.flat);
    one_row_ = many_rows_ = nullptr;
    // A row may refer to a later one. SQLite checks after each statement, so such a run must be only one.
    const bool has_keys = std::ranges::none_of(
        table_.key, [&](int at) { return is_omitted_[static_cast<std::size_t>(at)] != 0; });
    is_staged_ = !columns_.empty() && has_keys && refers_to_itself(table_);
    if (!is_staged_) return;
    destination_ = "temp.mb_rows_" + std::to_string(reinterpret_cast<std::uintptr_t>(this));
    session_.query("CREATE TABLE " + destination_ + " (mb_order INTEGER PRIMARY KEY, " + names_ + ")");
  }

  void end_run() {
    send();
    if (!is_staged_) return;
    run(session_
            .compile("INSERT INTO " + quote_name(table_.name.flat) + " (" + names_ + ") SELECT " + names_ +
                     " FROM " + destination_ + " ORDER BY mb_order")
            .get());
    count_ += changes();
    session_.query("DROP TABLE " + destination_);
  }

  void add_row() {
    Argument* next = arguments_.data() + rows_ * columns_.size();
    const Value* const row = row_.data();
    const ColumnInfo* const columns = table_.columns.data();
    std::size_t bytes = 0;
    for (const std::size_t at : columns_) {
      try {
        // Assigning would copy the value from a temporary, which is slow just after its parts were written.
        new (next) Argument{
            needs_no_form(row[at], columns[at].type) ? row[at] : written_form(row[at], columns[at], arena_),
            has_terminated_form(row[at].kind) && columns[at].type.type != Type::any};
      } catch (const BadValue& error) {
        throw_value_error(columns[at].label, error);
      }
      bytes += next++->stored.size;
    }
    bytes_ += bytes;
    ++rows_;
  }

  void send() {
    if (rows_ == 0) return;
    const std::size_t rows = rows_ == rows_a_statement_ ? rows_ : 1;
    auto& statement = rows == 1 ? one_row_ : many_rows_;
    if (!statement) statement = statement_for(rows);
    sqlite3_stmt* const compiled = statement.get();
    const Argument* next = arguments_.data();
    const auto count = static_cast<int>(rows * columns_.size());
    for (; rows_ > 0; rows_ -= rows) {
      for (int number = 1; number <= count; ++number, ++next) {
        if (next->is_terminated) {
          Session::bind_terminated(compiled, number, next->stored);
        } else {
          Session::bind(compiled, number, next->stored);
        }
      }
      run(compiled);
      if (!is_staged_) count_ += changes();
    }
  }

  std::shared_ptr<sqlite3_stmt> statement_for(std::size_t rows) {
    const std::string sql =
        "INSERT INTO " + destination_ +
        (columns_.empty()
             ? " DEFAULT VALUES"
             : " (" + names_ + ") VALUES " + repeated("(" + repeated("?", columns_.size()) + ")", rows));
    if (const auto found = cache_.find(sql); found != cache_.end()) return found->second;
    if (cache_.size() == most_cached) cache_.clear();
    return cache_.emplace(sql, session_.compile(sql)).first->second;
  }

  void run(sqlite3_stmt* statement) {
    // The source may have called the database, and caught an error that ended the transaction.
    if (!session_.in_transaction())
      throw Error(about(&table_, "the transaction ended while its rows were being inserted"));
    try {
      session_.run(statement);
    } catch (const Failure& failure) {
      throw_error(failure, session_, statement, &table_);
    }
  }

  std::size_t changes() const { return static_cast<std::size_t>(api.changes64(session_.handle())); }

  Session& session_;
  InsertCache& cache_;
  const TableInfo& table_;
  Arena arena_;
  std::vector<Value> row_;
  std::size_t count_ = 0;

  // These describe the run.
  std::vector<char> is_omitted_;
  std::vector<std::size_t> columns_;
  std::string names_;
  std::string destination_;
  bool is_staged_ = false;
  std::size_t rows_a_statement_ = 1;
  std::shared_ptr<sqlite3_stmt> one_row_;
  std::shared_ptr<sqlite3_stmt> many_rows_;

  // These hold the rows that are yet to be sent.
  std::vector<Argument> arguments_;
  std::size_t rows_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace

std::size_t insert_rows(Session& session, InsertCache& cache, const TableInfo& table, RowSource source) {
  return BulkInsert(session, cache, table).insert(source);
}

}  // namespace mb::rows::detail::sqlite
