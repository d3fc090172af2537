#include "inspect/pull/cpp_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "model/naming.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace mb::pull {
namespace {

/// Keywords, and lower-case macros that a source is likely to have defined.
bool is_reserved(const std::string& word) {
  static const std::set<std::string> words = [] {
    const std::vector<std::string> all = split(
        "alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t "
        "char32_t "
        "class co_await co_return co_yield compl concept const const_cast consteval constexpr constinit "
        "continue "
        "contract_assert decltype default delete do double dynamic_cast else enum explicit export extern "
        "false "
        "float for friend goto if inline int long mutable namespace new noexcept not not_eq nullptr operator "
        "or "
        "or_eq private protected public register reinterpret_cast requires return short signed sizeof static "
        "static_assert static_cast struct switch template this thread_local throw true try typedef typeid "
        "typename typeof union unsigned using virtual void volatile wchar_t while xor xor_eq "
        "emit errno foreach forever h_errno i386 linux math_errhandling sa_handler sa_sigaction "
        "sched_priority "
        "si_addr si_pid si_status si_uid si_value signals slots st_atime st_ctime st_mtime stderr stdin "
        "stdout unix",
        ' ');
    return std::set(all.begin(), all.end());
  }();
  return words.contains(word);
}

bool is_digit(char32_t code) { return code >= '0' && code <= '9'; }

/// Lower-case or caseless letters that every compiler takes in a name.
bool is_letter(char32_t code) {
  constexpr std::array<std::pair<char32_t, char32_t>, 9> ranges = {{{'a', 'z'},
                                                                    {0xDF, 0xF6},
                                                                    {0xF8, 0x24F},
                                                                    {0x3AC, 0x3CE},
                                                                    {0x430, 0x45F},
                                                                    {0x3041, 0x3096},
                                                                    {0x30A1, 0x30FA},
                                                                    {0x4E00, 0x9FA5},
                                                                    {0xAC00, 0xD7A3}}};
  return std::ranges::any_of(ranges,
                             [&](const auto& range) { return code >= range.first && code <= range.second; });
}

template <class Visit>
void for_each_character(std::string_view text, Visit visit) {
  while (!text.empty()) {
    const CodePoint next = first_code_point(text);
    const std::size_t bytes = std::max<std::size_t>(next.bytes, 1);
    visit(next.bytes == 0 ? U'\uFFFD' : next.code, text.substr(0, bytes));
    text.remove_prefix(bytes);
  }
}

std::vector<std::string> words_of(std::string_view name) {
  std::vector<std::string> words(1);
  // With a space at each end, snake_case takes off no `m_` or `_`.
  for_each_character(snake_case(fmt::format(" {} ", name)), [&](char32_t code, std::string_view bytes) {
    if (is_letter(code) || is_digit(code)) {
      words.back() += bytes;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  });
  if (words.back().empty()) words.pop_back();
  return words;
}

std::string plain_member_name(std::string_view sql_name) {
  std::string name = join(words_of(sql_name), "_");
  if (name.empty()) return "unnamed";
  if (is_digit(static_cast<unsigned char>(name.front()))) return "n" + name;
  return is_reserved(name) ? name + "_" : name;
}

/// Control characters, and those that change the direction of text, which compilers warn of.
bool is_invisible(char32_t code) {
  return code < ' ' || (code >= 0x7F && code < 0xA0) || code == 0x200E || code == 0x200F ||
         (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
}

std::string comment_line(std::string_view line) {
  std::string safe;
  for_each_character(
      line, [&](char32_t code, std::string_view bytes) { safe += is_invisible(code) ? " " : bytes; });
  safe.erase(safe.find_last_not_of(' ') + 1);
  // Either would join the next line to the comment.
  if (safe.ends_with('\\') || safe.ends_with("?\?/")) safe += " .";
  return safe;
}

}  // namespace

std::string Scope::take(const std::string& wanted, std::string_view separator) {
  std::string name = wanted;
  for (int count = 2; !taken_.insert(name).second; ++count) {
    name = fmt::format("{}{}{}", wanted, wanted.ends_with('_') ? "" : separator, count);
  }
  return name;
}

std::string Scope::type_name(std::string_view sql_name) {
  std::string name;
  for (std::string word : words_of(sql_name)) {
    if (word[0] >= 'a' && word[0] <= 'z') word[0] = static_cast<char>(word[0] - 'a' + 'A');
    name += word;
  }
  // Macros are in capitals, and members start in lower case.
  const bool has_lower_case = std::ranges::any_of(name, [](char c) { return c >= 'a' && c <= 'z'; });
  const bool starts_upper = !name.empty() && name[0] >= 'A' && name[0] <= 'Z';
  return take(starts_upper && has_lower_case ? name : "Db" + name, "_");
}

std::string Scope::member_name(std::string_view sql_name) { return take(plain_member_name(sql_name), "_"); }

std::vector<std::string> Scope::member_names(const std::vector<std::string>& sql_names) {
  std::vector<std::string> names(sql_names.size());
  for (const bool unchanged : {true, false}) {
    for (std::size_t at = 0; at < names.size(); ++at) {
      const bool is_its_turn =
          names[at].empty() && (!unchanged || plain_member_name(sql_names[at]) == sql_names[at]);
      if (is_its_turn) names[at] = member_name(sql_names[at]);
    }
  }
  return names;
}

std::string string_literal(std::string_view text) {
  std::string escaped;
  bool can_be_raw =
      text.find(")sql\"") == std::string_view::npos && text.find("??") == std::string_view::npos;
  for_each_character(text, [&](char32_t code, std::string_view bytes) {
    if (code == '\n') {
      escaped += "\\n";
    } else if (is_invisible(code)) {
      can_be_raw = false;
      for (const char byte : bytes) escaped += fmt::format("\\{:03o}", static_cast<unsigned char>(byte));
    } else {
      const bool ends_trigraph_start = code == '?' && escaped.ends_with('?');
      if (code == '"' || code == '\\' || ends_trigraph_start) escaped += '\\';
      escaped += bytes;
    }
  });
  // Git may change the line ends in a raw string, but a compiler reads either kind as a newline.
  return can_be_raw && escaped != text ? fmt::format("R\"sql({})sql\"", text)
                                       : fmt::format("\"{}\"", escaped);
}

std::string comment_lines(std::string_view marker, std::string_view text) {
  std::string lines;
  for (const std::string& line : split(text, '\n')) {
    const std::string safe = comment_line(line);
    lines += fmt::format("{}{}{}\n", marker, safe.empty() ? "" : " ", safe);
  }
  return lines;
}

bool fits_doc_comment(std::string_view text) {
  return trim(text) == text && std::ranges::all_of(split(text, '\n'), [](const std::string& line) {
           return comment_line(line) == line;
         });
}

}  // namespace mb::pull
