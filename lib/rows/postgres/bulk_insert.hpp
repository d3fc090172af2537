#pragma once

// Inserts any number of rows, in order and in constant memory.
//
// It reads a chunk of rows. If they all omit the same columns, and COPY would do just what INSERT does, they
// start a binary COPY, which goes on until a row omits others. Any other chunk is one INSERT of many rows.

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "driver.hpp"
#include "postgres/bytes.hpp"
#include "postgres/session.hpp"
#include "postgres/type_catalog.hpp"

namespace mb::rows::detail::postgres {

class BulkInsert {
 public:
  BulkInsert(Connection& connection, Session& session, TypeCatalog& catalog, const TableInfo& table);
  BulkInsert(const BulkInsert&) = delete;
  BulkInsert& operator=(const BulkInsert&) = delete;
  /// A COPY that is under way fails.
  ~BulkInsert();

  std::size_t run(RowSource source);
  /// Completes the COPY, if one is under way, so that the connection can take another statement.
  void end_copy();

 private:
  /// This is the type that the column has in the database. It is empty where COPY cannot write the column.
  using CopyType = std::optional<WireType>;

  Value* row(std::size_t at) { return values_.data() + at * table_.columns.size(); }
  bool omits(const Value* row, std::size_t column) const {
    return row[column].kind == Kind::omitted || table_.columns[column].computed;
  }
  /// Whether the row has values for all the chosen columns, and for no others.
  bool fits_columns(const Value* row) const;
  /// Returns the quoted names of the chosen columns.
  std::string column_list() const;

  void read_all(RowSource source);
  void write_chunk(bool more_follow);
  void choose_columns();
  void insert_chunk();

  bool can_copy();
  std::vector<CopyType> inspect_table();
  void copy_row(const Value* row);
  void send_copy_data();

  Connection& connection_;
  Session& session_;
  TypeCatalog& catalog_;
  const TableInfo& table_;
  std::size_t inserted_ = 0;

  std::size_t most_rows_;
  /// The chunk has this many rows, which point into the arena.
  std::size_t rows_ = 0;
  std::vector<Value> values_;
  Arena arena_;
  /// These are the positions of the columns that the chunk or the COPY writes.
  std::vector<std::size_t> columns_;
  /// The next chunk is likely to need the same INSERT.
  std::unique_ptr<PreparedStatement> insert_;

  std::vector<CopyType> copy_types_;
  bool copying_ = false;
  ByteWriter copy_data_;
};

}  // namespace mb::rows::detail::postgres
