#pragma once

// The one place that puts a database's text into C++: as a name, a literal or a comment.

#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace mb::pull {

/// The names of one C++ scope. Each is valid, is no keyword or common macro, and is given out once.
class Scope {
 public:
  /// `order_lines` gives `OrderLines`.
  std::string type_name(std::string_view sql_name);
  /// `Order Date` gives `order_date`.
  std::string member_name(std::string_view sql_name);
  /// Names for several members at once, so that one that needs no change keeps its name.
  std::vector<std::string> member_names(const std::vector<std::string>& sql_names);

 private:
  std::string take(const std::string& wanted, std::string_view separator);

  std::set<std::string> taken_;
};

std::string string_literal(std::string_view text);

/// Each line behind `marker`, with spaces in place of what could end the comment early or late.
std::string comment_lines(std::string_view marker, std::string_view text);
/// Whether a scan reads this very text back from a `///` comment.
bool fits_doc_comment(std::string_view text);

}  // namespace mb::pull
