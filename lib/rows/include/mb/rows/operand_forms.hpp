#pragma once

// The forms that fields and keys have in expressions. They are plain values: a reference of any kind is a
// Ref, and whether a value may be null is kept apart.

#include <mb/rows/fields.hpp>
#include <string>
#include <vector>

namespace mb::rows::detail {

/// This is the type that a query gives for a field's type, which may be one that cannot be copied.
template <class T>
struct Bare : std::type_identity<T> {};
template <OptionalLike T>
struct Bare<T> : Bare<HeldBy<T>> {};
template <class T>
  requires requires(const T& atomic) { atomic.is_lock_free(); } ||
           requires(const T& atomic) { atomic.loadAcquire(); }
struct Bare<T> : std::type_identity<decltype(detail::load_atomic(std::declval<const T&>()))> {};
template <class T, std::size_t Size>
struct Bare<T[Size]> : std::conditional<std::is_same_v<T, char>, std::string, std::vector<T>> {};

template <class Tag, class Key = typename Mapping<Tag>::Key>
struct PrimaryKey;

/// This is the form of a Ref to the table, or the Ref's own where the reference already is one.
template <class Reference, class Target, class KeyShape>
struct AsRef {
  using Key = typename PrimaryKey<Target>::Parts;
  using Form = Referring<Ref<RecordOf<Target>, typename Key::Type>, Target, Key>;
};

template <class T, class Key, class Target, class KeyShape>
struct AsRef<Ref<T, Key>, Target, KeyShape> {
  using Form = Referring<Ref<T, Key>, Target, typename ShapedKey<Key, KeyShape>::Form>;
};

template <class F>
auto operand_form() {
  if constexpr (F::role == Role::stored) {
    using Form = Scalar<typename Bare<typename F::Type>::type, typename F::Shape, F::flags & embedded>;
    return std::conditional_t<std::is_void_v<typename F::Target>, Form, Keyed<Form, typename F::Target>>{};
  } else if constexpr (F::role == Role::reference) {
    return typename AsRef<ContentOf<typename F::Type>, typename F::Target, typename F::Shape>::Form{};
  } else if constexpr (F::role == Role::flattened) {
    return typename F::InnerForm{};
  } else {
    return Invalid{};
  }
}

template <class Tag, class... Paths>
struct PrimaryKey<Tag, List<Paths...>> {
  using Parts = typename Together<decltype(operand_form<typename LocationAt<Tag, Paths>::Found>())...>::Form;
  using Form = std::conditional_t<Mapping<Tag>::valid, Keyed<Parts, Tag>, Invalid>;
};

/// Whether the form holds the key of some table.
template <class Form>
concept HasTarget = requires { typename Form::Target; };

template <class Form>
concept IsScalar = requires { typename Form::Coder; };

template <class Form>
concept IsInvalid = std::is_base_of_v<Invalid, Form>;

/// This is the one column of a form, inside any Refs. It is the form itself where there are several.
template <class Form>
struct Innermost : std::type_identity<Form> {};
template <HasTarget Form>
struct Innermost<Form> : Innermost<typename Form::Key> {};
template <class Part>
struct Innermost<Tuple<std::tuple<typename Part::Type>, Part>> : Innermost<Part> {};

template <class Form>
using Leaf = typename Innermost<Form>::type;

template <class Form>
inline constexpr Category category_of = Category::other;
template <class Form>
  requires IsScalar<Leaf<Form>>
inline constexpr Category category_of<Form> = Leaf<Form>::Coder::category;

/// The user's code converts the type, so only the database knows what its column can do.
template <class Form>
concept IsConverted = requires { typename Leaf<Form>::Coder::Stored; };

/// The type is one of the user's own, such as a strong id, which no other such type may stand for.
template <class Form>
concept IsDistinct = IsConverted<Form> || requires { typename Leaf<Form>::Coder::Held; } ||
                     std::is_enum_v<typename Leaf<Form>::Type>;

template <class T>
void as_real_codec(const RealCodec<T>*);

template <class SomeCodec>
constexpr bool holds_fraction() {
  if constexpr (requires { typename SomeCodec::Stored; }) {
    return std::is_floating_point_v<typename SomeCodec::Stored>;
  } else if constexpr (requires { typename SomeCodec::Inner; }) {
    return holds_fraction<typename SomeCodec::Inner>();
  } else {
    return requires(const SomeCodec* codec) { detail::as_real_codec(codec); };
  }
}

template <class Form>
concept IsFractional = IsScalar<Leaf<Form>> && holds_fraction<typename Leaf<Form>::Coder>();

template <class Form>
concept IsWholeNumber = category_of<Form> == Category::number && !IsFractional<Form> && !IsInvalid<Form>;

}  // namespace mb::rows::detail
