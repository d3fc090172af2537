#pragma once

// The SELECT that turns a table's stored rows into its new ones, built up change by change.
//
// Each column has an expression over the stored row. A change that reads a column which another change has
// computed starts a new step, which is a common table expression over the one before. The steps run as one
// pass, each value is computed once, and no expression nests in another, which SQLite's parser has no room
// for.

#include <map>
#include <set>
#include <string>
#include <vector>

namespace mb::sqlite {

class RowQuery {
 public:
  /// SQL for the new value of each column, by its name.
  using Values = std::map<std::string, std::string>;

  RowQuery(std::string stored_table, std::vector<std::string> columns);

  const std::vector<std::string>& columns() const { return columns_; }
  /// The columns whose values are not those that are stored.
  const std::set<std::string>& computed() const { return computed_; }

  /// SQL for a column as the changes so far leave it, for use in a value to assign.
  std::string reference(const std::string& column) const;
  /// SQL for the stored row's rowid, for the value of a column to add.
  std::string rowid() const;

  void add_column(const std::string& column, const std::string& value);
  void drop_column(const std::string& column);
  /// All the values see the row as it is before any of them.
  void assign(const Values& values);

  /// SQL for a column in the last step, for a list to give to `select`.
  std::string value(const std::string& column) const;
  std::string select(const std::vector<std::string>& values) const;

 private:
  bool reads_last_step(const std::string& sql) const;
  void start_step();
  std::string source() const;

  std::string table_;
  std::vector<std::string> columns_;
  std::string stored_rowid_;
  std::set<std::string> computed_;
  /// The SELECT of each step but the last.
  std::vector<std::string> steps_;
  Values last_step_;
};

}  // namespace mb::sqlite
