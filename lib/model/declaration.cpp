#include "model/declaration.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/entry_format.hpp"

namespace mb {

static constexpr std::string_view spelling(CppType::Kind kind) {
  switch (kind) {
    case CppType::Kind::fields:
      return "fields";
    case CppType::Kind::object:
      return "object";
    case CppType::Kind::wrapper:
      return "wrapper";
    case CppType::Kind::enumeration:
      return "enum";
    case CppType::Kind::arguments:
      return "arguments";
  }
  return {};
}

namespace {

struct Codec final : EntryFormat {};
using DeclarationFields = mapping::Fields<Codec>;

void list_fields(DeclarationFields& fields, CppName& name) {
  fields("identity", name.identity)("spelled", name.spelled)("private", name.is_private);
  fields("keyword", name.keyword)("printed", name.printed)("forward", name.forward);
}

void list_fields(DeclarationFields& fields, CppEnumerator& enumerator) {
  fields.required("name", enumerator.name);
  fields.optional("label", enumerator.label, enumerator.name);
  if (fields.reading() && !fields.slot().value.contains("label")) enumerator.label = enumerator.name;
}

void list_fields(DeclarationFields& fields, CppMember& member) {
  fields("name", member.name)("key", member.key)("type", member.type)("signature", member.signature);
  fields("base", member.base)("private", member.is_private)("owner", member.owner);
  fields("bit_field", member.is_bit_field)("reference", member.is_reference)("packed", member.is_packed);
  fields("initialized", member.initialized)("defaulted", member.defaulted)("embedded", member.embedded);
  fields("version", member.is_version)("holds_keys", member.holds_keys);
}

void list_fields(DeclarationFields& fields, CppType& type) {
  fields("kind", type.kind)("name", type.name)("members", type.members)("enumerators", type.enumerators);
  fields("arguments", type.arguments)("aggregates", type.count.aggregates)("bindings", type.count.bindings);
  fields("fills_class", type.count.fills_class)("private_constructor", type.has_private_constructor);
  fields("library", type.is_from_library);
}

void list_fields(DeclarationFields& fields, Declaration& declaration) {
  fields.required("types", declaration.types);
  fields("needs_includer", declaration.header.needs_includer);
  fields("includes_generated", declaration.header.includes_generated);
  fields("needs_no_guard", declaration.header.needs_no_guard);
}

/// A flattened struct comes after the class that holds it, so no walk through fields can go round.
bool is_well_formed(const std::vector<CppType>& types) {
  for (int at = 0; at < std::ssize(types); ++at) {
    const CppType& type = types[at];
    const auto is_valid = [&](int position) {
      if (position <= 0 || position >= std::ssize(types)) return position == 0;
      const CppType::Kind kind = types[position].kind;
      if (kind == CppType::Kind::fields) return type.kind == kind && position > at;
      return kind != CppType::Kind::arguments || type.kind != kind || position < at;
    };
    if (!std::ranges::all_of(type.members, is_valid, &CppMember::type) ||
        !std::ranges::all_of(type.arguments, is_valid) ||
        std::ranges::any_of(type.count.aggregates, &std::vector<int>::empty) ||
        (type.kind == CppType::Kind::wrapper && type.members.size() != 1))
      return false;
  }
  return !types.empty() && types.front().kind == CppType::Kind::fields;
}

}  // namespace

std::string format_declaration(const Declaration& declaration) {
  return compact_json(mapping::to_json(Codec(), declaration));
}

Declaration parse_declaration(std::string_view text) {
  const Codec format;
  Json json = parse_json(text, {}, "scan the sources again");
  const mapping::Slot slot{json, format, mapping::Direction::read};
  Declaration declaration;
  mapping::convert(format, slot, declaration);
  if (!is_well_formed(declaration.types)) slot.fail({"has types that do not fit together"});
  return declaration;
}

std::string cpp_literal(std::string_view text) {
  std::string literal = "\"";
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    // Two question marks could start a trigraph.
    if (c == '"' || c == '\\' || (c == '?' && literal.back() == '?')) literal += '\\';
    literal += byte < ' ' || byte > '~' ? fmt::format("\\{:03o}", byte) : std::string(1, c);
  }
  return literal + '"';
}

}  // namespace mb
