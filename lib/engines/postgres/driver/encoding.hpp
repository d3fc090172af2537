#pragma once

// Files are UTF-8, and a database in another encoding refuses the characters that it lacks. Only SQL that
// runs may fail for that reason: a comment or a note in the history must not.

#include <string>

#include "engines/postgres/driver/connection.hpp"

namespace mb::postgres {

/// One statement, with a question mark for each byte of a comment that the database may refuse.
std::string with_safe_comments(const Connection& connection, std::string statement);
/// The same for every byte of a name that is only shown.
std::string safe_name(const Connection& connection, std::string name);

/// Any bytes as text that the database can hold: themselves where it can, else in hexadecimal.
std::string encode_for_history(const Connection& connection, std::string bytes);
std::string decode_from_history(std::string text);

}  // namespace mb::postgres
