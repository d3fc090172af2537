#pragma once

// What the database should hold.

#include <functional>
#include <optional>
#include <set>

#include "harness/database.hpp"
#include "property/model.hpp"

namespace mb::test {

/// As the server prints it; nothing for NULL.
using Value = std::optional<std::string>;
using Tag = int;

struct Rows {
  /// By record, tag and field.
  std::map<Id, std::map<Tag, std::map<Id, Value>>> records;
  /// By link: the tags of the owner and the target.
  std::map<Id, std::set<std::pair<Tag, Tag>>> links;
  Tag next_tag = 1;
};

/// A database of any engine, as far as rows go.
struct RowDatabase {
  template <class Database>
  RowDatabase(const Dialect& dialect, Database& database)
      : dialect(dialect),
        execute([&database](const std::string& sql) { database.execute(sql); }),
        query([&database](const std::string& sql) { return database.query(sql); }) {}

  const Dialect& dialect;
  std::function<void(const std::string&)> execute;
  std::function<std::string(const std::string&)> query;
};

/// The rows after a migration between the models. Nothing when it must abort, as it could not keep them.
std::optional<Rows> migrated(const Rows& rows, const Model& before, const Model& after);

/// Adds a few rows and links, to the database too.
void insert_rows(Rows& rows, const Model& model, const RowDatabase& database, std::uint64_t seed);

/// How the database differs from the rows; empty when it does not. It takes over the values that the server
/// chose.
std::string compare_rows(Rows& rows, const Model& model, const RowDatabase& database);

}  // namespace mb::test
