#pragma once

// Constants and defaults, which the model spells for PostgreSQL, in the form that SQLite stores.

#include <optional>
#include <string>
#include <string_view>

#include "engines/sqlite/dialect/outline.hpp"
#include "mb/spec.hpp"

namespace mb::sqlite {

/// What follows DEFAULT: a literal, or an expression in brackets. It is empty where the column has none.
std::string default_sql(const Column& column);
/// Whether the default is a literal, as ADD COLUMN needs.
bool has_constant_default(const Column& column);

/// Whether the expression is one string, number or truth value.
bool is_literal(std::string_view expression);
/// The stored form of an expression that needs no row: a literal that the type can hold, the present time for
/// a type of time, or a new uuid.
std::optional<std::string> ready_value(std::string_view expression, const Domain& domain);

/// A call of one of PostgreSQL's functions that SQLite lacks, and its replacement.
struct TranslatedCall {
  std::size_t last_token = 0;
  std::string sql;
  bool is_time = false;
};
std::optional<TranslatedCall> translate_call(const Outline& outline, std::size_t at);

}  // namespace mb::sqlite
