#include "link/link.hpp"

#include <algorithm>

#include "link/schema_builder.hpp"

namespace mb {
namespace {

/// In the order of the sources, and each once, though a base class or an enum is met through many records.
void pass_on(const Diagnostics& found, Diagnostics& diagnostics) {
  std::vector<Diagnostic> all = found.all();
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
  for (Diagnostic& diagnostic : all) diagnostics.add(std::move(diagnostic));
  diagnostics.throw_if_failed();
}

}  // namespace

std::vector<Entry> resolve_entries(std::vector<Entry> entries, const Config& config,
                                   Diagnostics& diagnostics) {
  Diagnostics found;
  link::Records records = link::resolve_records(std::move(entries), config, found);
  pass_on(found, diagnostics);
  std::vector<Entry> resolved;
  resolved.reserve(records.all.size());
  for (link::Record& record : records.all) {
    Entry& entry = resolved.emplace_back(std::move(record.entry));
    for (EntryColumn& column : entry.columns) {
      if (column.domain.schema == entry.schema) column.domain.schema.clear();
    }
  }
  return resolved;
}

DesiredSchema link_entries(const Dialect& dialect, std::vector<Entry> entries, const Config& config,
                           Diagnostics& diagnostics) {
  Diagnostics found;
  const link::Records records = link::resolve_records(std::move(entries), config, found);
  link::SchemaBuilder builder(dialect, records, config, found);
  link::add_tables(builder);
  link::add_relationships(builder);
  link::add_enums(builder);
  link::check_foreign_key_types(builder);
  link::add_audit_columns(builder);
  link::add_former_names(builder);
  link::add_user_sql(builder);
  link::add_sql_foreign_keys(builder);
  link::add_indexes(builder);
  link::check_sql_foreign_keys(builder);
  link::add_views(builder);
  link::warn_of_unused_attributes(builder);
  if (!dialect.capabilities().schemas && config.default_schema != "public")
    builder.desired.spec.default_schema = config.default_schema;
  if (!found.failed()) dialect.validate(builder.desired, found);
  pass_on(found, diagnostics);
  return std::move(builder.desired);
}

}  // namespace mb
