#pragma once

// The codecs of embedded structs and of nlohmann::json.

#include <mb/rows/codec/base.hpp>
#include <mb/rows/codec/containers.hpp>

namespace mb::rows::detail {

template <class T, class Member>
struct MemberCodec;

template <class T, mb::detail::Label Name, class Accessor, class Shape, unsigned Flags>
struct MemberCodec<T, JsonMember<Name, Accessor, Shape, Flags>> {
  using Held = MemberType<Accessor, T>;
  using Inner = Codec<Held, Shape>;
  static_assert(Inner::supported,
                "mb::rows: a member of this embedded struct has a type that cannot be stored. Mark it "
                "[[mb::ignore]], or specialize mb::rows::Converter for its type");
  static constexpr std::string_view key{Name.text, sizeof Name.text - 1};
  static constexpr bool takes_null =
      Inner::nullable || (Inner::takes_document && Inner::category == Category::json);
  static constexpr bool has_initializer = (Flags & initialized) != 0;

  static Value* write(const T& object, Value* pair, Arena& arena) {
    pair[0] = Value::of_text(key);
    pair[1] = detail::within(key, [&] { return detail::write_result<Inner>(Accessor::get(object), arena); });
    return pair + 2;
  }
  static void read(const Value& stored, T& object, Arena& arena) {
    const Value* const found =
        has_initializer || Inner::nullable ? find_member(stored, key) : &required_member(stored, key);
    if (has_initializer && found == nullptr) return;
    const Value value = found == nullptr ? Value() : *found;
    if (has_initializer && value.kind == Kind::null && !takes_null) return;
    detail::within(key,
                   [&] { Accessor::modify(object, [&](Held& held) { Inner::read(value, held, arena); }); });
  }
};

/// The members are looked at only in the functions, since a struct may hold itself.
template <class T, class Members>
struct ObjectCodec;

template <class T, class... Members>
struct ObjectCodec<T, List<Members...>> : BasicCodec<Category::json> {
  static Value write([[maybe_unused]] const T& object, Arena& arena) {
    const Nesting nesting;
    Value* const pairs = arena.values(2 * sizeof...(Members));
    [[maybe_unused]] Value* next = pairs;
    ((next = MemberCodec<T, Members>::write(object, next, arena)), ...);
    return Value::of_data(Kind::object, pairs, sizeof...(Members));
  }
  static void read(const Value& value, [[maybe_unused]] T& object, Arena& arena) {
    [[maybe_unused]] const Value stored = read_object(value, arena);
    (MemberCodec<T, Members>::read(stored, object, arena), ...);
  }
  static bool is_zero(const T& object) { return is_stored_as_default<ObjectCodec>(object); }
};

/// The document is walked here, since the user's version of nlohmann::json may not be the library's.
template <class T>
struct JsonCodec : BasicCodec<Category::json, true> {
  static Value write(const T& json, Arena& arena) { return to_json(tree_of(json, arena), arena); }
  static void read(const Value& value, T& json, Arena& arena) {
    if (value.kind == Kind::null && !value.in_json) throw_mismatch(value, "JSON");
    json = from_tree(is_unparsed(value) ? parse_json(value.text(), arena) : value, arena);
  }
  static bool is_zero(const T& json) noexcept { return json.is_null(); }

 private:
  using String = typename T::string_t;

  static Value tree_of(const T& json, Arena& arena) {
    if (json.is_null()) return {};
    if (json.is_boolean()) return BooleanCodec::write(json.template get<bool>(), arena);
    if (json.is_number_unsigned()) return write_integer(json.template get<std::uint64_t>(), arena);
    if (json.is_number_integer()) return write_integer(json.template get<std::int64_t>(), arena);
    if (json.is_number()) return write_json_number(json.template get<double>());
    if (json.is_string()) return StringCodec<String>::write(json.template get_ref<const String&>(), arena);
    if (!json.is_structured()) throw_bad_value("a binary or discarded value is not JSON");
    const Nesting nesting;
    Value* const items = arena.values(json.is_object() ? 2 * json.size() : json.size());
    Value* next = items;
    for (auto item = json.begin(); item != json.end(); ++item) {
      if (json.is_object()) *next++ = StringCodec<String>::write(item.key(), arena);
      *next++ = tree_of(*item, arena);
    }
    return Value::of_data(json.is_object() ? Kind::object : Kind::list, items, json.size());
  }

  static T from_tree(const Value& value, Arena& arena) {
    if (value.kind == Kind::null) return T();
    if (value.kind == Kind::boolean) return T(value.integer != 0);
    if (value.kind == Kind::integer)
      return value.integer < 0 ? T(value.integer) : T(static_cast<std::uint64_t>(value.integer));
    if (value.kind == Kind::decimal && is_unsigned(value.text()))
      return T(static_cast<std::uint64_t>(read_integer(value, 0, UINT64_MAX)));
    if (value.kind == Kind::decimal || value.kind == Kind::real) return T(read_double(value));
    if (value.kind != Kind::list && value.kind != Kind::object) return T(string_of(value, arena));
    T json = value.kind == Kind::list ? T::array() : T::object();
    for (std::size_t at = 0; at < value.size; ++at) {
      if (value.kind == Kind::list) {
        json.push_back(from_tree(value.items()[at], arena));
      } else {
        json[string_of(value.items()[2 * at], arena)] = from_tree(value.items()[2 * at + 1], arena);
      }
    }
    return json;
  }

  static String string_of(const Value& value, Arena& arena) {
    return decode<StringCodec<String>, String>(value, arena);
  }
  static bool is_unsigned(std::string_view digits) noexcept {
    return digits.find_first_not_of("0123456789") == std::string_view::npos &&
           (digits.size() < 20 || (digits.size() == 20 && digits <= "18446744073709551615"));
  }
};

}  // namespace mb::rows::detail
