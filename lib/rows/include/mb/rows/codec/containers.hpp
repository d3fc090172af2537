#pragma once

// The codecs of lists, maps, tuples and variants.
// A list suits an array column or JSON, and the others are JSON.

#include <mb/rows/codec/base.hpp>
#include <mb/rows/codec/strings.hpp>
#include <tuple>
#include <utility>

namespace mb::rows::detail {

template <std::size_t Index, class Shape>
struct ShapeAt : std::type_identity<Plain> {};
template <std::size_t Index, class... Shapes>
struct ShapeAt<Index, Each<Shapes...>> : std::tuple_element<Index, std::tuple<Shapes...>> {};

template <std::size_t Index, class T, class Shape>
using CodecAt = Codec<std::remove_cvref_t<T>, typename ShapeAt<Index, Shape>::type>;

template <class T, class Shape>
struct ListCodec : BasicCodec<Category::list> {
  using Inner = Codec<Element<T>, Shape>;
  static constexpr bool supported = Inner::supported;
  static constexpr bool has_chars =
      std::is_same_v<Element<T>, char> || std::is_same_v<Element<T>, signed char> || Byte<Element<T>>;

  static Value write(const T& list, Arena& arena) {
    const std::size_t count = detail::list_size(list);
    Value* const items = arena.values(count);
    std::size_t at = 0;
    const auto put = [&](const Element<T>& element) {
      items[at] = detail::within(at, [&] { return Inner::write(element, arena); });
      ++at;
    };
    if constexpr (IndexedOnly<T>) {
      while (at < count) put(list[at]);
    } else {
      for (auto&& element : list) put(element);
    }
    if constexpr (requires { typename T::hasher; } || requires { list.intersects(list); })
      sort_items(items, count);
    Value value = Value::of_data(Kind::list, items, count);
    if constexpr (has_chars) value.integer = char_items;
    return value;
  }
  static void read(const Value& value, T& list, Arena& arena) {
    const Value stored =
        has_chars ? read_char_list(value, !Byte<Element<T>>, arena) : read_list(value, arena);
    if constexpr (Growable<T>) {
      detail::assign_list(list, stored.size, [&](std::size_t at) {
        return detail::within(at, [&] { return decode<Inner, Element<T>>(stored.items()[at], arena); });
      });
    } else {
      detail::make_room(list, stored.size);
      for (std::size_t at = 0; at < stored.size; ++at)
        detail::within(at, [&] { Inner::read(stored.items()[at], list[at], arena); });
    }
  }
  static bool is_zero(const T& list) {
    if constexpr (Growable<T> || IndexedOnly<T>) {
      return detail::list_size(list) == 0;
    } else {
      for (const Element<T>& element : list) {
        if (!Inner::is_zero(element)) return false;
      }
      return true;
    }
  }
};

/// A map is an object. A multimap is a list of pairs, as an object has each key once.
template <class T, class Shape>
struct MapCodec : BasicCodec<Category::json> {
  using Key = std::remove_cv_t<typename T::key_type>;
  using Mapped = std::remove_cv_t<typename T::mapped_type>;
  using KeyCodec = CodecAt<0, Key, Shape>;
  using MappedCodec = CodecAt<1, Mapped, Shape>;
  static constexpr bool supported = KeyCodec::supported && MappedCodec::supported;
  static constexpr bool is_qt = requires(const T& map) { map.constBegin(); };
  static constexpr bool is_multimap = requires(T& map, const Key& key, const Mapped& mapped) {
    map.replace(key, mapped);
  } || !requires(T& map, Key key) { map[std::move(key)]; };

  static Value write(const T& map, Arena& arena) {
    const std::size_t count = detail::list_size(map);
    Value* const pairs = arena.values(2 * count);
    Value* next = pairs;
    for (auto entry = map.begin(); entry != map.end(); ++entry, next += 2) {
      if constexpr (is_qt) {
        write_entry(entry.key(), entry.value(), next, arena);
      } else {
        write_entry(entry->first, entry->second, next, arena);
      }
    }
    if constexpr (is_multimap) {
      Value* const items = arena.values(count);
      for (std::size_t at = 0; at < count; ++at) items[at] = Value::of_data(Kind::list, pairs + 2 * at, 2);
      return Value::of_data(Kind::list, items, count);
    } else {
      sort_members(pairs, count, arena);
      return Value::of_data(Kind::object, pairs, count);
    }
  }
  static void read(const Value& value, T& map, Arena& arena) {
    const Value stored = is_multimap ? read_list(value, arena) : read_object(value, arena);
    map.clear();
    for (std::size_t step = 0; step < stored.size; ++step) {
      if constexpr (is_multimap) {
        // Qt puts a new value before the others of its key.
        const std::size_t at = is_qt ? stored.size - 1 - step : step;
        detail::within(at, [&] {
          const Value pair = read_list(stored.items()[at], arena);
          expect_size(pair, 2);
          read_entry(pair.items(), map, arena);
        });
      } else {
        const Value* const pair = stored.items() + 2 * step;
        detail::within(pair->text(), [&] {
          read_entry(pair, map, arena);
          if (detail::list_size(map) <= step) throw_bad_value("another key is the same to the map");
        });
      }
    }
  }
  static bool is_zero(const T& map) { return map.size() == 0; }

 private:
  static void write_entry(const Key& key, const Mapped& mapped, Value* pair, Arena& arena) {
    pair[0] = KeyCodec::write(key, arena);
    pair[1] = MappedCodec::write(mapped, arena);
  }
  static void read_entry(const Value* pair, T& map, Arena& arena) {
    if constexpr (is_qt) {
      map.insert(decode<KeyCodec, Key>(pair[0], arena), decode<MappedCodec, Mapped>(pair[1], arena));
    } else {
      map.emplace(decode<KeyCodec, Key>(pair[0], arena), decode<MappedCodec, Mapped>(pair[1], arena));
    }
  }
};

/// A pair or a tuple is a list.
template <class T, class Shape, class Indexes = std::make_index_sequence<std::tuple_size_v<T>>>
struct TupleCodec;

template <class T, class Shape, std::size_t... Index>
struct TupleCodec<T, Shape, std::index_sequence<Index...>> : BasicCodec<Category::json> {
  template <std::size_t At>
  using Part = CodecAt<At, std::tuple_element_t<At, T>, Shape>;
  static constexpr bool supported = (Part<Index>::supported && ...);

  static Value write([[maybe_unused]] const T& tuple, Arena& arena) {
    Value* const items = arena.values(sizeof...(Index));
    ((items[Index] = Part<Index>::write(std::get<Index>(tuple), arena)), ...);
    return Value::of_data(Kind::list, items, sizeof...(Index));
  }
  static void read(const Value& value, [[maybe_unused]] T& tuple, Arena& arena) {
    const Value list = read_list(value, arena);
    expect_size(list, sizeof...(Index));
    (read_part<Index>(list, tuple, arena), ...);
  }
  static bool is_zero([[maybe_unused]] const T& tuple) {
    return (Part<Index>::is_zero(std::get<Index>(tuple)) && ...);
  }

 private:
  template <std::size_t At>
  static void read_part(const Value& list, T& tuple, Arena& arena) {
    detail::within(At, [&] { Part<At>::read(list.items()[At], std::get<At>(tuple), arena); });
  }
};

/// A variant is `{"index": 1, "value": ...}`. The value of an empty class, such as `monostate`, is null.
template <class T, class Shape>
struct VariantCodec;

template <template <class...> class Variant, class... Types, class Shape>
struct VariantCodec<Variant<Types...>, Shape> : BasicCodec<Category::json> {
  using T = Variant<Types...>;

  static Value write(const T& variant, Arena& arena) {
    if (variant.valueless_by_exception()) throw_bad_value("the variant has no value");
    Value* const pairs = arena.values(4);
    pairs[0] = Value::of_text("index");
    pairs[1] = Value::of_integer(Kind::integer, static_cast<std::int64_t>(variant.index()));
    pairs[2] = Value::of_text("value");
    pairs[3] = write_from<0>(variant, arena);
    return Value::of_data(Kind::object, pairs, 2);
  }
  static void read(const Value& value, T& variant, Arena& arena) {
    const Value object = read_object(value, arena);
    const Value& index = required_member(object, "index");
    const Value& held = required_member(object, "value");
    const Int128 at = detail::within(std::string_view("index"),
                                     [&] { return read_integer(index, 0, sizeof...(Types) - 1); });
    detail::within(std::string_view("value"),
                   [&] { read_from<0>(static_cast<std::size_t>(at), held, variant, arena); });
  }
  static bool is_zero(const T& variant) { return is_stored_as_default<VariantCodec>(variant); }

 private:
  template <std::size_t At>
  using Alternative = std::remove_cv_t<std::tuple_element_t<At, std::tuple<Types...>>>;

  template <std::size_t At>
  static Value write_from(const T& variant, [[maybe_unused]] Arena& arena) {
    if constexpr (At + 1 < sizeof...(Types)) {
      if (variant.index() != At) return write_from<At + 1>(variant, arena);
    }
    if constexpr (std::is_empty_v<Alternative<At>>) {
      return {};
    } else {
      return CodecAt<At, Alternative<At>, Shape>::write(get<At>(variant), arena);
    }
  }
  template <std::size_t At>
  static void read_from([[maybe_unused]] std::size_t index, [[maybe_unused]] const Value& value, T& variant,
                        [[maybe_unused]] Arena& arena) {
    if constexpr (At + 1 < sizeof...(Types)) {
      if (index != At) return read_from<At + 1>(index, value, variant, arena);
    }
    if constexpr (std::is_empty_v<Alternative<At>>) {
      variant.template emplace<At>();
    } else {
      variant.template emplace<At>(
          decode<CodecAt<At, Alternative<At>, Shape>, Alternative<At>>(value, arena));
    }
  }
};

}  // namespace mb::rows::detail
