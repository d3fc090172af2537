#include "postgres/bulk_insert.hpp"

#include <algorithm>

#include "dialect.hpp"
#include "failure.hpp"
#include "postgres/encoding.hpp"

namespace mb::rows::detail::postgres {
namespace {

constexpr std::size_t rows_per_chunk = 128;
constexpr std::size_t values_per_chunk = 16'384;
constexpr std::size_t bytes_per_chunk = std::size_t{1} << 20U;
constexpr std::size_t bytes_per_message = std::size_t{32} << 10U;

/// The signature is followed by no flags and no extension.
constexpr std::string_view copy_header("PGCOPY\n\377\r\n\0\0\0\0\0\0\0\0\0", 19);

/// COPY skips rules, refuses views and row-level security, and overrides GENERATED ALWAYS. The rows are the
/// names of such columns, or else one NULL. There is none if COPY cannot serve the table at all.
constexpr const char* copy_obstacles =
    "SELECT attname FROM pg_catalog.pg_class c LEFT JOIN pg_catalog.pg_attribute ON attrelid = c.oid AND "
    "(attidentity = 'a' OR attgenerated <> '') WHERE c.oid = $1::pg_catalog.regclass AND relkind IN ('r', "
    "'p') "
    "AND NOT relhasrules AND NOT pg_catalog.row_security_active(c.oid)";

std::size_t approximate_bytes(std::span<const Value> values) {
  std::size_t bytes = 0;
  for (const Value& value : values) {
    bytes += sizeof value +
             (value.kind == Kind::list ? approximate_bytes({value.items(), value.size}) : value.size);
  }
  return bytes;
}

}  // namespace

BulkInsert::BulkInsert(Connection& connection, Session& session, TypeCatalog& catalog, const TableInfo& table)
    : connection_(connection),
      session_(session),
      catalog_(catalog),
      table_(table),
      most_rows_(std::min(rows_per_chunk, values_per_chunk / (table.columns.size() + 1))),
      values_(most_rows_ * table.columns.size()) {}

BulkInsert::~BulkInsert() {
  if (copying_) session_.abort_copy();
}

std::size_t BulkInsert::run(RowSource source) {
  try {
    read_all(source);
  } catch (const ServerError& error) {
    throw_error(error, {&table_, nullptr, false});
  }
  return inserted_;
}

void BulkInsert::read_all(RowSource source) {
  std::size_t bytes = 0;
  while (source(row(rows_), arena_)) {
    if (copying_ && fits_columns(row(0))) {
      copy_row(row(0));
      arena_.reset();
      continue;
    }
    end_copy();
    bytes += approximate_bytes({row(rows_), table_.columns.size()});
    if (++rows_ < most_rows_ && bytes < bytes_per_chunk) continue;
    write_chunk(true);
    bytes = 0;
  }
  end_copy();
  if (rows_ != 0) write_chunk(false);
}

bool BulkInsert::fits_columns(const Value* row) const {
  auto chosen = columns_.begin();
  for (std::size_t column = 0, width = table_.columns.size(); column < width; ++column) {
    const bool wanted = chosen != columns_.end() && *chosen == column;
    if (wanted == omits(row, column)) return false;
    if (wanted) ++chosen;
  }
  return true;
}

std::string BulkInsert::column_list() const {
  std::string list;
  for (const std::size_t column : columns_) {
    list.append(list.empty() ? "" : ", ").append(quote_name(table_.columns[column].name));
  }
  return list;
}

void BulkInsert::write_chunk(bool more_follow) {
  choose_columns();
  // To start a COPY takes two more round trips, which a last chunk would not repay.
  if (more_follow && can_copy()) {
    session_.execute(
        ("COPY " + dialect().table(table_.name) + " (" + column_list() + ") FROM STDIN (FORMAT binary)")
            .c_str());
    copying_ = true;
    copy_data_.append(copy_header);
    for (std::size_t at = 0; at < rows_; ++at) copy_row(row(at));
  } else {
    insert_chunk();
  }
  rows_ = 0;
  arena_.reset();
}

void BulkInsert::choose_columns() {
  columns_.clear();
  for (std::size_t column = 0; column < table_.columns.size(); ++column) {
    std::size_t at = 0;
    while (at < rows_ && omits(row(at), column)) ++at;
    if (at < rows_) columns_.push_back(column);
  }
}

void BulkInsert::insert_chunk() {
  Statement statement{"INSERT INTO " + dialect().table(table_.name), {}, &table_, true};
  std::string& sql = statement.sql;
  std::vector<Value> arguments;
  if (columns_.empty()) {
    sql += " SELECT FROM pg_catalog.generate_series(1, " + std::to_string(rows_) + ")";
  } else {
    sql += " (" + column_list() + ") VALUES ";
  }
  for (std::size_t at = 0; at < rows_ && !columns_.empty(); ++at) {
    sql += at == 0 ? "(" : ",(";
    for (const std::size_t column : columns_) {
      if (omits(row(at), column)) {
        sql += "DEFAULT,";
        continue;
      }
      arguments.push_back(row(at)[column]);
      statement.parameters.push_back({table_.columns[column].type, &table_.columns[column]});
      sql.append("$").append(std::to_string(arguments.size())).append(",");
    }
    sql.back() = ')';
  }
  if (!insert_ || insert_->statement().sql != sql) insert_ = connection_.prepare(std::move(statement));
  inserted_ += connection_.run({insert_.get(), arguments.data()}, nullptr);
}

bool BulkInsert::can_copy() {
  if (columns_.empty()) return false;
  for (std::size_t at = 0; at < rows_; ++at) {
    if (!fits_columns(row(at))) return false;
  }
  if (copy_types_.empty()) copy_types_ = inspect_table();
  return std::ranges::all_of(columns_, [&](std::size_t column) { return copy_types_[column].has_value(); });
}

/// Binary COPY names no types, so the server would take a bigint for a double if the column had changed.
std::vector<BulkInsert::CopyType> BulkInsert::inspect_table() {
  const std::string name = dialect().table(table_.name);
  std::string select;
  for (const ColumnInfo& column : table_.columns) {
    select.append(select.empty() ? "SELECT " : ", ").append(quote_name(column.name));
  }
  Parameters table_name;
  table_name.add_binary(text_oid, name);

  // To parse the SELECT takes no privilege, and locks the table against changes until the transaction ends.
  Pipeline pipeline(session_);
  pipeline.prepare("", (select + " FROM " + name).c_str());
  const std::size_t described = pipeline.describe("");
  const std::size_t asked = pipeline.execute(copy_obstacles, table_name);
  pipeline.finish();
  const Result description = pipeline.take(described);
  const Result obstacles = pipeline.take(asked);

  std::vector<CopyType> types(table_.columns.size());
  const int obstacle_count = pq.ntuples(obstacles.get());
  for (std::size_t at = 0; at < types.size() && obstacle_count != 0; ++at) {
    const ColumnInfo& column = table_.columns[at];
    const WireType type = catalog_.find(pq.ftype(description.get(), static_cast<int>(at)));
    if (type.format == known_type(column.type.type).format && type.array == column.type.array)
      types[at] = type;
    for (int obstacle = 0; obstacle < obstacle_count; ++obstacle) {
      if (field_of(obstacles.get(), obstacle, 0) == column.name) types[at].reset();
    }
  }
  return types;
}

void BulkInsert::copy_row(const Value* row) {
  copy_data_.put(static_cast<std::int16_t>(columns_.size()));
  for (const std::size_t column : columns_) {
    try {
      write_field(copy_data_, row[column], *copy_types_[column]);
    } catch (const BadValue& error) {
      throw_value_error(table_.columns[column].label, error);
    }
  }
  if (copy_data_.size() >= bytes_per_message) send_copy_data();
}

void BulkInsert::send_copy_data() {
  session_.copy_data({copy_data_.data(), copy_data_.size()});
  copy_data_.clear();
}

void BulkInsert::end_copy() {
  if (!copying_) return;
  copying_ = false;
  try {
    copy_data_.put(std::int16_t{-1});
    send_copy_data();
    inserted_ += changed_rows(session_.end_copy().get());
  } catch (const ServerError& error) {
    throw_error(error, {&table_, nullptr, false});
  }
}

}  // namespace mb::rows::detail::postgres
