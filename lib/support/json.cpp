#include "support/json.hpp"

#include <fmt/format.h>

#include <vector>

#include "support/encoding.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

/// Builds the value from the parser's events. The library's own builder has no depth limit, and lets the
/// last of two equal keys win in silence.
class StrictBuilder final : public Json::json_sax_t {
 public:
  explicit StrictBuilder(Json& root) : slot_(&root) {}

  std::string problem;
  std::size_t offset = 0;

  bool null() override { return put(nullptr); }
  bool boolean(bool value) override { return put(value); }
  bool number_integer(number_integer_t value) override { return put(value); }
  bool number_unsigned(number_unsigned_t value) override { return put(value); }
  bool number_float(number_float_t value, const string_t& /*text*/) override { return put(value); }
  bool string(string_t& value) override { return put(value); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(Json::object()); }
  bool start_array(std::size_t /*size*/) override { return open(Json::array()); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(string_t& name) override {
    const auto [member, added] = open_.back()->get_ref<Json::object_t&>().try_emplace(name);
    if (!added) problem = fmt::format("the key \"{}\" is given twice", name);
    slot_ = &member->second;
    return added;
  }

  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const Json::exception& error) override {
    std::string_view cause = error.what();
    const std::size_t dash = cause.find(" - ");
    cause.remove_prefix(dash != std::string_view::npos ? dash + 3 : cause.find("] ") + 2);
    problem = repair_utf8(cause.substr(0, cause.find("; last read")));
    offset = position == 0 ? 0 : position - 1;
    return false;
  }

 private:
  bool put(Json value) {
    if (!open_.empty() && open_.back()->is_array()) slot_ = &open_.back()->emplace_back();
    *slot_ = std::move(value);
    return true;
  }

  bool open(Json container) {
    put(std::move(container));
    open_.push_back(slot_);
    if (open_.size() <= max_json_depth) return true;
    problem = fmt::format("it is nested deeper than the limit of {} levels", max_json_depth);
    return false;
  }

  bool close() {
    open_.pop_back();
    return true;
  }

  Json* slot_;
  std::vector<Json*> open_;
};

}  // namespace

Json parse_json(std::string_view text, const Location& start, const std::string& help) {
  Json value;
  StrictBuilder builder(value);
  // The library takes a zero byte for the end of the input, and would pass over the rest.
  if (const std::size_t zero = text.find('\0'); zero != std::string_view::npos) {
    builder.problem = "it holds a zero byte";
    builder.offset = zero;
  } else if (Json::sax_parse(text.data(), text.data() + text.size(), &builder)) {
    return value;
  }
  if (builder.problem.find("UTF-8") != std::string::npos) builder.problem += " (save the file as UTF-8)";
  Location where = locate(start.file, text, builder.offset);
  if (start.line > 0) where.line += start.line - 1;
  throw Error(where, "not valid JSON: " + builder.problem, help);
}

std::string compact_json(const Json& value) {
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string pretty_json(const Json& value) {
  return value.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace mb
