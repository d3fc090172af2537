#include "scan/compiled.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/entry_json.hpp"

namespace mb::test {
namespace {

Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

const fs::path& preamble_for(const Words& language) {
  static const Workspace folder;
  static std::map<Words, fs::path> built;
  const auto [preamble, is_new] =
      built.try_emplace(language, folder.root() / fmt::format("{}.pch", built.size()));
  if (!is_new) return preamble->second;
  if (!folder.has("preamble.hpp")) {
    std::string includes;
    for (const char* header :
         {"mb/mb.hpp", "chrono", "deque", "filesystem", "functional", "limits", "list", "memory",
          "memory_resource", "set", "unordered_map", "unordered_set", "variant"}) {
      includes += fmt::format("#include <{}>\n", header);
    }
    folder.write("preamble.hpp", includes);
  }
  EXPECT_THAT(folder.run(clang_with_plugin(
                  "out", language + Words{"-xc++-header", "preamble.hpp", "-o", preamble->second.string()})),
              Succeeds());
  return preamble->second;
}

std::string describe_type(const EntryColumn& column) {
  if (!column.unmapped_type.empty()) return "unmapped";
  if (column.domain.kind == DomainKind::embed) return "jsonb";
  const char* brackets = column.domain.array ? "[]" : "";
  if (!column.enumeration) return column.domain.name + brackets;
  Words labels;
  for (const EntryLabel& label : column.enumeration->labels) labels.push_back(label.label);
  return fmt::format("enum({}){}", join(labels, ","), brackets);
}

std::string describe(const EntryColumn& column, const std::string& type) {
  return type + (column.nullable ? " NULL" : "") +
         (column.server_default ? " DEFAULT " + *column.server_default : "");
}

std::string describe_field(const Entry& entry, const std::string& field) {
  const auto link = std::ranges::find(entry.relationships, field, &Relationship::field);
  const auto column = std::ranges::find(entry.columns, field, &EntryColumn::field);
  if (link == entry.relationships.end()) {
    return column == entry.columns.end() ? "absent" : describe(*column, describe_type(*column));
  }
  if (link->type == RelationshipType::one_to_many) return "list of " + link->cpp_target;
  return describe(*column, "-> " + link->cpp_target);
}

}  // namespace

fs::path clang_program() { return MB_CLANG; }

Words clang_with_plugin(const fs::path& out, const Words& more) {
  return Words{clang_program().string(), "-I" + (source_folder() / "attributes").string(),
               "-fplugin=" + (build_folder() / "lib/mb-plugin.so").string(),
               "-fplugin-arg-mb-out=" + out.string()} +
         more;
}

const Entry& Compiled::table(std::string_view name) const {
  const auto found = std::ranges::find(entries, name, &Entry::table);
  if (found == entries.end()) {
    throw std::runtime_error(
        fmt::format("no table {} among [{}]\n{}", name, join(tables(), ", "), process.err));
  }
  return *found;
}

const EntryColumn& Compiled::column(std::string_view table_name, std::string_view name) const {
  const std::vector<EntryColumn>& all = table(table_name).columns;
  return all.at(static_cast<std::size_t>(std::ranges::find(all, name, &EntryColumn::name) - all.begin()));
}

const Relationship& Compiled::relationship(std::string_view table_name, std::string_view field) const {
  const std::vector<Relationship>& all = table(table_name).relationships;
  return all.at(static_cast<std::size_t>(std::ranges::find(all, field, &Relationship::field) - all.begin()));
}

Words Compiled::tables() const {
  Words names;
  for (const Entry& entry : entries) {
    if (!entry.is_template) names.push_back(entry.table);
  }
  return names;
}

Words Compiled::columns(std::string_view name) const {
  Words described;
  for (const EntryColumn& each : table(name).columns) {
    described.push_back(each.name + " " + describe_field(table(name), each.field));
  }
  return described;
}

Compiled compile(std::string_view code, const Words& flags, const Words& language) {
  const Workspace workspace;
  workspace.write("unit.cpp", code);
  const Words own = {"-include-pch",    preamble_for(language).string(), "-fsyntax-only",
                     "-ferror-limit=0", "-fno-caret-diagnostics",        "unit.cpp"};
  Compiled result{workspace.run(clang_with_plugin("out", language + own + flags))};
  if (!workspace.has("out")) return result;
  for (const auto& file : fs::directory_iterator(workspace.root() / "out")) result.text += read_bytes(file);
  Diagnostics diagnostics;
  result.entries = parse_entries(result.text, "out", diagnostics);
  diagnostics.throw_if_failed();
  return result;
}

void expect_columns(std::string_view preamble, const FieldCases& cases, const Words& flags,
                    const Words& language) {
  std::string code = fmt::format("{}\nstruct [[mb::db]] Sample {{\n  int id;\n", preamble);
  for (std::size_t at = 0; at < cases.size(); ++at) {
    code += fmt::format("  {};\n", replace_all(cases[at].first, "@", fmt::format("field{}", at)));
  }
  const Compiled compiled = compile(code + "};\n", flags, language);
  ASSERT_THAT(compiled.process, Succeeds());
  for (std::size_t at = 0; at < cases.size(); ++at) {
    EXPECT_EQ(describe_field(compiled.table("sample"), fmt::format("field{}", at)), cases[at].second)
        << cases[at].first << " with " << join(language, " ");
  }
}

void expect_errors(const ErrorCases& cases) {
  std::string code;
  for (std::size_t at = 0; at < cases.size(); ++at) {
    code += fmt::format("namespace case{} {{\n{}\n}}\n", at, replace_all(cases[at].first, "^", ""));
  }
  const Compiled compiled = compile(code, {"-w"});
  EXPECT_EQ(compiled.process.exit_code, 1);
  EXPECT_THAT(compiled.text, IsEmpty());
  const std::string& said = compiled.process.err;
  for (std::size_t at = 0; at < cases.size(); ++at) {
    const std::string spot =
        fmt::format("unit.cpp:{}:{}: error: ", 3 * at + 2, cases[at].first.find('^') + 1);
    const std::size_t start = said.rfind(spot);
    EXPECT_NE(start, std::string::npos) << "no " << spot << "for " << cases[at].first << "\n" << said;
    if (start == std::string::npos) continue;
    EXPECT_THAT(said.substr(start, said.find(": error: ", start + spot.size()) - start),
                Says(cases[at].second));
  }
}

}  // namespace mb::test
