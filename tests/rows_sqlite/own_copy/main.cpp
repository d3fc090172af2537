// Adds a function to the program's own SQLite, and calls it through the row library.

#include <sqlite3.h>

#include <iostream>
#include <mb/rows.hpp>

namespace {

int add_answer(sqlite3* handle, char** /*message*/, const sqlite3_api_routines* /*routines*/) {
  const auto answer = [](sqlite3_context* context, int, sqlite3_value**) { sqlite3_result_int(context, 42); };
  return sqlite3_create_function(handle, "answer", 0, SQLITE_UTF8, nullptr, answer, nullptr, nullptr);
}

}  // namespace

int main() {
  sqlite3_auto_extension(reinterpret_cast<void (*)()>(add_answer));
  std::cout << mb::rows::connect("sqlite::memory:").query<int>("SELECT answer()").at(0) << '\n';
}
