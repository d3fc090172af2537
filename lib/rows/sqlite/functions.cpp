#include "sqlite/functions.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <memory>
#include <span>

#include "sqlite/arithmetic.hpp"
#include "sqlite/native_value.hpp"
#include "sqlite/value_list.hpp"
#include "sqlite/values.hpp"
#include "values/coercion.hpp"
#include "values/decimal.hpp"

namespace mb::rows::detail::sqlite {
namespace {

using Arguments = std::span<const Value>;

Value compute_chain(Arguments arguments, Arena& arena) {
  Value result = arguments[0];
  for (std::size_t at = 1; at + 1 < arguments.size(); at += 2)
    result = compute(result, arguments[at].size == 1 ? arguments[at].text().front() : '%', arguments[at + 1],
                     arena);
  return result;
}

Value nearest_double(Arguments arguments, Arena& /*arena*/) {
  return Value::of_real(to_double(arguments[0]));
}

Value microseconds(Arguments arguments, Arena& /*arena*/) {
  return Value::of_integer(Kind::integer, read_instant(arguments[0]));
}

Value instant(Arguments arguments, Arena& arena) {
  const Value time = Value::of_integer(Kind::instant, read_duration(arguments[0]));
  return stored_form(time, {Type::timestamptz}, arena);
}

std::size_t next_character(std::string_view text, std::size_t at) {
  do ++at;
  while (at < text.size() && (text[at] & 0xC0) == 0x80);
  return at;
}

/// On a mismatch, only the last `%` needs to take another character, so no pattern takes exponential time.
bool matches(std::string_view text, std::string_view pattern) {
  std::size_t at = 0;
  std::size_t next = 0;
  std::size_t retry_at = 0;
  std::size_t retry_next = std::string_view::npos;
  while (at < text.size()) {
    const std::string_view rest = pattern.substr(next);
    const std::size_t escape = rest.starts_with('\\') ? 1 : 0;
    if (rest == "\\") throw_bad_value("a pattern of `like` ends in a backslash, which is its escape");
    if (rest.starts_with('%')) {
      retry_at = at;
      retry_next = ++next;
    } else if (rest.starts_with('_')) {
      at = next_character(text, at);
      ++next;
    } else if (!rest.empty() && rest[escape] == text[at]) {
      ++at;
      next += escape + 1;
    } else if (retry_next != std::string_view::npos) {
      at = retry_at = next_character(text, retry_at);
      next = retry_next;
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of('%', next) == std::string_view::npos;
}

Value like(Arguments arguments, Arena& arena) {
  return Value::of_integer(Kind::integer,
                           matches(to_text(arguments[0], arena), to_text(arguments[1], arena)) ? 1 : 0);
}

void add_string(std::string_view text, std::string& key) {
  key += concat({"\"", std::to_string(text.size()), ":", text});
}

/// As in jsonb, the order of members does not count, the last of two with one name does, and 1.0 is 1.
void add_document(const Value& value, std::string& key, Arena& arena) {
  if (value.kind == Kind::list) {
    key += '[';
    for (const Value& item : std::span(value.items(), value.size)) add_document(item, key, arena);
  } else if (value.kind == Kind::object) {
    std::map<std::string_view, const Value*> members;
    for (std::size_t at = 0; at < value.size; ++at)
      members[value.items()[2 * at].text()] = &value.items()[2 * at + 1];
    key += '{';
    for (const auto& [name, member] : members) {
      add_string(name, key);
      add_document(*member, key, arena);
    }
  } else if (value.kind == Kind::text) {
    add_string(value.text(), key);
  } else if (value.kind != Kind::null) {
    const std::string_view text = to_text(value, arena);
    const std::optional<Decimal> number = Decimal::parse(text);
    key += number ? number->format(std::max(0, -number->lowest()), arena) : text;
  }
  key += ';';
}

Value document_key(Arguments arguments, Arena& arena) {
  std::string key;
  add_document(parse_json(to_text(arguments[0], arena), arena), key, arena);
  return Value::of_text(arena.copy(key));
}

/// A float column takes the nearest number, as computing with floats rounds anyway. Any other takes an exact
/// one.
Value assign(Arguments arguments, Arena& arena) {
  const auto number = [&](std::size_t at, int least, int greatest) {
    return static_cast<int>(read_integer(arguments[at], least, greatest));
  };
  const ColumnType type{static_cast<Type>(number(1, 0, static_cast<int>(Type::any))), false,
                        number(2, -1, INT32_MAX), number(3, 0, INT16_MAX)};
  const Family family = family_of(type);
  Value value = arguments[0];
  if (family == Family::real) value = Value::of_real(to_double(value));
  if (type.type == Type::real) value = Value::of_real(read_float(value), sizeof(float));
  if (family == Family::integer && value.kind == Kind::text) value.kind = Kind::decimal;
  if (family == Family::numeric && value.kind == Kind::real && value.real == 0) value.real = 0;
  if (family == Family::duration && value.kind == Kind::integer)
    value = Value::of_integer(Kind::duration, value.integer);
  coerce(value, type, arena);
  return stored_form(value, type, arena);
}

/// No exception may pass through SQLite.
template <class Body>
void guarded(sqlite3_context* context, const Body& body) noexcept {
  try {
    body();
  } catch (const BadValue& error) {
    api.result_error(context, error.cause.c_str(), -1);
    api.result_error_code(context, SQLITE_MISMATCH);
  } catch (const std::bad_alloc&) {
    api.result_error_nomem(context);
  }
}

template <Value (*Function)(Arguments, Arena&)>
void call(sqlite3_context* context, int count, sqlite3_value** given) {
  guarded(context, [&] {
    Arena arena;
    const auto size = static_cast<std::size_t>(count);
    const std::span<Value> arguments(arena.values(size), size);
    std::transform(given, given + count, arguments.begin(), value_of);
    // A chain still reports an error that comes before its null.
    const bool takes_nulls = Function == compute_chain;
    if (count != 0 && (takes_nulls || std::ranges::count(arguments, Kind::null, &Value::kind) == 0))
      set_result(context, Function(arguments, arena));
  });
}

void add_to_sum(sqlite3_context* context, int /*count*/, sqlite3_value** given) {
  guarded(context, [&] {
    auto* const sum = static_cast<Sum**>(api.aggregate_context(context, sizeof(void*)));
    if (sum == nullptr) throw std::bad_alloc();
    if (*sum == nullptr) *sum = new Sum;
    (*sum)->add(value_of(given[0]));
  });
}

/// SQLite calls this even if the statement has failed.
template <Value (Sum::*Result)(Arena&) const>
void finish_sum(sqlite3_context* context) {
  auto* const place = static_cast<Sum**>(api.aggregate_context(context, 0));
  const std::unique_ptr<Sum> sum(place == nullptr ? nullptr : *place);
  guarded(context, [&] {
    Arena arena;
    if (sum != nullptr) set_result(context, ((*sum).*Result)(arena));
  });
}

int collate(void* /*data*/, int size, const void* text, int other_size, const void* other) {
  return compare_numerics({static_cast<const char*>(text), static_cast<std::size_t>(size)},
                          {static_cast<const char*>(other), static_cast<std::size_t>(other_size)});
}

struct Function {
  const char* name;
  int arguments;
  void (*call)(sqlite3_context*, int, sqlite3_value**);
  void (*finish)(sqlite3_context*) = nullptr;
};

constexpr auto functions = std::to_array<Function>({
    {"mb_compute", -1, call<compute_chain>},
    {"mb_double", 1, call<nearest_double>},
    {"mb_microseconds", 1, call<microseconds>},
    {"mb_instant", 1, call<instant>},
    {"mb_like", 2, call<like>},
    {"mb_json", 1, call<document_key>},
    {"mb_assign", 4, call<assign>},
    {"mb_sum", 1, add_to_sum, finish_sum<&Sum::total>},
    {"mb_avg", 1, add_to_sum, finish_sum<&Sum::average>},
});

}  // namespace

int register_functions(sqlite3* database) {
  for (const auto& [name, arguments, body, finish] : functions) {
    const bool is_aggregate = finish != nullptr;
    const int code =
        api.create_function_v2(database, name, arguments, SQLITE_UTF8 | SQLITE_DETERMINISTIC, nullptr,
                               is_aggregate ? nullptr : body, is_aggregate ? body : nullptr, finish, nullptr);
    if (code != SQLITE_OK) return code;
  }
  const int code = api.create_collation_v2(database, "mb_numeric", SQLITE_UTF8, nullptr, collate, nullptr);
  return code == SQLITE_OK ? register_list(database) : code;
}

}  // namespace mb::rows::detail::sqlite
