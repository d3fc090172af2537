#include "sqlite/library.hpp"

#include <dlfcn.h>

#include <mb/rows/error.hpp>
#include <mutex>
#include <string>

// A weak reference is null unless the program has the function. Unlike dlsym, it also finds a static copy.
// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares a function.
#define MB_ROWS_WEAK(name) extern "C" [[gnu::weak]] decltype(sqlite3_##name) sqlite3_##name;
MB_ROWS_SQLITE_FUNCTIONS(MB_ROWS_WEAK)
MB_ROWS_OPTIONAL_SQLITE_FUNCTIONS(MB_ROWS_WEAK)
#undef MB_ROWS_WEAK

namespace mb::rows::detail::sqlite {
namespace {

/// STRICT tables came with 3.37, and JSON as a standard part with 3.38.
constexpr int oldest_version = 3'038'000;

Library linked_functions() {
  Library functions;
#define MB_ROWS_TAKE(name) functions.name = &sqlite3_##name;
  MB_ROWS_SQLITE_FUNCTIONS(MB_ROWS_TAKE)
  MB_ROWS_OPTIONAL_SQLITE_FUNCTIONS(MB_ROWS_TAKE)
#undef MB_ROWS_TAKE
  return functions;
}

Library loaded_functions() {
  void* handle = ::dlopen("libsqlite3.so.0", RTLD_NOW);
  if (handle == nullptr) handle = ::dlopen(MB_ROWS_SQLITE_LIBRARY, RTLD_NOW);
  if (handle == nullptr) {
    throw ConnectionError(std::string("cannot load SQLite: ") + ::dlerror() +
                          "; install it, as with `apt install libsqlite3-0`, or link it into the program");
  }
  Library functions;
#define MB_ROWS_FIND(name) \
  functions.name = reinterpret_cast<decltype(functions.name)>(::dlsym(handle, "sqlite3_" #name));
  MB_ROWS_SQLITE_FUNCTIONS(MB_ROWS_FIND)
  MB_ROWS_OPTIONAL_SQLITE_FUNCTIONS(MB_ROWS_FIND)
#undef MB_ROWS_FIND
  return functions;
}

void check(const Library& functions, const std::string& copy) {
  const int version = functions.libversion_number == nullptr ? oldest_version : functions.libversion_number();
  if (version < oldest_version) {
    throw ConnectionError(copy + " is version " + std::to_string(version / 1'000'000) + "." +
                          std::to_string(version / 1000 % 1000) + ", and mb needs 3.38 or newer");
  }
  const auto require = [&](bool found, const char* name) {
    if (!found) throw ConnectionError(copy + " lacks " + name + ": build it with no SQLITE_OMIT for that");
  };
#define MB_ROWS_REQUIRE(name) require(functions.name != nullptr, "sqlite3_" #name);
  MB_ROWS_SQLITE_FUNCTIONS(MB_ROWS_REQUIRE)
#undef MB_ROWS_REQUIRE
}

}  // namespace

Library api;

void load_library() {
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  if (api.step != nullptr) return;
  Library functions = linked_functions();
  const bool is_linked = functions.step != nullptr;
  if (!is_linked) functions = loaded_functions();
  check(functions, is_linked ? "the program's own SQLite" : "the system's SQLite");
  if (const int code = functions.initialize(); code != SQLITE_OK)
    throw ConnectionError(std::string("cannot start SQLite: ") + functions.errstr(code));
  api = functions;
}

}  // namespace mb::rows::detail::sqlite
