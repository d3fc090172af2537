#include "sqlite_values/sqlite_project.hpp"

namespace mb::test {

ProcessResult SqliteProject::generate(const std::string& records, const Words& flags) {
  workspace_.write("all.hpp",
                   "#include <mb/mb.hpp>\n#include <bitset>\n#include <chrono>\n#include "
                   "<optional>\n#include <string>\n#include <vector>\n"
                   "using Text = std::optional<std::string>;\nusing Number = std::optional<long>;\n");
  workspace_.set_model(records);
  workspace_.write("model.hpp", "#include \"all.hpp\"\n" + records + "\n");
  Words arguments{"generate"};
  arguments.insert(arguments.end(), flags.begin(), flags.end());
  return workspace_.mb(arguments);
}

void SqliteProject::migrate(const std::string& records) {
  const ProcessResult result = generate(records, {"--allow-destructive"});
  ASSERT_THAT(result, Succeeds());
  database_.execute(workspace_.read(std::string(trim(result.out))));
}

std::string SqliteProject::query(const std::string& sql) const {
  Words rows;
  for (const sqlite::Row& row : database_.query(sql)) {
    Words values;
    for (const sqlite::Value& value : row) values.push_back(value.value_or("NULL"));
    rows.push_back(join(values, "|"));
  }
  return join(rows, "; ");
}

bool SqliteProject::accepts(const std::string& sql) const {
  try {
    database_.execute(sql);
  } catch (const sqlite::SqliteError& error) {
    EXPECT_THAT(error.code(), testing::AnyOf(SQLITE_CONSTRAINT_CHECK, SQLITE_CONSTRAINT_DATATYPE))
        << error.message();
    return false;
  }
  return true;
}

}  // namespace mb::test
