// Random queries give the same rows on each engine as a plain model of the tables does.

#include <algorithm>
#include <functional>
#include <map>
#include <mb/rows.hpp>
#include <random>
#include <regex>
#include <set>
#include <variant>

#include "mb_schema/model/stock.hpp"
#include "rows_harness/rows_fixture.hpp"

namespace mb::test {
namespace {

using namespace stock;
using std::chrono::microseconds;

constexpr auto& I = rows::columns<Item>;

/// NULL is the last alternative, so it is the greatest value.
using Cell = std::variant<double, std::string, std::monostate>;
using Cells = std::vector<Cell>;
using Rows = std::vector<Cells>;
using Truth = std::optional<bool>;
using Integer = std::optional<std::int64_t>;
using Key = std::function<Cell(const Item&)>;

const Cell null = std::monostate();

template <class T>
Cell cell(const T& value) {
  if constexpr (requires { value.has_value(); }) {
    return value ? cell(*value) : null;
  } else if constexpr (std::is_same_v<T, std::string>) {
    return value;
  } else if constexpr (std::is_same_v<T, Uuid>) {
    return value.to_string();
  } else if constexpr (std::is_same_v<T, Instant>) {
    return cell(value.time_since_epoch().count());
  } else if constexpr (std::is_same_v<T, microseconds>) {
    return cell(value.count());
  } else if constexpr (requires { value.key; }) {
    return cell(value.key);
  } else {
    return static_cast<double>(value);
  }
}

Cells cells(const Item& i) {
  return {cell(i.id),      cell(i.shelf), cell(i.amount), cell(i.weight), cell(i.price), cell(i.name),
          cell(i.note),    cell(i.stage), cell(i.size),   cell(i.code),   cell(i.added), cell(i.lasts),
          cell(i.fragile), cell(i.owner), cell(i.parent), cell(i.version)};
}

template <class... Parts>
Cells cells(const std::tuple<Parts...>& row) {
  return std::apply([](const auto&... parts) { return Cells{cell(parts)...}; }, row);
}

template <class Row>
Rows rows_of(const std::vector<Row>& found) {
  Rows all;
  for (const Row& row : found) all.push_back(cells(row));
  return all;
}

template <class A, class B>
auto compare(int op, const A& a, const B& b) {
  return op == 0 ? a == b : op == 1 ? a != b : op == 2 ? a < b : op == 3 ? a <= b : op == 4 ? a > b : a >= b;
}

Truth compare_cells(int op, const Cell& a, const Cell& b) {
  return a == null || b == null ? Truth() : Truth(compare(op, a, b));
}

template <class A, class B>
auto compute(int op, const A& a, const B& b) {
  return op == 0 ? a + b : op == 1 ? a - b : op == 2 ? a * b : op == 3 ? a / b : a % b;
}

struct Condition {
  rows::Filter<Item> filter;
  std::function<Truth(const Item&)> holds;
};

struct Formula {
  decltype(I.amount + 0) expression;
  std::function<Integer(const Item&)> value;
};

/// A query, and the rows that the model finds for it.
struct Found {
  rows::Query<Item> query;
  std::vector<Item> items;
};

class RandomQueries : public OnEngine {
 protected:
  RandomQueries() {
    if (!on_postgres()) db.execute("PRAGMA synchronous = OFF");
    for (std::int64_t id = 0; id < 3; ++id) regions.push_back(db.table<Region>().insert({id, word()}));
    for (std::int64_t id = 0; id < 6; ++id)
      owners.push_back(
          db.table<Owner>().insert({id, maybe(number()), maybe(Ref<Region, std::int64_t>{below(3)})}));
    refill();
  }

  int below(std::size_t end) { return static_cast<int>(random() % end); }
  std::int64_t number() { return below(21) - 10; }
  template <class T>
  std::optional<T> maybe(T value) {
    return below(4) == 0 ? std::nullopt : std::optional(value);
  }
  std::string word() {
    std::string text;
    for (int length = below(4); length > 0; --length) text += "abB%_\\'"[below(7)];
    return text;
  }
  const Item& any_item() { return std::next(items.begin(), below(items.size()))->second; }

  /// The doubles are quarters, so that the model's sums are exact too.
  void refill() {
    std::vector<Item> added;
    for (; items.size() < 40; ++next_id) {
      Item item{};
      item.id = next_id;
      item.shelf = number();
      item.amount = maybe(number());
      item.weight = static_cast<double>(number()) / 4;
      item.price = maybe(static_cast<double>(number()) * 2.25 + 0.0);
      item.name = word();
      item.note = maybe(word());
      item.fragile = below(2) == 0;
      item.stage = maybe(static_cast<Stage>(below(4)));
      item.size = static_cast<Size>(below(3));
      item.code.bytes[below(2)] = static_cast<std::uint8_t>(60 * below(5));
      item.added = Instant(microseconds(number() * 40'000'000'001));
      item.lasts = maybe(microseconds(number() * 30'000'000'000));
      item.owner = maybe(Ref<Owner, std::int64_t>{below(owners.size())});
      if (!items.empty()) item.parent = maybe(Ref<Item, std::int64_t>{any_item().id});
      added.push_back(items[next_id] = item);
    }
    table.insert_all(added);
  }

  const Owner* owner_of(const Item& item) const { return item.owner ? &owners[item.owner->key] : nullptr; }
  const Item* parent_of(const Item& item) const {
    return item.parent ? &items.at(item.parent->key) : nullptr;
  }
  Integer rank_of(const Item* item) const {
    return item && owner_of(*item) ? owner_of(*item)->rank : Integer();
  }
  std::optional<std::string> region_of(const Item& item) const {
    const Owner* const owner = owner_of(item);
    return owner && owner->region ? std::optional(regions[owner->region->key].name) : std::nullopt;
  }

  /// Calls the function with a column, and with the model's way to read it.
  template <class Function>
  void with_column(const Function& function) {
    const int chosen = below(15);
    int at = 0;
    const auto offer = [&](const auto& column, const auto& read) {
      if (at++ == chosen)
        function(column,
                 std::function([read](const Item& item) { return std::optional(std::invoke(read, item)); }));
    };
    offer(I.shelf, &Item::shelf);
    offer(I.amount, &Item::amount);
    offer(I.weight, &Item::weight);
    offer(I.price, &Item::price);
    offer(I.name, &Item::name);
    offer(I.fragile, &Item::fragile);
    offer(I.stage, &Item::stage);
    offer(I.size, &Item::size);
    offer(I.code, &Item::code);
    offer(I.added, &Item::added);
    offer(I.lasts, &Item::lasts);
    offer(I.owner->region->name, [this](const Item& item) { return region_of(item); });
    offer(I.parent->owner->rank, [this](const Item& item) { return rank_of(parent_of(item)); });
    offer(I.added - I.lasts,
          [](const Item& i) { return i.lasts ? std::optional(i.added - *i.lasts) : std::nullopt; });
    const Formula computed = formula(2);
    offer(computed.expression, computed.value);
  }

  Formula formula(int depth) {
    if (depth == 0) {
      const int kind = below(3);
      if (kind == 0) return {I.amount * 1, &Item::amount};
      if (kind == 1)
        return {-I.owner->rank, [this](const Item& i) { return rank_of(&i) ? -*rank_of(&i) : Integer(); }};
      return {I.shelf + Integer(0), &Item::shelf};
    }
    const Formula left = formula(depth - 1);
    const int op = below(5);
    const std::int64_t constant = 2 * number() + 1;
    const Formula right = formula(below(depth));
    // Only a constant divides, as it is never zero.
    const bool is_constant = op >= 3 || below(2) == 0;
    return {
        is_constant ? compute(op, left.expression, constant) : compute(op, left.expression, right.expression),
        [=](const Item& item) {
          const Integer a = left.value(item);
          const Integer b = is_constant ? constant : right.value(item);
          return a && b ? compute(op, *a, *b) : Integer();
        }};
  }

  Condition column_test() {
    Condition test;
    with_column([&](const auto& column, const auto& read) {
      const auto value = read(any_item());
      const int op = below(8);
      if (op < 6 && value) {
        test = {below(2) == 0 ? compare(op, column, *value) : compare(op < 2 ? op : op ^ 6, *value, column),
                [=](const Item& item) { return compare_cells(op, cell(read(item)), cell(value)); }};
      } else if (op < 7) {
        test = {column.is_null(), [=](const Item& item) { return !read(item); }};
      } else {
        std::vector<std::remove_cvref_t<decltype(*value)>> list;
        for (int count = below(4); count > 0; --count) {
          if (const auto one = read(any_item())) list.push_back(*one);
        }
        test = {column.in(list), [=](const Item& item) {
                  if (list.empty()) return Truth(false);
                  return read(item) ? Truth(std::find(list.begin(), list.end(), *read(item)) != list.end())
                                    : Truth();
                }};
      }
    });
    return test;
  }

  Condition like_test() {
    std::string pattern;
    std::string regex;
    for (const char letter : word()) {
      const bool is_wild = (letter == '%' || letter == '_') && below(4) != 0;
      const bool is_escaped = !is_wild && (letter == '%' || letter == '_' || letter == '\\');
      pattern += std::string(is_escaped ? "\\" : "") + letter;
      regex += is_wild ? letter == '%' ? ".*" : "." : letter == '\\' ? "\\\\" : std::string(1, letter);
    }
    return {I.note.like(pattern), [matcher = std::regex(regex)](const Item& item) {
              return item.note ? Truth(std::regex_match(*item.note, matcher)) : Truth();
            }};
  }

  Condition mixed_test() {
    const int op = below(6);
    const double bound = static_cast<double>(number()) / 2;
    const auto test = [op](const auto& a, const auto& b, const Key& left, const Key& right) {
      return Condition{compare(op, a, b),
                       [=](const Item& i) { return compare_cells(op, left(i), right(i)); }};
    };
    const Key amount = [](const Item& i) { return cell(i.amount); };
    const Key price = [](const Item& i) { return cell(i.price); };
    const Key stage = [](const Item& i) { return cell(i.stage); };
    switch (below(5)) {
      case 0:
        return test(I.amount, bound, amount, [=](const Item&) { return bound; });
      case 1:
        return test(I.amount, I.price, amount, price);
      case 2:
        return test(I.price, I.weight * 9, price, [](const Item& i) { return i.weight * 9; });
      case 3:
        return test(I.stage, I.parent->stage, stage,
                    [=, this](const Item& i) { return i.parent ? stage(*parent_of(i)) : null; });
      default:
        return {I.fragile, &Item::fragile};
    }
  }

  Condition condition(int depth) {
    const int kind = below(depth == 0 ? 6 : 12);
    if (kind < 6) return kind == 0 ? like_test() : kind == 1 ? mixed_test() : column_test();
    const Condition a = condition(depth - 1);
    if (kind < 8)
      return {!a.filter, [=](const Item& item) { return a.holds(item) ? !*a.holds(item) : Truth(); }};
    const Condition b = condition(depth - 1);
    const bool is_or = kind > 8;
    return {is_or ? a.filter || b.filter : a.filter && b.filter, [=](const Item& item) {
              const Truth first = a.holds(item);
              const Truth second = b.holds(item);
              return first == is_or || second == is_or ? is_or : first && second ? !is_or : Truth();
            }};
  }

  Found filtered() {
    const Condition test = condition(3);
    Found found{table.where(test.filter), {}};
    for (const auto& [id, item] : items) {
      if (test.holds(item) == true) found.items.push_back(item);
    }
    return found;
  }

  template <class Query, class Row>
  void page(Query& query, std::vector<Row>& expected) {
    if (const std::size_t skipped = below(4); below(3) == 0) {
      query = query.offset(skipped);
      expected.erase(expected.begin(),
                     expected.begin() + static_cast<int>(std::min(skipped, expected.size())));
    }
    if (const std::size_t most = below(8); below(2) == 0) {
      query = query.limit(most);
      expected.resize(std::min(most, expected.size()));
    }
  }

  /// The items come in the order of their key, and each stable sort adds a term before the earlier ones.
  Found sorted() {
    Found found = filtered();
    std::vector<rows::Order<Item>> order = {I.id};
    for (int count = below(3); count > 0; --count) {
      with_column([&](const auto& column, const auto& read) {
        const bool descending = below(2) == 0;
        order.insert(order.begin(), descending ? column.desc() : column.asc());
        sort(found.items, descending, [&](const Item& item) { return cell(read(item)); });
      });
    }
    found.query = found.query.order_by(order);
    page(found.query, found.items);
    return found;
  }

  static void sort(std::vector<Item>& list, bool descending, const Key& key) {
    std::ranges::stable_sort(
        list, [&](const Item& a, const Item& b) { return descending ? key(b) < key(a) : key(a) < key(b); });
  }

  /// Returns the count, the sum, the average, the least and the greatest of what is not null.
  static Cells summary(const std::vector<Item>& list, const Key& key) {
    std::multiset<Cell> values;
    double sum = 0;
    for (const Item& item : list) {
      const Cell value = key(item);
      if (value != null) values.insert(value);
      if (const double* const term = std::get_if<double>(&value)) sum += *term;
    }
    if (values.empty()) return {0.0, 0.0, null, null, null};
    return {cell(values.size()), sum, sum / static_cast<double>(values.size()), *values.begin(),
            *values.rbegin()};
  }

  static std::map<Cell, std::vector<Item>> groups_of(const std::vector<Item>& list, const Key& key) {
    std::map<Cell, std::vector<Item>> groups;
    for (const Item& item : list) groups[key(item)].push_back(item);
    return groups;
  }

  void expect_same_table() {
    Rows expected;
    for (const auto& [id, item] : items) expected.push_back(cells(item));
    ASSERT_EQ(rows_of(table.order_by(I.id).all()), expected);
  }

  // NOLINTNEXTLINE(bugprone-random-generator-seed): a failure must repeat.
  std::mt19937 random{20'241};
  rows::Database db = rows::connect(url());
  rows::Table<Item> table = db.table<Item>();
  std::vector<Region> regions;
  std::vector<Owner> owners;
  std::map<std::int64_t, Item> items;
  std::int64_t next_id = 1;
};

MB_ON_EACH_ENGINE(RandomQueries);

TEST_P(RandomQueries, FindTheModelsRows) {
  for (int round = 0; round < 500 && !HasFailure(); ++round) {
    const auto [query, expected] = sorted();
    SCOPED_TRACE(query.sql());
    EXPECT_EQ(rows_of(query.all()), rows_of(expected));
    EXPECT_EQ(query.count(), expected.size());
    EXPECT_EQ(query.exists(), !expected.empty());
    EXPECT_EQ(query.select(I.id).first(), expected.empty() ? Integer() : expected.front().id);
  }
}

TEST_P(RandomQueries, AggregateAsTheModelDoes) {
  for (int round = 0; round < 200 && !HasFailure(); ++round) {
    const Found found = below(2) == 0 ? filtered() : sorted();
    SCOPED_TRACE(found.query.sql());
    with_column([&](const auto& column, const auto& read) {
      const Cells expected = summary(found.items, [&](const Item& item) { return cell(read(item)); });
      EXPECT_EQ(cell(found.query.min(column)), expected[3]);
      EXPECT_EQ(cell(found.query.max(column)), expected[4]);
      using Value = std::remove_cvref_t<decltype(*read(Item{}))>;
      if constexpr (std::is_arithmetic_v<Value> && !std::is_same_v<Value, bool>) {
        EXPECT_EQ(cell(found.query.sum(column)), expected[1]);
        EXPECT_EQ(cell(found.query.avg(column)), expected[2]);
      }
    });
  }
}

TEST_P(RandomQueries, GroupAsTheModelDoes) {
  for (int round = 0; round < 200 && !HasFailure(); ++round) {
    const Found found = filtered();
    with_column([&](const auto& column, const auto& read) {
      const std::size_t least = below(3);
      Rows expected;
      Cells values;
      for (const auto& [value, group] :
           groups_of(found.items, [&](const Item& item) { return cell(read(item)); })) {
        values.push_back(value);
        if (group.size() <= least) continue;
        expected.push_back(summary(group, [](const Item& item) { return cell(item.price); }));
        expected.back().push_back(value);
      }
      auto grouped =
          found.query
              .select(I.price.count(), I.price.sum(), I.price.avg(), I.price.min(), I.price.max(), column)
              .group_by(column)
              .having(rows::count() > least)
              .order_by(column);
      page(grouped, expected);
      EXPECT_EQ(rows_of(grouped.all()), expected) << grouped.sql();
      EXPECT_EQ(grouped.count(), expected.size()) << grouped.sql();

      auto distinct = found.query.select(column).distinct().order_by(column);
      page(distinct, values);
      Cells read_values;
      for (const auto& value : distinct.all()) read_values.push_back(cell(value));
      EXPECT_EQ(read_values, values) << distinct.sql();
      EXPECT_EQ(distinct.count(), values.size()) << distinct.sql();
    });
  }
}

TEST_P(RandomQueries, WriteAsTheModelDoes) {
  for (int round = 0; round < 200 && !HasFailure(); ++round, refill()) {
    Found found = below(2) == 0 ? filtered() : sorted();
    SCOPED_TRACE(found.query.sql());
    if (below(3) == 0) {
      EXPECT_EQ(found.query.remove_all(), found.items.size());
      for (const Item& item : found.items) items.erase(item.id);
      for (auto& [id, item] : items) {
        if (item.parent && !items.contains(item.parent->key)) item.parent.reset();
      }
    } else {
      const Formula amount = formula(1);
      const bool inherits = below(2) == 0;
      EXPECT_EQ(found.query.set(I.amount = amount.expression % 10, I.price = 0.75 - I.price,
                                inherits ? (I.note = I.parent->note) : (I.note = I.name + "b")),
                found.items.size());
      for (Item& item : found.items) {
        item.amount = amount.value(item) ? *amount.value(item) % 10 : Integer();
        if (item.price) item.price = 0.75 - *item.price;
        item.note = !inherits ? item.name + "b" : item.parent ? parent_of(item)->note : std::nullopt;
        ++item.version;
      }
      for (const Item& item : found.items) items[item.id] = item;
    }
    expect_same_table();
  }
}

}  // namespace
}  // namespace mb::test
