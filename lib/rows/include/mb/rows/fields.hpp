#pragma once

// Writes and reads the fields of a record, and finds one field by its position.

#include <mb/rows/references.hpp>

namespace mb::rows::detail {

/// Says whether a defaulted field stores its zero value, given its first column.
using StoresZero = bool (*)(std::size_t column);

inline bool stores_every_zero(std::size_t) { return true; }
inline bool stores_no_zero(std::size_t) { return false; }

enum class Role : std::uint8_t { stored, reference, related, flattened };

/// This reaches one field of an Object. The specializations add its Form and its Target.
template <class Object, class Declaration>
struct Field;

template <class Object, class ItsAccessor, Role ItsRole, unsigned Flags, int Relation>
struct FieldBase {
  using Accessor = ItsAccessor;
  using Type = MemberType<Accessor, Object>;
  static constexpr Role role = ItsRole;
  static constexpr bool is_defaulted = (Flags & defaulted) != 0 && role != Role::flattened;
  static constexpr bool is_initialized = (Flags & initialized) != 0 && role != Role::flattened;
  static constexpr unsigned flags = Flags;
  static constexpr int relation = Relation;
  /// The accessor gives a copy, as it must for a packed member.
  static constexpr bool is_copied =
      !std::is_reference_v<decltype(Accessor::get(std::declval<const Object&>()))>;
};

template <class F, class Object>
void write_field(const Object& object, RowWriter& writer, [[maybe_unused]] StoresZero stores_zero) {
  if constexpr (F::role != Role::related) {
    const auto& value = F::Accessor::get(object);
    if constexpr (F::is_defaulted) {
      if (F::Form::is_zero(value) && !stores_zero(writer.at))
        return put_each(writer, F::Form::width, Value::omitted());
    }
    if constexpr (F::role == Role::flattened && !F::Form::nullable) {
      F::Form::write(value, writer, stores_zero);
    } else {
      F::Form::write(value, writer);
    }
    if constexpr (F::is_copied && !std::is_scalar_v<typename F::Type>) writer.copy_values();
  }
}

/// The object is new, so a field that is left alone has its initialiser.
template <class F, class Object>
void read_field(RowReader& reader, Object& object) {
  if constexpr (F::role != Role::related) {
    if constexpr (F::is_initialized && !F::Form::nullable) {
      if (skip_nulls(reader, F::Form::width)) return;
    }
    if constexpr (requires { F::Accessor::is_bit_field; }) {
      // The accessor checks the value once it is read, and this column is then still the one to blame.
      RowReader ahead = reader;
      F::Accessor::modify(object, [&](typename F::Type& value) { F::Form::read(ahead, value); });
      reader.at = ahead.at;
    } else {
      F::Accessor::modify(object, [&](typename F::Type& value) { F::Form::read(reader, value); });
    }
  }
}

constexpr int sum_of(std::initializer_list<int> numbers) {
  int sum = 0;
  for (const int number : numbers) sum += number;
  return sum;
}

/// The array must hold a false.
constexpr std::size_t first_false(const bool* flags) {
  std::size_t at = 0;
  while (flags[at]) ++at;
  return at;
}

/// The value is a record or a flattened struct.
template <class T, class Fields>
struct Struct;

template <class T, class... Fields>
struct Struct<T, List<Fields...>> {
  using Type = T;
  // Clang takes at most 256 operands in a fold expression, so these expand the fields in braces.
  static constexpr bool supported[] = {
      std::is_same_v<typename Field<T, Fields>::Form::Unsupported, List<>>..., false};
  using Unsupported = At<first_false(supported), typename Field<T, Fields>::Form::Unsupported..., List<>>;
  static constexpr int width = sum_of({0, Field<T, Fields>::Form::width...});
  static constexpr bool nullable = false;
  static constexpr bool readable = sum_of({0, int{!Field<T, Fields>::Form::readable}...}) == 0;

  static void write(const T& object, [[maybe_unused]] RowWriter& writer,
                    [[maybe_unused]] StoresZero stores_zero = stores_every_zero) {
    [[maybe_unused]] const int in_order[] = {
        0, (detail::write_field<Field<T, Fields>>(object, writer, stores_zero), 0)...};
  }
  static void read([[maybe_unused]] RowReader& reader, T& object) {
    [[maybe_unused]] const int in_order[] = {0, (detail::read_field<Field<T, Fields>>(reader, object), 0)...};
  }
};

/// Throws if the last `width` values hold nothing, as the struct would then be read as absent.
void require_present(RowWriter& writer, std::size_t width);

template <class T, class Inner>
struct OptionalStruct : Nullable<T, Inner> {
  static void write(const T& value, RowWriter& writer) {
    Nullable<T, Inner>::write(value, writer);
    if (value) require_present(writer, Inner::width);
  }
};

struct NoColumns {
  using Unsupported = List<>;
  static constexpr int width = 0;
  static constexpr bool nullable = true;
  static constexpr bool readable = true;
};

template <class Object, class Accessor, unsigned Flags, class ItsShape, int Relation, class ItsTarget>
struct Field<Object, Stored<Accessor, Flags, ItsShape, Relation, ItsTarget>>
    : FieldBase<Object, Accessor, Role::stored, Flags, Relation> {
  using Shape = ItsShape;
  using Form = Scalar<MemberType<Accessor, Object>, Shape, Flags & embedded>;
  using Target = ItsTarget;
};

template <class Object, class Accessor, int Relation, int Width, unsigned Flags, class KeyShape, class Given>
struct Field<Object, Reference<Accessor, Relation, Width, Flags, KeyShape, Given>>
    : FieldBase<Object, Accessor, Role::reference, Flags, Relation> {
  using Shape = KeyShape;
  using Target = TargetOf<MemberType<Accessor, Object>, Given>;
  using Form = decltype(reference_form<MemberType<Accessor, Object>, Target, Width, KeyShape>());
};

/// This is the reference that a list holds, or else the type itself.
template <class T>
struct Item {
  using Type = T;
};

template <class T>
  requires(ListLike<T> && !Holder<T> && !is_described<T>)
struct Item<T> {
  using Type = Element<T>;
};

template <class Object, class Accessor, int Relation, class KeyShape, class Given>
struct Field<Object, Related<Accessor, Relation, KeyShape, Given>>
    : FieldBase<Object, Accessor, Role::related, 0, Relation> {
  using Shape = KeyShape;
  using Form = NoColumns;
  using ItemType = typename Item<MemberType<Accessor, Object>>::Type;
  using Target = TargetOf<ItemType, Given>;
  static constexpr bool is_list = !std::is_same_v<ItemType, MemberType<Accessor, Object>>;
};

template <class Object, class Accessor, class Shape, unsigned Flags>
struct Field<Object, Flattened<Accessor, Shape, Flags>>
    : FieldBase<Object, Accessor, Role::flattened, Flags, -1> {
  using Whole = MemberType<Accessor, Object>;
  using Inner = Unoptional<Whole>;
  using Members = typename Shape::template Of<Inner>;
  using InnerForm = Struct<Inner, typename Members::Fields>;
  using Form = std::conditional_t<std::is_same_v<Whole, Inner>, InnerForm, OptionalStruct<Whole, InnerForm>>;
  using Target = void;
};

/// This is the field at a position, which goes down through flattened structs.
template <class Object, class Fields, int... Steps>
struct Located;

template <class Object, class... Fields, int Step>
struct Located<Object, List<Fields...>, Step> {
  using Found = Field<Object, At<std::size_t{Step}, Fields...>>;
  /// Whether the field is inside an optional struct.
  static constexpr bool may_be_absent = false;

  static constexpr int first_column() {
    constexpr int widths[] = {Field<Object, Fields>::Form::width...};
    int first = 0;
    for (int field = 0; field < Step; ++field) first += widths[field];
    return first;
  }
  /// Each of these calls the function with the field, and returns false if that is absent.
  template <class Function>
  static bool visit(const Object& object, const Function& function) {
    function(Found::Accessor::get(object));
    return true;
  }
  template <class Function>
  static bool modify(Object& object, const Function& function) {
    Found::Accessor::modify(object, function);
    return true;
  }
  static void write(const Object& object, RowWriter& writer) {
    detail::write_field<Found>(object, writer, stores_every_zero);
  }
};

template <class Object, class... Own, int Step, int Next, int... Rest>
struct Located<Object, List<Own...>, Step, Next, Rest...> {
  using Outer = Located<Object, List<Own...>, Step>;
  using Inner = typename Outer::Found::Inner;
  using Within = Located<Inner, typename Outer::Found::Members::Fields, Next, Rest...>;
  using Found = typename Within::Found;
  static constexpr bool may_be_absent = Outer::Found::Form::nullable || Within::may_be_absent;

  static constexpr int first_column() { return Outer::first_column() + Within::first_column(); }

  template <class Function>
  static bool visit(const Object& object, const Function& function) {
    bool found = false;
    detail::with_content(Outer::Found::Accessor::get(object),
                         [&](const Inner& inner) { found = Within::visit(inner, function); });
    return found;
  }
  template <class Function>
  static bool modify(Object& object, const Function& function) {
    bool found = false;
    Outer::modify(object, [&](auto& whole) {
      detail::with_content(
          whole, [&](const Inner& inner) { found = Within::modify(const_cast<Inner&>(inner), function); });
    });
    return found;
  }
  static void write(const Object& object, RowWriter& writer) {
    const auto write_within = [&](const Inner& inner) {
      Within::write(inner, writer);
      if constexpr (Outer::Found::is_copied) writer.copy_values();
    };
    if (!detail::with_content(Outer::Found::Accessor::get(object), write_within))
      put_each(writer, Found::Form::width, Value{});
  }
};

template <class Tag, int... Steps>
using Location = Located<RecordOf<Tag>, typename Mapping<Tag>::Fields, Steps...>;

template <class Tag, class Path>
struct LocationAt;

template <class Tag, int... Steps>
struct LocationAt<Tag, Position<Steps...>> : Location<Tag, Steps...> {};

/// These are the fields of a record's key, in the key's order.
template <class Tag, class... Paths>
struct KeyFields<Tag, List<Paths...>> {
  template <class Path>
  using FormAt = typename LocationAt<Tag, Path>::Found::Form;

  static void write([[maybe_unused]] const RecordOf<Tag>& record, [[maybe_unused]] RowWriter& writer) {
    (LocationAt<Tag, Paths>::write(record, writer), ...);
  }
  static void read([[maybe_unused]] RowReader& reader, [[maybe_unused]] RecordOf<Tag>& record) {
    (LocationAt<Tag, Paths>::modify(record, [&](auto& part) { FormAt<Paths>::read(reader, part); }), ...);
  }
  static bool is_zero([[maybe_unused]] const RecordOf<Tag>& record) {
    bool zero = true;
    (LocationAt<Tag, Paths>::visit(record, [&](const auto& part) { zero &= FormAt<Paths>::is_zero(part); }),
     ...);
    return zero;
  }
};

/// This is the form of a whole row.
template <class Tag>
struct Row : Struct<RecordOf<Tag>, typename Mapping<Tag>::Fields> {};

}  // namespace mb::rows::detail
