#include "comparison.hpp"

#include <algorithm>
#include <array>

#include "support/text.hpp"

namespace mb {

void report_comparison(Invocation& invocation, const Comparison& comparison) {
  constexpr std::array<std::string_view, 3> kinds = {"missing", "extra", "changed"};
  Json& differences = invocation.result["differences"] = Json::array();
  std::string text;
  for (const Difference& difference : comparison.differences) {
    differences.push_back({{"kind", kinds.at(static_cast<std::size_t>(difference.kind))},
                           {"type", difference.object_type},
                           {"object", difference.object()},
                           {"message", difference.sentence()}});
    text += replace_all(difference.sentence(), "\n", "\n    ") + "\n";
  }
  // Names and comments come from the database, and a control character in one could drive the terminal.
  std::ranges::replace_if(text, [](unsigned char c) { return c < ' ' && c != '\n'; }, ' ');
  invocation.print(text);
  Json& unchecked = invocation.result["unchecked"] = Json::array();
  for (const Difference& object : comparison.unchecked) {
    unchecked.push_back(object.object());
    invocation.diagnostics.warning({}, object.sentence(),
                                   "to compare this too, connect as a role that may read it");
  }
}

}  // namespace mb
