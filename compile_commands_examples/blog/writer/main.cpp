#include <iostream>
#include <mb/rows.hpp>

#include "mb_schema.hpp"

int main(int count, char** arguments) {
  if (count != 2) return 2;
  constexpr auto& A = mb::rows::columns<blog::Article>;
  mb::rows::Database db = mb::rows::connect(arguments[1]);
  auto articles = db.table<blog::Article>();

  blog::Author ada = db.table<blog::Author>().insert({.email = "ada@example.org"});
  articles.insert({.author = ada.id, .title = "Notes", .summary = "On an engine"});
  for (const blog::Article& article : articles.where(A.author->email == ada.email).all())
    std::cout << "On " << db.engine() << ", " << ada.email << " wrote " << article.title << "\n";
}
