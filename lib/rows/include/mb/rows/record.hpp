#pragma once

// Finds what a generated header says about a table, and says so once when there is nothing to find.

#include <cstddef>
#include <mb/rows/mapping.hpp>
#include <mb/rows/untyped.hpp>
#include <utility>

namespace mb::rows::detail {

/// A generated header mentions the class, though it may only say why the class cannot be used.
template <class Tag>
inline constexpr bool is_described = !requires { typename Access::Table<Tag>::Unknown; };

template <class Tag>
concept is_mapped = requires { typename Access::Table<Tag>::Fields; };

template <class Tag>
auto check_described() {
  static_assert(is_described<Tag>,
                "mb::rows: this class is not a known record. Mark it [[mb::db]], and include the generated "
                "mb_schema.hpp before this line");
}

/// This stands in for a table that has no mapping, so that the calls on it add no errors to the first. The
/// second argument has the checks of a generated header run near the user's line, where their message is
/// short.
template <class Tag, std::size_t = sizeof(Access::Table<Tag>)>
struct Mapping {
  static constexpr bool valid = false;
  static constexpr bool is_view = false;
  static constexpr const char* description = "";
  using Record = Tag;
  using Fields = List<>;
  using Key = List<>;
  // Clang would not use a class whose own assertion failed.
  using Checked = decltype(check_described<Tag>());
};

template <is_mapped Tag, std::size_t Size>
struct Mapping<Tag, Size> : Access::Table<Tag> {
  static constexpr bool valid = true;
};

template <class Tag>
using RecordOf = typename Mapping<Tag>::Record;

template <class Tag>
inline constexpr bool has_key = !std::is_same_v<typename Mapping<Tag>::Key, List<>> || !Mapping<Tag>::valid;

/// Whether `Class` is the record of the table, whose own header need not be included.
template <class Class, class Tag>
concept RecordFor = std::is_same_v<Class, Tag> ||
                    (is_mapped<Tag> && std::is_same_v<Class, typename Access::Table<Tag>::Record>);

template <class Tag>
const TableDescription& description_of() {
  static const TableDescription& description = read_description(Mapping<Tag>::description);
  return description;
}

template <std::size_t Index, class Item>
struct Indexed {};

template <class Indices, class... Items>
struct AllIndexed;

template <std::size_t... Indices, class... Items>
struct AllIndexed<std::index_sequence<Indices...>, Items...> : Indexed<Indices, Items>... {};

template <std::size_t Index, class Item>
std::type_identity<Item> pick(const Indexed<Index, Item>*);

/// This is one item of a pack. It needs no recursion, so a record may have hundreds of fields.
template <std::size_t Index, class... Items>
using At = typename decltype(detail::pick<Index>(
    static_cast<AllIndexed<std::index_sequence_for<Items...>, Items...>*>(nullptr)))::type;

template <class... A, class... B>
List<A..., B...> operator+(List<A...>, List<B...>);

template <class... Lists>
using Concatenated = decltype((List<>{} + ... + Lists{}));

}  // namespace mb::rows::detail
