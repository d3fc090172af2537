#pragma once

// The compiled part of <mb/rows_json.hpp>. A program may use another version of nlohmann::json than the
// library did, so JSON passes as a Value: null, boolean, integer, real, text, bytes, list or object, and
// decimal for an unsigned integer of 2^63 or more.

#include <cstddef>
#include <cstdint>
#include <mb/rows/catalog.hpp>
#include <mb/rows/untyped.hpp>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace mb::rows::detail {

class ReflectedSource;
struct ReflectedTerm;

Catalog read_catalog(const UntypedDatabase& database);

/// Takes one row or one value, which lasts until it returns.
using JsonSink = FunctionRef<void(const Value&)>;
/// Gives the next row, built in the arena, or returns false at the end.
using JsonSource = FunctionRef<bool(Value&, Arena&)>;

/// An expression that knows its name in a result, and how its values look in JSON.
class ReflectedExpression {
 public:
  ReflectedExpression() = default;
  explicit ReflectedExpression(ReflectedTerm term);

  /// Takes `rows::count()`, or an expression that is made of it and of values.
  static ReflectedExpression of_count(const UntypedExpression& expression, bool is_condition);
  /// Returns a column of the row that this column refers to.
  ReflectedExpression follow(std::string_view column) const;
  ReflectedExpression named(std::string_view name) const;
  /// Returns a value to use with this expression, as the other operand of `binary`.
  ReflectedExpression constant(Operator binary, const Value& json) const;
  ReflectedExpression in(const Value& list) const;
  ReflectedExpression apply(Operator unary) const;
  /// Beside `&&` and `||`, an empty expression gives the other operand.
  ReflectedExpression apply(Operator binary, const ReflectedExpression& right) const;

  bool empty() const noexcept { return term_ == nullptr; }
  /// Throws an Error if the expression is empty.
  const ReflectedTerm& term() const;

 private:
  std::shared_ptr<const ReflectedTerm> term_;
};

using ReflectedExpressions = std::vector<ReflectedExpression>;

class ReflectedTable {
 public:
  /// The name may be `schema.name`.
  ReflectedTable(const UntypedDatabase& database, std::string_view name);
  ReflectedTable(const UntypedDatabase& database, std::string_view schema, std::string_view name);

  const Catalog::Table& catalog() const noexcept;
  ReflectedExpression column(std::string_view name) const;
  /// Returns `column <binary> value` for each member of the object.
  ReflectedExpressions each_member(Operator binary, const Value& object) const;
  /// Returns the filter that each member of the object equals its column.
  ReflectedExpression equalities(const Value& object) const;
  ReflectedTable scope(const ReflectedExpression& filter) const;

  void insert(const Value& row, JsonSink stored) const;
  void update(const Value& row, JsonSink stored) const;
  void upsert(const Value& row, const ReflectedExpressions& unique, JsonSink stored) const;
  std::size_t insert_all(JsonSource rows) const;
  void find(const Value& key, JsonSink row) const;
  void get(const Value& key, JsonSink row) const;
  void remove(const Value& key) const;

  enum class Use : std::uint8_t { parent, children, load, link };
  struct Relation {
    int position;
    /// It leads to one row at most.
    bool single;
    /// This is the key that `load` fills.
    std::string key;
  };
  /// Finds the relation that a name stands for, or throws an Error that lists the relations.
  Relation relation(std::string_view name, Use use, std::string_view key = {}) const;
  /// Reads the rows that belong to the owners, and gives each with the position of its owner.
  void related(const Relation& relation, JsonSource owners,
               FunctionRef<void(std::size_t, const Value&)> row) const;
  /// Each end is a row or a key. It returns whether anything changed.
  bool set_link(const Relation& relation, const Value& owner, const Value& target, bool linked) const;

 private:
  friend class ReflectedQuery;
  ReflectedTable(const UntypedDatabase& database, std::shared_ptr<const ReflectedSource> source);

  std::shared_ptr<const ReflectedSource> source_;
  UntypedTable table_;
};

class ReflectedQuery {
 public:
  explicit ReflectedQuery(const ReflectedTable& table);

  ReflectedQuery where(const ReflectedExpression& filter) const;
  ReflectedQuery having(const ReflectedExpression& filter) const;
  ReflectedQuery order_by(const ReflectedExpressions& terms) const;
  ReflectedQuery group_by(const ReflectedExpressions& terms) const;
  ReflectedQuery select(const ReflectedExpressions& outputs) const;
  /// Returns this query with the same outputs, and with `query` in the place of `untyped()`.
  ReflectedQuery with(const UntypedQuery& query) const;

  enum class Read : std::uint8_t { all, for_each, first, one };
  void read(Read how, JsonSink row) const;
  void aggregate(const ReflectedExpression& function, JsonSink value) const;
  std::size_t set(const ReflectedExpressions& assignments) const;

  const ReflectedTable& table() const noexcept { return table_; }
  const UntypedQuery& untyped() const noexcept { return query_; }

 private:
  ReflectedTable table_;
  UntypedQuery query_;
  /// With none, the rows are the table's.
  ReflectedExpressions outputs_;
};

}  // namespace mb::rows::detail
