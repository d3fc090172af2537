// The calls of a reflected table that take a row or a key.

#include <algorithm>
#include <mb/rows/error.hpp>
#include <utility>

#include "failure.hpp"
#include "reflect/json_values.hpp"
#include "reflect/lookup.hpp"
#include "reflect/term.hpp"

namespace mb::rows::detail {
namespace {

using Loaded = ReflectedSource::Loaded;

auto row_decoder(const ReflectedSource& source, const JsonSink& sink) {
  return [&](RowReader& reader) { sink(source.read_row(reader)); };
}

auto row_encoder(const ReflectedSource& source, const Value* members) {
  return [&source, members](RowWriter& writer) { source.write_row(members, writer); };
}

auto key_encoder(const ReflectedSource& source, const Value& key) {
  return [&](RowWriter& writer) { source.write_key(key, source.info().key, writer); };
}

/// Leaves out of an update what JSON cannot spell exactly, unless the caller has changed it. Writing it back
/// would turn JSON's null into SQL's, or reorder the keys of a `json` column.
void omit_unchanged(const UntypedTable& table, const ReflectedSource& source, const Value& row,
                    Value* members) {
  const TableInfo& info = source.info();
  const auto is_given = [&](int column) { return members[column].kind != Kind::omitted; };
  std::vector<int> columns;
  for (int column = 0; column < std::ssize(info.columns); ++column) {
    if (is_given(column) && !source.catalog().columns[column].primary_key &&
        may_lose_spelling(source.form(column)))
      columns.push_back(column);
  }
  if (columns.empty() || info.key.empty() || !std::ranges::all_of(info.key, is_given)) return;
  table.find(key_encoder(source, row), [&](RowReader& reader) {
    for (const int column : columns) {
      if (is_shown_as(reader.values[column], source.form(column), members[column], reader.arena))
        members[column] = Value::omitted();
    }
  });
}

}  // namespace

ReflectedTable::ReflectedTable(const UntypedDatabase& database, std::shared_ptr<const ReflectedSource> source)
    : source_(std::move(source)), table_(database, source_->description()) {}

ReflectedTable::ReflectedTable(const UntypedDatabase& database, std::string_view name)
    : ReflectedTable(database, std::make_shared<const ReflectedSource>(database.pool(),
                                                                       find_table(*database.pool(), name))) {}

ReflectedTable::ReflectedTable(const UntypedDatabase& database, std::string_view schema,
                               std::string_view name)
    : ReflectedTable(database, std::make_shared<const ReflectedSource>(
                                   database.pool(), find_table(*database.pool(), schema, name))) {}

const Catalog::Table& ReflectedTable::catalog() const noexcept { return source_->catalog(); }

ReflectedExpression ReflectedTable::column(std::string_view name) const {
  return column_expression(source_, UntypedExpression::source(source_->description()), name);
}

ReflectedExpressions ReflectedTable::each_member(Operator binary, const Value& object) const {
  expect_object(object, binary == Operator::assign ? "what set takes" : "a filter", source_->info());
  ReflectedExpressions expressions;
  for (std::size_t at = 0; at < object.size; ++at) {
    const ReflectedExpression named = column(key_at(object, at));
    expressions.push_back(named.apply(binary, named.constant(binary, value_at(object, at))));
  }
  return expressions;
}

ReflectedExpression ReflectedTable::equalities(const Value& object) const {
  ReflectedExpression filter;
  for (const ReflectedExpression& equality : each_member(Operator::equal, object))
    filter = filter.apply(Operator::logical_and, equality);
  return filter;
}

ReflectedTable ReflectedTable::scope(const ReflectedExpression& filter) const {
  ReflectedTable scoped = *this;
  scoped.table_ = table_.scope(untyped_filter(filter));
  return scoped;
}

void ReflectedTable::insert(const Value& row, JsonSink stored) const {
  Arena arena;
  table_.insert(row_encoder(*source_, source_->members(row, Loaded::refused, arena)),
                row_decoder(*source_, stored));
}

void ReflectedTable::update(const Value& row, JsonSink stored) const {
  Arena arena;
  Value* const members = source_->members(row, Loaded::ignored, arena);
  omit_unchanged(table_, *source_, row, members);
  table_.update(row_encoder(*source_, members), row_decoder(*source_, stored));
}

void ReflectedTable::upsert(const Value& row, const ReflectedExpressions& unique, JsonSink stored) const {
  Arena arena;
  table_.upsert(row_encoder(*source_, source_->members(row, Loaded::ignored, arena)), UntypedList(unique),
                row_decoder(*source_, stored));
}

std::size_t ReflectedTable::insert_all(JsonSource rows) const {
  return table_.insert_all([&](RowWriter& writer) {
    Value row;
    if (!rows(row, writer.arena)) return false;
    source_->write_row(source_->members(row, Loaded::refused, writer.arena), writer);
    return true;
  });
}

void ReflectedTable::find(const Value& key, JsonSink row) const {
  table_.find(key_encoder(*source_, key), row_decoder(*source_, row));
}

void ReflectedTable::get(const Value& key, JsonSink row) const {
  table_.get(key_encoder(*source_, key), row_decoder(*source_, row));
}

void ReflectedTable::remove(const Value& key) const { table_.remove(key_encoder(*source_, key)); }

ReflectedTable::Relation ReflectedTable::relation(std::string_view name, Use use,
                                                  std::string_view key) const {
  return choose_relation(source_->relations(), source_->info(), name, use, key);
}

void ReflectedTable::related(const Relation& relation, JsonSource owners,
                             FunctionRef<void(std::size_t, const Value&)> row) const {
  const auto target = source_->target(relation.position);
  const std::vector<int>& columns = source_->info().relations[relation.position].columns;
  const auto next_owner = [&](RowWriter& writer) {
    Value owner;
    if (!owners(owner, writer.arena)) return false;
    // A bare value stands for the row's key, which not every relation starts from.
    if (relation.single || !relation.key.empty() || columns != source_->info().key)
      expect_object(owner, "a row", source_->info());
    source_->write_key(owner, columns, writer);
    return true;
  };
  table_.related({relation.position, target->description()}, next_owner,
                 [&](RowReader& reader) { row(reader.owner, target->read_row(reader)); });
}

bool ReflectedTable::set_link(const Relation& relation, const Value& owner, const Value& target,
                              bool linked) const {
  const RelationInfo& junction = source_->info().relations[relation.position];
  const auto far = source_->target(relation.position);
  std::vector<int> far_columns;
  for (const std::string& column : junction.target_columns) far_columns.push_back(far->position(column));
  const auto keys = [&](RowWriter& writer) {
    source_->write_key(owner, junction.columns, writer);
    far->write_key(target, far_columns, writer);
  };
  return linked ? table_.link(relation.position, far->description(), keys)
                : table_.unlink(relation.position, far->description(), keys);
}

}  // namespace mb::rows::detail
