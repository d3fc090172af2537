#include "link/normalize.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "link/advice.hpp"
#include "link/constants.hpp"
#include "link/field_names.hpp"
#include "link/plural.hpp"
#include "model/lookup.hpp"
#include "sql/types.hpp"
#include "support/text.hpp"

namespace mb::link {
namespace {

constexpr std::size_t max_fields = 1600;

void fit(std::string& name) {
  if (name.size() > max_name_bytes) name = fit_name(name);
}

void fit(Names& names) {
  for (std::string& name : names) fit(name);
}

/// The column has its element's type until here.
void make_array(EntryColumn& column) {
  if (column.enumeration && column.enumeration->lookup) {
    // No foreign key can check the elements of an array, so they are plain labels.
    column.shape = Shape{.kind = Shape::Kind::labels, .labels = column.enumeration->labels};
    column.enumeration.reset();
    column.domain = primitive_domain("text");
  }
  column.domain = array_of(column.domain);
  if (column.shape) column.shape = Shape{.kind = Shape::Kind::array, .children = {std::move(*column.shape)}};
}

}  // namespace

EntryNormalizer::EntryNormalizer(const Dialect& dialect, const std::vector<Entry>& entries,
                                 const Config& config, Diagnostics& diagnostics)
    : config_(config),
      diagnostics_(diagnostics),
      default_schema_(fit_name(lower_case(config.default_schema))),
      types_(dialect, config, diagnostics) {
  for (const Entry& entry : entries)
    record_types_.insert(entry.cpp_type.empty() ? qualified_cpp_name(entry) : entry.cpp_type);
}

bool EntryNormalizer::normalize(Record& record) {
  Entry& entry = record.entry;
  if (!normalize_names(record)) return false;
  if (entry.provisional) {
    take_whole_values(entry);
    turn_classes_into_columns(record);
    refuse_library_bases(record);
    name_columns(record, config_.field_prefixes, diagnostics_);
  }
  for (EntryColumn& column : entry.columns) normalize_column(record, column);
  if (config_.audit && record.is_stored() && !entry.verbatim) entry.audit = true;
  if (!config_.comments) entry.comment.clear();
  entry.shard.clear();
  return true;
}

bool EntryNormalizer::normalize_names(Record& record) const {
  Entry& entry = record.entry;
  if (entry.provisional && !entry.schema_written) entry.schema = default_schema_;
  if (!has_usable_names(record)) return false;
  fit(entry.schema);
  fit(entry.table);
  if (entry.provisional && config_.plural_tables && !entry.table_written) {
    // A long name has lost its last word to the hash.
    const std::string whole = snake_case(entry.name);
    const std::string many = fit_name(plural(fit_name(whole) == entry.table ? whole : entry.table));
    if (many != entry.table) entry.singular = std::exchange(entry.table, many);
  }
  for (EntryColumn& column : entry.columns) fit(column.name);
  for (EntrySqlIndex& index : entry.sql_indexes) fit(index.index.name);
  for (Relationship& relationship : entry.relationships) {
    fit(relationship.remote.schema);
    fit(relationship.remote.name);
    fit(relationship.local_fields);
    fit(relationship.remote_fields);
    if (!relationship.junction) continue;
    std::string& junction = relationship.junction->text;
    junction = fit_name(entry.provisional ? lower_case(junction) : junction);
  }
  if (!entry.provisional) fit(entry.primary_key.names);
  return true;
}

bool EntryNormalizer::has_usable_names(const Record& record) const {
  const Entry& entry = record.entry;
  std::string empty;
  if (entry.schema.empty()) empty = "the schema";
  if (entry.table.empty()) empty = "the table";
  for (const EntryColumn& column : entry.columns) {
    if (column.name.empty()) empty = "a column";
    const bool named_enum = column.enumeration && (!entry.provisional || column.enumeration->shared);
    if (named_enum && column.domain.name.empty()) empty = "an enum";
  }
  if (!empty.empty()) {
    diagnostics_.error(record.at(), fmt::format("{} of '{}' has an empty name", empty, entry.name),
                       "give it a name");
    return false;
  }
  if (entry.columns.size() <= max_fields) return true;
  diagnostics_.error(record.at(),
                     fmt::format("'{}' is over PostgreSQL's limit of {} columns", entry.name, max_fields),
                     "split the record, or gather fields in a struct marked [[mb::embed]]");
  return false;
}

void EntryNormalizer::take_whole_values(Entry& entry) const {
  const auto take = [&](EntryColumn& column) {
    if (!column.whole || types_.mapped(column.whole->type_names) == nullptr) return false;
    column.type_names = column.whole->type_names;
    column.nullable = column.whole->nullable;
    column.nullable_by_initializer = column.whole->nullable_by_initializer;
    column.doubtful_names.clear();
    column.enumeration.reset();
    column.shape.reset();
    if (!column.default_sql_at) column.server_default.reset();
    return true;
  };
  for (EntryColumn& column : entry.columns) take(column);
  for (Relationship& list : entry.relationships) {
    if (list.as_column && take(*list.as_column)) list.type_names = list.as_column->type_names;
  }
}

bool EntryNormalizer::is_embedded(const EntryColumn& column) const {
  return config_.embed_containers && column.container &&
         !record_types_.contains(column.container->cpp_element);
}

void EntryNormalizer::turn_classes_into_columns(Record& record) const {
  Entry& entry = record.entry;
  // The loop goes backwards, so that each list's position still counts the columns before it.
  for (std::size_t at = entry.relationships.size(); at-- > 0;) {
    Relationship& relationship = entry.relationships[at];
    if (relationship.references) continue;
    const bool is_marked = relationship.on_delete_at || relationship.inverse || relationship.junction ||
                           relationship.many_to_many_at;
    if (relationship.as_column) {
      if (types_.mapped(relationship.type_names) == nullptr &&
          (is_marked || !is_embedded(*relationship.as_column)))
        continue;
      const auto position = std::min<std::ptrdiff_t>(relationship.position, std::ssize(entry.columns));
      entry.columns.insert(entry.columns.begin() + position, *relationship.as_column)->type_names =
          relationship.type_names;
    } else {
      const auto column = std::ranges::find(entry.columns, relationship.field, &EntryColumn::field);
      if (relationship.field.empty() || column == entry.columns.end() ||
          types_.mapped(column->type_names) == nullptr)
        continue;
      if (!column->named) column->name = sql_name(column->field);
    }
    if (is_marked) {
      diagnostics_.error(
          record.at(relationship.on_delete_at.value_or(relationship.where)),
          fmt::format("{} is marked as a relationship, but [types] makes it a plain column",
                      record.describe(relationship)),
          "remove its on_delete, inverse, junction or many_to_many; or remove the type from [types]");
    }
    entry.relationships.erase(entry.relationships.begin() + static_cast<std::ptrdiff_t>(at));
  }
}

/// The user can do nothing about a member of a library's class, so the base gets one error for them all.
void EntryNormalizer::refuse_library_bases(Record& record) const {
  Entry& entry = record.entry;
  std::map<std::string, Names> unstored;
  std::erase_if(entry.relationships, [&](const Relationship& field) {
    const auto own = std::ranges::find(entry.columns, field.field, &EntryColumn::field);
    const EntryColumn* column = field.as_column              ? &*field.as_column
                                : own != entry.columns.end() ? &*own
                                                             : nullptr;
    if (column == nullptr || column->base.empty() || field.references ||
        record_types_.contains(field.cpp_target))
      return false;
    unstored[column->base].push_back(field.field);
    if (!field.as_column) entry.columns.erase(own);
    return true;
  });
  std::erase_if(entry.columns, [&](const EntryColumn& column) {
    if (column.base.empty() || column.unmapped_type.empty() || types_.mapped(column.type_names) != nullptr ||
        is_embedded(column))
      return false;
    unstored[column.base].push_back(column.field);
    return true;
  });
  for (const auto& [base, fields] : unstored) {
    diagnostics_.error(
        record.at(),
        fmt::format("'{}' derives from '{}', which has {} with no column type: {}", entry.name, base,
                    counted(fields.size(), "member"), join(fields, ", ")),
        fmt::format("leave the base out with [[mb::ignore(\"{}\")]] on '{}'\nor keep its other members, with "
                    "[[mb::ignore(\"{}\")]]",
                    base, entry.name, join(fields, "\", \"")));
  }
}

void EntryNormalizer::normalize_column(const Record& record, EntryColumn& column) {
  const bool array = column.domain.array;
  normalize_type(record, column);
  column.domain.array = false;
  refuse_lost_alias(record, column);
  if (column.enumeration) normalize_enum(record, column);
  if (array) make_array(column);
  normalize_generation(record, column);
  if (column.nullable_by_initializer && !config_.initializer_implies_nullable) column.nullable = false;
  if (!config_.comments) column.comment.clear();
  column.nullable_by_initializer = false;
  column.unsigned_64 = false;
  column.type_names = column.doubtful_names = {};
  column.unmapped_type = {};
  column.unlabelled = {};
}

void EntryNormalizer::normalize_type(const Record& record, EntryColumn& column) {
  if (const MappedType* mapped = types_.mapped(column.type_names)) {
    column.domain = mapped->domain;
    if (column.enumeration)
      column.shape = Shape{.kind = Shape::Kind::labels, .labels = column.enumeration->labels};
    column.enumeration.reset();
    column.type_at.reset();
    return;
  }
  if (!column.unmapped_type.empty() && is_embedded(column)) {
    column.domain = {DomainKind::embed};
    column.shape = column.container->shape;
  } else if (!column.unmapped_type.empty()) {
    const bool reference =
        std::ranges::any_of(record.entry.relationships, [&](const Relationship& relationship) {
          return relationship.field == column.field && !is_list(relationship) && !relationship.references;
        });
    if (reference) return;
    diagnostics_
        .error(record.at(column.where),
               fmt::format("{} has type '{}', which has no column type", record.describe(column),
                           column.unmapped_type),
               ways_to_store(column,
                             column.type_names.empty() ? column.unmapped_type : column.type_names.front()))
        .remarks = mapped_on_other_engines(config_, column.type_names);
    column.server_default.reset();
    column.generation = Generation::none;
  } else if (column.domain.kind == DomainKind::sql) {
    const auto normal = types_.written(record, column);
    if (normal) column.domain = *normal;
    if (!normal) column.generation = Generation::none;
  } else if (column.enumeration && !column.unlabelled.empty()) {
    diagnostics_.warning(
        record.at(column.where),
        fmt::format("{} starts as {}, which is no enumerator, so its enum column cannot hold that value",
                    record.describe(column), column.unlabelled),
        "if its enumerators are flags to be combined, store the number with [[mb::type(\"integer\")]]\nor "
        "start it as one of the enumerators");
  } else if (column.unsigned_64) {
    diagnostics_.warning(
        record.at(column.where),
        fmt::format("{} is an unsigned 64-bit integer, and bigint holds only the lower half of its range",
                    record.describe(column)),
        "settle it with [[mb::type(\"numeric(20,0)\")]] for the whole range, or with "
        "[[mb::type(\"bigint\")]]");
  }
}

void EntryNormalizer::refuse_lost_alias(const Record& record, const EntryColumn& column) const {
  // The type name that the field itself uses wins over any alias that the compiler lost.
  if (column.type_names.size() > 1 && types_.mapped({column.type_names.front()}) != nullptr) return;
  for (const std::string& alias : column.doubtful_names) {
    const MappedType* mapped = types_.mapped({alias});
    if (mapped == nullptr || mapped->domain == column.domain) continue;
    diagnostics_.error(
        record.at(column.where),
        fmt::format(
            "cannot tell whether {} has the type '{}' of [types]: the template's arguments no longer say",
            record.describe(column), alias),
        fmt::format("give the field a type of its own, as in [[mb::type(\"{}\")]], or make '{}' a class",
                    mapped->text, alias));
    return;
  }
}

void EntryNormalizer::normalize_enum(const Record& record, EntryColumn& column) const {
  const Entry& entry = record.entry;
  EntryEnum& type = *column.enumeration;
  Domain& domain = column.domain;
  if (!config_.comments) type.comment.clear();
  fit(domain.name);
  fit(domain.schema);
  const bool wants_lookup = config_.enum_style == EnumStyle::lookup && !entry.verbatim;
  if (entry.provisional) {
    type.lookup = type.lookup || wants_lookup;
    const bool stands_alone = type.shared || (type.lookup && !type.cpp_name.empty());
    if (stands_alone && domain.schema.empty()) domain.schema = default_schema_;
    if (!type.shared && !type.lookup)
      domain = enum_domain({entry.schema, enum_name(entry.table, column.name)});
    if (!type.shared && type.lookup) {
      const std::string name = stands_alone ? snake_case(type.cpp_name) : record.stem() + "_" + column.name;
      domain.name = fit_name(config_.plural_tables ? plural(name) : name);
    }
  } else if (wants_lookup) {
    type.lookup = true;
  }
  // Until the entry is printed, every enum states its schema.
  if (domain.schema.empty()) domain.schema = entry.schema;
}

void EntryNormalizer::normalize_generation(const Record& record, EntryColumn& column) const {
  if (column.generation == Generation::none) return;
  const auto refuse = [&](std::string_view cause, std::string help) {
    diagnostics_.error(record.at(column.where),
                       fmt::format("{} is marked generated, but {}", record.describe(column), cause),
                       std::move(help));
    column.generation = Generation::none;
  };
  const bool reference =
      record.entry.provisional &&
      std::ranges::any_of(record.entry.relationships, [&](const Relationship& relationship) {
        return relationship.field == column.field && !relationship.references;
      });
  if (reference)
    return refuse("it is a reference", "remove mb::generated: its value is the key of its target");
  if (column.server_default && (column.default_sql_at || !record.entry.provisional)) {
    return refuse("it has a default too", "keep one of mb::generated and mb::default_sql");
  }
  column.server_default.reset();
  if (column.domain == primitive_domain("uuid")) {
    column.generation = Generation::none;
    column.server_default = "gen_random_uuid()";
  } else if (!is_integer(column.domain)) {
    refuse(fmt::format("its type is {}", type_sql(column.domain)),
           "only a uuid or an integer can be generated; for another type write [[mb::default_sql(\"...\")]]");
  } else if (column.nullable && !column.nullable_by_initializer) {
    refuse("it is nullable", "make it required");
  } else {
    column.nullable = false;
  }
}

void EntryNormalizer::check_defaults(const Record& record) const {
  if (record.is_view()) return;
  for (const EntryColumn& column : record.entry.columns) {
    if (!column.server_default || !is_constant(*column.server_default)) continue;
    // Written SQL may rely on the server to round or convert, but nothing can make a label of it.
    const bool initializer = record.entry.provisional && !column.default_sql_at;
    if (!initializer && !column.enumeration) continue;
    const std::string problem = why_it_cannot_hold(column, *column.server_default);
    if (problem.empty()) continue;
    diagnostics_.error(record.at(column.default_sql_at.value_or(column.where)),
                       fmt::format("{} has the default {}, which {} cannot hold: {}", record.describe(column),
                                   utf8_prefix(*column.server_default, 80),
                                   column.enumeration ? "its enum" : type_sql(column.domain), problem),
                       initializer ? "change the initialiser or the column's type, or give the default with "
                                     "[[mb::default_sql(\"...\")]]"
                       : column.domain.array ? "write labels in braces, as in '{a,b}'"
                                             : "write one of the labels, in single quotes");
  }
}

}  // namespace mb::link
