#pragma once

// Finding the names that a statement declares. Where its text could be read in two ways, both count.

#include "sources/text/heads.hpp"

namespace mb::sources {

/// Adds the word at `at`; and, where that may be a macro after the real name, the words before it that have
/// something between them and `start`, the first token that can be a type.
void add_name(Tokens tokens, std::size_t start, std::size_t at, Names& names);
/// The names beside each comma of `int a = 1, b = 2;`, `typedef int A, B;` and `using n::A, n::B;`.
void add_declarators(Tokens tokens, Names& names);
/// The names in the brackets of `int (a) = 1;` and `auto [a, b] = pair;`.
void add_bracketed_names(Tokens tokens, Names& names);
void add_enumerators(Tokens tokens, Names& names);
/// An operator is never named. It is found through its class or the types of its operands.
void add_operand_types(Tokens tokens, Names& names);

/// Whether the parenthesis at `at` is around what is declared, as in `(*name)[4]` or `(name)(int)`.
bool holds_name(Tokens tokens, std::size_t at);
/// The index of the first token of a variable's or a typedef's type.
std::size_t start_of_type(Tokens tokens);
/// The last word outside its brackets; for a function or a pointer to one, the last before the parameters.
std::size_t typedef_name(Tokens tokens);
/// Whether the word before the head's first parenthesis has a type before it, as a function's name has.
bool names_function(Tokens head);

}  // namespace mb::sources
