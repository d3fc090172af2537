#pragma once

#include "sources/text/heads.hpp"

namespace mb::sources {

/// Sorts the identifiers of a statement into the lists of its declaration, whose kind and names are known.
void add_uses(Tokens statement, Declaration& found);

/// The names that a statement's `template <...>` declares.
Names template_parameters(Tokens statement);

/// A template of the standard library's, or of mb's, to which a class is no more than its name.
bool is_wrapper(Name name);

}  // namespace mb::sources
