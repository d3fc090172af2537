#pragma once

// Reads and writes the rows of marked records. Include the generated mb_schema.hpp too.
//
//   constexpr auto& U = mb::rows::columns<User>;
//   auto users = mb::rows::connect("sqlite:app.db").table<User>();
//   User ada = users.insert({.email = "ada@example.org"});
//   std::vector<User> top = users.where(U.karma > 3).order_by(U.karma.desc()).limit(10).all();

// Each header comes after those that it needs, so a compiler's message has no long chain of includes.
// clang-format off
// IWYU pragma: begin_exports
#include <mb/mb.hpp>
#include <mb/rows/error.hpp>
#include <mb/rows/record.hpp>
#include <mb/rows/results.hpp>
#include <mb/rows/operand.hpp>
#include <mb/rows/expression.hpp>
#include <mb/rows/operators.hpp>
#include <mb/rows/column.hpp>
#include <mb/rows/query.hpp>
#include <mb/rows/arguments.hpp>
#include <mb/rows/table.hpp>
#include <mb/rows/batch.hpp>
#include <mb/rows/navigation.hpp>
#include <mb/rows/tasks.hpp>
#include <mb/rows/database.hpp>
// IWYU pragma: end_exports
// clang-format on
