#pragma once

// Chooses the codec for a C++ type: what turns it into a Value, and a Value into it. codec/base.hpp says what
// a codec has.

#include <mb/rows/codec/base.hpp>
#include <mb/rows/codec/containers.hpp>
#include <mb/rows/codec/holders.hpp>
#include <mb/rows/codec/numbers.hpp>
#include <mb/rows/codec/objects.hpp>
#include <mb/rows/codec/strings.hpp>
#include <mb/rows/codec/times.hpp>
#include <optional>

namespace mb::rows::detail {

/// Each `choose_` function returns one of these, and is never called.
template <class SomeCodec>
using Chosen = std::type_identity<SomeCodec>;

/// Only a class of these libraries is known by its members. A user's class may have those of a list, and yet
/// be a wrapper, or hold more than its elements.
template <class T>
constexpr bool is_library_class() noexcept {
  std::string_view name = __PRETTY_FUNCTION__;
  name.remove_prefix(name.find("T = ") + 4);
  return name.starts_with("std::") || name.starts_with("boost::") || name.starts_with("absl::") ||
         name.starts_with("nlohmann::") || (name[0] == 'Q' && name[1] >= 'A' && name[1] <= 'Z');
}

template <class T>
concept ParsedFromText = requires(const T& object) {
  object.to_string();
} && (requires(const T& object) { T::parse(object.to_string()); } || requires { T::parse(""); });

template <class T, class Shape>
auto choose_user_class() {
  if constexpr (requires { typename Shape::template Of<T>::Wrapped; }) {
    return Chosen<WrapperCodec<T, typename Shape::template Of<T>::Wrapped>>();
  } else if constexpr (requires { typename Shape::template Of<T>::Members; }) {
    return Chosen<ObjectCodec<T, typename Shape::template Of<T>::Members>>();
  } else if constexpr (ParsedFromText<T>) {
    return Chosen<ConvertedCodec<T, TextConverter<T>, Codec<ConvertedType<TextConverter<T>, T>>>>();
  } else {
    return Chosen<NoCodec>();
  }
}

template <class T, class Shape>
auto choose_list() {
  if constexpr (!Byte<Element<T>> || IndexedOnly<T>) {
    return Chosen<ListCodec<T, Shape>>();
  } else if constexpr (!Growable<T>) {
    return Chosen<FixedBytesCodec<T>>();
  } else if constexpr (requires(const T& list) { T(list.data(), list.data()); }) {
    return Chosen<BytesCodec<T>>();
  } else {
    return Chosen<ListCodec<T, Shape>>();
  }
}

template <class T, class Shape>
auto choose_composite() {
  if constexpr (WeakPointer<T>) {
    return Chosen<WeakPointerCodec<T>>();
  } else if constexpr (OwningPointer<T> && requires { typename PointeeOf<T>::type; }) {
    return Chosen<PointerCodec<T, Shape>>();
  } else if constexpr (
      requires(const T& atomic) { atomic.is_lock_free(); } ||
      requires(const T& atomic) { atomic.loadAcquire(); }) {
    return Chosen<AtomicCodec<T, Shape>>();
  } else if constexpr (MapLike<T>) {
    return Chosen<MapCodec<T, Shape>>();
  } else if constexpr (ListLike<T>) {
    return choose_list<T, Shape>();
  } else if constexpr (requires(const T& variant) { variant.valueless_by_exception(); }) {
    return Chosen<VariantCodec<T, Shape>>();
  } else {
    return choose_user_class<T, Shape>();
  }
}

template <class T, class Shape>
auto choose_qt_or_boost() {
  if constexpr (requires(const T& text) { text.utf16(), text.toUtf8(), T::number(0); }) {
    return Chosen<StringCodec<T>>();
  } else if constexpr (requires(const T& bytes) { bytes.toHex(), bytes.constData(); }) {
    return Chosen<BytesCodec<T>>();
  } else if constexpr (requires(const T& time) { time.toMSecsSinceEpoch(); }) {
    return Chosen<QtDateTimeCodec<T>>();
  } else if constexpr (requires(const T& date) { date.toJulianDay(); }) {
    return Chosen<QtDateCodec<T>>();
  } else if constexpr (requires(const T& time) { time.msecsSinceStartOfDay(); }) {
    return Chosen<QtTimeCodec<T>>();
  } else if constexpr (requires(const T& uuid) { uuid.toRfc4122(); }) {
    return Chosen<QtUuidCodec<T>>();
  } else if constexpr (requires(const T& url) { url.toEncoded(); }) {
    return Chosen<QtUrlCodec<T>>();
  } else if constexpr (requires(const T& flags, typename T::enum_type flag) { flags.testFlag(flag); }) {
    return Chosen<NumberedCodec<T, typename T::Int, typename T::enum_type>>();
  } else if constexpr (
      requires(const T& bits) { bits.testBit(0); } || requires(const T& bits) { bits.to_ulong(); }) {
    return Chosen<BitsCodec<T>>();
  } else if constexpr (requires(const T& uuid) { uuid.is_nil(), uuid.variant(), uuid.begin(); }) {
    return Chosen<BoostUuidCodec<T>>();
  } else if constexpr (requires(const T& url) { url.encoded_authority(), url.buffer(); }) {
    return Chosen<BoostUrlCodec<T>>();
  } else {
    return choose_composite<T, Shape>();
  }
}

template <class T, class Shape>
auto choose_library_class() {
  if constexpr (requires(const T& text) {
                  typename T::traits_type;
                  text.substr(0), text.data();
                }) {
    return Chosen<StringCodec<T>>();
  } else if constexpr (OptionalLike<T>) {
    return Chosen<OptionalCodec<T, Shape>>();
  } else if constexpr (requires(const T& time) {
                         typename T::clock;
                         time.time_since_epoch();
                       }) {
    return Chosen<TimePointCodec<T>>();
  } else if constexpr (Duration<T>) {
    return Chosen<DurationCodec<T>>();

  } else if constexpr (requires(const T& date) { date.ok(), T(date.year(), date.month(), date.day()); }) {
    return Chosen<CivilDateCodec<T>>();
  } else if constexpr (requires(const T& time) { time.subseconds(), time.to_duration(); }) {
    return Chosen<TimeOfDayCodec<T>>();
  } else if constexpr (requires(const T& path) { path.native(), path.parent_path(); }) {
    return Chosen<PathCodec<T>>();
  } else if constexpr (requires(const T& json) { json.is_discarded(), json.dump(); }) {
    return Chosen<JsonCodec<T>>();
  } else {
    return choose_qt_or_boost<T, Shape>();
  }
}

template <class T, class Shape>
auto choose_builtin() {
  if constexpr (Integer<T>) {
    return Chosen<IntegerCodec<T>>();
  } else if constexpr (std::is_floating_point_v<T>) {
    return Chosen<RealCodec<T>>();
  } else if constexpr (std::is_enum_v<T>) {
    return Chosen<std::conditional_t<!std::is_same_v<Shape, Plain>, EnumCodec<T, Shape>,
                                     NumberedCodec<T, std::underlying_type_t<T>>>>();
  } else if constexpr (std::is_pointer_v<T>) {
    return Chosen<
        std::conditional_t<std::is_same_v<Pointee<T>, char>, CStringCodec<T>, PointerCodec<T, Shape>>>();
  } else if constexpr (std::is_bounded_array_v<T>) {
    return choose_list<T, Shape>();
  } else if constexpr (!std::is_class_v<T> && !std::is_union_v<T>) {
    return Chosen<NoCodec>();

  } else if constexpr (is_library_class<T>()) {
    return choose_library_class<T, Shape>();
  } else {
    return choose_user_class<T, Shape>();
  }
}

/// This is the codec that a type has with no Converter. The specializations are the types known by name.
template <class T, class Shape>
struct Builtin : decltype(choose_builtin<T, Shape>()) {};
template <class Shape>
struct Builtin<bool, Shape> : Chosen<BooleanCodec> {};
template <class Shape>
struct Builtin<char, Shape> : Chosen<CharCodec> {};
template <std::size_t Size, class Shape>
struct Builtin<char[Size], Shape> : Chosen<CharArrayCodec<Size>> {};
template <class Shape>
struct Builtin<std::nullptr_t, Shape> : Chosen<NullCodec> {};
template <class Shape>
struct Builtin<std::nullopt_t, Shape> : Chosen<NullCodec> {};
template <class Shape>
struct Builtin<Uuid, Shape> : Chosen<UuidCodec> {};
template <mb::detail::Label... Labels, class Shape>
struct Builtin<OneOf<Labels...>, Shape> : Chosen<OneOfCodec<OneOf<Labels...>>> {};
template <std::size_t Size, class Shape>
struct Builtin<Vector<Size>, Shape> : Chosen<ListCodec<Vector<Size>, Plain>> {};
template <class Record, class Key, class Shape>
struct Builtin<Ref<Record, Key>, Shape>
    : Chosen<WrapperCodec<Ref<Record, Key>, WrappedMember<Member<&Ref<Record, Key>::key>, Shape>>> {};
template <class First, class Second, class Shape>
struct Builtin<std::pair<First, Second>, Shape> : Chosen<TupleCodec<std::pair<First, Second>, Shape>> {};
template <class... Parts, class Shape>
struct Builtin<std::tuple<Parts...>, Shape> : Chosen<TupleCodec<std::tuple<Parts...>, Shape>> {};

template <class T, class Shape>
auto choose_codec() {
  if constexpr (requires { typename ConvertedType<Converter<T>, T>; }) {
    using Stored = ConvertedType<Converter<T>, T>;
    if constexpr (std::is_same_v<Stored, T>) {
      return Chosen<ConvertedCodec<T, Converter<T>, typename Builtin<T, Shape>::type>>();
    } else {
      return Chosen<ConvertedCodec<T, Converter<T>, Codec<Stored>>>();
    }
  } else if constexpr (std::is_same_v<Shape, Plain> && requires { typename Access::ShapeOf<T>::type; }) {
    return Builtin<T, typename Access::ShapeOf<T>::type>();
  } else {
    return Builtin<T, Shape>();
  }
}

template <class T, class Shape>
struct Codec : decltype(choose_codec<T, Shape>())::type {};

/// This is the codec of a field that has the given flags.
template <class T, class Shape, unsigned Flags>
using FieldCodec = std::conditional_t<(Flags & embedded) != 0 && !Codec<T, Shape>::takes_document,
                                      DocumentCodec<T, Codec<T, Shape>>, Codec<T, Shape>>;

}  // namespace mb::rows::detail
