// Makes and removes the link between two rows: a junction's row, or the columns with which one refers to the
// other.

#include <algorithm>
#include <mb/rows/error.hpp>

#include "failure.hpp"
#include "query/relation.hpp"
#include "query/sources.hpp"
#include "query/write.hpp"
#include "values/coercion.hpp"

namespace mb::rows::detail {
namespace {

/// One of the two rows.
struct End {
  const TableInfo& table;
  /// These are the columns that find the row, and their values.
  ColumnList columns;
  const Value* values = nullptr;
  /// The row is of the table that the call was made on, whose scope it must be in.
  bool is_scoped = false;

  std::vector<std::string> names() const {
    std::vector<std::string> names;
    for (const ColumnInfo* column : columns) names.push_back(column->name);
    return names;
  }
};

int position_of(const TableInfo& table, std::string_view name) {
  const auto found = std::ranges::find(table.columns, name, &ColumnInfo::name);
  return found == table.columns.end() ? -1 : static_cast<int>(found - table.columns.begin());
}

std::string name_list(const std::vector<std::string>& names) {
  std::string sql;
  for (const std::string& name : names) append_item(sql, quote_name(name));
  return sql;
}

class Link {
 public:
  Link(const UntypedTable& table, int relation, const TableDescription& target, Encoder keys)
      : table_(table),
        dialect_(dialect_of(table.pool())),
        relation_(table.info().relations.at(static_cast<std::size_t>(relation))),
        own_{table.info(), {}},
        target_{target.on(engine_of(table.pool())), {}} {
    find_columns();
    ColumnList columns = own_.columns;
    columns.insert(columns.end(), target_.columns.begin(), target_.columns.end());
    Value* const values = arena_.values(columns.size());
    encode_columns(columns, values, arena_, [&](RowWriter& writer) {
      keys(writer);
      return true;
    });
    for (std::size_t at = 0; at < columns.size(); ++at) {
      if (values[at].kind == Kind::null)
        throw_value_error_for(columns[at], {"a row with a null key cannot be linked"});
    }
    own_.values = values;
    target_.values = values + own_.columns.size();
    own_.is_scoped = table.scope().node() != nullptr;
    target_.is_scoped = own_.is_scoped && target_.table.name == own_.table.name;
  }

  bool add() {
    if (is_junction() ? insert() : update(true)) return true;
    // Either the link is there, or a row is not. A foreign key would have refused any other missing row.
    for (const End* end : {&own_, &target_}) {
      if (end->is_scoped || (!is_junction() && end == &holder())) require_row(*end);
    }
    return false;
  }

  bool remove() { return is_junction() ? erase() : update(false); }

 private:
  bool is_junction() const { return relation_.kind == RelationInfo::Kind::junction; }
  bool is_reference() const { return relation_.kind == RelationInfo::Kind::reference; }
  /// Without a junction, this row has the columns that refer to the other.
  const End& holder() const { return is_reference() ? own_ : target_; }

  void find_columns() {
    std::vector<int> referred;
    for (const std::string& name : relation_.target_columns)
      referred.push_back(position_of(target_.table, name));
    own_.columns = columns_at(own_.table, is_reference() ? own_.table.key : relation_.columns);
    target_.columns =
        columns_at(target_.table, is_junction() || is_reference() ? referred : target_.table.key);
    for (const End* end : {&own_, &target_}) {
      if (end->columns.empty()) refuse(end->table, "it has no key, so its rows cannot be linked");
    }
  }

  /// Returns the condition that the columns hold the end's values.
  static std::string holds(std::string_view alias, const std::vector<std::string>& columns, const End& end,
                           Parameters& parameters) {
    return all_equal(qualified_columns(alias, columns), parameters_for(end.columns, end.values, parameters));
  }

  std::string row_query(const End& end, Parameters& parameters) const {
    const std::string found = holds("o", end.names(), end, parameters);
    return concat({"SELECT 1 FROM ", dialect_.table(end.table.name), " AS o WHERE ", found,
                   end.is_scoped ? scope_conditions(table_, "o", parameters) : ""});
  }

  std::string within_scope(Parameters& parameters) const {
    std::string sql;
    for (const End* end : {&own_, &target_}) {
      if (end->is_scoped) sql += concat({" AND EXISTS (", row_query(*end, parameters), ")"});
    }
    return sql;
  }

  void require_row(const End& end) {
    Parameters parameters(dialect_, end.table, arena_);
    const Term one{"1", {Type::integer}};
    if (fetch(table_.pool(), parameters.read(row_query(end, parameters), {&one, 1}),
              [](RowReader& /*row*/) {}) != 0)
      return;
    std::string key;
    for (std::size_t at = 0; at < end.columns.size(); ++at) append_item(key, describe_value(end.values[at]));
    throw NotFound(about(&end.table, concat({"no row", end.is_scoped ? " in the scope" : "", " has the key ",
                                             key, ", so `", relation_.field, "` cannot be linked"})));
  }

  bool run(std::string sql, Parameters& parameters) const {
    return execute(table_.pool(), parameters.write(std::move(sql))) != 0;
  }

  std::string link_rows(Parameters& parameters) const {
    return concat({" FROM ", dialect_.table(relation_.junction), " AS j WHERE ",
                   holds("j", relation_.junction_columns, own_, parameters), " AND ",
                   holds("j", relation_.junction_target_columns, target_, parameters)});
  }

  /// Only the same link is no conflict: a junction may also allow a row only one link.
  bool insert() {
    Parameters parameters(dialect_, own_.table, arena_);
    const std::string columns =
        concat({name_list(relation_.junction_columns), ", ", name_list(relation_.junction_target_columns)});
    std::string values;
    for (const End* end : {&own_, &target_}) {
      for (const std::string& value : parameters_for(end->columns, end->values, parameters))
        append_item(values, value);
    }
    const std::string scope = within_scope(parameters);
    const std::string once = relation_.junction_is_unique
                                 ? concat({" ON CONFLICT (", columns, ") DO NOTHING"})
                                 : concat({" AND NOT EXISTS (SELECT 1", link_rows(parameters), ")"});
    return run(concat({"INSERT INTO ", dialect_.table(relation_.junction), " (", columns, ") SELECT ", values,
                       " WHERE 1 = 1", scope, once}),
               parameters);
  }

  bool erase() {
    Parameters parameters(dialect_, own_.table, arena_);
    return run(concat({"DELETE", link_rows(parameters), within_scope(parameters)}), parameters);
  }

  bool update(bool links) {
    const End& changed = holder();
    const End& referred = is_reference() ? target_ : own_;
    const std::vector<std::string> columns =
        is_reference() ? End{own_.table, columns_at(own_.table, relation_.columns)}.names()
                       : relation_.target_columns;
    Parameters parameters(dialect_, changed.table, arena_);
    std::string assignments = raised_version(changed.table);
    for (std::size_t at = 0; at < columns.size(); ++at) {
      const Value value = links ? referred.values[at] : Value{};
      if (changed.is_scoped)
        require_within_scope(table_, position_of(own_.table, columns[at]), &value, arena_);
      const ColumnInfo* const source = referred.columns[at];
      append_item(assignments,
                  concat({quote_name(columns[at]), " = ", parameters.add(value, source->type, source)}));
    }
    return run(
        concat({"UPDATE ", dialect_.table(changed.table.name), " AS ", own_alias, " SET ", assignments,
                " WHERE ", holds(own_alias, changed.names(), changed, parameters),
                links ? " AND NOT" : " AND", " coalesce(", holds(own_alias, columns, referred, parameters),
                ", 1 = 0)", within_scope(parameters)}),
        parameters);
  }

  const UntypedTable& table_;
  const Dialect& dialect_;
  const RelationInfo& relation_;
  End own_;
  End target_;
  Arena arena_;
};

}  // namespace

bool UntypedTable::link(int relation, const TableDescription& target, Encoder keys) const {
  return Link(*this, relation, target, keys).add();
}

bool UntypedTable::unlink(int relation, const TableDescription& target, Encoder keys) const {
  return Link(*this, relation, target, keys).remove();
}

}  // namespace mb::rows::detail
