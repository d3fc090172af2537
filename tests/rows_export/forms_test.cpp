// Every form of record, written to a database and read back.

#include <mb/rows.hpp>
#include <model/local.cpp>  // NOLINT(bugprone-suspicious-include): its records must be in a source file

#include "mb_schema.hpp"
#include "rows_harness/rows_fixture.hpp"

namespace mb::test {
namespace {

using namespace forms;

class Forms : public OnEngine {
 protected:
  rows::Database db = rows::connect(url());
};

MB_ON_EACH_ENGINE(Forms);

TEST_P(Forms, PrivateInheritedAndHiddenFields) {
  Account account("ann", Cents(250));
  account.note = "own";
  account.Stamped::note = "inherited";
  const auto accounts = db.table<Account>();
  const Account stored = accounts.get(accounts.insert(account).key());
  EXPECT_EQ(sql("SELECT id, first_note, note, owner, balance, tier FROM account"),
            "1|inherited|own|ann|250|gold");
  EXPECT_EQ(std::tuple(stored.Stamped::note, stored.note, stored.owner(), stored.balance().value(),
                       stored.is_gold()),
            std::tuple("inherited", "own", "ann", 250, true));
  EXPECT_EQ(accounts.where(rows::columns<Account>.Stamped_note == "inherited").count(), 1U);
}

TEST_P(Forms, VirtualBases) {
  Duck duck;
  duck.id = 7;
  duck.height = 30;
  EXPECT_EQ(db.table<Duck>().insert(duck).id, 7);
  EXPECT_EQ(sql("SELECT id, depth, height FROM duck"), "7|0|30");
}

TEST_P(Forms, BitFields) {
  const auto flags = db.table<Flags>();
  const Flags stored = flags.insert({1, 7, -8, true, fast});
  EXPECT_EQ(sql("SELECT level, \"offset\", mode FROM flags WHERE \"on\""), "7|-8|fast");
  EXPECT_TRUE(stored.level == 7 && stored.offset == -8 && stored.on && stored.mode == fast);
  sql("UPDATE flags SET level = 8");
  EXPECT_THAT([&] { flags.get(1); }, Throws<rows::ValueError>({"forms::Flags::level", "bit-field"}));
  EXPECT_EQ(db.table<Sealed>().insert(Sealed(1, 9)).bits(), 9U);
}

TEST_P(Forms, PackedStruct) {
  const Wire stored = db.table<Wire>().insert({'x', 5, 2.5, "ab"});
  EXPECT_EQ(sql("SELECT tag, id, reading, code FROM wire"), "x|5|2.5|ab");
  EXPECT_TRUE(stored.id == 5 && stored.reading == 2.5);
}

TEST_P(Forms, AliasesTemplatesAndNestedClasses) {
  EXPECT_EQ(db.table<Reading>().insert({3, 0.5, this}).value, 0.5);
  db.table<TextEvent>().insert({1, "hello"});
  db.table<Event<Button>>().insert({2, Button::escape});
  db.table<Shelf::Book>().insert({4, "Emma"});
  EXPECT_EQ(
      sql("SELECT serial, t.payload, b.payload, title FROM reading, text_event t, event_button b, book"),
      "3|hello|escape|Emma");
  EXPECT_EQ(db.table<Texts>().one().text, "hello");
}

TEST_P(Forms, OneClassWithTwoTables) {
  db.table<mb_schema::Live>().insert(Line(1, "new"));
  db.table<mb_schema::Archived>().insert(Line(1, "old"));
  EXPECT_EQ(sql("SELECT live.text, archived.text FROM live, archived"), "new|old");
  EXPECT_EQ(db.table<mb_schema::Archived>().get(1).text(), "old");
}

TEST_P(Forms, KeylessAndExternalTables) {
  db.table<LogLine>().insert({"started"});
  EXPECT_EQ(db.table<LogLine>().one().text, "started");
  sql("CREATE TABLE legacy (id bigint PRIMARY KEY, name text NOT NULL DEFAULT 'none')");
  EXPECT_EQ(db.table<Legacy>().insert({1, ""}).name, "none");
}

TEST_P(Forms, NamesThatDifferByEngineOrNeedQuoting) {
  db.table<PerEngine>().insert({1, "text", {Button::enter}});
  EXPECT_EQ(sql(on_postgres() ? "SELECT on_pg FROM per_engine" : "SELECT on_lite FROM per_engine"), "text");
  for (const Odd odd : {Odd::quote, Odd::trigraph, Odd::accent})
    EXPECT_EQ(db.table<Weird>().insert({static_cast<int>(odd), odd}).odd, odd);
  EXPECT_EQ(sql(R"sql(SELECT "*/ ""x""" FROM "We""ird )"" \ é" ORDER BY id)sql"),
            "a\"b\\c)\"; what?\?/; é1\n");

  constexpr auto& A = rows::columns<Awkward>;
  db.table<Awkward>().insert({1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13});
  EXPECT_EQ(
      db.table<Awkward>().where(A.R == 2 && A.S == 3 && A.Column == 6 && A.Columns == 7).one().description,
      13);
}

TEST_P(Forms, EmbeddedValuesToAnyDepth) {
  const Document document{1,
                          {1, {{2, {{3, {}}}}}},
                          {{"key", {Secret(Color::green), 4}}},
                          {5, Color::green},
                          {Secret(Color::red)}};
  EXPECT_EQ(db.table<Document>().insert(document), document);
  EXPECT_EQ(sql("SELECT tree -> 'children' -> 0 ->> 'n', secrets -> 'key' -> 0 ->> 'color_', tuple ->> 1 "
                "FROM document"),
            "2|verde|verde");
  EXPECT_EQ(db.query<Color>("SELECT CAST($1 AS text)", Color::green).at(0), Color::green);
}

TEST_P(Forms, KeysConstraintsAndVersions) {
  const auto seats = db.table<Seat>();
  const auto fans = db.table<Fan>();
  const auto tickets = db.table<Ticket>();
  seats.insert({"east", 4, Address{"Oslo", {1.5, 2.5}}});
  EXPECT_EQ(seats.get({4, "east"}).address.value_or(Address()).at.y, 2.5);
  const Fan fan = fans.insert({.id = {1}, .name = "Ann"});
  EXPECT_GT(fan.created_at.time_since_epoch().count(), 0);
  EXPECT_EQ(fans.update(fan).revision, fan.revision + 1);

  const auto ticket = [](std::int64_t id, int price) { return Ticket{id, {{4, "east"}}, {1}, price}; };
  EXPECT_THAT([&] { tickets.insert(ticket(1, 0)); }, Violates("ck_ticket_84e4c466", {"unitPrice"}));
  EXPECT_TRUE(db.parent(tickets.insert(ticket(1, 9)), rows::columns<Ticket>.fan).has_value());
  EXPECT_THAT([&] { tickets.insert(ticket(2, 9)); }, Violates("uq_ticket_seat_number_seat_hall", {"seat"}));
  EXPECT_THAT([&] { fans.insert({.id = {2}, .name = "ANN"}); }, Violates("fan_one_name", {"name"}));
  EXPECT_THAT([&] { fans.remove(fan.id); }, Violates("fk_ticket_fan_to_fan", {"fan"}));
  EXPECT_THAT([&] { db.link(fan, rows::columns<Fan>.friends, FanId{9}); },
              Violates("fk_friends_related_fan_id_to_fan", {"friends"}));
}

TEST_P(Forms, RecordsOfASourceFile) {
  db.table<Keeper>().insert({1, Mood::cross});
  const Zoo::Pen pen = db.table<Zoo::Pen>().insert({2, 1});
  EXPECT_EQ(db.parent(pen, rows::columns<Zoo::Pen>.keeper).value_or(Keeper()).mood, Mood::cross);
  db.table<TextSlot>().insert({1, "text"});
  db.table<CountSlot>().insert({1, 7});
  EXPECT_EQ(sql("SELECT text_slot.value, count_slot.value FROM text_slot, count_slot"), "text|7");
}

}  // namespace
}  // namespace mb::test
