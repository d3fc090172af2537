#pragma once

// A database with a few users, their companies and their posts.

#include <mb/rows.hpp>

#include "mb_schema/model/blog.hpp"
#include "rows_harness/rows_fixture.hpp"

namespace mb::test {

inline constexpr auto& U = rows::columns<User>;
inline constexpr auto& P = rows::columns<Post>;

using Texts = std::vector<std::string>;

class Blog : public OnEngine {
 protected:
  rows::Database db = rows::connect(url());
  rows::Table<User> users = db.table<User>();
  rows::Table<Post> posts = db.table<Post>();

  Company acme = db.table<Company>().insert({.name = "Acme"});
  User ada = users.insert({.email = "ada",
                           .karma = 9,
                           .bio = "counts",
                           .role = Role::admin,
                           .rating = 4.5,
                           .balance = {250},
                           .plan = "paid-up",
                           .seen = std::chrono::sys_seconds(std::chrono::hours(48)),
                           .idle = std::chrono::seconds(90),
                           .company = acme.id});
  User bob = users.insert({.email = "bob", .karma = 3, .active = false, .balance = {50}});
  User cy = users.insert({.email = "cy"});
  Post notes = posts.insert({.author = ada.id, .title = "notes", .score = 5});
  Post reply = posts.insert({.author = bob.id, .title = "reply", .score = 1});
  Post more = posts.insert({.author = ada.id, .title = "more", .score = 2});

  /// Returns the emails of the users that pass, as in `ada bob`.
  std::string who(const rows::Filter<User>& filter) const {
    return words(users.where(filter).order_by(U.id).select(U.email).all());
  }
  std::string which(const rows::Filter<Post>& filter) const {
    return words(posts.where(filter).order_by(P.id).select(P.title).all());
  }
  static std::string words(const Texts& texts) {
    std::string joined;
    for (const std::string& text : texts) joined += (joined.empty() ? "" : " ") + text;
    return joined;
  }
  static std::string titles(const std::vector<Post>& some) {
    Texts texts;
    for (const Post& post : some) texts.push_back(post.title);
    return words(texts);
  }
};

}  // namespace mb::test
