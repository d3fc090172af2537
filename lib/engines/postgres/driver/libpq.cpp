#include "engines/postgres/driver/libpq.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include "mb/diagnostic.hpp"

namespace mb::postgres {
namespace {

[[noreturn]] void refuse() {
  throw Error({}, fmt::format("cannot load PostgreSQL's client library: {}", ::dlerror()),
              "install libpq 14 or later: on Debian, the package libpq5");
}

void* open_library() {
  // The first is where the build found it, which may be outside the loader's path.
  for (const char* name : {MB_LIBPQ_FOLDER "/libpq.so.5", "libpq.so.5"}) {
    if (void* library = ::dlopen(name, RTLD_LAZY)) return library;
  }
  refuse();
}

template <class Function>
void find(void* library, const char* name, Function& function) {
  function = reinterpret_cast<Function>(::dlsym(library, name));
  if (function == nullptr) refuse();
}

Libpq load() {
  void* library = open_library();
  Libpq functions;
#define MB_FIND(name) find(library, "PQ" #name, functions.name);
  MB_LIBPQ_FUNCTIONS(MB_FIND)
#undef MB_FIND
  return functions;
}

}  // namespace

const Libpq& pq() {
  static const Libpq functions = load();
  return functions;
}

}  // namespace mb::postgres
