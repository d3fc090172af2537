#pragma once

// What each name in an expression or a SELECT stands for. SQLite's parser says whether the text is valid, but
// gives no tree, so one pass over the tokens works out the rest. It tracks whether an operand or an operator
// comes next, which tells the column `key` or `end` from the keyword, and which clause it is in.

#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "engines/sqlite/dialect/tokens.hpp"
#include "mb/spec.hpp"

namespace mb::sqlite {

enum class Role { other, column, qualifier, function, table, alias, type };
/// Within brackets that hold no SELECT or join, the clause is `other`, or `names` for a list of new names.
enum class Clause { other, outputs, from, join_condition, using_list, order, definitions, names };

struct OutlinedToken : Token {
  Role role = Role::other;
  Clause clause = Clause::other;
  /// The SELECT that it is in, as an index of Outline::parents. Zero is outside of any.
  std::size_t scope = 0;
  /// How many brackets are open around it.
  std::size_t depth = 0;
};

/// A table or a WITH query that a SELECT reads.
struct Source {
  /// The schema is empty where none is written.
  QualifiedName table;
  std::string alias;
  std::size_t first_token = 0;
  std::size_t last_token = 0;
};

/// It points into the SQL.
struct Outline {
  std::vector<OutlinedToken> tokens;
  /// For each scope, the one around it.
  std::vector<std::size_t> parents{0};
  std::vector<Source> sources;
  /// The names of WITH queries, folded.
  std::set<std::string> common_tables;
  bool has_derived_tables = false;

  /// Past either end it gives a token that matches nothing.
  const OutlinedToken& operator[](std::size_t at) const;
  bool is_common_table(const Source& source) const;
  bool has(std::initializer_list<std::string_view> words) const;
  /// The first token of a name that may have qualifiers before it.
  std::size_t start_of_name(std::size_t at) const;
  /// The name before the dot, if there is one.
  std::string qualifier_of(std::size_t at) const;
  /// The bracket that closes the one at `open`.
  std::size_t closing(std::size_t open) const;
};

Outline outline_of(std::string_view sql);

/// New texts for some tokens of an outline. The rest of the SQL stays as it is.
class Rewriter {
 public:
  Rewriter(std::string_view sql, const Outline& outline);

  std::string& operator[](std::size_t token) { return texts_[token]; }
  /// Both ends are included.
  void replace(std::size_t first, std::size_t last, std::string text);
  std::string result() const;

 private:
  std::vector<std::string> texts_;
  /// What stands before each token.
  std::vector<std::string_view> gaps_;
};

}  // namespace mb::sqlite
