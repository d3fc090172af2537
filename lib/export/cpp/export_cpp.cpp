#include "export/cpp/export_cpp.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "export/cpp/specializations.hpp"
#include "export/cpp/tables.hpp"
#include "model/generated_headers.hpp"
#include "support/hash.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

using namespace cpp;

/// The code is the library's, so a project's choice of warnings should not reach it.
constexpr std::string_view quiet = R"(#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wconversion"
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#pragma GCC diagnostic ignored "-Woverlength-strings"
#pragma GCC diagnostic ignored "-Wshadow"
)";

std::string start_of_header() { return fmt::format("{}\n#pragma once\n\n", generated_banner); }

std::string include_line(std::string_view path) { return fmt::format("#include \"{}\"\n", path); }

/// The header of one marked file.
struct Header {
  std::set<std::string> generated_includes;
  std::set<std::string> declarations;
  std::set<std::string> shapes;
  std::string body;
};

class HeaderWriter {
 public:
  HeaderWriter(const std::vector<ExportedTable>& tables, Diagnostics& diagnostics)
      : tables_(tables), diagnostics_(diagnostics) {
    for (const ExportedTable& table : tables) {
      for (const QualifiedName& name : table.names) by_name_.emplace(name, &table);
      for (const CppType& type : table.record.declaration.types) note_type(table, type.name);
    }
  }

  std::map<std::string, std::string> write() {
    std::map<std::string, std::vector<const ExportedTable*>> by_header;
    for (const ExportedTable& table : tables_) by_header[table.header].push_back(&table);
    std::map<std::string, std::string> texts;
    std::string all = start_of_header() + "#include <mb/rows/generated.hpp>\n\n";
    for (const auto& [path, tables] : by_header) {
      texts[path] = write_header(path, tables);
      all += include_line(path);
    }
    texts[std::string(generated_umbrella)] = std::move(all);
    return texts;
  }

 private:
  void note_type(const ExportedTable& table, const CppName& name) {
    if (table.can_name(name)) named_.insert(name.identity);
    if (!name.printed.empty()) identities_[name.printed.front()].insert(name.identity);
  }

  std::string write_header(const std::string& path, const std::vector<const ExportedTable*>& tables) {
    Header header;
    for (const ExportedTable* table : tables) add_table(*table, header);
    header.generated_includes.erase(path);
    std::string marked;
    std::string circular;
    for (const ExportedTable* table : tables) {
      std::string& lines = table->inclusion.is_circular ? circular : marked;
      const std::string line = include_line(table->inclusion.path);
      if (!table->inclusion.path.empty() && lines.find(line) == std::string::npos) lines += line;
    }
    for (const std::string& other : header.generated_includes)
      marked += include_line(std::filesystem::path(other)
                                 .lexically_relative(std::filesystem::path(path).parent_path())
                                 .string());
    std::string text = start_of_header() + "#include <mb/rows/generated.hpp>\n\n" + marked + "\n";
    for (const std::string& declaration : header.declarations) text += declaration + "\n";
    return fmt::format("{}{}{}\n#pragma GCC diagnostic pop\n{}", text, quiet, header.body, circular);
  }

  void add_table(const ExportedTable& table, Header& header) {
    header.body += "\n";
    if (!table.tags_of_class.empty()) {
      header.body += write_refusal(
          table.class_subject(), fmt::format("{} has several tables: name one of them, {}",
                                             table.class_name().identity, join(table.tags_of_class, " or ")));
    }
    if (!table.tag.empty()) {
      declare_tag(table, header);
      if (!table.can_name(table.class_name())) header.declarations.insert(table.class_name().forward);
    }
    if (!table.problem.empty()) {
      header.body += refuse_record(table.record, table.subject(), table.problem, diagnostics_);
      return;
    }
    const auto name_target = [&](const QualifiedName& target) { return name_of(target, header); };
    header.body += write_table({table.record, table.subject(), table.description, name_target}, diagnostics_);
    include_targets(table, table.record.fields, header);
    for (int at = 0; at < std::ssize(table.record.declaration.types); ++at) add_shape_of(table, at, header);
  }

  static void declare_tag(const ExportedTable& table, Header& header) {
    header.declarations.insert(fmt::format("namespace mb_schema {{ struct {}; }}", table.tag));
  }

  /// A pointer or a by-value record holds its key in its target's fields.
  void include_targets(const ExportedTable& table, const std::vector<MappedField>& fields,
                       Header& header) const {
    for (const MappedField& field : fields) {
      include_targets(table, field.fields, header);
      if (field.relation < 0 || field.kind == MappedField::Kind::stored || field.member.holds_keys) continue;
      const auto target = by_name_.find(table.record.linked->relations[field.relation].target);
      if (target != by_name_.end()) header.generated_includes.insert(target->second->header);
    }
  }

  std::string name_of(const QualifiedName& name, Header& header) const {
    const auto found = by_name_.find(name);
    if (found == by_name_.end()) return {};
    const ExportedTable& target = *found->second;
    const CppName& record = target.class_name();
    if (!target.tag.empty()) {
      declare_tag(target, header);
    } else if (!record.forward.empty()) {
      header.declarations.insert(record.forward);
      return record.keyword + record.spelled;
    } else if (target.can_name(record)) {
      header.generated_includes.insert(target.header);
    }
    return target.subject().type;
  }

  /// Many headers may have the shape of one type, and the first that a source includes counts.
  void add_shape_of(const ExportedTable& table, int position, Header& header) const {
    const Declaration& declaration = table.record.declaration;
    const CppType& type = declaration.types[position];
    const CppName& name = type.name;
    if (type.kind != CppType::Kind::enumeration && type.kind != CppType::Kind::wrapper) return;
    // Two specializations that both match one type would be ambiguous.
    const bool is_printed = !named_.contains(name.identity) && !name.printed.empty() &&
                            identities_.at(name.printed.front()).size() == 1;
    if ((!table.can_name(name) && !is_printed) || !header.shapes.insert(name.identity).second) return;
    const std::string text = write_shape_of(declaration, position, table.subject_for(name));
    if (text.empty()) return;
    header.body += fmt::format("\n#ifndef MB_SCHEMA_{0}\n#define MB_SCHEMA_{0}\n{1}#endif\n",
                               sha256_hex(name.identity).substr(0, 16), text);
  }

  const std::vector<ExportedTable>& tables_;
  Diagnostics& diagnostics_;
  std::map<QualifiedName, const ExportedTable*> by_name_;
  /// Some header can name these types.
  std::set<std::string> named_;
  /// This maps a printed name to the types that have it.
  std::map<std::string, std::set<std::string>> identities_;
};

}  // namespace

std::map<std::string, std::string> export_cpp(const CppExport& request, Diagnostics& diagnostics) {
  const std::vector<ExportedTable> tables = gather_tables(request, diagnostics);
  return HeaderWriter(tables, diagnostics).write();
}

}  // namespace mb
