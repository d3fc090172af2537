#include "engines/sqlite/dialect/stored_sql.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/sqlite/dialect/column_types.hpp"
#include "engines/sqlite/dialect/defaults.hpp"
#include "engines/sqlite/dialect/query.hpp"
#include "model/describe.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

using enum Family;

const Column* column_named(const Table* table, const std::string& name) {
  if (table == nullptr) return nullptr;
  const auto found =
      std::ranges::find(table->columns, folded(name), [](const Column& one) { return folded(one.name); });
  return found == table->columns.end() ? nullptr : &*found;
}

bool compares(const Token& token) { return token.is_any({"=", "==", "<>", "!=", "<", "<=", ">", ">="}); }
bool binds_tighter(const Token& token) { return token.is_any({"+", "-", "*", "/", "%", "||", "->", "->>"}); }

class Translator {
 public:
  /// `row` is the table that names outside of any SELECT belong to.
  Translator(const std::string& sql, const Table* row)
      : outline(outline_of(sql)), text(sql, outline), row_(row) {}

  Outline outline;
  Rewriter text;
  /// The table of each of the outline's sources, where it is known.
  std::vector<const Table*> tables = std::vector<const Table*>(outline.sources.size());
  bool is_index = false;
  std::string problem;
  std::set<std::string> computed_decimals;

  void run() {
    for (std::size_t at = 0; at < outline.tokens.size(); ++at) {
      const std::optional<TranslatedCall> call = translate_call(outline, at);
      if (call) text.replace(at, call->last_token, call->sql);
      if (call && call->is_time) refuse_arithmetic(at, call->last_token);
    }
    for (std::size_t at = 0; at < outline.tokens.size(); ++at) {
      const Column* column = outline[at].role == Role::column ? resolve(at) : nullptr;
      if (column != nullptr && !is_own_type(column->domain)) translate(at, *column);
    }
  }

  /// The innermost SELECT that has such a column decides. The tables behind a subquery or a WITH query stand
  /// in for it.
  const Column* resolve(std::size_t at) const {
    const std::string name = outline[at].value();
    const std::string qualifier = folded(outline.qualifier_of(at));
    for (std::size_t scope = outline[at].scope; scope != 0; scope = outline.parents[scope]) {
      for (std::size_t index = 0; index < tables.size(); ++index) {
        const Source& source = outline.sources[index];
        const bool matches =
            qualifier.empty() || qualifier == folded(source.alias.empty() ? source.table.name : source.alias);
        const Column* column = column_named(tables[index], name);
        if (column != nullptr && matches && outline[source.last_token].scope == scope) return column;
      }
    }
    if (outline[at].scope != 0 && (is_computed_alias(name) || is_of_json_each(outline[at]))) return nullptr;
    for (const Table* table : outline.has_derived_tables ? tables : std::vector<const Table*>()) {
      if (const Column* column = column_named(table, name)) return column;
    }
    return column_named(row_, name);
  }

 private:
  /// Whether the SQL gives this name to anything but a column of the same name.
  bool is_computed_alias(const std::string& name) const {
    for (std::size_t at = 0; at < outline.tokens.size(); ++at) {
      if (outline[at].role != Role::alias || folded(outline[at].value()) != folded(name)) continue;
      if (plain_spelling(outline[at - (outline[at - 1].is("as") ? 2 : 1)]) != plain_spelling(outline[at]))
        return true;
    }
    return false;
  }

  bool is_of_json_each(const Token& name) const {
    return name.is_any({"key", "value", "type", "atom"}) &&
           std::ranges::any_of(outline.tokens,
                               [](const Token& token) { return token.is_any({"json_each", "json_tree"}); });
  }

  void translate(std::size_t at, const Column& column) {
    const TypeParts type = parts_of(column.domain);
    const std::size_t first = outline.start_of_name(at);
    if (type.is(decimal) && needs_number(first, at)) {
      // The quotient of two integers would lose its fraction.
      text[first] = "CAST(" + text[first];
      text[at] += outline.has({"/"}) ? " AS REAL)" : " AS NUMERIC)";
      if (outline[at].scope == 0) computed_decimals.insert(in_backticks(column.name));
    }
    if (type.is(moment) || type.is(time)) refuse_arithmetic(first, at);
    if (type.is(label)) refuse_order(first, at, column);
    const bool has_own_form = type.array || type.family == moment || type.family == time ||
                              type.family == interval || type.family == uuid || type.family == boolean ||
                              type.family == bytes;
    if (has_own_form) translate_comparands(first, at, column);
  }

  /// A decimal stays text where it is only passed on, so that it keeps every digit.
  bool needs_number(std::size_t first, std::size_t last) const {
    const OutlinedToken& before = outline[first - 1];
    const OutlinedToken& after = outline[last + 1];
    const Clause clause = outline[last].clause;
    const bool is_null_test =
        after.is_any({"isnull", "notnull"}) ||
        (after.is("is") && outline[last + (outline[last + 2].is("not") ? 3 : 2)].is("null"));
    if (is_null_test || before.is("||") || after.is("||") || clause == Clause::using_list) return false;
    if (before.is("(") && outline[first - 2].is("cast") && after.is("as")) return false;
    const bool starts_item = first == 0 || before.is_any({"select", "distinct", "all", "by", ","});
    const bool ends_item = after.text.empty() || after.role == Role::alias ||
                           after.is_any({",", ")", "as", "from", "asc", "desc", "nulls", "limit", "union"});
    if (is_index)
      return !(outline[last].depth == 1 && last < outline.closing(0) && before.is_any({"(", ","}) &&
               ends_item);
    if (!starts_item || !ends_item) return true;
    // ORDER BY may name an output column, which is then all that it can name.
    if (clause == Clause::order)
      return !outline.has({"union", "intersect", "except"}) &&
             (first != last || !is_computed_alias(outline[last].value()));
    return first != 0 && clause != Clause::outputs;
  }

  void refuse_arithmetic(std::size_t first, std::size_t last) {
    if (outline[first - 1].is_any({"+", "-"}) || outline[last + 1].is_any({"+", "-"}))
      problem =
          "it adds or subtracts a time, which is text there; SQLite has date(), strftime() and julianday() "
          "for that";
  }

  void refuse_order(std::size_t first, std::size_t last, const Column& column) {
    const auto orders = [](const Token& token) { return token.is_any({"<", "<=", ">", ">="}); };
    const OutlinedToken& after = outline[last + (outline[last + 1].is("not") ? 2 : 1)];
    if (orders(outline[first - 1]) || orders(after) || after.is("between"))
      problem = fmt::format(
          "it relies on the order of the labels of {}, which are text there; list them with IN", column.name);
  }

  void translate_comparands(std::size_t first, std::size_t last, const Column& column) {
    if (binds_tighter(outline[first - 1]) || binds_tighter(outline[last + 1])) return;
    if (compares(outline[first - 1])) translate_operand(first - (outline[first - 2].is(")") ? 4 : 2), column);
    const std::size_t word = last + (outline[last + 1].is("not") ? 2 : 1);
    if (compares(outline[word])) translate_operand(word + 1, column);
    if (outline[word].is("between")) {
      const std::size_t end = translate_operand(word + 1, column);
      if (outline[end + 1].is("and")) translate_operand(end + 2, column);
    }
    if (!outline[word].is("in") || !outline[word + 1].is("(")) return;
    std::size_t at = word + 1;
    while (outline[at].is_any({"(", ","})) at = translate_operand(at + 1, column) + 1;
  }

  /// Gives the last token of the operand, if that is a string or the present time.
  std::size_t translate_operand(std::size_t at, const Column& column) {
    const std::optional<TranslatedCall> call = translate_call(outline, at);
    const std::size_t last = call ? call->last_token : at;
    const bool is_string = outline[at].kind == Token::Kind::string;
    const bool is_time =
        call ? call->is_time : outline[at].is_any({"current_date", "current_time", "current_timestamp"});
    if ((!is_string && !is_time) || binds_tighter(outline[at - 1]) || binds_tighter(outline[last + 1]))
      return last;
    const std::string written = call ? "now()" : std::string(outline[at].text);
    // PostgreSQL compares a date with the present time as midnight, so that time is not cut to a date.
    if (column.domain.name == "date" && is_time && !outline[at].is("current_date")) return last;
    if (const std::optional<std::string> stored = ready_value(written, column.domain)) {
      text.replace(at, last, *stored);
    } else if (is_string) {
      problem = fmt::format("it compares {} with {}, which cannot be read as {} there", column.name, written,
                            describe(column.domain));
    }
    return last;
  }

  const Table* row_;
};

/// The table that a subquery means: one of the default schema, or the only one of that name, or the one that
/// is stored under it.
std::optional<QualifiedName> table_meant(const QualifiedName& written, const SchemaSpec& spec) {
  const std::string default_schema = default_schema_of(spec);
  QualifiedName exact{written.schema.empty() ? default_schema : written.schema, written.name};
  if (find_table(spec, exact) != nullptr) return exact;
  std::vector<QualifiedName> found;
  for (const auto& [name, table] : all_tables(spec)) {
    if (folded(stored_name(name, default_schema)) == folded(stored_name(exact, default_schema))) return name;
    if (written.schema.empty() && folded(name.name) == folded(written.name)) found.push_back(name);
  }
  return found.size() == 1 ? std::optional(found[0]) : std::nullopt;
}

/// Puts quoted columns in backticks, and has the row's table under its stored name.
void spell_names(Translator& translator, const QualifiedName& row, const std::string& default_schema) {
  const Outline& outline = translator.outline;
  const bool is_hidden = std::ranges::any_of(outline.sources, [&](const Source& source) {
    return folded(source.alias.empty() ? source.table.name : source.alias) == folded(row.name);
  });
  for (std::size_t at = 0; at < outline.tokens.size(); ++at) {
    const OutlinedToken& token = outline[at];
    if (token.role == Role::column && token.text.starts_with('"'))
      translator.text[at] = in_backticks(token.value());
    if (token.role == Role::qualifier && outline[at + 2].role == Role::column &&
        folded(token.value()) == folded(row.name) && (token.scope == 0 || !is_hidden))
      translator.text[at] = quote(stored_name(row, default_schema));
  }
}

}  // namespace

std::string in_backticks(const std::string& name) { return "`" + replace_all(name, "`", "``") + "`"; }

OrProblem<std::string> translate_fragment(Fragment kind, const std::string& sql, const Table& table) {
  Translator translator(sql, &table);
  translator.is_index = kind == Fragment::index_definition;
  // A table is built under another name, and an index takes no qualifier at all.
  for (std::size_t at = 0; at < translator.outline.tokens.size(); ++at) {
    if (translator.outline[at].role == Role::qualifier) translator.text.replace(at, at + 1, "");
  }
  translator.run();
  return {translator.text.result(), translator.problem};
}

OrProblem<std::string> translate_query(const Table& view, const SchemaSpec& spec) {
  Translator translator(view.query, nullptr);
  for (std::size_t at = 0; at < translator.tables.size(); ++at) {
    const Source& source = translator.outline.sources[at];
    for (const QualifiedName& name : view.reads) {
      if (folded(stored_name(name, default_schema_of(spec))) == folded(source.table.name) &&
          !translator.outline.is_common_table(source))
        translator.tables[at] = find_table(spec, name);
    }
  }
  translator.run();
  return {translator.text.result(), translator.problem};
}

RowExpression stored_row_expression(const std::string& sql, const QualifiedName& name, const Table& table,
                                    const SchemaSpec& spec) {
  Translator translator(sql, &table);
  const Outline& outline = translator.outline;
  RowExpression expression;
  for (std::size_t at = 0; at < translator.tables.size(); ++at) {
    const auto meant = outline.is_common_table(outline.sources[at])
                           ? std::nullopt
                           : table_meant(outline.sources[at].table, spec);
    if (!meant) continue;
    translator.tables[at] = find_table(spec, *meant);
    expression.reads.insert(*meant);
  }
  const auto find_schema = [&](const std::string& written) {
    const std::optional<QualifiedName> meant = table_meant({"", written}, spec);
    return meant && folded(meant->name) == folded(written) ? meant->schema : "";
  };
  store_table_names(outline, {find_schema, default_schema_of(spec)}, translator.text);
  spell_names(translator, name, default_schema_of(spec));
  translator.run();
  const std::size_t last = outline.tokens.size() - 1;
  if (outline[last].role == Role::column && outline.start_of_name(last) == 0)
    expression.column = translator.resolve(last);
  expression.sql = translator.text.result();
  expression.problem = translator.problem;
  expression.computed_decimals = translator.computed_decimals;
  return expression;
}

}  // namespace mb::sqlite
