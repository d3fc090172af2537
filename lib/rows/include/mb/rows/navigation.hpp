#pragma once

// Reads the rows that a field of a record leads to, for `parent`, `children` and `load`.

#include <mb/rows/table.hpp>
#include <memory>
#include <vector>

namespace mb::rows::detail {

/// The column is a field of the table's own that leads to another table.
template <class C>
concept IsRelation = IsOwnColumn<C> && ColumnOf<C>::Found::relation >= 0;

template <class C>
concept IsListColumn = IsRelation<C> && IsList<typename ColumnOf<C>::Found>;

/// Whether the argument is the record that has the field, or holds one.
template <class Given, class C>
concept OwnerOf = IsRelation<C> &&
                  std::is_convertible_v<const ContentOf<Given>*, const RecordOf<typename ColumnOf<C>::Tag>*>;

/// These are the records of a call, which may have been given one, a range, or pointers.
template <class Record, class Given>
std::vector<Record*> gather(Given& given) {
  std::vector<Record*> records;
  const auto add = [&](const auto& item) {
    detail::with_content(item, [&](const Record& record) {
      records.push_back(const_cast<Record*>(__builtin_addressof(record)));
    });
  };
  if constexpr (std::is_convertible_v<const ContentOf<std::remove_cv_t<Given>>*, const Record*>) {
    add(given);
  } else {
    for (auto&& item : given) add(item);
  }
  return records;
}

template <class C>
class Relation {
  using Tag = typename ColumnOf<C>::Tag;
  using Place = typename ColumnOf<C>::Place;
  using Found = typename ColumnOf<C>::Found;
  using Type = typename Found::Type;

 public:
  using Owner = RecordOf<Tag>;
  using Target = typename Found::Target;

  explicit Relation(const UntypedDatabase& database) : table_(database, description_of<Tag>()) {
    check_types<Row<Target>>();
  }

  /// Reads the rows that belong to one record.
  void fetch(const Owner& owner, Decoder row) const {
    bool by_key = false;
    if constexpr (Found::role == Role::reference && Content<Type>::borrowed) {
      // Such a pointer is read empty, so the stored row has to say where it leads.
      Place::visit(owner,
                   [&](const Type& value) { by_key = !detail::with_content(value, [](const auto&) {}); });
    }
    const Owner* const owners[] = {__builtin_addressof(owner)};
    fetch_all(owners, by_key, false, row);
  }

  void load(const std::vector<Owner*>& owners) const {
    if constexpr (IsList<Found>) {
      load_lists(owners);
    } else {
      load_singles(owners);
    }
  }

  bool link(bool linked, const KeyArgument<Tag>& owner, const KeyArgument<Target>& target) const {
    const auto keys = [&](RowWriter& writer) {
      owner(writer);
      target(writer);
    };
    return linked ? table_.link(Found::relation, description_of<Target>(), keys)
                  : table_.unlink(Found::relation, description_of<Target>(), keys);
  }

 private:
  template <class Owners>
  void fetch_all(const Owners& owners, bool by_key, bool keys_only, Decoder row) const {
    RangeWriter items(owners, [by_key](const Owner* owner, RowWriter& writer) {
      if (Found::role == Role::related || by_key) {
        KeyFields<Tag>::write(*owner, writer);
      } else {
        Place::write(*owner, writer);
      }
      // Loading replaces the records that these values may point into.
      writer.copy_values();
    });
    table_.related(
        {Found::relation, description_of<Target>(), by_key, keys_only},
        [&](RowWriter& writer) { return items.next(writer); }, row);
  }

  /// Reads a reference of any kind that owns its target, or holds its key.
  template <class Reference>
  static void read_into(RowReader& reader, Reference& reference) {
    if constexpr (is_ref<Reference>) {
      AsRef<Reference, Target, typename Found::Shape>::Form::read(reader, reference);
    } else if constexpr (Holder<Reference>) {
      read_into(reader, renew<HeldBy<Reference>>(reference));
    } else {
      Row<Target>::read(reader, reference);
    }
  }

  /// A reference keeps what it has until its row is read whole, so an error never loses a link.
  static void replace(RowReader& reader, Type& reference) {
    if constexpr (std::is_move_assignable_v<Type> || requires { reference.swap(reference); }) {
      auto loaded = Access::make<Type>();
      read_into(reader, loaded);
      if constexpr (std::is_move_assignable_v<Type>) {
        reference = std::move(loaded);
      } else {
        reference.swap(loaded);
      }
    } else {
      read_into(reader, reference);
    }
  }

  void load_singles(const std::vector<Owner*>& owners) const {
    std::vector<char> found(owners.size());
    fetch_all(owners, false, is_ref<ContentOf<Type>>, [&](RowReader& reader) {
      Place::modify(*owners[reader.owner], [&](Type& reference) { replace(reader, reference); });
      found[reader.owner] = 1;
    });
    // A reference whose row cannot be seen keeps its key, which an update would otherwise erase.
    if constexpr (Found::role == Role::related && Holder<Type>) {
      for (std::size_t at = 0; at < owners.size(); ++at) {
        if (found[at] == 0)
          Place::modify(*owners[at], [](Type& reference) { detail::clear_pointer(reference); });
      }
    }
  }

  /// The lists are filled apart, so an error changes no record, and one that is given twice is filled once.
  void load_lists(const std::vector<Owner*>& owners) const {
    using Item = typename Found::ItemType;
    const auto lists = std::make_unique<Type[]>(owners.size());
    fetch_all(owners, false, is_ref<ContentOf<Item>>, [&](RowReader& reader) {
      Type& list = lists[reader.owner];
      if constexpr (!std::is_move_constructible_v<Item>) {
        read_into(reader, list.emplace_back());
      } else {
        auto item = Access::make<Item>();
        read_into(reader, item);
        detail::append(list, std::move(item));
      }
    });
    for (std::size_t at = 0; at < owners.size(); ++at)
      Place::modify(*owners[at], [&](Type& list) { list = std::move(lists[at]); });
  }

  UntypedTable table_;
};

/// These are the keys that `link` takes. For a wrong field they take anything, so that it is the only error.
template <class C>
struct LinkKeys {
  static constexpr bool valid = false;
  using Owner = Anything;
  using Target = Anything;
};

template <IsRelation C>
  requires(ColumnOf<C>::Found::role == Role::related)
struct LinkKeys<C> {
  static constexpr bool valid = true;
  using Owner = KeyArgument<typename ColumnOf<C>::Tag>;
  using Target = KeyArgument<typename ColumnOf<C>::Found::Target>;
};

template <class T, class... Paths>
Query<T> in_key_order(const Query<T>& query, List<Paths...>) {
  if constexpr (sizeof...(Paths) == 0) {
    return query;
  } else {
    return query.order_by([]<int... Steps>(Position<Steps...>) { return Column<T, Steps...>{}; }(Paths{})...);
  }
}

/// This is what `load` fills in each record: the items of a list, or the field itself.
template <class C>
using LoadedItem = typename Item<typename ColumnOf<C>::Found::Type>::Type;

/// Whether an expression of this type is the field's record, or holds one, which may be changed and outlives
/// it.
template <class Given, class C>
constexpr bool can_change() {
  using Unqualified = std::remove_cvref_t<Given>;
  if constexpr (!OwnerOf<Unqualified, C>) {
    return false;
  } else if constexpr (ReferenceWrapper<Unqualified>) {
    return !std::is_const_v<typename Unqualified::type>;
  } else if constexpr (requires(Given given) { *given; } && Holder<Unqualified>) {
    return can_change<decltype(*std::declval<Given>()), C>();
  } else {
    return std::is_lvalue_reference_v<Given> && !std::is_const_v<std::remove_reference_t<Given>>;
  }
}

template <class Given, class C>
concept CanFill = can_change<Given, C>() ||
                  (IsRange<Given> && can_change<decltype(*std::declval<RangeIterator<Given>&>()), C>());

}  // namespace mb::rows::detail
