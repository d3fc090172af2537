#pragma once

// Makes the C++ values that calls return. `Fetch` runs the statement with a Decoder.

#include <mb/rows/fields.hpp>
#include <optional>
#include <vector>

namespace mb::rows::detail {

template <class T>
inline constexpr bool has_converter = std::is_void_v<T>;

template <class Types>
struct FirstOf : std::type_identity<void> {};
template <class First, class... Rest>
struct FirstOf<List<First, Rest...>> : std::type_identity<First> {};

template <class Form>
auto check_types() {
  static_assert(has_converter<typename FirstOf<typename Form::Unsupported>::type>,
                "mb::rows: this type cannot be stored. Specialize mb::rows::Converter for it, with static "
                "to_column and from_column; if it is a record, include the generated mb_schema.hpp");
}

template <class Form>
concept Readable = Form::readable && DefaultMade<typename Form::Type>;

template <class Form>
concept Returnable = Readable<Form> && std::is_move_constructible_v<typename Form::Type>;

/// A function cannot fill in a T that cannot be moved, and then return it. It can return this derived class,
/// whose constructor fills it in.
template <class T>
struct InPlace : T {
  template <class Fill>
  InPlace(std::in_place_t, const Fill& fill) : T() {
    fill(static_cast<T&>(*this));
  }
};

template <class Form, class T = typename Form::Type>
concept ReturnableInPlace = Readable<Form> && std::is_default_constructible_v<T> && !std::is_final_v<T>;

/// This ends the compilation for a type that a call cannot give.
template <class T, bool IsReadable, class Result = void>
[[noreturn]] Result refuse_result() {
  static_assert(
      IsReadable,
      "mb::rows: rows cannot be read into this type. It, and each record that it owns, needs a default "
      "constructor; for a private one, declare `friend struct mb::rows::Access;`");
  static_assert(!IsReadable, "mb::rows: this type cannot be moved, so read its rows with for_each()");
  throw_bad_value("");
}

template <class Form, class Fetch>
auto read_one(const Fetch& fetch) {
  using T = typename Form::Type;
  if constexpr (Returnable<Form>) {
    auto value = Access::make<T>();
    fetch([&](RowReader& reader) { Form::read(reader, value); });
    return value;
  } else if constexpr (ReturnableInPlace<Form>) {
    return InPlace<T>(std::in_place,
                      [&](T& value) { fetch([&](RowReader& reader) { Form::read(reader, value); }); });
  } else {
    return refuse_result<T, Readable<Form>, T>();
  }
}

template <class Form, class Fetch>
auto read_optional(const Fetch& fetch) {
  using T = typename Form::Type;
  if constexpr (Returnable<Form>) {
    std::optional<T> value;
    fetch([&](RowReader& reader) { Form::read(reader, renew<T>(value)); });
    return value;
  } else if constexpr (ReturnableInPlace<Form>) {
    return InPlace<std::optional<T>>(std::in_place, [&](std::optional<T>& value) {
      fetch([&](RowReader& reader) { Form::read(reader, value.emplace()); });
    });
  } else {
    return refuse_result<T, Readable<Form>, std::optional<T>>();
  }
}

template <class Form, class Fetch>
std::vector<typename Form::Type> read_all(const Fetch& fetch) {
  using T = typename Form::Type;
  if constexpr (Returnable<Form>) {
    std::vector<T> values;
    fetch([&](RowReader& reader) {
      if (values.empty()) values.reserve(reader.rows);
      if constexpr (std::is_default_constructible_v<T> && !std::is_same_v<T, bool>) {
        Form::read(reader, values.emplace_back());
      } else {
        auto value = Access::make<T>();
        Form::read(reader, value);
        values.push_back(std::move(value));
      }
    });
    return values;
  } else {
    refuse_result<T, Readable<Form>>();
  }
}

/// Returns the row as a write stored it. A record that cannot be made is read over a copy of the one that was
/// written, and for one that cannot be copied either, nothing is returned.
template <class Form, class Fetch>
auto read_stored([[maybe_unused]] const typename Form::Type& written, const Fetch& fetch) {
  if constexpr (Returnable<Form> || ReturnableInPlace<Form>) {
    return detail::read_one<Form>(fetch);
  } else if constexpr (Form::readable && std::is_copy_constructible_v<typename Form::Type>) {
    auto stored = written;
    fetch([&](RowReader& reader) { Form::read(reader, stored); });
    return stored;
  } else {
    fetch([](RowReader&) {});
  }
}

}  // namespace mb::rows::detail
