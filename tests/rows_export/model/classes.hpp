#pragma once

// Records whose members are private, inherited, bit-fields or packed.

#include <cstdint>
#include <mb/mb.hpp>
#include <optional>
#include <string>
#include <vector>

namespace forms {

class Entity {
 public:
  std::int64_t key() const { return id_; }

 protected:
  [[mb::generated]] std::int64_t id_ = 0;
};

struct Stamped {
  [[mb::name("first_note")]] std::string note;
};

class [[mb::wrapper]] Cents {
 public:
  explicit Cents(std::int64_t value = 0) : value_(value) {}
  std::int64_t value() const { return value_; }

 private:
  std::int64_t value_;
};

class [[mb::db]] Account : Entity, public Stamped {
 public:
  Account() = default;
  Account(std::string owner, Cents balance)
      : owner_(std::move(owner)), balance_(balance), tier_(Tier::gold) {}
  using Entity::key;
  const std::string& owner() const { return owner_; }
  Cents balance() const { return balance_; }
  bool is_gold() const { return tier_ == Tier::gold; }

  std::string note;

 private:
  enum class Tier { plain, gold = -4 };

  std::string owner_;
  Cents balance_;
  Tier tier_ = Tier::plain;
};

struct Named {
  std::int64_t id = 0;
};
struct Swimmer : virtual Named {
  int depth = 0;
};
struct Flier : virtual Named {
  int height = 0;
};
struct [[mb::db]] Duck : Swimmer, Flier {};

enum Mode { off, slow, fast };

struct [[mb::db]] Flags {
  std::int64_t id;
  unsigned level : 3;
  int offset : 4;
  int : 0;
  bool on : 1;
  Mode mode : 2;
};

class [[mb::db]] Sealed {
 public:
  Sealed(std::int64_t id, unsigned bits) : id_(id), bits_(bits & 15U) {}
  unsigned bits() const { return bits_; }

 private:
  friend struct mb::rows::Access;
  Sealed() = default;

  std::int64_t id_ = 0;
  unsigned bits_ : 4 = 0;
};

#pragma pack(push, 1)
struct [[mb::db]] Wire {
  char tag;
  std::int64_t id;
  double reading;
  char code[3];
};
#pragma pack(pop)

struct Shelf {
  struct [[mb::db]] Book {
    std::int64_t id;
    std::string title;
  };
};

// NOLINTNEXTLINE(readability-identifier-naming): as in C, a variable hides its name
struct [[mb::db]] stamp {
  std::int64_t id;
};
extern int stamp;

/// Its fields have the names that generated code would like for itself.
struct [[mb::db]] Awkward {
  std::int64_t id;
  int R, S, T, P, Column, Columns, Fields, Record, Key, detail, rows, description;
};

}  // namespace forms
