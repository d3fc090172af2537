#include "link/link.hpp"

#include <algorithm>

#include "link/field_relations.hpp"
#include "link/schema_builder.hpp"
#include "model/variants.hpp"

namespace mb {
namespace {

/// Passes diagnostics on in the order of the sources, and each once, though a base class or an enum is met
/// through many records.
void pass_on(const Diagnostics& found, Diagnostics& diagnostics) {
  std::vector<Diagnostic> all = found.all();
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
  for (Diagnostic& diagnostic : all) diagnostics.add(std::move(diagnostic));
  diagnostics.throw_if_failed();
}

std::vector<Entry> resolve_for(const Dialect& dialect, std::vector<Entry> entries, const Config& config,
                               Diagnostics& diagnostics) {
  link::Records records = link::resolve_records(dialect, std::move(entries), config, diagnostics);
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

/// Where resolving fails, the engine keeps the entries as they were, so that linking for it reports why.
std::vector<Entry> resolve_silently(const Dialect& dialect, std::vector<Entry> entries,
                                    const Config& config) {
  Diagnostics unreported;
  std::vector<Entry> resolved = resolve_for(dialect, entries, config, unreported);
  if (!unreported.failed()) return resolved;
  std::erase_if(entries, [](const Entry& entry) { return entry.is_template; });
  return select_variants(std::move(entries), dialect.info().name);
}

void build_schema(link::SchemaBuilder& builder) {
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
  if (!builder.dialect.capabilities().schemas && builder.config.default_schema != "public")
    builder.desired.spec.default_schema = builder.config.default_schema;
  if (!builder.diagnostics.failed()) builder.dialect.validate(builder.desired, builder.diagnostics);
}

}  // namespace

std::vector<Entry> resolve_entries(const std::vector<const Engine*>& engines, std::vector<Entry> entries,
                                   const Config& config, Diagnostics& diagnostics) {
  Diagnostics found;
  const auto is_plain = [](const Entry& entry) { return entry.variants.empty(); };
  if (config.engine_types.empty() && std::ranges::all_of(entries, is_plain)) {
    // The result is the same on every engine.
    entries = resolve_for(engines.front()->dialect(), std::move(entries), config, found);
    pass_on(found, diagnostics);
    return entries;
  }
  const auto rank = [&](const Engine* engine) {
    return std::ranges::find(config.engines, engine->name(), &LocatedString::text);
  };
  std::vector<const Engine*> ordered = engines;
  std::ranges::sort(ordered, {},
                    [&](const Engine* engine) { return std::pair(rank(engine), engine->name()); });
  // One variant can change other entries too, as a key's type does, so each engine resolves them all.
  std::vector<EngineEntries> lists;
  for (const Engine* engine : ordered) {
    lists.push_back({{std::string(engine->name())},
                     rank(engine) != config.engines.end()
                         ? resolve_for(engine->dialect(), entries, config, found)
                         : resolve_silently(engine->dialect(), entries, config)});
  }
  pass_on(found, diagnostics);
  return combine_variants(std::move(lists));
}

LinkedRecords link_records(const Dialect& dialect, std::vector<Entry> entries, const Config& config,
                           Diagnostics& diagnostics) {
  Diagnostics found;
  link::Records records = link::resolve_records(dialect, std::move(entries), config, found);
  link::SchemaBuilder builder(dialect, records, config, found);
  build_schema(builder);
  pass_on(found, diagnostics);
  LinkedRecords linked{&dialect, std::move(builder.desired)};
  for (std::vector<FieldRelation>& relations : link::field_relations(records, builder.junctions)) {
    link::Record& record = records.all[linked.records.size()];
    linked.records.push_back({std::move(record.entry), std::move(record.declaration), std::move(relations)});
  }
  return linked;
}

DesiredSchema link_entries(const Dialect& dialect, std::vector<Entry> entries, const Config& config,
                           Diagnostics& diagnostics) {
  Diagnostics found;
  const link::Records records = link::resolve_records(dialect, std::move(entries), config, found);
  link::SchemaBuilder builder(dialect, records, config, found);
  build_schema(builder);
  pass_on(found, diagnostics);
  return std::move(builder.desired);
}

}  // namespace mb
