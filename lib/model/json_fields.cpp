#include "model/json_fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "support/text.hpp"

namespace mb {
namespace {

constexpr std::array<std::string_view, 7> primitives = {"uuid",    "text",  "bigint",     "double",
                                                        "boolean", "bytea", "timestamptz"};

std::string alternatives(std::string_view typed, const std::vector<std::string>& known) {
  const std::string meant = closest_match(typed, known);
  return meant.empty() ? "expected one of: " + join(known, ", ") : fmt::format("did you mean \"{}\"?", meant);
}

}  // namespace

void JsonField::fail(std::string_view problem) const {
  throw JsonMismatch(path_.empty() ? std::string(problem) : fmt::format("{}: {}", path_, problem));
}

void JsonField::expect(bool holds, std::string_view wanted) const {
  if (!holds) fail(fmt::format("expected {}, found {}", wanted, value_->type_name()));
}

JsonField JsonField::child(const Json& value, std::string_view key) const {
  std::string path = path_;
  if (!path.empty()) path += '.';
  path += key;
  return JsonField(value, std::move(path));
}

const JsonField& JsonField::only(std::initializer_list<std::string_view> keys) const {
  expect(value_->is_object(), "an object");
  for (const auto& [key, member] : value_->get_ref<const Json::object_t&>()) {
    if (std::ranges::find(keys, key) != keys.end()) continue;
    fail(fmt::format("unknown key \"{}\"; {}", utf8_prefix(key, 100),
                     alternatives(key, {keys.begin(), keys.end()})));
  }
  return *this;
}

JsonField JsonField::operator[](std::string_view key) const {
  expect(value_->is_object(), "an object");
  const auto found = value_->find(key);
  if (found == value_->end()) fail(fmt::format("the key \"{}\" is missing", key));
  return child(*found, key);
}

std::optional<JsonField> JsonField::find(std::string_view key) const {
  expect(value_->is_object(), "an object");
  const auto found = value_->find(key);
  if (found == value_->end() || found->is_null()) return std::nullopt;
  return child(*found, key);
}

JsonField JsonField::object_or_empty(std::string_view key) const {
  static const Json empty = Json::object();
  return find(key).value_or(JsonField(empty));
}

std::vector<std::pair<std::string, JsonField>> JsonField::members() const {
  expect(value_->is_object(), "an object");
  std::vector<std::pair<std::string, JsonField>> all;
  for (const auto& [key, member] : value_->get_ref<const Json::object_t&>()) {
    if (key.find('\0') != std::string::npos) fail("a key holds a NUL character");
    all.emplace_back(key, child(member, key));
  }
  return all;
}

std::vector<JsonField> JsonField::items() const {
  expect(value_->is_array(), "a list");
  std::vector<JsonField> all;
  all.reserve(value_->size());
  for (const Json& item : *value_) all.emplace_back(item, path_ + '[' + std::to_string(all.size()) + ']');
  return all;
}

std::string JsonField::text() const {
  expect(value_->is_string(), "text");
  const auto& content = value_->get_ref<const std::string&>();
  if (content.find('\0') != std::string::npos) fail("the text holds a NUL character");
  return content;
}

std::string JsonField::name() const {
  std::string content = text();
  if (content.empty()) fail("the name is empty");
  return content;
}

std::vector<std::string> JsonField::names() const {
  std::vector<std::string> all;
  for (const JsonField& item : items()) all.push_back(item.name());
  return all;
}

std::vector<std::string> JsonField::texts() const {
  std::vector<std::string> all;
  for (const JsonField& item : items()) all.push_back(item.text());
  return all;
}

bool JsonField::flag() const {
  expect(value_->is_boolean(), "true or false");
  return value_->get<bool>();
}

int JsonField::number() const {
  expect(value_->is_number_integer(), "a whole number");
  const auto wide = value_->get<std::int64_t>();
  if (wide < 0 || wide > std::numeric_limits<int>::max()) fail("the number is out of range");
  return static_cast<int>(wide);
}

std::size_t JsonField::position_in(const std::vector<std::string>& spellings) const {
  const std::string typed = text();
  const auto found = std::ranges::find(spellings, typed);
  if (found == spellings.end()) {
    fail(fmt::format("unknown value \"{}\"; {}", utf8_prefix(typed, 100), alternatives(typed, spellings)));
  }
  return static_cast<std::size_t>(found - spellings.begin());
}

std::optional<std::string> JsonField::optional_text(std::string_view key) const {
  const std::optional<JsonField> field = find(key);
  return field ? std::optional(field->text()) : std::nullopt;
}

bool JsonField::flag_or_false(std::string_view key) const {
  const std::optional<JsonField> field = find(key);
  return field && field->flag();
}

std::vector<JsonField> JsonField::items_or_none(std::string_view key) const {
  const std::optional<JsonField> field = find(key);
  return field ? field->items() : std::vector<JsonField>();
}

Json domain_json(const Domain& domain, const std::vector<std::string>& labels) {
  Json json = Json::object();
  switch (domain.kind) {
    case DomainKind::primitive:
      json["primitive"] = domain.name;
      break;
    case DomainKind::enumeration:
      json["enum"]["name"] = domain.name;
      json["enum"]["values"] = labels;
      break;
    case DomainKind::embed:
      json["embed"] = true;
      break;
    case DomainKind::sql:
      json["sql"] = domain.name;
      break;
  }
  return json;
}

Domain read_domain(const JsonField& field, std::vector<std::string>& labels) {
  field.only({"primitive", "enum", "embed", "sql"});
  if (field.value().size() != 1) field.fail("expected exactly one of: primitive, enum, embed, sql");
  if (const auto primitive = field.find("primitive")) {
    return {DomainKind::primitive, spelled(primitive->choice<std::size_t>(primitives), primitives)};
  }
  if (const auto enumeration = field.find("enum")) {
    labels = enumeration->only({"name", "values"})["values"].texts();
    return {DomainKind::enumeration, (*enumeration)["name"].name()};
  }
  if (const auto sql = field.find("sql")) return {DomainKind::sql, sql->name()};
  if (!field.flag_or_false("embed"))
    field.fail("expected a type, as in {\"primitive\": \"text\"} or {\"embed\": true}");
  return {DomainKind::embed};
}

void refuse_newer_version(const JsonField& document, const std::string& file) {
  const int version = document["version"].number();
  if (version == 0) document["version"].fail("there is no version 0");
  if (version > 1) {
    throw Error(
        {file},
        fmt::format("a newer mb wrote this file: it has version {}, and this mb reads version 1", version),
        "upgrade mb");
  }
}

std::size_t find_conflict_marker(std::string_view text) {
  if (text.starts_with("<<<<<<<")) return 0;
  const std::size_t line_end = text.find("\n<<<<<<<");
  return line_end == std::string_view::npos ? line_end : line_end + 1;
}

void refuse_conflict_markers(std::string_view text, const std::string& file, const std::string& help) {
  if (const std::size_t marker = find_conflict_marker(text); marker != std::string_view::npos) {
    throw Error(locate(file, text, marker), "the file holds git's conflict markers", help);
  }
}

Json name_json(const QualifiedName& name) { return {{"schema", name.schema}, {"name", name.name}}; }

QualifiedName read_name(const JsonField& field) {
  field.only({"schema", "name"});
  return {field["schema"].name(), field["name"].name()};
}

}  // namespace mb
