#include "sqlite_inspect/project.hpp"

#include <fmt/format.h>

#include "sql/quote.hpp"

namespace mb::test {

SqliteProject::SqliteProject() {
  write(".mb/config.toml", "engines = ['sqlite']\n");
  environment["DATABASE_URL"] = "sqlite:" + (root() / "app.db").string();
}

std::string SqliteProject::query(const std::string& sql) const {
  Words lines;
  for (const sqlite::Row& row : open().query(sql)) {
    Words values;
    for (const sqlite::Value& value : row) values.push_back(value.value_or("NULL"));
    lines.push_back(join(values, "|"));
  }
  return join(lines, "\n");
}

std::string SqliteProject::dump() const {
  std::string text;
  for (const sqlite::Row& row : open().query(
           "SELECT t.name, c.name FROM sqlite_schema t, pragma_table_xinfo(t.name) c WHERE t.type = 'table' "
           "AND t.rootpage > 0 "
           "AND t.name NOT IN ('mb_history', 'sqlite_sequence') AND c.name <> 'added' ORDER BY 1, 2")) {
    text += fmt::format("{}.{}: {}\n", *row[0], *row[1],
                        replace_all(query(fmt::format("SELECT quote({}) FROM {} NOT INDEXED", quote(*row[1]),
                                                      quote(*row[0]))),
                                    "\n", " "));
  }
  return text;
}

ProcessResult SqliteProject::baseline() const {
  std::string newest;
  for (const auto& file : fs::directory_iterator(root() / ".mb/sqlite/migrations"))
    newest = std::max(newest, file.path().filename().string());
  return mb({"db", "baseline", newest.substr(0, newest.find('_'))});
}

std::string SqliteProject::drift(const std::string& file) const {
  const ProcessResult result = mb({"db", "drift", "--format", "json", "--db-url", "sqlite:" + file});
  const Json output = Json::parse(result.out).value("result", Json::object());
  Words lines;
  for (const Json& difference : output.value("differences", Json::array()))
    lines.push_back(difference.at("message"));
  EXPECT_THAT(result, Exits(lines.empty() ? 0 : 3));
  return join(lines, "\n");
}

}  // namespace mb::test
