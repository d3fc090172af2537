// Parses JSON into a tree of Values.

#include <algorithm>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "values/coercion.hpp"
#include "values/json.hpp"
#include "values/scanner.hpp"

namespace mb::rows::detail {
namespace {

using Json = nlohmann::json;

/// Takes the parser's events. The items of each open list or object wait on one stack until it ends.
class TreeBuilder {
 public:
  TreeBuilder(std::string_view document, Arena& arena) : document_(document), arena_(arena) {}

  Value result() const { return items_.front(); }
  bool has_nul() const { return has_nul_; }

  bool null() { return add({}); }
  bool boolean(bool flag) { return add(Value::of_integer(Kind::boolean, flag ? 1 : 0)); }
  bool number_integer(std::int64_t number) { return add(Value::of_integer(Kind::integer, number)); }
  bool number_unsigned(std::uint64_t number) { return add(write_integer(number, arena_)); }
  /// The parser puts the locale's decimal point into the text, so the number is made from its digits.
  bool number_float(double /*number*/, const std::string& written) {
    char* const text = arena_.allocate(written.size());
    std::ranges::replace_copy_if(
        written, text,
        [](char letter) { return !is_digit(letter) && std::string_view("+-eE").find(letter) == npos; }, '.');
    const Value digits = Value::of_text({text, written.size()}, Kind::decimal);
    return add(written.find_first_of("eE") == npos ? digits : Value::of_real(read_double(digits)));
  }
  bool string(const std::string& text) {
    has_nul_ = has_nul_ || text.find('\0') != npos;
    return add(Value::of_text(arena_.copy(text)));
  }
  static bool binary(const Json::binary_t& /*bytes*/) { return false; }
  /// A key is not `in_json`, since it is the text form of whatever the map's key is.
  bool key(const std::string& text) {
    string(text);
    items_.back().in_json = false;
    return true;
  }
  bool start_object(std::size_t /*size*/) { return open(); }
  bool end_object() { return close(Kind::object); }
  bool start_array(std::size_t /*size*/) { return open(); }
  bool end_array() { return close(Kind::list); }
  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const Json::exception& /*error*/) const {
    throw_mismatch(Value::of_text(document_), "JSON: see byte " + std::to_string(position));
  }

 private:
  static constexpr std::size_t npos = std::string::npos;

  bool add(Value value) {
    value.in_json = true;
    items_.push_back(value);
    return true;
  }
  bool open() {
    if (starts_.size() == 2 * max_json_depth) throw_too_deep();
    starts_.push_back(items_.size());
    return true;
  }
  bool close(Kind kind) {
    const std::size_t count = items_.size() - starts_.back();
    Value* const items = arena_.values(count);
    std::copy_n(items_.data() + starts_.back(), count, items);
    items_.resize(starts_.back());
    starts_.pop_back();
    return add(Value::of_data(kind, items, kind == Kind::object ? count / 2 : count));
  }

  std::string_view document_;
  Arena& arena_;
  std::vector<Value> items_;
  std::vector<std::size_t> starts_;
  bool has_nul_ = false;
};

TreeBuilder parse(std::string_view text, Arena& arena) {
  // The parser would skip a byte order mark, and stop at NUL.
  if (text.starts_with('\xEF') || text.find('\0') != std::string_view::npos)
    throw_mismatch(Value::of_text(text), "JSON");
  TreeBuilder builder(text, arena);
  Json::sax_parse(text.data(), text.data() + text.size(), &builder);
  return builder;
}

}  // namespace

Value parse_json(std::string_view text, Arena& arena) { return parse(text, arena).result(); }

void check_json(std::string_view text) {
  Arena arena;
  if (parse(text, arena).has_nul()) throw_bad_value("a string in JSON cannot hold NUL");
}

}  // namespace mb::rows::detail
