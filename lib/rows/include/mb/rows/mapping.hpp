#pragma once

// The vocabulary of the headers that `mb export cpp` writes.
//
// A generated header says which members a record has, and leaves their types to the compiler. All of it is
// templates that depend on the record, so a record that a source does not use is only parsed, and a record in
// a .cpp file needs no more than a declaration. Names, types and constraints are JSON in a string, which the
// library reads on first use.
//
//   template <class R>
//   struct Access::Table<::shop::Order, R> {
//     using Record = R;
//     static constexpr bool is_view = false;
//     static constexpr const char* description = R"({"format": 1, ...})";
//     struct s0 { template <class T> struct Of { static constexpr Enumerator<T> labels[] = {{"open",
//     T::open}}; }; }; using Fields = List<Stored<Member<&R::id>, defaulted>, Reference<Member<&R::buyer>, 0,
//     1>,
//                         Stored<Member<&R::status>, initialized, s0>, Related<Member<&R::lines>, 1>>;
//     using Key = List<Position<0>>;
//     template <class S> struct Columns { Column<S, 0> id; Column<S, 1> buyer; Column<S, 2> status; Column<S,
//     3> lines; };
//   };

#include <cstddef>
#include <mb/mb.hpp>
#include <string_view>
#include <type_traits>

namespace mb::rows {

/// One field of the table that `Source` reads. `Position` leads to it through the lists of fields.
template <class Source, int... Position>
struct Column;

/// A class with a private constructor or a private bit-field declares `friend struct mb::rows::Access;`.
struct Access {
  /// `Tag` is the record's class, unless that class has several tables. Then it is a generated tag, and the
  /// specialization sets `Record` to the class.
  template <class Tag, class R = Tag>
  struct Table {
    using Unknown = void;
  };
  /// `type` is the shape of an enum or a wrapper where no column gives one, as in the arguments of raw SQL.
  template <class T, class Same = T>
  struct ShapeOf;

  template <class T>
  static auto make() -> decltype(T()) {
    return T();
  }
};

namespace detail {

template <class... Items>
struct List {};

template <int... Steps>
struct Position {};

// An accessor reaches one data member. `get(object)` gives its value, or a reference to it, and
// `modify(object, function)` calls the function with a reference through which to change it. A generated
// header has an accessor of its own for a member that no pointer can name, such as a bit-field.

template <auto Pointer>
struct Member;

template <class Class, class Type, Type Class::* Pointer>
struct Member<Pointer> {
  // Only a cast in the style of C reaches a private base.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wold-style-cast"
  template <class Object>
  static const Type& get(const Object& object) noexcept {
    return ((const Class&)object).*Pointer;
  }
  template <class Object>
  static const void* address(const Object& object) noexcept {
    return __builtin_addressof(((const Class&)object).*Pointer);
  }
#pragma GCC diagnostic pop
  template <class Object, class Function>
  static void modify(Object& object, const Function& function) {
    function(const_cast<std::remove_cv_t<Type>&>(get(object)));
  }
};

template <class Accessor, class Object>
using MemberType = std::remove_cvref_t<decltype(Accessor::get(std::declval<const Object&>()))>;

// A shape says what the compiler cannot find out about a type. `Shape::Of<T>` has one of these members:
//
//   labels    for an enum, an array of Enumerator<T>;
//   Members   for an embedded struct, a List of JsonMember;
//   Wrapped   for a wrapper, a WrappedMember;
//   Fields    for a flattened struct, a List of fields.
//
// An optional, a pointer, an atomic, a Ref, a sequence and a set pass their shape on to what they hold.

/// The type needs no shape.
struct Plain {};

/// A map, a pair, a tuple or a variant has a shape for each of its type arguments.
template <class... Shapes>
struct Each {};

template <class Enum>
struct Enumerator {
  std::string_view label;
  Enum value;
};

/// With the flag `initialized`, the member keeps its initialiser when the JSON lacks it.
template <mb::detail::Label Name, class Accessor, class Shape = Plain, unsigned Flags = 0>
struct JsonMember {};

template <class Accessor, class Shape = Plain>
struct WrappedMember {};

// The flags of a field.

/// The field is `generated`, or has `default_sql`, so an insert leaves its zero value to the database.
inline constexpr unsigned defaulted = 1;
/// The field, or a flattened field around it, has an initialiser, which it keeps when the column is NULL.
inline constexpr unsigned initialized = 2;
/// The column is JSON, so a pointer or a Ref in the field is a value like any other.
inline constexpr unsigned embedded = 4;
/// The columns are NOT NULL on every engine.
inline constexpr unsigned not_null = 8;

// The kinds of field. The description has their columns in the same order, and `Relation` is a position in
// its list of relations. A `Target` of void is the class that the field's type names.

/// The field is one column. With `references`, it has a relation too.
template <class Accessor, unsigned Flags = 0, class Shape = Plain, int Relation = -1, class Target = void>
struct Stored {};

/// The field is a single reference, whose `Width` columns hold the target's key. `KeyShape` is for a Ref's
/// Key.
template <class Accessor, int Relation, int Width, unsigned Flags = 0, class KeyShape = Plain,
          class Target = void>
struct Reference {};

/// The field has no column: it is a list, or the far end of a one-to-one.
template <class Accessor, int Relation, class KeyShape = Plain, class Target = void>
struct Related {};

/// The field is a struct, or an optional one, whose members are the fields in `Shape::Of<T>::Fields`.
template <class Accessor, class Shape, unsigned Flags = 0>
struct Flattened {};

}  // namespace detail
}  // namespace mb::rows
