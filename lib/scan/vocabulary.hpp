#pragma once

// The `mb::` attributes: where each may stand, and what it takes.

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace mb::scan {

/// The kinds of declaration, as bits.
enum Place : unsigned {
  nowhere = 0,
  on_class = 1U << 0U,
  on_alias = 1U << 1U,
  /// An alias that is marked `db`.
  on_record_alias = 1U << 2U,
  on_field = 1U << 3U,
  on_enum = 1U << 4U,
  on_enumerator = 1U << 5U,
  on_function = 1U << 6U,
  on_method = 1U << 7U,
  on_record = on_class | on_record_alias,
};

/// One way to write an attribute.
struct Usage {
  std::string_view name;
  unsigned places;
  std::size_t min_arguments;
  std::size_t max_arguments;
  /// The attribute may stand more than once on a declaration.
  bool repeats;
  /// These are sample arguments, with their parentheses.
  std::string_view sample;
};

std::span<const Usage> all_usages();
/// Returns null when the attribute cannot stand there.
const Usage* find_usage(std::string_view name, unsigned place);
bool is_attribute(std::string_view name);
/// Returns the words that the attribute's argument may be, or none when it takes any text.
std::vector<std::string> choices_for(std::string_view name);

/// Returns an example such as `[[mb::schema("billing")]]`.
std::string example(const Usage& usage);
/// Says where an attribute may stand, as in `a record or a field`.
std::string places_of(std::string_view name);
/// Says what to type in place of a name that is no attribute.
std::string help_for_unknown(std::string_view name);

}  // namespace mb::scan
