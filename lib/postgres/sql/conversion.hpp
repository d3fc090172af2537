#pragma once

// How a value gets from one type to another, and whether anything can be lost on the way.

#include <string>

#include "mb/spec.hpp"

namespace mb::postgres {

/// Every value of `from` is a value of `to`.
bool is_widening(const Domain& from, const Domain& to);
/// The server can change the type without writing the table anew.
bool keeps_storage(const Domain& from, const Domain& to);
bool is_integer(const Domain& domain);
/// Its text form depends on a setting of the session.
bool holds_floats(const Domain& domain);
/// The extension that brings the type, where mb knows it; else empty.
std::string extension_of(const Domain& domain);

/// The SQL that converts `value`, a quoted column.
std::string converted(const std::string& value, const Domain& from, const Domain& to);
/// A condition that holds where that conversion cuts or rounds the value; empty when it can only succeed or
/// fail.
std::string is_damaged_by_conversion(const std::string& value, const Domain& from, const Domain& to);
/// A user's expression as a value to store in the type. Text that is too long fails, rather than being cut.
std::string assigned(const std::string& expression, const Domain& to);

/// A default that may differ from row to row, so that adding it writes the table anew.
bool may_be_volatile(const std::string& expression);

}  // namespace mb::postgres
