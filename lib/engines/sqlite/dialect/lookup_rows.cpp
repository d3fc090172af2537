#include "engines/sqlite/dialect/lookup_rows.hpp"

#include <fmt/format.h>

#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"

namespace mb::sqlite {

void write_lookup_row(const change::SetLookupRow& op, const std::string& stored_table, MigrationWriter& out) {
  const std::string table = quote(stored_table);
  const auto has_key = [&](const LookupRow& row) {
    return fmt::format("{}.\"key\" = {}", table, text_literal(row.key));
  };
  out.paragraph();
  // A foreign key must not take the rows that hold the label with it; the check at the end names them.
  if (op.from && (!op.to || op.to->key != op.from->key)) out.need_foreign_keys_off();
  if (!op.to) {
    out.statement(R"(SAVEPOINT "mb_step")");
    return out.write_rows(
        fmt::format("DELETE FROM {} WHERE {}", table, has_key(op.from.value())),
        fmt::format("NOT EXISTS (SELECT 1 FROM {} WHERE {})", table, has_key(op.from.value())));
  }
  const std::string row = literal_list({op.to->key, op.to->value});
  out.write_rows(op.from ? fmt::format(R"(UPDATE OR ABORT {} SET ("key", "value") = ({}) WHERE {})", table,
                                       row, has_key(*op.from))
                         : fmt::format(R"(INSERT OR ABORT INTO {} ("key", "value") VALUES ({}))", table, row),
                 fmt::format(R"(EXISTS (SELECT 1 FROM {} WHERE ("key", "value") = ({})))", table, row));
}

Cascades find_cascades(const SchemaSpec& spec, const Lineage& lineage) {
  Cascades cascades;
  for (const auto& [name, table] : lineage.tables) {
    if (table.external || table.dropped) continue;
    for (const auto& [key_name, key] : find_table(spec, name)->foreign_keys) {
      if (key.on_update != Action::cascade) continue;
      for (std::size_t at = 0; at < key.columns.size(); ++at)
        cascades.insert({{key.target, key.target_columns.at(at)}, {name, key.columns[at]}});
    }
  }
  return cascades;
}

std::set<TableColumn> cascaded_columns(const Cascades& cascades, const TableColumn& key) {
  std::set<TableColumn> reached;
  std::vector<TableColumn> due = {key};
  while (!due.empty()) {
    auto [at, end] = cascades.equal_range(due.back());
    due.pop_back();
    for (; at != end; ++at) {
      if (at->second != key && reached.insert(at->second).second) due.push_back(at->second);
    }
  }
  return reached;
}

}  // namespace mb::sqlite
