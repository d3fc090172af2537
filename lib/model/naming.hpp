#pragma once

// Every rule that turns one name into another. Results already fit the length limit.

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace mb {

inline constexpr std::size_t max_name_bytes = 63;

/// Turns a C++ name into a table's or a column's: `m_frameIndex` gives `frame_index`.
std::string sql_name(std::string_view cpp_name);
/// This is sql_name with no length limit, for a name that is only part of another.
std::string snake_case(std::string_view cpp_name);
/// Removes from a field's name the longest of `field_prefixes` that fits. A letter counts only before a
/// capital.
std::string_view without_prefix(std::string_view field, const std::vector<std::string>& prefixes);
/// A name over the limit keeps its start, and gains a hash of the whole.
std::string fit_name(std::string_view name);

using Names = std::vector<std::string>;

std::string primary_key_name(std::string_view table);
std::string unique_name(std::string_view table, const Names& columns);
std::string index_name(std::string_view table, const Names& columns);
std::string foreign_key_name(std::string_view table, const Names& columns, std::string_view target);
std::string column_check_name(std::string_view table, std::string_view column);
std::string table_check_name(std::string_view table, std::string_view expression);
std::string enum_name(std::string_view table, std::string_view column);
std::string sequence_name(std::string_view table, std::string_view column);
/// `author` and `author_id` both give `author_id`.
std::string reference_column_name(std::string_view stem);

}  // namespace mb
