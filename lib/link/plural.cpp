#include "link/plural.hpp"

#include <array>

#include "support/words.hpp"

namespace mb::link {
namespace {

constexpr std::array<std::pair<std::string_view, std::string_view>, 30> irregular = {{
    {"calf", "calves"},     {"child", "children"},  {"criterion", "criteria"},
    {"datum", "data"},      {"echo", "echoes"},     {"elf", "elves"},
    {"epoch", "epochs"},    {"foot", "feet"},       {"goose", "geese"},
    {"half", "halves"},     {"hero", "heroes"},     {"knife", "knives"},
    {"leaf", "leaves"},     {"life", "lives"},      {"loaf", "loaves"},
    {"man", "men"},         {"matrix", "matrices"}, {"mouse", "mice"},
    {"ox", "oxen"},         {"person", "people"},   {"potato", "potatoes"},
    {"quiz", "quizzes"},    {"shelf", "shelves"},   {"thief", "thieves"},
    {"tomato", "tomatoes"}, {"tooth", "teeth"},     {"vertex", "vertices"},
    {"wife", "wives"},      {"wolf", "wolves"},     {"woman", "women"},
}};

std::string plural_word(std::string_view word) {
  std::string text(word);
  for (const auto& [one, many] : irregular) {
    if (word == one || word == many) return std::string(many);
  }
  if (is_one_of(word, {"deer", "equipment", "feedback", "fish", "information", "media", "metadata", "money",
                       "sheep", "software", "staff"})) {
    return text;
  }
  if (word.ends_with("sis") || word == "axis") return text.substr(0, text.size() - 2) + "es";
  if (word.ends_with("ss") || word.ends_with("us") || word.ends_with('x') || word.ends_with('z') ||
      word.ends_with("ch") || word.ends_with("sh") ||
      is_one_of(word, {"alias", "atlas", "bias", "canvas", "gas", "iris", "lens"})) {
    return text + "es";
  }
  // Any other word that ends in s, such as `settings` or `news`, is a plural already.
  if (word.empty() || word.ends_with('s')) return text;
  const bool after_consonant =
      word.size() > 1 && std::string_view("aeiou").find(word[word.size() - 2]) == std::string_view::npos;
  return word.ends_with('y') && after_consonant ? text.substr(0, text.size() - 1) + "ies" : text + "s";
}

}  // namespace

std::string plural(std::string_view name) {
  const std::size_t last_word = name.rfind('_') + 1;
  return std::string(name.substr(0, last_word)) + plural_word(name.substr(last_word));
}

std::vector<std::string> singulars(std::string_view name) {
  std::vector<std::string> found;
  const auto try_ending = [&](std::string_view many, std::string_view one) {
    if (!name.ends_with(many)) return;
    std::string candidate = std::string(name.substr(0, name.size() - many.size())).append(one);
    if (plural(candidate) == name) found.push_back(std::move(candidate));
  };
  for (const auto& [one, many] : irregular) try_ending(many, one);
  try_ending("ies", "y");
  try_ending("es", "");
  try_ending("s", "");
  try_ending("es", "is");
  return found;
}

}  // namespace mb::link
