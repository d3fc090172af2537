// The SQL that attributes hold. Each piece is parsed, and reaches the schema in a form that is safe in a
// statement.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "link/constants.hpp"
#include "link/schema_builder.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb::link {
namespace {

class SqlAdder {
 public:
  explicit SqlAdder(SchemaBuilder& builder)
      : builder_(builder),
        diagnostics_(builder.diagnostics),
        parser_(builder.dialect.parser()),
        engine_(builder.dialect.info().title) {}

  void add(const Record& record) {
    record_ = &record;
    draft_ = builder_.draft(record.table());
    for (const EntryColumn& column : record.entry.columns) add_column(column);
    for (const LocatedString& check : record.entry.checks) {
      const auto parsed = parse_over_columns(Fragment::expression, "check", check);
      if (parsed)
        builder_.add_check(draft_, {table_check_name(draft_.name.name, check.text), parsed->text},
                           record.at(check.where));
    }
    for (const auto& [name, sql] : record.entry.named_checks) {
      const auto parsed = parse_over_columns(Fragment::expression, "check", sql, name);
      if (parsed) builder_.add_check(draft_, {fit_name(name), parsed->text}, record.at(sql.where));
    }
    for (const EntrySqlIndex& index : record.entry.sql_indexes) add_index(index);
  }

 private:
  void refuse(std::string_view attribute, const LocatedString& sql, std::string_view problem,
              std::string help) {
    const std::string_view shown = utf8_prefix(trim(sql.text), 60);
    diagnostics_.error(record_->at(sql.where),
                       fmt::format("the {} \"{}{}\" {}", attribute, replace_all(shown, "\n", " "),
                                   shown.size() < trim(sql.text).size() ? "..." : "", problem),
                       std::move(help));
  }

  std::string syntax_help(Fragment kind, std::string_view attribute, std::string_view name,
                          std::string_view sql) const {
    if (std::string help = parser_.own_sql_help(attribute, name, sql); !help.empty()) return help;
    if (kind == Fragment::index_definition) {
      return "write what follows the table's name in CREATE INDEX, such as \"USING gin (tags)\" or "
             "\"(lower(email)) WHERE active\"";
    }
    return fmt::format(
        "write one {} expression; text goes in single quotes, and a column named like a "
        "keyword in double quotes",
        engine_);
  }

  /// Spells the names as the table does, so that later steps can compare them exactly.
  void match_case(Fragment kind, ParsedFragment& parsed) const {
    std::map<std::string, std::string> spellings;
    for (Mention& mention : parsed.mentions) {
      if (lower_case(mention.qualifier) == lower_case(draft_.name.name)) mention.qualifier = draft_.name.name;
      if (find_column(*draft_.table, mention.name) != nullptr) continue;
      for (const Column& column : draft_.table->columns) {
        if (lower_case(column.name) != lower_case(mention.name)) continue;
        spellings[std::exchange(mention.name, column.name)] = column.name;
      }
    }
    if (!spellings.empty()) parsed.text = parser_.rename_columns(kind, parsed.text, spellings);
  }

  std::optional<ParsedFragment> parse(Fragment kind, std::string_view attribute, const LocatedString& sql,
                                      std::string_view name = {}) {
    auto [parsed, problem] = parser_.parse_fragment(kind, sql.text);
    if (!problem.empty()) {
      const bool index = kind == Fragment::index_definition;
      refuse(attribute, sql,
             fmt::format("is not {}: {}", index ? "an index definition" : "one SQL expression", problem),
             syntax_help(kind, attribute == "check" && !name.empty() ? "named_check" : attribute, name,
                         sql.text));
      return std::nullopt;
    }
    if (parsed.has_subquery && attribute != "backfill") {
      refuse(attribute, sql, fmt::format("holds a subquery, which {} does not allow there", engine_),
             "call a function that runs the query, or do without it");
      return std::nullopt;
    }
    if (parser_.names_ignore_case()) match_case(kind, parsed);
    return std::move(parsed);
  }

  /// For SQL that stays in the database, and so must fit the columns as they are now.
  std::optional<ParsedFragment> parse_over_columns(Fragment kind, std::string_view attribute,
                                                   const LocatedString& sql, std::string_view name = {}) {
    std::optional<ParsedFragment> parsed = parse(kind, attribute, sql, name);
    if (!parsed) return std::nullopt;
    const std::string& table = draft_.name.name;
    for (const Mention& mention : parsed->mentions) {
      if (!mention.qualifier.empty() && mention.qualifier != table) {
        refuse(
            attribute, sql,
            fmt::format("names the table '{}', and can only see {}", mention.qualifier, dotted(draft_.name)),
            "write the column's name alone");
      } else if (find_column(*draft_.table, mention.name) == nullptr && mention.name != table &&
                 mention.name != "tableoid") {
        refuse(attribute, sql,
               fmt::format("names '{}', which is no column of {}", mention.name, dotted(draft_.name)),
               suggest_column(draft_, mention.name));
      }
    }
    for (const std::string& word : parsed->bare_functions) {
      if (find_column(*draft_.table, word) == nullptr) continue;
      refuse(attribute, sql,
             fmt::format("holds {}, which {} takes for a function and not for the column", word, engine_),
             fmt::format("put the column in double quotes: {}", quote(word)));
    }
    return parsed;
  }

  void add_column(const EntryColumn& declared) {
    ColumnNotes& notes = draft_.notes->columns.at(declared.name);
    if (declared.server_default)
      find_column(*draft_.table, declared.name)->server_default = default_of(declared);
    // These two run during a migration, when columns that are no longer declared may still be there.
    if (const auto parsed =
            declared.backfill ? parse(Fragment::expression, "backfill", *declared.backfill) : std::nullopt) {
      notes.backfill = LocatedString{parsed->text, record_->at(declared.backfill->where)};
    }
    if (const auto parsed =
            declared.convert ? parse(Fragment::expression, "convert", *declared.convert) : std::nullopt) {
      notes.convert = LocatedString{parsed->text, record_->at(declared.convert->where)};
    }
    Names checks;
    for (const LocatedString& check : declared.checks) {
      if (const auto parsed = parse_over_columns(Fragment::expression, "check", check))
        checks.push_back(parsed->text);
    }
    if (checks.empty()) return;
    // A column has one name for its checks, so several become one.
    builder_.add_check(draft_,
                       {column_check_name(draft_.name.name, declared.name),
                        checks.size() == 1 ? checks.front() : "(" + join(checks, ") AND (") + ")"},
                       record_->at(declared.checks.front().where));
  }

  std::optional<std::string> default_of(const EntryColumn& declared) {
    const std::string& text = *declared.server_default;
    if (is_constant(text)) return text;
    if (const auto known = defaults_.find(text); known != defaults_.end()) return known->second;
    const LocatedString sql{text, declared.default_sql_at.value_or(declared.where)};
    const std::string_view attribute = declared.default_sql_at ? "default_sql" : "server_default";
    const auto parsed = parse(Fragment::expression, attribute, sql);
    if (!parsed) return std::nullopt;
    if (!parsed->mentions.empty()) {
      const std::string& name = parsed->mentions.front().name;
      refuse(attribute, sql, fmt::format("takes '{}' for a column, and a default cannot read one", name),
             fmt::format("put text in single quotes, '{0}', and call a function with brackets, {0}()", name));
      return std::nullopt;
    }
    // A default of NULL is the same as none, so the snapshot has none.
    return defaults_[text] = lower_case(parsed->text) == "null"
                                 ? std::nullopt
                                 : std::optional(parser_.as_default(parsed->text));
  }

  void add_index(const EntrySqlIndex& declared) {
    const std::string_view attribute = declared.index.unique ? "unique_sql" : "index_sql";
    const LocatedString sql{declared.index.definition, declared.where};
    const auto parsed = parse_over_columns(Fragment::index_definition, attribute, sql, declared.index.name);
    if (!parsed) return;
    if (declared.index.name.empty())
      return refuse(attribute, sql, "has an empty name", "give the index a name");
    const Names never_unique = {"hash", "gin", "gist", "spgist", "brin", "hnsw", "ivfflat"};
    if (declared.index.unique && std::ranges::find(never_unique, parsed->method) != never_unique.end()) {
      return refuse(attribute, sql, fmt::format("is a {} index, which cannot be unique", parsed->method),
                    "write index_sql, or leave USING out");
    }
    builder_.add_sql_index(draft_, {declared.index.name, declared.index.unique, parsed->text},
                           record_->at(declared.where));
  }

  SchemaBuilder& builder_;
  Diagnostics& diagnostics_;
  const SqlParser& parser_;
  std::string_view engine_;
  const Record* record_ = nullptr;
  TableDraft draft_;
  std::unordered_map<std::string, std::optional<std::string>> defaults_;
};

}  // namespace

void add_user_sql(SchemaBuilder& builder) {
  SqlAdder adder(builder);
  for (const Record& record : builder.records.all) {
    if (record.is_stored()) adder.add(record);
  }
}

}  // namespace mb::link
