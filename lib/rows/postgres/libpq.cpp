#include "postgres/libpq.hpp"

#include <dlfcn.h>

#include <mb/rows/error.hpp>
#include <mutex>
#include <string>

namespace mb::rows::detail::postgres {
namespace {

void* or_refuse(void* found) {
  if (found != nullptr) return found;
  const char* const reason = ::dlerror();
  throw ConnectionError(std::string("cannot load PostgreSQL's client library: ") +
                        (reason != nullptr ? reason : "a function is missing") +
                        "; install libpq 14 or later, which on Debian is the package libpq5");
}

/// A program that has its own libpq must not get a second one.
void* open_library() {
  if (::dlsym(RTLD_DEFAULT, "PQconnectdbParams") != nullptr) return RTLD_DEFAULT;
  void* library = ::dlopen("libpq.so.5", RTLD_LAZY);
  if (library == nullptr) library = ::dlopen(MB_ROWS_POSTGRES_LIBRARY, RTLD_LAZY);
  return or_refuse(library);
}

}  // namespace

constinit Libpq pq;

void load_libpq() {
  static std::mutex mutex;
  static bool loaded = false;
  const std::scoped_lock lock(mutex);
  if (loaded) return;
  void* const library = open_library();
#define MB_FIND(name) pq.name = reinterpret_cast<decltype(pq.name)>(or_refuse(::dlsym(library, "PQ" #name)));
  MB_ROWS_LIBPQ_FUNCTIONS(MB_FIND)
#undef MB_FIND
  loaded = true;
}

}  // namespace mb::rows::detail::postgres
