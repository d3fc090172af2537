#include "export/cpp/tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "export/cpp/description.hpp"
#include "model/generated_headers.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb::cpp {
namespace {

constexpr int description_format = 1;

/// The path can stand in an `#include`, and stays in the folder of the generated headers.
std::string header_for(std::string file) {
  if (file.starts_with('/')) file.insert(0, "_outside");
  std::ranges::replace_if(
      file, [](unsigned char c) { return c < ' ' || c == '"' || c == '\\' || c == '?'; }, '_');
  file = replace_all("/" + file, "/../", "/_up/");
  return fmt::format("{}{}{}", generated_folder, replace_all(file, "/../", "/_up/"),
                     file.ends_with(".hpp") ? "" : ".hpp");
}

bool is_alias(const ExportedTable& table) { return table.record.entry().kind == EntryKind::typeddict; }

class TableGatherer {
 public:
  TableGatherer(const CppExport& request, Diagnostics& diagnostics)
      : request_(request), diagnostics_(diagnostics) {}

  std::vector<ExportedTable> gather() && {
    for (std::size_t at = 0; at < request_.engines.size(); ++at) {
      const LinkedRecords& schema = request_.engines[at];
      const Describer describer(schema, request_.default_schema);
      for (const LinkedRecord& record : schema.records)
        add(schema, record, describer, at < request_.required_engines);
    }
    diagnostics_.throw_if_failed();
    if (drafts_.empty() && !request_.engines.front().records.empty()) {
      diagnostics_.warning({}, "no entry comes from a C++ class, so the headers map no table",
                           "use such tables through rows::json_table, of <mb/rows_json.hpp>");
    }
    std::vector<ExportedTable> tables;
    for (auto& [identity, draft] : drafts_) {
      draft.general["format"] = description_format;
      if (!draft.variants.is_null()) draft.general["variants"] = std::move(draft.variants);
      draft.table.description = draft.general.dump(-1, ' ', true, Json::error_handler_t::replace);
      tables.push_back(std::move(draft.table));
    }
    return tables;
  }

 private:
  struct Draft {
    ExportedTable table;
    Json general;
    Json variants;
  };

  void add(const LinkedRecords& schema, const LinkedRecord& record, const Describer& describer,
           bool is_required) {
    const Entry& entry = record.entry;
    if (record.declaration.empty()) {
      if (&schema == &request_.engines.front()) report_undeclared(entry);
      return;
    }
    try {
      MappedRecord mapped = map_record(schema, record);
      Json description = describer.describe(mapped);
      const auto [found, is_new] = drafts_.try_emplace({entry.where, entry.cpp_type, entry.name});
      if (is_new) {
        found->second = {start(std::move(mapped)), std::move(description)};
      } else {
        add_variant(found->second, mapped, std::move(description), is_required);
      }
    } catch (const Error& error) {
      if (!is_required) return;
      for (const Diagnostic& diagnostic : error.diagnostics()) {
        if (reported_.insert(diagnostic).second) diagnostics_.add(diagnostic);
      }
    }
  }

  /// An entry that no class stands behind has nothing to map, and is no reason to warn on every build.
  void report_undeclared(const Entry& entry) {
    if (entry.cpp_type.empty() || entry.kind == EntryKind::function)
      return log::detail(fmt::format("the table {} has no class, and so no mapping", entry.table));
    diagnostics_.error(
        entry.where, fmt::format("the entry of '{}' does not say how its class is declared", entry.name),
        "scan the sources, without --entries; or pass the entries of this version's plugin, or of "
        "`mb scan --shard 1/1`");
  }

  ExportedTable start(MappedRecord record) {
    const std::string& file = record.entry().where.file;
    ExportedTable table{.names = {record.table()}, .header = header_for(file)};
    const auto [known, is_new] = inclusions_.try_emplace(file);
    if (is_new) known->second = request_.inclusion_of(file, table.header);
    const HeaderFacts& facts = record.declaration.header;
    if (!facts.needs_includer && (known->second.is_guarded || facts.needs_no_guard))
      table.inclusion = known->second;
    table.inclusion.is_circular = table.inclusion.is_circular || facts.includes_generated;
    table.record = std::move(record);
    return table;
  }

  static void add_variant(Draft& draft, const MappedRecord& record, Json description, bool is_required) {
    const std::string engine(record.schema->dialect->info().name);
    draft.table.names.push_back(record.table());
    if (has_same_fields(draft.table.record, record)) {
      merge_fields(draft.table.record, record);
      if (description != draft.general) draft.variants[engine] = std::move(description);
    } else if (is_required) {
      draft.table.problem = fmt::format(
          "it has other fields, labels or a different key on the engine '{}'\nwrite the headers for one "
          "engine, with "
          "`mb export cpp --engine NAME`",
          engine);
    }
  }

  const CppExport& request_;
  Diagnostics& diagnostics_;
  std::map<std::tuple<Location, std::string, std::string>, Draft> drafts_;
  std::map<std::string, Inclusion> inclusions_;
  std::set<Diagnostic> reported_;
};

std::string as_identifier(std::string text) {
  const auto is_other = [](unsigned char c) { return c < 0x80 && std::isalnum(c) == 0; };
  std::ranges::replace_if(text, is_other, '_');
  return text.erase(text.find_last_not_of('_') + 1);
}

/// A tag has its record's name, with the namespaces too where that is not enough.
void choose_tags(const std::vector<ExportedTable*>& tagged) {
  std::map<std::string, int> uses;
  for (const ExportedTable* table : tagged) ++uses[table->record.entry().name];
  std::set<std::string> taken;
  for (ExportedTable* table : tagged) {
    const std::string& name = table->record.entry().name;
    table->tag = as_identifier(uses[name] == 1 ? name : replace_all(table->record.name(), "::", "_"));
    while (!taken.insert(table->tag).second) table->tag += '0';
  }
}

void tag_shared_classes(std::vector<ExportedTable>& tables) {
  std::map<std::string, std::vector<ExportedTable*>> by_class;
  for (ExportedTable& table : tables) by_class[table.class_name().identity].push_back(&table);
  // With no alias among them, they are classes of several programs, which only have one name.
  std::erase_if(by_class, [](const auto& item) {
    return item.second.size() == 1 ||
           std::ranges::none_of(item.second, [](auto* table) { return is_alias(*table); });
  });
  std::vector<ExportedTable*> tagged;
  for (const auto& [name, group] : by_class) tagged.insert(tagged.end(), group.begin(), group.end());
  choose_tags(tagged);
  for (const auto& [name, group] : by_class) {
    for (ExportedTable* table : group) {
      group.front()->tags_of_class.push_back("mb_schema::" + table->tag);
      if (!table->can_name(table->class_name()) && table->class_name().forward.empty())
        table->problem =
            "its class has several tables, and cannot be declared ahead\nmove the alias to a header";
    }
  }
}

void tell_namesakes_apart(std::vector<ExportedTable>& tables) {
  std::map<std::string, std::vector<ExportedTable*>> by_name;
  for (ExportedTable& table : tables) {
    if (table.tag.empty() && !table.class_name().printed.empty())
      by_name[table.class_name().printed.front()].push_back(&table);
  }
  const auto file_name = [](const ExportedTable* table) {
    const std::string& file = table->record.entry().where.file;
    return file.substr(file.rfind('/') + 1);
  };
  for (const auto& [name, group] : by_name) {
    for (ExportedTable* table : group) {
      if (group.size() == 1) break;
      const bool is_enough = std::ranges::count(group, file_name(table), file_name) == 1;
      table->source = is_enough ? file_name(table) : table->record.entry().where.file;
    }
  }
}

}  // namespace

bool ExportedTable::can_name(const CppName& name) const {
  return !inclusion.path.empty() && !inclusion.is_circular && !name.spelled.empty() && !name.is_private;
}

Subject ExportedTable::subject_for(const CppName& name) const {
  return {.type = can_name(name) ? name.keyword + name.spelled : "",
          .printed = name.printed,
          .exposed_as = inclusion.path.empty() || inclusion.is_circular || name.spelled.empty()
                            ? ""
                            : name.keyword + name.spelled};
}

Subject ExportedTable::class_subject() const {
  Subject subject = subject_for(class_name());
  subject.source = source;
  return subject;
}

Subject ExportedTable::subject() const {
  Subject subject = class_subject();
  if (tag.empty()) return subject;
  subject.record = class_name().keyword + class_name().spelled;
  subject.type = "::mb_schema::" + tag;
  if (!subject.exposed_as.empty()) subject.exposed_as = subject.type;
  return subject;
}

std::vector<ExportedTable> gather_tables(const CppExport& request, Diagnostics& diagnostics) {
  std::vector<ExportedTable> tables = TableGatherer(request, diagnostics).gather();
  tag_shared_classes(tables);
  tell_namesakes_apart(tables);
  for (ExportedTable& table : tables) {
    if (table.subject().type.empty() && table.class_name().printed.empty())
      table.problem = "its class has no name\ngive the class a name";
  }
  return tables;
}

}  // namespace mb::cpp
