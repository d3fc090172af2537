#pragma once

// What the linker and the diff need to know of the SQL that users write in attributes. Each engine answers
// with its own parser.

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "mb/spec.hpp"
#include "sql/or_problem.hpp"

namespace mb {

enum class Fragment {
  expression,
  /// What follows the table's name in CREATE INDEX.
  index_definition,
};

/// A name in a fragment, with the qualifier before it, if any.
struct Mention {
  std::string name;
  std::string qualifier;
};

struct ParsedFragment {
  /// The text is trimmed and has no comments, so it cannot swallow what follows it in a statement.
  std::string text;
  /// These are the names that the fragment uses as columns, in order.
  std::vector<Mention> mentions;
  /// These words, such as `user`, call a function without brackets, and so name no column.
  std::vector<std::string> bare_functions;
  bool has_subquery = false;
  /// For an index, this is its access method.
  std::string method;
  /// For a B-tree index over all rows, these are the plain columns that it starts with.
  std::vector<std::string> leading_columns;
};

struct ParsedQuery {
  /// The text has no comments or final semicolon, and each table that `find_schema` knows is qualified.
  std::string text;
  /// The query reads these tables. The schema is empty where none was written or found.
  std::set<QualifiedName> reads;
  /// These are the names of the output columns: empty where the engine would make one up, and `*` for a star.
  std::vector<std::string> outputs;
  /// The query uses these names as columns.
  std::set<std::string> mentions;
  /// The query itself gives these names to columns and tables.
  std::set<std::string> aliases;
  /// The query reads from a function, a subquery or the like, whose columns are not those of a table.
  bool has_derived_tables = false;
};

/// What a query's table names may mean.
struct QueryScope {
  /// Gives the schema of an unqualified table, or an empty string.
  std::function<std::string(const std::string&)> find_schema;
  std::string default_schema;
};

/// What a piece of SQL assumes of one column.
struct ColumnUse {
  /// These constants are in the comparisons and calls that the column takes part in. The text of an array or
  /// a path gives one for each of its items.
  std::set<std::string> strings;
  std::set<std::string> numbers;
  /// Those expressions cast to these types, which are named without their schemas.
  std::set<std::string> casts;
  /// The column is compared with text, or given to an operator or a function that takes only text.
  bool needs_text = false;
  bool is_cast_to_text = false;
};

class SqlParser {
 public:
  virtual ~SqlParser() = default;

  /// Accepts exactly one fragment of the kind, and nothing after it.
  virtual OrProblem<ParsedFragment> parse_fragment(Fragment kind, std::string_view text) const = 0;
  /// Accepts exactly one SELECT that changes nothing.
  virtual OrProblem<ParsedQuery> parse_query(std::string_view text, const QueryScope& scope) const = 0;
  /// Returns a parsed expression in the form that DEFAULT takes.
  virtual std::string as_default(const std::string& expression) const = 0;
  /// A query for the view that gives the columns of a parsed one these names, by position.
  virtual std::string with_output_names(const std::string& query, const std::string& view,
                                        const std::vector<std::string>& names) const = 0;
  /// Whether `Price` and `"PRICE"` both mean the column `price`.
  virtual bool names_ignore_case() const { return false; }
  /// Help for SQL that may have been written for another engine, which offers `on_engine`. `name` is the
  /// first argument of an attribute that has two. It is empty where the linker's own help will do.
  virtual std::string own_sql_help(std::string_view /*attribute*/, std::string_view /*name*/,
                                   std::string_view /*sql*/) const {
    return {};
  }

  // The functions below treat text that does not parse as mentioning nothing.

  /// The names are sorted, and each is given once.
  virtual std::vector<std::string> mentioned_columns(Fragment kind, std::string_view text) const = 0;
  /// `renames` maps old names to new. All else stays as it was written.
  virtual std::string rename_columns(Fragment kind, std::string_view text,
                                     const std::map<std::string, std::string>& renames) const = 0;
  /// Whether two texts differ only in spacing, comments, the case of words, and quotes around names.
  virtual bool same_sql(std::string_view left, std::string_view right) const = 0;
  /// Whether two SELECTs give the same named columns, in whatever order and spelling.
  virtual bool same_query(std::string_view left, std::string_view right) const = 0;
  /// Whether a query may depend on this column of a table that it reads. It errs towards yes.
  virtual bool query_may_use(const std::string& query, const std::string& column) const = 0;
  /// `kind` is empty for a query. The result is blank when the SQL does not name the column.
  virtual ColumnUse find_column_use(std::optional<Fragment> kind, const std::string& sql,
                                    const std::string& column) const = 0;
  /// Whether a default may differ from row to row.
  virtual bool may_be_volatile(const std::string& expression) const = 0;
  /// Returns the sequence that a default uses. Its schema is empty where the default leaves that out.
  virtual std::optional<QualifiedName> sequence_in(const std::string& /*expression*/) const {
    return std::nullopt;
  }
};

}  // namespace mb
