#pragma once

// Looking at the tokens of one statement or member.

#include <span>
#include <vector>

#include "sources/text/outline.hpp"
#include "sources/text/tokens.hpp"

namespace mb::sources {

using Tokens = std::span<const Token>;

/// Those that old headers define as macros for C, which must not look like a clash with a record.
bool is_keyword(Name word);
bool looks_like_macro(const Token& token);
bool has(Tokens tokens, std::string_view text);
bool is_any(const Token& token, std::initializer_list<std::string_view> spellings);
/// Where that very token stands.
std::size_t index_in(Tokens tokens, const Token& token);
bool is_constexpr(Tokens tokens);
/// Whether it is a keyword that cannot follow the name or the body of what is being declared.
bool starts_declaration(const Token& token);
/// Less the keywords.
void add_words(Tokens tokens, Names& names);

/// The index just past the bracket that closes the one at `at`.
std::size_t past_group(Tokens tokens, std::size_t at);

/// The tokens of a declaration up to its body or initialiser, with each bracketed group cut down to its
/// opening bracket, and without attributes and the arguments of macros.
std::vector<Token> head_of(Tokens tokens);
/// The index of the last word before the first of `stops`, from `from` on; zero for none.
std::size_t last_word_before(Tokens head, std::size_t from, std::string_view stops);
/// Whether the start of a statement has the `=` of an initialiser, so that a closing brace does not end it.
bool has_initializer(Tokens statement);

}  // namespace mb::sources
