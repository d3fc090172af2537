#include "scanned.hpp"

#include <fmt/format.h>

#include "model/entry_json.hpp"
#include "model/lookup.hpp"
#include "model/snapshot_json.hpp"
#include "sql/types.hpp"

namespace mb::test {
namespace {

constexpr std::string_view preamble = R"(#include <chrono>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <vector>
using mb::Ref, mb::Uuid, std::optional, std::string;
template <class T, class Key = Uuid> using Refs = std::vector<Ref<T, Key>>;
using Time = std::chrono::system_clock::time_point;
)";

/// Each case starts on a multiple of this line, so the remainder is its own line number.
constexpr int lines_per_case = 100;

std::vector<const Scanned*>& registry() {
  static std::vector<const Scanned*> cases;
  return cases;
}

QualifiedName qualified(const std::string& name) {
  const std::size_t dot = name.find('.');
  return dot == std::string::npos ? QualifiedName{"public", name}
                                  : QualifiedName{name.substr(0, dot), name.substr(dot + 1)};
}

std::string brief(const QualifiedName& name) {
  return name.schema == "public" || name.schema.empty() ? name.name : dotted(name);
}

std::string lines_of(const std::vector<Diagnostic>& diagnostics) {
  std::string text;
  for (const Diagnostic& diagnostic : diagnostics) {
    EXPECT_GT(diagnostic.where.line, 0) << diagnostic.message;
    EXPECT_NE(diagnostic.help, "") << diagnostic.message;
    text += fmt::format("{}: {}\n", diagnostic.where.line % lines_per_case, diagnostic.message);
    for (const Remark& remark : diagnostic.remarks)
      text += fmt::format("{}: note: {}\n", remark.where.line % lines_per_case, remark.message);
    text += fmt::format("help: {}\n", diagnostic.help);
  }
  return text;
}

void check_other_routes(std::vector<Entry> entries, const Config& config, const SchemaSpec& spec) {
  Diagnostics ignored;
  const std::string snapshot = format_snapshot(spec);
  const auto snapshot_of = [&](const std::string& lines) {
    return format_snapshot(
        link_entries(postgres::dialect(), parse_entries(lines, "entries", ignored), config, ignored).spec);
  };
  const std::string provisional = format_entries(entries);
  const std::string resolved = format_entries(resolve_entries(all_engines(), entries, config, ignored));
  EXPECT_EQ(format_entries(
                resolve_entries(all_engines(), parse_entries(resolved, "entries", ignored), config, ignored)),
            resolved);
  EXPECT_EQ(snapshot_of(resolved), snapshot);
  EXPECT_EQ(snapshot_of(provisional + resolved), snapshot);
  std::ranges::reverse(entries);
  EXPECT_EQ(format_snapshot(link_entries(postgres::dialect(), entries, config, ignored).spec), snapshot);
  EXPECT_TRUE(parse_snapshot(snapshot, "schema.json") == spec) << snapshot;
}

}  // namespace

Scanned::Scanned(std::string name, std::string records)
    : name_(std::move(name)), records_(std::move(records)) {
  registry().push_back(this);
}

const std::vector<const Scanned*>& Scanned::all() { return registry(); }

std::vector<Entry> Scanned::entries() const {
  static const std::vector<Entry> scanned = [] {
    std::string source(preamble);
    for (const Scanned* one : all()) {
      // The workspace puts one line in front.
      source.append(lines_per_case - (std::ranges::count(source, '\n') + 2) % lines_per_case, '\n');
      source += fmt::format("namespace {} {{{}\n}}\n", one->name_, one->records_);
    }
    const Workspace workspace;
    workspace.set_model(source);
    const ProcessResult scan = workspace.mb({"scan", "--shard", "1/1"});
    if (scan.exit_code != 0) throw std::runtime_error(scan.err);
    Diagnostics diagnostics;
    std::vector<Entry> entries = parse_entries(scan.out, "scan", diagnostics);
    diagnostics.throw_if_failed();
    return entries;
  }();
  std::vector<Entry> own;
  std::ranges::copy_if(scanned, std::back_inserter(own),
                       [&](const Entry& entry) { return (entry.module + ".").starts_with(name_ + "."); });
  // The case's namespace is left out of names and messages.
  Diagnostics diagnostics;
  std::string lines = format_entries(own);
  for (const char* after : {"::", ".", ""}) lines = replace_all(lines, name_ + after, "");
  return parse_entries(lines, "scan", diagnostics);
}

Linking::Linking(const std::vector<Entry>& entries, const Config& config) {
  Diagnostics diagnostics;
  try {
    desired = link_entries(postgres::dialect(), entries, config, diagnostics);
  } catch (const Error& error) {
    errors = lines_of(error.diagnostics());
  }
  warnings = lines_of(diagnostics.all());
  if (errors.empty()) check_other_routes(entries, config, desired.spec);
}

const Table& Linking::raw(const std::string& name) const {
  const Table* table = find_table(desired.spec, qualified(name));
  if (table == nullptr)
    throw std::runtime_error(fmt::format("no table {} among {}\n{}", name, join(tables(), ", "), errors));
  return *table;
}

std::string Linking::table(const std::string& name) const {
  const Table& table = raw(name);
  Words columns;
  for (const Column& column : table.columns) {
    columns.push_back(
        fmt::format("{} {}{}{}{}", column.name,
                    is_enum(column.domain) ? brief(enum_of(column.domain)) + (column.domain.array ? "[]" : "")
                                           : type_sql(column.domain),
                    column.nullable ? "?" : "", column.server_default ? " = " + *column.server_default : "",
                    column.generation == Generation::none ? "" : " identity"));
  }
  std::string text = join(columns, ", ") + " |";
  if (!table.primary_key.columns.empty())
    text += fmt::format(" key({})", join(table.primary_key.columns, ", "));
  for (const auto& [key, index] : table.uniques)
    text += fmt::format(" unique({})", join(index.columns, ", "));
  for (const auto& [key, index] : table.indexes) text += fmt::format(" index({})", join(index.columns, ", "));
  for (const auto& [key, foreign] : table.foreign_keys) {
    text += fmt::format(" fk({} -> {}.{} {})", join(foreign.columns, ", "), brief(foreign.target),
                        join(foreign.target_columns, ", "), action_name(foreign.on_delete));
  }
  return text;
}

Words Linking::tables() const {
  Words names;
  for (const auto& [name, table] : all_tables(desired.spec)) names.push_back(brief(name));
  return names;
}

Words Linking::former_names(const std::string& object) const {
  const Words parts = split(object, ':');
  raw(parts.front());
  const TableNotes& notes = desired.notes.tables.at(qualified(parts.front()));
  Words names;
  for (const FormerName& former :
       parts.size() == 1 ? notes.former_names : notes.columns.at(parts.back()).former_names) {
    names.push_back((former.derived ? "~" : "") + brief(former.name));
  }
  return names;
}

std::vector<Entry> literal_entries(const Words& objects) {
  std::string lines;
  for (const std::string& object : objects) {
    Json entry = Json::parse(replace_all(replace_all(object, "'", "\""), "`", "'"));
    const Json usual = {{"version", 1},
                        {"kind", "dataclass"},
                        {"module", "app"},
                        {"name", entry["table"]},
                        {"schema", "public"},
                        {"columns", Json::array()},
                        {"relationships", Json::array()},
                        {"options", {{"pk", {"id"}}}}};
    entry.insert(usual.begin(), usual.end());
    entry["columns"].insert(entry["columns"].begin(),
                            Json{{"name", "id"}, {"domain", {{"primitive", "uuid"}}}, {"nullable", false}});
    lines += entry.dump() + "\n";
  }
  Diagnostics diagnostics;
  std::vector<Entry> entries = parse_entries(lines, "entries.ndjson", diagnostics);
  diagnostics.throw_if_failed();
  return entries;
}

}  // namespace mb::test
