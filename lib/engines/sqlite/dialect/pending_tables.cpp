#include "engines/sqlite/dialect/pending_tables.hpp"

#include <algorithm>

#include "engines/sqlite/dialect/stored_sql.hpp"
#include "engines/sqlite/dialect/tokens.hpp"
#include "model/lookup.hpp"
#include "support/text.hpp"

namespace mb::sqlite {

/// What some SQL may read. It errs towards more, which only costs a copy.
struct PendingTables::Mentions {
  std::set<QualifiedName> tables;
  /// These are in lower case.
  std::set<std::string> names;
  bool all_columns = false;

  bool has_column(const std::string& name) const { return all_columns || names.contains(folded(name)); }
};

PendingTables::PendingTables(const Lineage& lineage, const SchemaSpec& spec, RowChanges& changes)
    : lineage_(lineage), spec_(spec), changes_(changes) {}

PendingRows& PendingTables::rows(const QualifiedName& table) {
  return changes_.tables.try_emplace(table, lineage_.tables.at(table)).first->second;
}

void PendingTables::assign(const QualifiedName& table,
                           const std::function<RowQuery::Values(const RowQuery&)>& make) {
  PendingRows& pending = rows(table);
  std::string sql;
  for (const auto& [column, value] : make(pending.query)) sql += value + "\n";
  if (sql.empty()) return;
  for (const QualifiedName& read : prepare_to_read(sql)) {
    if (read == table || !lineage_.tables.contains(read)) continue;
    readers_[read].insert(table);
    rows(read).is_read = true;
  }
  const RowQuery::Values values = make(pending.query);
  pending.query.assign(values);
  for (const auto& [column, value] : values) pending.changed.insert(column);
  pending.needs_copy = true;
}

std::set<QualifiedName> PendingTables::prepare_to_read(const std::string& sql) {
  if (by_stored_name_.empty()) {
    for (const auto& [name, table] : all_tables(spec_)) by_stored_name_[folded(lineage_.stored(name))] = name;
  }
  Mentions mentions;
  collect(sql, mentions);
  for (const QualifiedName& table : mentions.tables) {
    const auto pending = changes_.tables.find(table);
    const auto is_mentioned = [&](const std::string& column) { return mentions.has_column(column); };
    if (pending != changes_.tables.end() &&
        std::ranges::any_of(pending->second.query.computed(), is_mentioned))
      store(table);
  }
  return std::move(mentions.tables);
}

void PendingTables::collect(const std::string& sql, Mentions& mentions) const {
  const std::vector<Token> tokens = tokenize(sql);
  bool in_query = false;
  for (std::size_t at = 1; at < tokens.size(); ++at) {
    const Token& token = tokens[at];
    const Token& previous = tokens[at - 1];
    in_query = in_query || previous.is("select");
    const bool is_star = token.is("*") && (previous.is("select") || previous.is("distinct") ||
                                           previous.is(",") || previous.is("."));
    mentions.all_columns = mentions.all_columns || is_star || token.is("natural");
    if (!token.is_name()) continue;
    const std::string name = folded(token.value());
    mentions.names.insert(name);
    const bool is_qualifier = at + 1 < tokens.size() && tokens[at + 1].is(".");
    const auto table = by_stored_name_.find(name);
    if (table == by_stored_name_.end() || is_qualifier || !(in_query || previous.is("in"))) continue;
    mentions.all_columns = mentions.all_columns || previous.is("in");
    const Table* found = find_table(spec_, table->second);
    if (mentions.tables.insert(table->second).second && found != nullptr && found->kind == TableKind::view)
      collect(stored_query(*found, spec_), mentions);
  }
}

void PendingTables::store(const QualifiedName& table) {
  std::vector<QualifiedName> due = {table};
  std::set<QualifiedName> seen = {table};
  for (std::size_t at = 0; at < due.size(); ++at) {
    for (const QualifiedName& reader : std::exchange(readers_[due[at]], {})) {
      if (!rows(reader).query.computed().empty() && seen.insert(reader).second) due.push_back(reader);
    }
  }
  std::vector<Rebuild> rebuilds;
  for (const QualifiedName& name : due) {
    PendingRows& pending = rows(name);
    rebuilds.push_back(staging_rebuild(pending, *find_table(spec_, name)));
    pending.query = RowQuery(pending.table->stored, pending.query.columns());
    pending.needs_copy = true;
    pending.is_read = false;
  }
  write_rebuilds(rebuilds, changes_.before_rebuilds);
}

}  // namespace mb::sqlite
