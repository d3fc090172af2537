// Records in a source file, which no generated header can include.

#include <cstdint>
#include <mb/mb.hpp>
#include <string>

namespace {

enum class Mood { calm, cross };

struct [[mb::db]] Keeper {
  std::int64_t id;
  Mood mood;
};

struct Zoo {
  struct [[mb::db]] Pen {
    std::int64_t id;
    [[mb::references("Keeper")]] std::int64_t keeper;
  };
};

template <class T>
struct Slot {
  std::int64_t id;
  T value;
};

using TextSlot [[mb::db]] = Slot<std::string>;
using CountSlot [[mb::db]] = Slot<unsigned short>;

template <class T, auto Size>
struct [[mb::db]] Crate {
  std::int64_t id;
  T value;
};

template struct Crate<std::int64_t, 3U>;

}  // namespace
