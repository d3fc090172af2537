// The types of Qt and of Boost, which the row library knows only by their members.

#include "mb_schema.hpp"
#include "rows_harness/round_trip.hpp"

namespace mb::test {
namespace {

using namespace libraries;

#define FILL(name, ...) [](auto& name, [[maybe_unused]] Random& random) { __VA_ARGS__; }
#define FIELD(name, ...) \
  trip.add_filtered(#name, &Record::name, rows::columns<Record>.name, FILL(name, __VA_ARGS__))
#define REPEAT while (random() % 3 != 0)

class Libraries : public OnEngine {
 protected:
  rows::Database db = rows::connect(url());
};
MB_ON_EACH_ENGINE(Libraries);

int any_int(Random& random) { return static_cast<int>(random()); }
Mode any_mode(Random& random) { return Mode(1 << random() % 3); }
QDate any_date(Random& random) { return QDate(1, 1, 1).addDays(qint64(random() % 3'000'000)); }

QString any_text(Random& random) {
  QString text;
  REPEAT text += QStringView(std::array{u"a", u"\uFEFF", u"é語", u"😀", u"\"\\"}[random() % 5]);
  return text;
}

QByteArray any_bytes(Random& random) {
  QByteArray bytes;
  REPEAT bytes += char(random() % 2 * random());
  return bytes;
}

QUuid any_uuid(Random& random) { return QUuid::createUuidV5(QUuid(), QByteArray::number(any_int(random))); }

TEST_P(Libraries, RandomValuesOfQtComeBackEqual) {
  using Record = QtRow;
  RoundTrip<Record> trip;
  FIELD(text, text = any_text(random));
  FIELD(bytes, bytes = any_bytes(random));
  FIELD(instant, instant = QDateTime::fromMSecsSinceEpoch(any_int(random) * 1001LL).toOffsetFromUtc(3600));
  FIELD(date, date = any_date(random));
  FIELD(time, time = QTime::fromMSecsSinceStartOfDay(int(random() % 86'400'000)));
  FIELD(uuid, uuid = any_uuid(random));
  FIELD(url, REPEAT url = QUrl("https://example.org/a%2Fb é?q=" + QString::number(any_int(random))));
  FIELD(flags, REPEAT flags |= any_mode(random));
  FIELD(bits, bits.resize(int(random() % 20) + 1); REPEAT bits.setBit(qsizetype(random() % bits.size())));
  FIELD(words, REPEAT words << any_text(random));
  FIELD(numbers, REPEAT numbers << any_int(random));
  FIELD(modes, REPEAT modes << any_mode(random));
  FIELD(dates, REPEAT dates.insert(any_text(random), any_date(random)));
  FIELD(blobs, REPEAT blobs.insert(any_uuid(random), any_bytes(random)));
  FIELD(repeated, REPEAT repeated.insert(int(random() % 2), any_text(random)));
  trip.add("hits", &Record::hits, FILL(hits, hits = any_int(random)));
  trip.add("pointers", &Record::pointers,
           FILL(list, REPEAT list << QSharedPointer<int>::create(any_int(random))),
           [](const auto& a, const auto& b) {
             return std::ranges::equal(a, b, [](const auto& x, const auto& y) { return *x == *y; });
           });
  trip.check(db);
}

TEST_P(Libraries, RandomValuesOfBoostComeBackEqual) {
  using Record = BoostRow;
  RoundTrip<Record> trip;
  FIELD(uuid, for (auto& byte : uuid) byte = std::uint8_t(random()));
  FIELD(mode, REPEAT mode = any_mode(random));
  FIELD(bits, REPEAT bits.push_back(random() % 2 == 0));
  FIELD(pair, pair = {any_int(random), any_int(random)});
  FIELD(recent, recent.set_capacity(2); REPEAT recent.push_back(any_int(random)));
  FIELD(few, few.assign(random() % 4, any_int(random)));
  FIELD(owned, REPEAT owned.push_back(new int(any_int(random))));
  FIELD(modes, REPEAT modes[any_int(random)] = any_mode(random));
  trip.add("shared", &Record::shared, FILL(shared, REPEAT shared.reset(new int(any_int(random)))),
           [](const auto& a, const auto& b) { return a && b ? *a == *b : a == b; });
  trip.check(db);
}

TEST_P(Libraries, QtValuesHaveTheirUsualFormsOrAreRefused) {
  const auto table = db.table<QtRow>();
  const std::string uuid = "00112233-4455-6677-8899-aabbccddeeff";
  auto row = QtRow();
  row.date = {2024, 1, 2};
  row.time = {3, 4};
  row.uuid = QUuid(uuid.c_str());
  row.bits.resize(3);
  row.bits.setBit(0);
  EXPECT_EQ(table.insert(row).instant, QDate(2020, 1, 1).startOfDay(Qt::UTC));
  EXPECT_EQ(sql("SELECT text, date, uuid, bits FROM qt_row"), "|2024-01-02|" + uuid + "|100");
  EXPECT_THAT([&] { table.update(row); }, Throws<rows::ValueError>({"qt_row.instant", "null or not valid"}));
  row.text = QChar(0xD800);
  EXPECT_THAT([&] { table.insert(row); }, Throws<rows::ValueError>({"qt_row.text", "surrogate"}));
}

TEST_P(Libraries, AListThatIsTooLongForItsContainerIsAnError) {
  using Few = decltype(BoostRow::few);
  EXPECT_THAT([&] { db.query<Few>("SELECT '[1,2,3,4]'"); }, Throws<rows::ValueError>({"more items"}));
  using Pair = decltype(BoostRow::pair);
  EXPECT_THAT([&] { db.query<Pair>("SELECT '[1]'"); },
              Throws<rows::ValueError>({"length is 1, and must be 2"}));
}

}  // namespace
}  // namespace mb::test
