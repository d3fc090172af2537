#pragma once

#include <string>
#include <string_view>

namespace mb::sqlite {

/// The file that a URL names, or empty for `sqlite::memory:`. All that follows `sqlite:` or `sqlite://` is
/// the path, with no escapes. Throws for a URL that was meant another way, and shows nothing of it.
std::string path_in_url(std::string_view url);

}  // namespace mb::sqlite
