#include "engines/sqlite/driver/temp_database.hpp"

#include <fmt/format.h>

#include "engines/sqlite/dialect/column_types.hpp"
#include "engines/sqlite/dialect/tokens.hpp"
#include "engines/sqlite/driver/session.hpp"
#include "engines/sqlite/library/connection.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "support/log.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

std::string stand_in_sql(const std::string& name, const Table& table) {
  std::vector<std::string> parts;
  for (const Column& column : table.columns)
    parts.push_back(quote(column.name) + " " + declared_type(column.domain, false));
  if (!table.primary_key.columns.empty())
    parts.push_back(fmt::format("PRIMARY KEY ({})", quote_list(table.primary_key.columns)));
  return fmt::format("CREATE TABLE {} ({})", quote(name), join(parts, ", "));
}

bool misses(const std::string& failure, const std::string& table) {
  const std::string words = folded(failure.substr(0, failure.find('\n')));
  return words.ends_with("no such table: " + folded(table)) ||
         words.ends_with("no such table: main." + folded(table));
}

class SqliteTempDatabase final : public TempDatabase {
 public:
  std::unique_ptr<Session> connect() const override {
    return open_session(path_, {Access::create}, Lifetime::throw_away);
  }
  std::string url() const override { return "sqlite:" + path_; }
  std::map<std::string, std::optional<std::string>> environment() const override {
    return {{"DATABASE_URL", url()}};
  }

  std::vector<std::string> shell() const override {
    if (!find_program("sqlite3")) {
      throw Error({}, "cannot run sqlite3: there is no such program",
                  "install it (on Debian: apt-get install sqlite3), or name another command after --");
    }
    return {"sqlite3", path_};
  }

  std::vector<std::string> add_stand_ins(const std::optional<std::string>& failure,
                                         const std::function<ExternalTables()>& external) override {
    if (failure && failure->find("no such table") == std::string::npos) return {};
    const auto [tables, default_schema] = external();
    const Connection connection(path_);
    std::vector<std::string> made;
    for (const auto& [name, table] : tables) {
      const std::string stored = stored_name(name, default_schema);
      if ((failure && !misses(*failure, stored)) || table.columns.empty() ||
          !connection.query("SELECT 1 FROM sqlite_schema WHERE name = ? COLLATE NOCASE", {stored}).empty())
        continue;
      log::info("The throw-away database gets a stand-in for " + dotted(name));
      connection.execute(stand_in_sql(stored, table));
      made.push_back(dotted(name));
    }
    return made;
  }

 private:
  TemporaryFolder folder_{"mb-sandbox"};
  std::string path_ = fs::absolute(folder_.path() / "sandbox.db").string();
};

}  // namespace

std::unique_ptr<TempDatabase> create_temp_database() { return std::make_unique<SqliteTempDatabase>(); }

}  // namespace mb::sqlite
