#pragma once

#include <mb/mb.hpp>
#include <optional>
#include <string>
#include <vector>

namespace blog {

enum class Stage { draft, live };
struct Tag;

struct [[mb::db]] Author {
  [[mb::generated]] mb::Uuid id;
  [[mb::unique]] std::string email;
};

struct [[mb::db]] Article {
  [[mb::generated]] mb::Uuid id;
  [[mb::on_delete("cascade")]] mb::Ref<Author> author;
  std::string title;
  Stage stage = Stage::draft;
  std::optional<std::string> summary;
  std::vector<mb::Ref<Tag>> tags;
};

struct [[mb::db]] Tag {
  [[mb::generated]] mb::Uuid id;
  std::string name;
  std::vector<mb::Ref<Article>> articles;
};

}  // namespace blog
