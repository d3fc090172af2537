#pragma once

// A record for each thing that a field can mean.

#include <QList>
#include <QSharedPointer>
#include <atomic>
#include <boost/container/vector.hpp>
#include <boost/optional.hpp>
#include <boost/scoped_ptr.hpp>
#include <forward_list>
#include <functional>
#include <mb/mb.hpp>
#include <memory>

struct [[mb::db]] Setting {
  [[mb::generated]] std::int64_t id{};
  [[mb::default_sql("7")]] int level{};
  [[mb::default_sql("'plain'")]] std::string style{};
  int retries = 3;
  std::optional<int> limit = 5;
};

struct [[mb::db]] Owner {
  std::int64_t id;
  std::string name = "unread";
};

struct [[mb::db]] Owned {
  std::int64_t id{};
  Owner by_value{};
  std::unique_ptr<Owner> unique{};
  std::shared_ptr<const Owner> shared{};
  std::optional<Owner> optional{};
  QSharedPointer<Owner> qt{};
  boost::optional<mb::Ref<Owner, std::int64_t>> boost{};
};

struct [[mb::db]] Lent {
  std::int64_t id{};
  int note = 0;
  Owner* raw = nullptr;
  std::weak_ptr<Owner> weak{};
  std::optional<std::reference_wrapper<Owner>> wrapped{};
};

struct [[mb::db]] Bound {
  [[mb::generated]] std::int64_t id;
  std::reference_wrapper<Owner> owner;
};

struct [[mb::db]] Counter {
  std::int64_t id{};
  std::atomic<int> hits{};
  char code[4]{};
  boost::scoped_ptr<Owner> owner{};
};

struct [[mb::db]] Node {
  std::int64_t id{};
  std::string name{};
  std::shared_ptr<Node> up{};
  [[mb::inverse("up")]] std::vector<std::unique_ptr<Node>> down{};
};

struct [[mb::db]] Shelf {
  std::int64_t id{};
  [[mb::junction("shelf_qt")]] QList<Owner> qt{};
  [[mb::junction("shelf_boost")]] boost::container::vector<mb::Ref<Owner, std::int64_t>> boost{};
  [[mb::junction("shelf_forward")]] std::forward_list<Owner> forward{};
  [[mb::junction("shelf_raw")]] std::vector<Owner*> raw{};
};

enum class Wing { east, west };

struct [[mb::db, mb::primary_key("wing", "number")]] Room {
  int number;
  Wing wing;
  std::string name = "unread";
};

using RoomRef = mb::Ref<Room, std::tuple<Wing, int>>;

struct [[mb::db, mb::primary_key("room", "letter")]] Seat {
  RoomRef room;
  std::string letter;
  int price = 0;
};

struct [[mb::db]] Ticket {
  std::int64_t id;
  mb::Ref<Seat, std::tuple<Wing, int, std::string>> seat;
  std::shared_ptr<Seat> spare{};
};

struct [[mb::wrapper, mb::references("Member")]] MemberId {
  std::int64_t value;
  bool operator==(const MemberId&) const = default;
};

struct [[mb::db]] Member {
  MemberId id;
  std::string name;
};

struct [[mb::db]] Card {
  [[mb::primary_key]] mb::Ref<Member, MemberId> member;
  std::optional<MemberId> sponsor{};
};

struct Span {
  std::optional<int> min{};
  std::optional<int> max{};
  bool operator==(const Span&) const = default;
};

struct Address {
  std::string city;
  [[mb::flatten]] Span floors{};
  std::optional<mb::Ref<Owner, std::int64_t>> landlord{};
  bool operator==(const Address&) const = default;
};

struct [[mb::db]] Person {
  std::int64_t id;
  [[mb::flatten]] Address home;
  [[mb::flatten]] std::optional<Address> office{};
  [[mb::flatten]] std::optional<Span> hours{};
};

struct Code {
  std::string area;
  int number;
};

struct [[mb::db]] Phone {
  [[mb::flatten, mb::primary_key]] Code code;
  std::string label;
};

class [[mb::db]] Vault {
 public:
  Vault(std::int64_t id, std::string secret) : id_(id), secret_(std::move(secret)) {}
  const std::string& secret() const { return secret_; }

 private:
  friend struct mb::rows::Access;
  Vault() = default;

  std::int64_t id_ = 0;
  std::string secret_;
};

struct Named {
  std::int64_t id;
  std::string name;
};

struct [[mb::db]] Cat : Named {};
struct [[mb::db]] Dog : Named {};

struct Sample {
  std::int64_t id;
  double value;
};

using Morning [[mb::db]] = Sample;
using Evening [[mb::db]] = Sample;

struct Point {
  double x;
  double y;
};

struct [[mb::db]] Place {
  std::int64_t id;
  [[mb::type("text")]] Point at;
};
