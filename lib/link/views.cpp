// Views: a SELECT made from `from` paths, or the user's own with its tables qualified.

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "link/view_paths.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "sql/types.hpp"
#include "support/text.hpp"

namespace mb::link {
namespace {

bool contains(const Names& names, const std::string& name) {
  return std::ranges::find(names, name) != names.end();
}

class ViewAdder {
 public:
  explicit ViewAdder(SchemaBuilder& builder)
      : builder_(builder),
        diagnostics_(builder.diagnostics),
        parser_(builder.dialect.parser()),
        finder_(builder.finder()) {}

  void add_all() {
    for (const Record& record : builder_.records.all) {
      if (record.is_view()) read(record);
    }
    for (const Record& record : builder_.records.all) {
      if (record.is_view()) build_after_its_sources(record);
    }
  }

 private:
  struct View {
    const Record* record = nullptr;
    std::optional<ParsedQuery> query;
    enum class State { waiting, begun, done } state = State::waiting;
  };

  /// Finds the tables and views that a view reads directly.
  void read(const Record& record) {
    const Entry& entry = record.entry;
    refuse_table_attributes(record);
    Table& table = *builder_.draft(record.table()).table;
    if (entry.view) {
      const auto root = finder_.find(record, *entry.view, "view");
      if (!root) return;
      table.reads = {*root};
      views_[record.table()] = {&record};
      return;
    }
    read_query(record, table);
  }

  void read_query(const Record& record, Table& table) {
    const Entry& entry = record.entry;
    builder_.draft(record.table()).notes->view_sql_at = record.at(entry.view_sql->where);
    const auto find_schema = [&](const std::string& name) {
      const std::string schema = finder_.schema_of(record, name);
      return schema.empty() && parser_.names_ignore_case() ? finder_.schema_of(record, lower_case(name))
                                                           : schema;
    };
    auto [query, problem] =
        parser_.parse_query(entry.view_sql->text, {find_schema, builder_.config.default_schema});
    if (!problem.empty()) {
      const std::string own_help = parser_.own_sql_help("view_sql", "", entry.view_sql->text);
      diagnostics_.error(
          record.at(entry.view_sql->where),
          fmt::format("the view_sql of '{}' is not one query: {}", entry.name, problem),
          "write one SELECT, with no CREATE VIEW in front" + (own_help.empty() ? "" : ", or " + own_help));
      return;
    }
    std::set<QualifiedName> reads;
    for (const QualifiedName& name : query.reads) reads.insert(declared_name(name));
    for (const QualifiedName& name : reads) {
      if (find_table(builder_.desired.spec, name) != nullptr) {
        table.reads.push_back(name);
      } else {
        report_unknown_table(record, name);
        query.has_derived_tables = true;
      }
    }
    views_[record.table()] = {&record, std::move(query)};
  }

  /// An engine with no schemas also finds a table by the name that it stores, in any case.
  QualifiedName declared_name(const QualifiedName& written) {
    if (builder_.dialect.capabilities().schemas || find_table(builder_.desired.spec, written) != nullptr)
      return written;
    const std::string& default_schema = builder_.config.default_schema;
    const auto stored = [&](const QualifiedName& name) {
      return lower_case(builder_.dialect.relation_sql(name, default_schema));
    };
    if (by_stored_name_.empty()) {
      for (const auto& [name, notes] : builder_.desired.notes.tables)
        by_stored_name_.emplace(stored(name), name);
    }
    const auto found = by_stored_name_.find(
        stored({written.schema.empty() ? default_schema : written.schema, written.name}));
    return found == by_stored_name_.end() ? written : found->second;
  }

  bool same_name(const std::string& one, const std::string& other) const {
    return one == other || (parser_.names_ignore_case() && lower_case(one) == lower_case(other));
  }

  void refuse_table_attributes(const Record& record) {
    const Entry& entry = record.entry;
    const auto refuse = [&](std::string_view attribute, const Location& where) {
      diagnostics_.error(record.at(where),
                         fmt::format("'mb::{}' has no effect on the view '{}'", attribute, entry.name),
                         "put it on the record that holds the rows");
    };
    for (const ColumnList& list : entry.uniques) refuse("unique", list.where);
    for (const ColumnList& list : entry.indexes) refuse("index", list.where);
    for (const EntrySqlIndex& index : entry.sql_indexes) refuse("index_sql", index.where);
    for (const LocatedString& check : entry.checks) refuse("check", check.where);
    for (const NamedSql& check : entry.named_checks) refuse("named_check", check.sql.where);
    for (const NamedSql& key : entry.sql_foreign_keys) refuse("foreign_key_sql", key.sql.where);
    if (entry.view && entry.view_sql)
      diagnostics_.error(record.at(), fmt::format("'{}' has both view and view_sql", entry.name),
                         "keep one of them");
    if (entry.columns.empty())
      diagnostics_.error(record.at(), fmt::format("the view '{}' has no fields", entry.name),
                         "declare a field for each of its columns");
    for (const EntryColumn& column : entry.columns) {
      if (column.from && !entry.view) {
        diagnostics_.error(record.at(column.from->where), "'mb::from' needs the root that mb::view names",
                           "remove it: with view_sql, the query says where each column comes from");
      }
    }
  }

  void report_unknown_table(const Record& record, const QualifiedName& name) {
    const Location where = record.at(record.entry.view_sql->where);
    const std::string written = name.schema.empty() ? name.name : dotted(name);
    if (written.starts_with("pg_") || name.schema == "information_schema") return;
    if (name.schema.empty() && finder_.tables_named(name.name).size() > 1) {
      diagnostics_.error(
          where,
          fmt::format("the view '{}' reads '{}', and several schemas have a table of that name",
                      record.entry.name, written),
          fmt::format("write its schema too, such as {}", dotted(finder_.tables_named(name.name).front())));
      return;
    }
    if (renamed_tables_.empty()) index_renamed_tables();
    if (const auto renamed = renamed_tables_.find(written); renamed != renamed_tables_.end()) {
      diagnostics_.error(
          where, fmt::format("the view '{}' reads '{}', which was renamed", record.entry.name, written),
          fmt::format("write {}", dotted(renamed->second)));
      return;
    }
    Names tables;
    if (diagnostics_.all().size() < 20) {
      for (const auto& [table, notes] : builder_.desired.notes.tables)
        tables.push_back(name.schema.empty() ? table.name : dotted(table));
    }
    const std::string meant = closest_match(written, tables);
    diagnostics_.warning(
        where, fmt::format("the view '{}' reads '{}', which no record declares", record.entry.name, written),
        meant.empty()
            ? "if the database has it from elsewhere, declare it as a record marked [[mb::external]]"
            : fmt::format("did you mean {}?", meant));
  }

  void index_renamed_tables() {
    renamed_tables_[""] = {};
    for (const auto& [table, notes] : builder_.desired.notes.tables) {
      for (const FormerName& former : notes.former_names) {
        renamed_tables_.try_emplace(former.name.name, table);
        renamed_tables_.try_emplace(dotted(former.name), table);
      }
    }
  }

  /// A view takes the types of its columns from what it reads, which may be another view.
  void build_after_its_sources(const Record& start) {
    std::vector<QualifiedName> waiting{start.table()};
    while (!waiting.empty() && views_.contains(waiting.back())) {
      View& view = views_.at(waiting.back());
      if (view.state == View::State::done) return;
      view.state = View::State::begun;
      const std::vector<QualifiedName>& reads = builder_.draft(waiting.back()).table->reads;
      const auto source = std::ranges::find_if(reads, [&](const QualifiedName& name) {
        return views_.contains(name) && views_.at(name).state != View::State::done;
      });
      if (source != reads.end() && views_.at(*source).state == View::State::waiting) {
        waiting.push_back(*source);
        continue;
      }
      if (source != reads.end()) {
        const Record& other = *views_.at(*source).record;
        diagnostics_
            .error(view.record->at(),
                   fmt::format("the view '{}' reads itself, through '{}'", view.record->entry.name,
                               other.entry.name),
                   "have one of them read the tables instead")
            .remarks.push_back({other.at(), fmt::format("'{}' is declared here", other.entry.name)});
      } else if (view.query) {
        build_from_sql(*view.record, *view.query);
      } else {
        build_from_paths(builder_, *view.record, QualifiedName(reads.front()));
      }
      view.state = View::State::done;
      waiting.pop_back();
    }
  }

  void build_from_sql(const Record& record, const ParsedQuery& query) {
    Table& table = *builder_.draft(record.table()).table;
    check_mentions(record, table, query);
    for (Column& column : table.columns) {
      if (is_enum(column.domain))
        column.domain = enum_type_of(table, column, *record.find_column(column.name));
    }
    Names fields;
    for (const Column& column : table.columns) fields.push_back(column.name);
    Names outputs = query.outputs;
    for (const std::string& field : fields)
      std::ranges::replace_if(
          outputs, [&](const std::string& output) { return same_name(output, field); }, field);
    const auto is_output = [&](const std::string& name) { return std::ranges::count(outputs, name) == 1; };
    if (outputs.size() == fields.size() && std::ranges::all_of(fields, is_output)) {
      std::ranges::sort(table.columns, {}, [&](const Column& column) {
        return std::ranges::find(outputs, column.name) - outputs.begin();
      });
      table.query = query.text;
    } else if (contains(outputs, "*") || std::ranges::all_of(fields, is_output)) {
      table.query =
          fmt::format("SELECT {}\nFROM (\n{}\n) AS {}", quote_list(fields), query.text, quote(table.name));
      check_star(record, table, query);
    } else if (std::ranges::equal(outputs, fields, [&](const std::string& output, const std::string& field) {
                 return output == field || (!contains(fields, output) && !contains(outputs, field));
               })) {
      table.query = parser_.with_output_names(query.text, table.name, fields);
    } else {
      report_missing_output(record, *std::ranges::find_if_not(fields, is_output));
    }
  }

  void report_missing_output(const Record& record, const std::string& name) {
    const EntryColumn& column = *record.find_column(name);
    diagnostics_
        .error(record.at(column.where),
               fmt::format("{} is not one column of the view's query", record.describe(column)),
               fmt::format("name one of the query's columns AS {}", name))
        .remarks.push_back({record.at(record.entry.view_sql->where), "the query is here"});
  }

  /// Whether every column that the query can see is declared.
  bool sees_only_known_columns(const Table& view, const ParsedQuery& query) const {
    return !query.has_derived_tables && std::ranges::none_of(view.reads, [&](const QualifiedName& name) {
      return find_table(builder_.desired.spec, name)->kind == TableKind::external;
    });
  }

  bool can_see(const Table& view, const ParsedQuery& query, const std::string& name) const {
    const auto is_it = [&](const std::string& other) { return same_name(name, other); };
    return std::ranges::any_of(query.aliases, is_it) ||
           std::ranges::any_of(view.reads, [&](const QualifiedName& table) {
             return std::ranges::any_of(builder_.draft(table).table->columns, is_it, &Column::name);
           });
  }

  void check_star(const Record& record, const Table& view, const ParsedQuery& query) {
    if (!sees_only_known_columns(view, query) || contains(query.outputs, "")) return;
    for (const Column& column : view.columns) {
      if (!can_see(view, query, column.name)) report_missing_output(record, column.name);
    }
  }

  void check_mentions(const Record& record, const Table& view, const ParsedQuery& query) {
    const Names always = {"*", "xmin", "xmax", "cmin", "cmax", "ctid", "tableoid"};
    for (const std::string& name : query.mentions) {
      if (contains(always, name) || can_see(view, query, name)) continue;
      std::string help = "name a column of the tables that it reads";
      bool renamed = false;
      for (const QualifiedName& table : view.reads) {
        const std::string suggestion = suggest_column(builder_.draft(table), name);
        if (!renamed && (view.reads.size() == 1 || !suggestion.starts_with("name one"))) help = suggestion;
        renamed = renamed || renamed_column(builder_.draft(table), name);
      }
      if (!renamed && !sees_only_known_columns(view, query)) continue;
      diagnostics_.error(
          record.at(record.entry.view_sql->where),
          fmt::format("the view '{}' names '{}', which is no column of the tables that it reads",
                      record.entry.name, name),
          help);
    }
  }

  /// A view makes no type: its enum is that of a column that it reads, and otherwise its labels are text.
  Domain enum_type_of(const Table& view, const Column& column, const EntryColumn& declared) const {
    const SchemaSpec& spec = builder_.desired.spec;
    if (declared.enumeration->shared && find_enum(spec, enum_of(column.domain)) != nullptr)
      return column.domain;
    Domain found = primitive_domain("text");
    for (const QualifiedName& name : view.reads) {
      for (const Column& source : find_table(spec, name)->columns) {
        const Enum* type = is_enum(source.domain) ? find_enum(spec, enum_of(source.domain)) : nullptr;
        if (type == nullptr ||
            !std::ranges::equal(type->values, declared.enumeration->labels, {}, {}, &EntryLabel::label))
          continue;
        if (!is_enum(found) || source.name == column.name) found = source.domain;
      }
    }
    found.array = false;
    return column.domain.array ? array_of(found) : found;
  }

  SchemaBuilder& builder_;
  Diagnostics& diagnostics_;
  const SqlParser& parser_;
  RecordFinder finder_;
  std::map<QualifiedName, View> views_;
  std::map<std::string, QualifiedName> renamed_tables_;
  std::map<std::string, QualifiedName> by_stored_name_;
};

}  // namespace

void add_views(SchemaBuilder& builder) {
  if (std::ranges::any_of(builder.records.all, &Record::is_view)) ViewAdder(builder).add_all();
}

}  // namespace mb::link
