// Reads the rows that a relation leads to, for any number of owners, with one query.
//
// The owners' distinct keys are a numbered list, and each row comes back with its key's number. So the engine
// does the matching, by its own idea of equal.

#include <algorithm>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "query/comparison.hpp"
#include "query/relation.hpp"
#include "query/select.hpp"
#include "values/coercion.hpp"

namespace mb::rows::detail {
namespace {

constexpr std::size_t no_owner = SIZE_MAX;

/// The distinct keys of the owners. An owner with a null in its key has no related rows.
struct Owners {
  /// This has the keys' values, column by column.
  std::vector<std::vector<Value>> values;
  /// This has one owner for each key, and `next` leads from an owner to another with the same key.
  std::vector<std::size_t> first;
  std::vector<std::size_t> next;
};

/// Returns text that only equal keys share.
std::string_view key_text(std::span<const Value> key, Arena& arena) {
  if (key.size() == 1) return to_text(key.front(), arena);
  std::string text;
  for (const Value& value : key) {
    const std::string_view part = to_text(value, arena);
    text += concat({std::to_string(part.size()), ":", part});
  }
  return arena.copy(text);
}

Owners read_owners(const ColumnList& columns, RangeEncoder encode, Arena& arena) {
  Owners owners;
  owners.values.resize(columns.size());
  std::unordered_map<std::string_view, std::size_t> numbers;
  const std::span<Value> key(arena.values(columns.size()), columns.size());
  while (encode_columns(columns, key.data(), arena, encode)) {
    const std::size_t owner = owners.next.size();
    owners.next.push_back(no_owner);
    if (std::ranges::count(key, Kind::null, &Value::kind) != 0) continue;
    const auto [found, is_new] = numbers.try_emplace(key_text(key, arena), owners.first.size());
    if (is_new) {
      owners.first.push_back(owner);
      for (std::size_t at = 0; at < key.size(); ++at) owners.values[at].push_back(key[at]);
    } else {
      owners.next[owner] = std::exchange(owners.first[found->second], owner);
    }
  }
  return owners;
}

/// The tables of the query, in the order in which they are best read. SQLite keeps the order of a CROSS JOIN.
class Path {
 public:
  explicit Path(Parameters& parameters) : parameters_(parameters) {}

  /// Returns the SQL for the parts of a key. One key needs no list.
  std::vector<std::string> start(const ColumnList& columns, const Owners& owners) {
    std::vector<std::string> parts;
    std::vector<ListColumn> list;
    for (std::size_t at = 0; at < columns.size(); ++at) {
      const ColumnInfo* const column = columns[at];
      list.push_back({column->type, column, owners.values[at]});
      parts.push_back(owners.first.size() == 1
                          ? parameters_.add(owners.values[at].front(), column->type, column)
                          : numbered("k.c", at));
    }
    if (owners.first.size() > 1) tables_ = parameters_.dialect().list(list, parameters_) + " AS k";
    return parts;
  }

  void join(const TableName& table, std::string_view alias, std::string_view condition) {
    append_item(tables_, concat({parameters_.dialect().table(table), " AS ", alias}), " CROSS JOIN ");
    append_item(conditions_, condition, " AND ");
  }

  std::string sql() const { return concat({" FROM ", tables_, " WHERE ", conditions_}); }

 private:
  Parameters& parameters_;
  std::string tables_;
  std::string conditions_;
};

std::vector<Term> outputs_of(const TableInfo& target, bool keys_only) {
  std::vector<int> positions(target.columns.size());
  std::iota(positions.begin(), positions.end(), 0);
  std::vector<Term> outputs;
  for (const int position : keys_only ? target.key : positions)
    outputs.push_back(column_term(own_alias, target, position));
  return outputs;
}

std::string key_order(const TableInfo& target, const Dialect& dialect) {
  std::string terms;
  for (const int position : target.key)
    append_item(terms, sort_term(column_term(own_alias, target, position), false, dialect));
  return terms.empty() ? "" : " ORDER BY " + terms;
}

BoundStatement related_statement(const UntypedTable& table, const UntypedTable::Navigation& navigation,
                                 const std::vector<int>& given, const Owners& owners, Arena& arena) {
  const TableInfo& own = table.info();
  const TableInfo& target = navigation.target.on(engine_of(table.pool()));
  const RelationInfo& relation = own.relations.at(static_cast<std::size_t>(navigation.relation));
  Parameters parameters(dialect_of(table.pool()), target, arena);
  Path path(parameters);
  std::vector<std::string> values = path.start(columns_at(own, given), owners);
  // The value of a reference does not say which row it came from, so no scope can be tested for it.
  const bool tests_scope = table.scope().node() != nullptr && relation.kind != RelationInfo::Kind::reference;
  if (navigation.by_key || tests_scope) {
    path.join(
        own.name, "o",
        all_equal(qualified_columns("o", own, given), values) + scope_conditions(table, "o", parameters));
    values = qualified_columns("o", own, relation.columns);
  }
  if (relation.kind == RelationInfo::Kind::junction) {
    path.join(relation.junction, "j", all_equal(qualified_columns("j", relation.junction_columns), values));
    values = qualified_columns("j", relation.junction_target_columns);
  }
  path.join(target.name, own_alias,
            all_equal(qualified_columns(own_alias, relation.target_columns), values) +
                (target.name == own.name ? scope_conditions(table, own_alias, parameters) : ""));

  std::vector<Term> outputs = outputs_of(target, navigation.keys_only);
  if (owners.first.size() > 1) outputs.push_back({"k.n", {Type::bigint}});
  const Dialect& dialect = parameters.dialect();
  return parameters.read(
      concat({"SELECT ", output_list(outputs, dialect), path.sql(), key_order(target, dialect)}), outputs);
}

}  // namespace

void UntypedTable::related(const Navigation& navigation, RangeEncoder owners, Decoder row) const {
  const RelationInfo& relation = info().relations.at(static_cast<std::size_t>(navigation.relation));
  const std::vector<int>& given = navigation.by_key ? info().key : relation.columns;
  if (given.empty()) refuse(info(), "it has no key by which to find what `" + relation.field + "` refers to");
  Arena arena;
  const Owners keys = read_owners(columns_at(info(), given), owners, arena);
  if (keys.first.empty()) return;
  BoundStatement statement = related_statement(*this, navigation, given, keys, arena);
  const std::size_t last = statement.outputs.size() - 1;
  fetch(pool(), std::move(statement), [&](RowReader& reader) {
    const auto key = keys.first.size() == 1 ? 0 : static_cast<std::size_t>(reader.values[last].integer - 1);
    // The size of the result says nothing about one owner's share of it.
    if (keys.first.size() > 1) reader.rows = 0;
    for (std::size_t owner = keys.first.at(key); owner != no_owner; owner = keys.next[owner]) {
      reader.owner = owner;
      reader.at = 0;
      row(reader);
    }
  });
}

}  // namespace mb::rows::detail
