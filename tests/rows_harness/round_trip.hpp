#pragma once

// Writes random values into every field of a record, in each way that there is, and reads them back.

#include <functional>
#include <mb/rows.hpp>
#include <random>

#include "rows_harness/rows_fixture.hpp"

namespace mb::test {

using Random = std::mt19937_64;

template <class Record>
class RoundTrip {
 public:
  /// `fill(value, random)` sets the member, and `same(a, b)` compares two of them.
  template <class T, class Fill, class Same = std::equal_to<>>
  void add(std::string name, T Record::* member, Fill fill, Same same = {}) {
    fields_.push_back({std::move(name), [=](Record& record, Random& random) { fill(record.*member, random); },
                       [=](const Record& a, const Record& b) { return same(a.*member, b.*member); }});
  }

  /// The member is also to find its row, as the value of a filter on this column.
  template <class T, class Column, class Fill, class Same = std::equal_to<>>
  void add_filtered(std::string name, T Record::* member, const Column& column, Fill fill, Same same = {}) {
    add(std::move(name), member, fill, same);
    fields_.back().filter = [member, &column](const Record& record) { return column == record.*member; };
  }

  void check(const rows::Database& db) const {
    constexpr int count = 40;
    const auto table = db.table<Record>();
    Random random(20240102);  // NOLINT(bugprone-random-generator-seed): a failure must repeat.
    std::vector<Record> records;
    for (int id = 0; id < count; ++id) records.push_back(make(id, random));
    db.transaction([&] {
      for (int id = 0; id < count / 2; ++id) expect_same(table.insert(records[id]), records[id], "insert");
      table.insert_all(std::vector(records.begin() + count / 2, records.end()));
      for (const Record& record : records) {
        expect_same(table.get(record.id), record, "get");
        expect_found(table, record);
        const Record changed = make(record.id, random);
        expect_same(table.update(changed), changed, "update");
        expect_same(table.get(record.id), changed, "get after update");
      }
    });
  }

 private:
  struct Field {
    std::string name;
    std::function<void(Record&, Random&)> fill;
    std::function<bool(const Record&, const Record&)> same;
    std::function<rows::Filter<Record>(const Record&)> filter;
  };

  Record make(std::int64_t id, Random& random) const {
    auto record = Record();
    record.id = id;
    for (const Field& field : fields_) field.fill(record, random);
    return record;
  }

  void expect_same(const Record& read, const Record& written, const char* call) const {
    for (const Field& field : fields_)
      EXPECT_TRUE(field.same(read, written))
          << field.name << " changed in " << call << " of row " << written.id;
  }

  void expect_found(const rows::Table<Record>& table, const Record& record) const {
    for (const Field& field : fields_) {
      if (!field.filter) continue;
      EXPECT_TRUE(table.where(rows::columns<Record>.id == record.id && field.filter(record)).exists())
          << field.name << " does not find row " << record.id;
    }
  }

  std::vector<Field> fields_;
};

}  // namespace mb::test
