#pragma once

// What a statement does to a table. It is read from the statement's words, since SQLite can compile one only
// once the statements before it have run.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engines/sqlite/dialect/tokens.hpp"

namespace mb::sqlite {

struct TableEffect {
  enum class Kind {
    none,
    create,
    create_if_missing,
    drop,
    rename,
    drop_column,
    insert,
    update,
    delete_some,
    delete_all,
  };
  Kind kind = Kind::none;
  /// It has no schema. An effect on a table of another database than `main` has none at all.
  std::string table;
  /// The table's new name, or the column that is dropped.
  std::string name;

  bool updates_or_deletes() const {
    return kind == Kind::update || kind == Kind::delete_some || kind == Kind::delete_all;
  }
  bool writes_rows() const { return kind == Kind::insert || updates_or_deletes(); }
};

TableEffect table_effect(const std::vector<Token>& tokens);

/// Follows tables through the statements of a script.
class TableOrigins {
 public:
  void follow(const TableEffect& effect);
  /// The name that this table had when the script began. A table that the script made has none.
  std::optional<std::string> origin_of(const std::string& table) const;
  /// Whether the script has made a table of this name, and not dropped or renamed it.
  bool has_made(const std::string& table) const;

 private:
  struct Origin {
    std::optional<std::string> name;
    bool exists = true;
  };
  /// Only the names that the script has changed are here, in lower case.
  std::map<std::string, Origin> origins_;
};

}  // namespace mb::sqlite
