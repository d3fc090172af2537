#include "engines/sqlite/library/library.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include "mb/diagnostic.hpp"

namespace mb::sqlite {
namespace {

/// STRICT tables came with 3.37, and JSON as a standard part with 3.38.
constexpr int oldest_version = 3'038'000;

Library load() {
  constexpr const char* remedy = "install SQLite 3.38 or newer, as with: apt install libsqlite3-0";
  void* handle = ::dlopen("libsqlite3.so.0", RTLD_LAZY);
  if (handle == nullptr) handle = ::dlopen(MB_SQLITE_LIBRARY, RTLD_LAZY);
  if (handle == nullptr) throw Error({}, fmt::format("cannot load SQLite: {}", ::dlerror()), remedy);
  const auto find = [&](const char* name) {
    void* function = ::dlsym(handle, name);
    if (function == nullptr) throw Error({}, fmt::format("the SQLite library lacks {}", name), remedy);
    return function;
  };
  const int version = reinterpret_cast<int (*)()>(find("sqlite3_libversion_number"))();
  if (version < oldest_version) {
    throw Error({}, fmt::format("SQLite {}.{} is too old", version / 1'000'000, version / 1000 % 1000),
                remedy);
  }
  Library functions;
#define MB_LOAD(name) functions.name = reinterpret_cast<decltype(functions.name)>(find("sqlite3_" #name));
  MB_SQLITE_FUNCTIONS(MB_LOAD)
#undef MB_LOAD
  return functions;
}

}  // namespace

const Library& library() {
  static const Library functions = load();
  return functions;
}

}  // namespace mb::sqlite
