#pragma once

// Serves the tables that no record declares, with no generated header. A row is a JSON object.
//
//   auto users = rows::json_table(db, "user");
//   nlohmann::json ada = users.insert({{"email", "ada@example.org"}});
//   for (const auto& user : users.where(users["karma"] > 3).order_by("email").all()) ...
//   for (const auto& table : rows::reflect(db).tables) ...

#include <cstddef>
#include <initializer_list>
#include <iterator>
#include <mb/rows.hpp>
#include <mb/rows/json_query.hpp>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace mb::rows {

/// A key is a JSON value, an array of the parts of a composite key, or an object such as the row itself.
/// A column that a row leaves out gets its default in an insert, and stays as it is in an update.
class JsonTable : public JsonSelection {
  using Json = nlohmann::json;
  using Argument = detail::JsonArgument;
  using Use = detail::ReflectedTable::Use;

 public:
  explicit JsonTable(const detail::ReflectedTable& table) : JsonSelection(detail::ReflectedQuery(table)) {}

  /// Returns the table as the catalog had it when `json_table` was called.
  const Catalog::Table& catalog() const noexcept { return table().catalog(); }

  [[nodiscard]] JsonTable scope(const JsonExpression& filter) const {
    return JsonTable(table().scope(filter.reflected()));
  }
  [[nodiscard]] JsonTable scope(const Json& equalities) const {
    return JsonTable(table().scope(table().equalities(Argument(equalities))));
  }

  /// Each of these three returns the row as stored.
  Json insert(const Json& row) const {
    return detail::receive_json([&](detail::JsonSink stored) { table().insert(Argument(row), stored); });
  }
  Json update(const Json& row) const {
    return detail::receive_json([&](detail::JsonSink stored) { table().update(Argument(row), stored); });
  }
  /// `unique` has the columns that say whether the row exists. With none, the key does.
  template <class... Columns>
  Json upsert(const Json& row, const Columns&... unique) const {
    return detail::receive_json(
        [&](detail::JsonSink stored) { table().upsert(Argument(row), expressions(unique...), stored); });
  }

  /// Inserts all the rows of a range or a JSON array, or none, and returns their number.
  template <class Rows = std::initializer_list<Json>>
  std::size_t insert_all(Rows&& rows) const {
    return table().insert_all(source_of(rows));
  }

  Json get(const Json& key) const {
    return detail::receive_json([&](detail::JsonSink row) { table().get(Argument(key), row); });
  }
  std::optional<Json> find(const Json& key) const {
    return unless_null(detail::receive_json([&](detail::JsonSink row) { table().find(Argument(key), row); }));
  }
  void remove(const Json& key) const { table().remove(Argument(key)); }

  // A relation is named by the other table, or by the foreign key's column: `author_id` or `author` from the
  // table that has it, and `post.author_id` from the table that it refers to.

  /// Returns the row that one of this row's foreign keys refers to.
  std::optional<Json> parent(const Json& row, std::string_view relation) const {
    std::vector<Json> rows = related(table().relation(relation, Use::parent), row);
    return unless_null(rows.empty() ? Json() : std::move(rows.front()));
  }
  /// Returns the rows that refer to this row, or that a junction links it to.
  std::vector<Json> children(const Json& row, std::string_view relation) const {
    return related(table().relation(relation, Use::children), row);
  }

  /// Gives one row, or each row of a range or a JSON array, a member with its parent or its children, with
  /// one query. The member is named `key`, or else as the relation was, less the `_id` of a column.
  template <class Rows>
  void load(Rows&& rows, std::string_view relation, std::string_view key = {}) const {
    if constexpr (std::is_same_v<Rows, Json&>) {
      if (!rows.is_array()) return load(std::span(&rows, 1), relation, key);
    }
    const detail::ReflectedTable::Relation found = table().relation(relation, Use::load, key);
    std::vector<Json> loaded(static_cast<std::size_t>(std::distance(std::begin(rows), std::end(rows))),
                             found.single ? Json() : Json::array());
    table().related(found, source_of(rows), [&](std::size_t owner, const detail::Value& row) {
      (found.single ? loaded[owner] : loaded[owner].emplace_back()) = detail::value_as_json(row);
    });
    auto next = loaded.begin();
    for (Json& row : rows) row[found.key] = std::move(*next++);
  }

  /// Each of these two takes rows or keys, and returns whether it changed the junction.
  bool link(const Json& row, std::string_view relation, const Json& target) const {
    return table().set_link(table().relation(relation, Use::link), Argument(row), Argument(target), true);
  }
  bool unlink(const Json& row, std::string_view relation, const Json& target) const {
    return table().set_link(table().relation(relation, Use::link), Argument(row), Argument(target), false);
  }

 private:
  template <class Iterator, class End>
  struct Source {
    mutable Iterator next;
    End end;

    bool operator()(detail::Value& row, detail::Arena& arena) const {
      if (next == end) return false;
      row = detail::json_as_value(*next, arena);
      ++next;
      return true;
    }
  };

  template <class Rows>
  static auto source_of(Rows& rows) -> Source<decltype(std::begin(rows)), decltype(std::end(rows))> {
    return {std::begin(rows), std::end(rows)};
  }

  std::vector<Json> related(const detail::ReflectedTable::Relation& relation, const Json& owner) const {
    std::vector<Json> rows;
    std::span owners(&owner, 1);
    table().related(relation, source_of(owners), [&](std::size_t, const detail::Value& row) {
      rows.push_back(detail::value_as_json(row));
    });
    return rows;
  }
};

/// Lists the tables and views, but not the system's, those of extensions, or mb's history.
inline Catalog reflect(const Database& db) { return detail::read_catalog(db.untyped()); }

/// Looks up a table or a view, which may be named `schema.name`, and reads its columns and keys. That takes a
/// few queries, so keep the result. A later call sees what has changed since.
inline JsonTable json_table(const Database& db, std::string_view name) {
  return JsonTable(detail::ReflectedTable(db.untyped(), name));
}
inline JsonTable json_table(const Database& db, std::string_view schema, std::string_view name) {
  return JsonTable(detail::ReflectedTable(db.untyped(), schema, name));
}
inline JsonTable json_table(const Database& db, const Catalog::Table& table) {
  return json_table(db, table.schema, table.name);
}

}  // namespace mb::rows
