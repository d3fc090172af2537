#ifndef SEED_HPP
#define SEED_HPP
#include <mb/mb.hpp>
#include <optional>
#include <string>
#include <vector>

#define RECORD(name) struct [[mb::db]] name
#if __has_include(<version>) && !defined(SMALL)
constexpr int limit = 1'000;
#else
constexpr int limit = 10;
#endif

namespace blog {
enum class Stage { draft, live };
enum class [[mb::lookup]] Country { no, se };
struct Tag;

RECORD(Author) {
  [[mb::generated]] long id;
  [[mb::unique, mb::check("email <> ''")]] std::string email = R"(it's)";
  Country country;
};

struct [[mb::db, mb::audit, mb::index("author", "stage")]] Article {
  mb::Uuid id;
  [[mb::on_delete("cascade")]] Author* author;
  Stage stage = Stage::draft;
  [[mb::type("numeric(12,2)")]] double price = limit;
  [[mb::embed]] std::vector<int> votes;
  std::vector<mb::Ref<Tag>> tags;
};

struct [[mb::db, mb::index_sql("by_name", "(lower(name))")]] Tag {
  mb::Uuid id;
  std::optional<std::string> name;
  std::vector<mb::Ref<Article>> articles;
};

struct [[mb::view("Article")]] Byline {
  [[mb::from("author.email")]] std::optional<std::string> email;
};
}  // namespace blog
#endif
