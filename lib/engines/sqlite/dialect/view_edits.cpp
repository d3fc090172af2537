#include "engines/sqlite/dialect/view_edits.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/sqlite/dialect/ddl.hpp"
#include "engines/sqlite/dialect/guards.hpp"
#include "engines/sqlite/dialect/tokens.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

/// The old and new names, in lower case, of the columns that are renamed or dropped in the view's tables.
std::set<std::string> changing_names(const Table& view, const Lineage& lineage) {
  std::set<std::string> names;
  for (const QualifiedName& read : view.reads) {
    if (!lineage.new_names.contains(read)) continue;
    const TableLineage& table = lineage.tables.at(lineage.new_names.at(read));
    for (const auto& [from, to] : table.renamed_columns) names.insert({folded(from), folded(to)});
    for (const std::string& column : table.dropped_columns) names.insert(folded(column));
  }
  return names;
}

/// SQLite does not carry a rename out of a subquery or into USING, and in a join a bare name may become
/// ambiguous.
bool may_break_in_renames(const Table& view, const Lineage& lineage) {
  const std::set<std::string> names = changing_names(view, lineage);
  if (names.empty()) return false;
  const std::vector<Token> tokens = tokenize(view.query);
  const auto count = [&](std::string_view word) {
    return std::ranges::count_if(tokens, [&](const Token& token) { return token.is(word); });
  };
  const bool has_subquery = count("select") > 1;
  if (!has_subquery && view.reads.size() == 1 && count("join") == 0) return false;
  for (std::size_t at = 1; at < tokens.size(); ++at) {
    if (tokens[at].is_name() && names.contains(folded(tokens[at].value())) &&
        (has_subquery || !(tokens[at - 1].is(".") || tokens[at - 1].is("as"))))
      return true;
  }
  return false;
}

}  // namespace

ViewEdits::ViewEdits(const SchemaSpec& before, const SchemaSpec& after, const Lineage& lineage)
    : after_(after), lineage_(lineage) {
  const std::set created(lineage.created_views.begin(), lineage.created_views.end());
  for (const QualifiedName& name : lineage.dropped_views) {
    const std::string stored = stored_name(name, default_schema_of(before));
    const Table& view = *find_table(before, name);
    old_views_.push_back({stored, &view, created.contains(name),
                          lineage.wanted_names.contains(folded(stored)),
                          may_break_in_renames(view, lineage)});
  }
}

std::vector<std::string> ViewEdits::remade() const {
  std::vector<std::string> names;
  for (const OldView& old : old_views_) {
    if (old.returns && !old.is_in_the_way) names.push_back(old.stored);
  }
  return names;
}

std::vector<std::string> ViewEdits::dropped_for_good() const {
  std::vector<std::string> names;
  for (const OldView& old : old_views_) {
    if (!old.returns && !old.is_in_the_way) names.push_back(old.stored);
  }
  return names;
}

void ViewEdits::clear_the_way(MigrationWriter& out) const {
  for (const OldView& old : old_views_) {
    if (!old.is_in_the_way && !old.may_break) continue;
    if (old.returns) guard_view_triggers(old.stored, out);
    out.ddl("DROP VIEW " + quote(old.stored));
    if (old.is_in_the_way) continue;
    out.ddl(fmt::format("CREATE VIEW {} ({}) AS SELECT {}", quote(old.stored),
                        quote_list(column_names(*old.view)),
                        join(std::vector<std::string>(old.view->columns.size(), "NULL"), ", ")));
  }
}

void ViewEdits::replace(MigrationWriter& out) const {
  out.paragraph();
  for (const OldView& old : old_views_) {
    if (!old.is_in_the_way) out.ddl("DROP VIEW " + quote(old.stored));
  }
  for (const QualifiedName& name : lineage_.created_views) {
    out.paragraph();
    out.ddl(create_view_sql(stored_name(name, lineage_.default_schema), *find_table(after_, name), after_));
  }
}

}  // namespace mb::sqlite
