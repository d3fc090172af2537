// Writes a Value as JSON. It builds no document first, as that would round exact decimals.

#include <cmath>
#include <mb/rows/codec/base.hpp>
#include <string>

#include "values/bytes.hpp"
#include "values/coercion.hpp"
#include "values/decimal.hpp"
#include "values/json.hpp"
#include "values/unicode.hpp"

namespace mb::rows::detail {
namespace {

thread_local std::size_t nesting_depth = 0;

/// JSON has no NaN or infinity, and `jsonb` would turn -0.0 into 0.
bool is_json_number(double number) { return std::isfinite(number) && !(number == 0 && std::signbit(number)); }

class JsonWriter {
 public:
  explicit JsonWriter(Arena& arena) : arena_(arena) {}

  Value result() { return Value::of_text(arena_.copy(text_), Kind::json); }

  void write(const Value& value) {
    switch (value.kind) {
      case Kind::null:
      case Kind::omitted:
        text_ += "null";
        return;
      case Kind::real:
        return write_real(value);
      case Kind::bytes:
      case Kind::list:
      case Kind::object:
        return write_items(value);
      case Kind::json:
        if (value.integer == held_document && value.text() == "null") throw_empty_content();
        text_ += value.text();
        return;
      default:
        if (is_string(value)) return write_string(to_text(value, arena_));
        text_ += value.kind == Kind::duration ? std::to_string(value.integer) : to_text(value, arena_);
    }
  }

 private:
  static bool is_string(const Value& value) {
    switch (value.kind) {
      case Kind::label:
        return value.data != nullptr;
      case Kind::duration:
        return value.size == without_zone;
      case Kind::decimal:
        return parse_special_real(value.text()).has_value();
      default:
        return value.kind != Kind::boolean && value.kind != Kind::integer;
    }
  }

  /// What is no number in JSON is a string, as in PostgreSQL's `to_json`.
  void write_real(const Value& real) {
    NumberBuffer buffer;
    const std::string_view digits = format_real(Value::of_real(read_double(real)), buffer);
    if (!is_json_number(real.real)) return write_string(digits);
    text_ += digits;
    if (digits.find_first_of(".e") == std::string_view::npos) text_ += ".0";
  }

  void write_string(std::string_view text) {
    if (!is_utf8(text)) throw_mismatch(Value::of_text(text), "UTF-8, which a string in JSON must be");
    text_ += '"';
    for (const char letter : text) {
      if (letter == '"' || letter == '\\' || static_cast<unsigned char>(letter) < ' ') {
        write_escape(letter);
      } else {
        text_ += letter;
      }
    }
    text_ += '"';
  }

  void write_escape(char letter) {
    if (letter == '\0') throw_bad_value("a string in JSON cannot hold NUL");
    text_ += '\\';
    if (const std::size_t at = std::string_view("\"\\\b\f\n\r\t").find(letter);
        at != std::string_view::npos) {
      text_ += "\"\\bfnrt"[at];
    } else {
      text_.append("u00").append(format_bytes({&letter, 1}, arena_).substr(2));
    }
  }

  void write_items(const Value& value) {
    if (++depth_ > max_json_depth) throw_too_deep();
    text_ += value.kind == Kind::object ? '{' : '[';
    for (std::size_t at = 0; at < value.size; ++at) {
      if (at > 0) text_ += ',';
      if (value.kind == Kind::bytes) {
        text_ += std::to_string(static_cast<unsigned char>(value.text()[at]));
      } else if (value.kind == Kind::list) {
        within(at, [&] { write(value.items()[at]); });
      } else {
        const Value* const pair = value.items() + 2 * at;
        write_string(pair->text());
        text_ += ':';
        within(pair->text(), [&] { write(pair[1]); });
      }
    }
    text_ += value.kind == Kind::object ? '}' : ']';
    --depth_;
  }

  Arena& arena_;
  std::string text_;
  std::size_t depth_ = 0;
};

}  // namespace

Value to_json(const Value& value, Arena& arena) {
  if (value.kind == Kind::json) return value;
  JsonWriter writer(arena);
  writer.write(value);
  return writer.result();
}

Value write_json_number(double number) {
  const Value real = Value::of_real(number);
  if (!is_json_number(number)) throw_mismatch(real, "a number that JSON keeps on every engine");
  return real;
}

void throw_too_deep() {
  throw_bad_value("the value is more than " + std::to_string(max_json_depth) +
                  " levels deep, or holds itself");
}

Nesting::Nesting() {
  if (nesting_depth == max_json_depth) throw_too_deep();
  ++nesting_depth;
}

Nesting::~Nesting() { --nesting_depth; }

}  // namespace mb::rows::detail
