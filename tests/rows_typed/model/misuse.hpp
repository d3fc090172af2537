#pragma once

// Records that some calls refuse. With EDITED, two of them differ from what their header was generated
// from.

#include <atomic>
#include <functional>
#include <mb/mb.hpp>

struct [[mb::db]] Desk {
  std::int64_t id;
};

struct [[mb::db]] Lamp {
  std::int64_t id;
  Desk* desk;
};

struct [[mb::db]] Drawer {
  std::int64_t id;
  std::reference_wrapper<Desk> desk;
};

struct [[mb::db]] Meter {
  std::int64_t id;
  std::atomic<int> reading;
};

struct Animal {
  std::int64_t id;
};

struct [[mb::db]] Cow : Animal {};
struct [[mb::db]] Hen : Animal {};

struct Shade {
  int tone;
};

struct [[mb::db]] Wall {
  std::int64_t id;
  [[mb::type("text")]] Shade shade;
};

// The export checks less of a record that has a conditional inside it.
#ifdef EDITED
#define ADDED int added;
#else
#define ADDED
#endif

struct [[mb::db]] Grown {
  std::int64_t id;
  ADDED
};

struct [[mb::db]] Retyped {
  std::int64_t id;
#ifdef EDITED
  std::string size;
#else
  int size;
#endif
};
