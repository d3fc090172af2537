// Words the causes of errors about values.

#include <algorithm>
#include <exception>
#include <new>
#include <string>

#include "values/bytes.hpp"
#include "values/coercion.hpp"
#include "values/scanner.hpp"
#include "values/unicode.hpp"

namespace mb::rows::detail {
namespace {

constexpr std::size_t longest_shown = 60;
constexpr std::string_view path_start = "at $";

/// Returns the start of the text, with escapes for whatever a terminal or a log could not show.
std::string printable(std::string_view text) {
  const std::string_view shown = utf8_prefix(text, longest_shown);
  const bool is_valid = is_utf8(shown);
  Arena arena;
  std::string result;
  for (const char letter : shown) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool is_plain = byte >= ' ' && byte != 0x7F && (byte < 0x80 || is_valid);
    result += is_plain ? std::string_view(&letter, 1) : format_bytes({&letter, 1}, arena);
  }
  return shown.size() < text.size() ? result + "..." : result;
}

void add_to_path(BadValue& error, const std::string& step) {
  // A value that holds itself would have a path of hundreds of steps, of which the outermost are kept.
  constexpr std::size_t longest_path = 200;
  if (!error.cause.starts_with(path_start)) error.cause.insert(0, std::string(path_start) + ": ");
  error.cause.insert(path_start.size(), step);
  if (const std::size_t end = error.cause.find(": ", path_start.size()); end > longest_path) {
    const std::size_t kept = utf8_prefix(error.cause, longest_path - 3).size();
    error.cause.replace(kept, end - kept, "...");
  }
}

}  // namespace

std::string describe_value(const Value& value) {
  Arena arena;
  switch (value.kind) {
    case Kind::null:
      return value.in_json ? "null" : "NULL";
    case Kind::omitted:
      return "DEFAULT";
    case Kind::boolean:
    case Kind::integer:
    case Kind::real:
    case Kind::decimal:
    case Kind::json:
      return printable(to_text(value, arena));
    case Kind::bytes:
      return "'" + printable(format_bytes(value.text().substr(0, longest_shown), arena)) + "'";
    case Kind::list:
      return "a list";
    case Kind::object:
      return "an object";
    default:
      if (value.kind == Kind::label && value.data == nullptr) return std::to_string(value.integer);
      return "'" + printable(to_text(value, arena)) + "'";
  }
}

void throw_mismatch(const Value& value, std::string_view wanted) {
  if (value.kind == Kind::null)
    throw_bad_value("the value is " + describe_value(value) + ", which only a std::optional can hold");
  throw_bad_value((describe_value(value) + " is not ").append(wanted));
}

void throw_unknown_label(const Value& value) { throw_mismatch(value, "a label that this program knows"); }

void throw_empty_content() {
  throw_bad_value("it holds an empty value, which would be read back as holding nothing");
}

void rethrow_as_bad_value() {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    throw_bad_value(std::string("its conversion failed: ") + error.what());
  }
}

void add_step(BadValue& error, std::string_view key) {
  const bool is_name = !key.empty() && std::ranges::all_of(key, [](char letter) {
    return letter == '_' || is_digit(letter) || ((letter | ' ') >= 'a' && (letter | ' ') <= 'z');
  });
  add_to_path(error, is_name ? "." + printable(key) : "[\"" + printable(key) + "\"]");
}

void add_step(BadValue& error, std::size_t index) { add_to_path(error, "[" + std::to_string(index) + "]"); }

}  // namespace mb::rows::detail
