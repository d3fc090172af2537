#pragma once

// All that an engine decides without talking to a database: what it can hold, how users' SQL is read, and how
// a difference between two schemas becomes a migration.
//
// The model is the same on every engine. A SchemaSpec keeps its schemas, enums and PostgreSQL's names for
// types, and a ChangeList keeps the same kinds of change, so that consent, replay, merge and undo need no
// engine's code. A dialect maps both to its own tables and statements.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mb/diff.hpp"
#include "model/notes.hpp"
#include "sql/parser.hpp"
#include "support/diagnostics.hpp"

namespace mb {

// diff/plan.hpp defines these two, along with the planner that dialects build on.
struct Plan;
struct PlanRequest;

struct EngineInfo {
  /// As the setting `engines`, `--engine` and `on_engine` spell it.
  std::string_view name;
  /// As messages spell it.
  std::string_view title;
  /// The folder below `.mb`.
  std::string_view folder;
  /// What the name of a migration ends in, with the dot.
  std::string_view extension;
};

struct Capabilities {
  /// Without schemas, a table outside `default_schema` is named `<schema>_<table>`.
  bool schemas = false;
  /// Whether `--online` can split a change into steps that hold no long lock.
  bool online_changes = false;
  bool row_level_security = false;
  bool comments = false;
  /// Whether every table has columns such as `xmin` and `ctid`, whose names are therefore taken.
  bool system_columns = false;
};

/// A member of a JSON object, and the SQL that gives its value.
struct JsonMember {
  std::string key;
  std::string value;
  /// The column that `value` reads; null for a nested object.
  const Column* column = nullptr;
};

/// One statement of a script, with no semicolon.
struct ScriptStatement {
  std::string sql;
  int line = 0;
  int column = 0;
};

class Dialect {
 public:
  virtual ~Dialect() = default;

  virtual const EngineInfo& info() const = 0;
  virtual Capabilities capabilities() const = 0;

  // Types and users' SQL.

  virtual const SqlParser& parser() const = 0;
  /// A type that was written for this engine alone, which may be one of its own. Throws an Error at `where`.
  /// The result is one that parse_type can give, or is named `<engine>:<text>` for a text that gives it
  /// again.
  virtual Domain parse_own_type(std::string_view text, const Location& where) const = 0;
  /// A table as a statement names it.
  virtual std::string relation_sql(const QualifiedName& table, const std::string& default_schema) const = 0;
  /// The extension that must be installed for a type; else empty.
  virtual std::string extension_for(const Domain& /*domain*/) const { return {}; }
  /// A user's expression as a value to store in the type.
  virtual std::string assigned(const std::string& expression, const Domain& to) const = 0;
  /// SQL for the member at `path` in a column of JSON, as a value for the column `into`.
  virtual std::string json_member_sql(const std::string& column, const std::vector<std::string>& path,
                                      const Column& into) const = 0;
  /// SQL for a JSON object. It is null where all of `null_with` are, if there are any.
  virtual std::string json_object_sql(const std::vector<JsonMember>& members,
                                      const std::vector<std::string>& null_with) const = 0;

  // From a linked schema to migrations.

  /// The last step of linking. It reports what the engine cannot enforce, at the attribute that asks for it.
  virtual void validate(const DesiredSchema& desired, Diagnostics& diagnostics) const = 0;
  /// Puts the changes of a Delta in order, and in files.
  virtual Plan plan(const PlanRequest& request) const = 0;
  /// The text of one migration for each list. `before` is the schema that the first of them starts from.
  virtual std::vector<std::string> render(const SchemaSpec& before,
                                          const std::vector<ChangeList>& steps) const = 0;
  /// The statements of a migration, less those that begin and commit its transaction. Throws, with every line
  /// at fault, for a text that could not run as it was meant. `file` names it in messages.
  virtual std::vector<ScriptStatement> split_script(std::string_view text, const std::string& file) const = 0;
};

}  // namespace mb
