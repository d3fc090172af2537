#include "export/cpp/specializations.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "export/cpp/type_writer.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb::cpp {
namespace {

using Kind = MappedField::Kind;

std::string specialize(std::string_view name, const Subject& subject, const std::string& self,
                       const std::string& body) {
  Names conditions;
  for (const std::string& printed : subject.type.empty() ? subject.printed : Names()) {
    conditions.push_back(
        fmt::format("::mb::rows::detail::is_named<{}>({}{})", self, cpp_literal(printed),
                    subject.source.empty() ? "" : ", __BASE_FILE__, " + cpp_literal(subject.source)));
  }
  // GCC 12 loses the enclosing scope of a second specialization that differs only in its constraints.
  const std::string arguments =
      subject.type.empty() ? fmt::format("{0}, ::std::enable_if_t<{1}, {0}>", self, join(conditions, " || "))
                           : fmt::format("{}, {}", subject.type, self);
  return fmt::format("template <class {}>\nstruct mb::rows::Access::{}<{}> {{\n{}}};\n", self, name,
                     arguments, indented(body));
}

void warn(Diagnostics& diagnostics, const Location& where, std::string_view what, const std::string& reason) {
  const std::size_t end = reason.rfind('\n');
  diagnostics.warning(where, fmt::format("{}: {}", what, reason.substr(0, end)), reason.substr(end + 1));
}

/// A raw string keeps the JSON readable.
std::string raw_literal(const std::string& ascii) {
  std::string delimiter;
  for (int attempt = 0; ascii.find(")" + delimiter + "\"") != std::string::npos; ++attempt)
    delimiter = "mb" + std::to_string(attempt);
  return fmt::format("R\"{0}({1}){0}\"", delimiter, ascii);
}

std::string flags_of(const MappedField& field) {
  Names flags;
  if (field.member.defaulted) flags.emplace_back("detail::defaulted");
  if (field.member.initialized) flags.emplace_back("detail::initialized");
  if (field.is_document) flags.emplace_back("detail::embedded");
  if (field.is_not_null) flags.emplace_back("detail::not_null");
  return join(flags, " | ");
}

/// A field that another of its name hides is known by its base too.
Names column_names(const std::vector<MappedField>& fields) {
  Names names;
  for (const MappedField& field : fields) names.push_back(field.member.name);
  for (std::size_t at = 0; at < fields.size(); ++at) {
    if (std::ranges::count(names, names[at]) == 1) continue;
    std::string name = fields[at].member.base + "_" + names[at];
    while (holds(names, name)) name += '0';
    names[at] = std::move(name);
  }
  return names;
}

class TableWriter {
 public:
  explicit TableWriter(const TableRequest& request)
      : types(request.record.declaration, !request.subject.exposed_as.empty()),
        request_(request),
        record_(request.record) {}

  TypeWriter types;

  std::string find_obstacle(const std::vector<MappedField>& fields, int holder) const {
    for (const MappedField& field : fields) {
      std::string reason = types.obstacle(record_.declaration.types[holder], field.member);
      if (reason.empty()) reason = find_obstacle(field.fields, field.member.type);
      if (!reason.empty()) return reason;
    }
    return {};
  }

  std::string write() {
    const Subject& subject = request_.subject;
    const bool is_tag = !subject.record.empty();
    const std::string fields = write_fields(record_.fields, 0, is_tag ? "Record" : types.self());
    Names key;
    for (const std::vector<int>& position : key_positions(record_))
      key.push_back(fmt::format("detail::Position<{}>", fmt::join(position, ", ")));
    const std::string body = fmt::format(
        "using Record = {};\nstatic constexpr bool is_view = {};\nstatic constexpr const char* description = "
        "{};\n"
        "{}{}using Key = {};\n",
        is_tag ? instance("Later", {subject.record, types.self()}) : types.self(),
        record_.entry().view || record_.entry().view_sql, raw_literal(request_.description),
        types.definitions(), fields, instance("List", key));
    return types.exposures(subject.exposed_as) + specialize("Table", subject, types.self(), body);
  }

 private:
  std::string write_fields(const std::vector<MappedField>& fields, int type, const std::string& holder) {
    Names items;
    for (const MappedField& field : fields) items.push_back(write_field(field, holder));
    return types.member_list(record_.declaration.types[type], holder, "Fields", items) +
           write_columns(fields, type != 0);
  }

  std::string write_columns(const std::vector<MappedField>& fields, bool is_flattened) const {
    const std::string source = types.unused("S");
    const std::string outer = types.unused("P");
    const Names names = column_names(fields);
    std::string text = fmt::format("template <class {}{}> struct Columns {{\n", source,
                                   is_flattened ? ", int... " + outer : "");
    for (std::size_t at = 0; at < names.size(); ++at) {
      text += fmt::format("  {}Column<{}, {}{}> {};\n", holds(names, "Column") ? "rows::" : "", source,
                          is_flattened ? outer + "..., " : "", at, names[at]);
    }
    return text + "};\n";
  }

  std::string write_field(const MappedField& field, const std::string& holder) {
    const std::string accessor = types.accessor(field.member, holder);
    const std::string flags = flags_of(field);
    if (field.kind == Kind::flattened) {
      const std::string shape =
          types.add_shape(write_fields(field.fields, field.member.type, types.unused("T")));
      return instance("Flattened", {accessor, shape, flags});
    }
    // A pointer or a by-value record has its key's shape from its target's table.
    const std::string shape = field.kind == Kind::stored || field.member.holds_keys
                                  ? types.shape(field.member.type, field.holds_json)
                                  : "";
    const std::string relation = std::to_string(field.relation);
    if (field.kind == Kind::related) return instance("Related", {accessor, relation, shape});
    if (field.kind == Kind::reference)
      return instance("Reference", {accessor, relation, std::to_string(field.columns.size()), flags, shape},
                      {"0", ""});
    const std::string target =
        field.relation < 0 ? "" : request_.name_target(record_.linked->relations[field.relation].target);
    return instance("Stored", {accessor, flags, shape, target.empty() ? "" : relation, target},
                    {"0", "detail::Plain", "", ""});
  }

  const TableRequest& request_;
  const MappedRecord& record_;
};

void warn_of_limits(const MappedRecord& record, const TypeWriter& types, Diagnostics& diagnostics) {
  const Entry& entry = record.entry();
  for (const auto& [type, reason] : types.unreachable) {
    if (!type->is_from_library)
      warn(diagnostics, entry.where,
           fmt::format("'{}' needs a Converter for '{}'", record.name(), type->name.identity), reason);
  }
  for (const CppType& type : record.declaration.types) {
    if (!type.has_private_constructor || type.is_from_library) continue;
    diagnostics.warning(
        entry.where,
        fmt::format("the rows of '{}' cannot be read: the default constructor of '{}' is not public",
                    record.name(), type.name.identity),
        "declare `friend struct mb::rows::Access;` in that class");
  }
  if (!entry.view && !entry.view_sql && !entry.primary_key.names.empty() && key_positions(record).empty()) {
    diagnostics.warning(
        entry.primary_key.where,
        fmt::format("'{}' has no calls by key, as its key splits the columns of a reference", record.name()),
        "name the whole reference in the key, or find its rows with where()");
  }
}

}  // namespace

std::string write_table(const TableRequest& request, Diagnostics& diagnostics) {
  TableWriter writer(request);
  if (const std::string reason = writer.find_obstacle(request.record.fields, 0); !reason.empty())
    return refuse_record(request.record, request.subject, reason, diagnostics);
  std::string text = writer.write();
  warn_of_limits(request.record, writer.types, diagnostics);
  return text;
}

std::string write_refusal(const Subject& subject, const std::string& message) {
  if (subject.type.empty() && subject.printed.empty()) return {};
  return specialize("Table", subject, "R",
                    fmt::format("static_assert(detail::never<R>, {});\n", cpp_literal(message)));
}

std::string refuse_record(const MappedRecord& record, const Subject& subject, const std::string& reason,
                          Diagnostics& diagnostics) {
  const std::string what = fmt::format("the row library cannot use '{}'", record.name());
  warn(diagnostics, record.entry().where, what, reason);
  return write_refusal(subject, what + ": " + replace_all(reason, "\n", "; "));
}

std::string write_shape_of(const Declaration& declaration, int position, const Subject& subject) {
  TypeWriter types(declaration, !subject.exposed_as.empty());
  const std::string shape = types.shape(position, false);
  if (shape.empty()) return {};
  return types.exposures(subject.exposed_as) +
         specialize("ShapeOf", subject, types.self(),
                    fmt::format("{}using type = {};\n", types.definitions(), shape));
}

}  // namespace mb::cpp
