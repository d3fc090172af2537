#pragma once

// Reads and writes the rows of marked records. Include the generated mb_schema.hpp too.
//
//   constexpr auto& U = mb::rows::columns<User>;
//   auto users = mb::rows::connect("sqlite:app.db").table<User>();
//   User ada = users.insert({.email = "ada@example.org"});
//   std::vector<User> top = users.where(U.karma > 3).order_by(U.karma.desc()).limit(10).all();

// IWYU pragma: begin_exports
#include <mb/mb.hpp>
#include <mb/rows/database.hpp>
#include <mb/rows/error.hpp>
#include <mb/rows/operators.hpp>
// IWYU pragma: end_exports
