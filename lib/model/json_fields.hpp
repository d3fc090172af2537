#pragma once

// Strict reading of parsed JSON, and the pieces that several of our formats share.

#include <array>
#include <initializer_list>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "mb/spec.hpp"
#include "support/json.hpp"

namespace mb {

/// A value of the wrong shape. The format's reader adds the file and the remedy.
struct JsonMismatch : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A value, with the path that names it in messages. Each reader throws JsonMismatch.
class JsonField {
 public:
  explicit JsonField(const Json& value, std::string path = {}) : value_(&value), path_(std::move(path)) {}

  const Json& value() const { return *value_; }
  [[noreturn]] void fail(std::string_view problem) const;

  /// Refuses any other key.
  const JsonField& only(std::initializer_list<std::string_view> keys) const;
  JsonField operator[](std::string_view key) const;
  /// Nothing when the key is missing or null.
  std::optional<JsonField> find(std::string_view key) const;
  /// An empty object when the key is missing.
  JsonField object_or_empty(std::string_view key) const;
  std::vector<std::pair<std::string, JsonField>> members() const;
  std::vector<JsonField> items() const;

  /// Refuses NUL, which no database name or text can hold.
  std::string text() const;
  /// Text that is not empty.
  std::string name() const;
  std::vector<std::string> names() const;
  std::vector<std::string> texts() const;
  bool flag() const;
  int number() const;
  /// The enumerator at the position of the text among `spellings`.
  template <class Enumeration, std::size_t Count>
  Enumeration choice(const std::array<std::string_view, Count>& spellings) const {
    return static_cast<Enumeration>(position_in({spellings.begin(), spellings.end()}));
  }

  // For optional keys.
  std::optional<std::string> optional_text(std::string_view key) const;
  std::string text_or_empty(std::string_view key) const { return optional_text(key).value_or(""); }
  bool flag_or_false(std::string_view key) const;
  std::vector<JsonField> items_or_none(std::string_view key) const;

 private:
  std::size_t position_in(const std::vector<std::string>& spellings) const;
  void expect(bool holds, std::string_view wanted) const;
  JsonField child(const Json& value, std::string_view key) const;

  const Json* value_;
  std::string path_;
};

// How JSON spells each enumeration, in the order of its enumerators.
inline constexpr std::array<std::string_view, 5> action_spellings = {"restrict", "cascade", "set_null",
                                                                     "no_action", "set_default"};
inline constexpr std::array<std::string_view, 3> deferral_spellings = {"none", "deferrable", "deferred"};
inline constexpr std::array<std::string_view, 4> generation_spellings = {"none", "identity",
                                                                         "identity_always", "serial"};

inline constexpr std::array<std::string_view, 8> shape_spellings = {"unknown", "string", "number", "boolean",
                                                                    "labels",  "array",  "map",    "object"};

template <class Enumeration, std::size_t Count>
std::string spelled(Enumeration value, const std::array<std::string_view, Count>& spellings) {
  return std::string(spellings.at(static_cast<std::size_t>(value)));
}

/// `labels` are used only for an enum. An enum's schema is no part of this form.
Json domain_json(const Domain& domain, const std::vector<std::string>& labels);
Domain read_domain(const JsonField& field, std::vector<std::string>& labels);

/// For a stored file: throws an Error unless its `version` is 1.
void refuse_newer_version(const JsonField& document, const std::string& file);
/// The offset of the first line that git wrote to mark a conflict, or npos.
std::size_t find_conflict_marker(std::string_view text);
/// Throws an Error at that line.
void refuse_conflict_markers(std::string_view text, const std::string& file, const std::string& help);

/// `{"schema": …, "name": …}`
Json name_json(const QualifiedName& name);
QualifiedName read_name(const JsonField& field);

}  // namespace mb
