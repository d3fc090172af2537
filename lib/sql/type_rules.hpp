#pragma once

// Which changes of type lose nothing, and which are possible at all. The rules are the same on every engine,
// so that a change needs consent on all of them or on none.

#include "mb/spec.hpp"
#include "sql/type_family.hpp"

namespace mb {

/// Whether every value of `from` is a value of `to`.
bool is_widening(const Domain& from, const Domain& to);
/// Whether the change only lifts a limit, so that each stored value stays as it is.
bool keeps_storage(const Domain& from, const Domain& to);
/// Returns false if no value of `from` could ever be converted without loss.
bool can_convert(const Domain& from, const Domain& to);
bool is_integer(const Domain& domain);
bool may_have_collation(const Domain& domain);
/// How a column of some type, or an array of that type, holds a C++ enum.
enum class EnumStorage { label, number, json, either };
EnumStorage enum_storage(const Domain& domain);

}  // namespace mb
