#include "sources/text/uses.hpp"

#include <algorithm>
#include <array>

#include "sources/text/declarators.hpp"

namespace mb::sources {
namespace {

using Kind = Declaration::Kind;

bool is_same(const Token& a, const Token& b) { return a.text.data() == b.text.data(); }

std::size_t index_of(Tokens tokens, std::string_view text) {
  return static_cast<std::size_t>(std::ranges::find(tokens, text, &Token::text) - tokens.begin());
}

/// Whether it is a function whose body decides nothing about its type.
bool has_idle_body(Tokens function) {
  const std::vector<Token> head = head_of(function);
  return has(head, "(") && !has_initializer(function) && (!has(head, "auto") || has(head, "->"));
}

/// The name of a data member; empty when its head could be anything else.
Token member_name(Tokens head) {
  if (head.size() > 2 && head[1] == ":") head = head.subspan(2);
  const std::size_t name = last_word_before(head, 0, "=;{[,");
  const bool plain = std::ranges::none_of(head, [](const Token& token) {
    return token == "using" || token == "friend" || token == "struct" || token == "class" ||
           token == "enum" || token == "union" || token == "(" || token == ":" || looks_like_macro(token);
  });
  return plain && name > 0 && head[0].is_word() && head[name - 1] != "::" ? head[name] : Token();
}

/// Whether it is made of names, pointers and wrappers alone.
bool is_plain_type(Tokens type) {
  for (std::size_t at = 0; at < type.size(); ++at) {
    const Token& token = type[at];
    const Token before = at > 0 ? type[at - 1] : Token();
    const bool fits = token == "<" ? is_wrapper(name_of(before.text))
                      : token == "::"
                          ? before != ">"
                          : token.is_word() || token == ">" || token == "," || token == "*" || token == "&";
    if (!fits || looks_like_macro(token) || token == "static" || token == "constexpr") return false;
  }
  return true;
}

/// Those of the standard library that member functions decide, and others in their style.
bool is_probing_trait(std::string_view name) {
  constexpr std::array parts = {"assignable",   "common_type", "constructible", "convertible",
                                "destructible", "has_",        "invocable",     "invoke_result",
                                "result_of",    "swappable",   "is_trivial"};
  return std::ranges::any_of(
      parts, [&](std::string_view part) { return name.find(part) != std::string_view::npos; });
}

/// Whether the word asks something about what follows it in brackets, which member functions may decide.
bool is_probe(Tokens tokens, std::size_t at) {
  if (at + 1 == tokens.size()) return false;
  const std::string_view word = tokens[at].text;
  if (tokens[at + 1] == "<") return is_probing_trait(word);
  if (tokens[at + 1] != "(") return false;
  const bool calls = (word == "sizeof" || word == "noexcept") &&
                     has(tokens.first(past_group(tokens, at + 1)).subspan(at + 2), "(");
  return calls || word == "decltype" || word == "requires" || word.find("typeof") != std::string_view::npos;
}

/// Whether it is surely a member function, and no field that a macro or a parenthesis disguises.
bool is_member_function(Tokens member, Tokens head, const Token& owner) {
  if (has(head, "operator")) return true;
  const std::size_t open = index_of(head, "(");
  if (open == 0 || open == head.size() || has(head, "typedef")) return false;
  const bool is_list = member.back() == ";" && has(head, ",") && !has(head, ":");
  return (head[open - 1] == owner.text || names_function(head)) && !is_list &&
         !holds_name(member, index_in(member, head[open]));
}

class UseReader {
 public:
  explicit UseReader(Declaration& found) : found_(found) {}

  void read(Tokens statement) {
    locals_ = template_parameters(statement);
    if (found_.kind == Kind::type) {
      found_.is_class ? read_class(statement, 0) : read_enum(statement);
    } else if (found_.kind == Kind::value && has_idle_body(statement)) {
      read_all(statement.first(index_of(statement, "{")));
    } else if (!read_alias(statement)) {
      read_all(statement);
    }
    // Each name stays in the list of its weightiest use.
    for (Names* lesser : {&found_.named, &found_.pointed}) {
      sort_names(found_.uses);
      std::erase_if(*lesser, [&](Name name) { return has_name(found_.uses, name); });
      found_.uses.insert(found_.uses.end(), lesser->begin(), lesser->end());
    }
  }

 private:
  /// `declared` is the name that the tokens give to something, and goes to the list `its`.
  void read_all(Tokens tokens, const Token& declared = {}, Names Declaration::* its = &Declaration::spelled) {
    std::size_t end_of_probe = 0;
    for (std::size_t at = 0; at < tokens.size(); ++at) {
      const Token& token = tokens[at];
      if (token.kind == TokenKind::literal && token.text.find_first_of("\"'_") == token.text.find('_') &&
          token.text.find('_') != std::string_view::npos) {
        found_.uses.push_back(name_of(token.text.substr(token.text.find('_'))));
      }
      if (!token.is_word()) continue;
      (is_same(token, declared)   ? found_.*its
       : is_looked_up(tokens, at) ? found_.uses
                                  : found_.spelled)
          .push_back(name_of(token.text));
      // A loop over a range calls these two without naming them.
      if (token == "for") found_.uses.insert(found_.uses.end(), {name_of("begin"), name_of("end")});
      if (at >= end_of_probe && is_probe(tokens, at)) {
        end_of_probe = past_group(tokens, at + 1);
        // What a requires-expression asks stands after its parameters.
        if (end_of_probe < tokens.size() && tokens[end_of_probe] == "{" && token == "requires")
          end_of_probe = past_group(tokens, end_of_probe);
        add_probed(tokens.subspan(at, end_of_probe - at));
      }
    }
  }

  void add_probed(Tokens tokens) {
    add_words(tokens, found_.probed);
    found_.probes_arguments = found_.probes_arguments || std::ranges::any_of(tokens, [&](const Token& token) {
                                return std::ranges::count(locals_, name_of(token.text)) > 0;
                              });
  }

  bool is_looked_up(Tokens tokens, std::size_t at) const {
    const Name name = name_of(tokens[at].text);
    const bool qualified = at > 0 && tokens[at - 1] == "::";
    const bool attribute = qualified && at >= 2 && tokens[at - 2] == "mb" && tokens[at].text[0] >= 'a';
    const bool is_member = at > 0 && (tokens[at - 1] == "." && (at < 2 || tokens[at - 2] != "."));
    return !attribute && !is_member && !is_keyword(name) &&
           (qualified || std::ranges::count(locals_, name) == 0);
  }

  void read_type(Tokens type) {
    if (!is_plain_type(type)) return read_all(type);
    for (std::size_t at = 0; at < type.size(); ++at) {
      if (!type[at].is_word()) continue;
      const Token next = at + 1 < type.size() ? type[at + 1] : Token();
      Names& list = !is_looked_up(type, at)      ? found_.spelled
                    : next == "::"               ? found_.uses
                    : next == "*" || next == "&" ? found_.pointed
                                                 : found_.named;
      list.push_back(name_of(type[at].text));
    }
  }

  /// False unless it is `using Name = ...;` or `typedef ... Name;`.
  bool read_alias(Tokens statement) {
    if (found_.kind != Kind::other || statement.size() < 4 || statement.back() != ";") return false;
    const std::size_t size = statement.size();
    if (statement[0] == "using" && statement[2] == "=") {
      read_all(statement.first(2), statement[1], &Declaration::pointed);
      read_type(statement.subspan(3, size - 4));
    } else if (statement[0] == "typedef" && statement[size - 2].is_word()) {
      read_all(statement.last(2), statement[size - 2], &Declaration::pointed);
      read_type(statement.first(size - 2));
    } else {
      return false;
    }
    return true;
  }

  void read_field(Tokens member, const Token& name) {
    const std::size_t end = index_in(member, name);
    std::size_t start = end > 2 && member[1] == ":" ? 2 : 0;
    while (start < end && member[start] == "[") start = std::min(past_group(member, start), end);
    read_all(member.first(start));
    // A field of a class type takes no default, so not even its initialiser looks into that class.
    read_type(member.subspan(start, end - start));
    read_all(member.subspan(end), name);
  }

  /// An enumerator's own name is not looked up.
  void read_enum(Tokens tokens) {
    std::size_t start = 0;
    int depth = 0;
    // Within template arguments, a comma starts no enumerator.
    for (std::size_t at = 0; at + 2 < tokens.size() && tokens[at] != "<"; ++at) {
      depth += tokens[at] == "(" ? 1 : tokens[at] == ")" ? -1 : 0;
      const bool starts = depth == 0 && (tokens[at] == "{" || tokens[at] == ",") && tokens[at + 1].is_word();
      if (!starts || tokens[at + 2] == "(" || tokens[at + 2] == "::") continue;
      read_all(tokens.subspan(start, at + 2 - start), tokens[at + 1]);
      start = at + 2;
    }
    read_all(tokens.subspan(start));
  }

  /// No record depends on a member function, unless it is constexpr or probed. `end` is the index of its body
  /// or semicolon.
  void read_member(Tokens member, std::size_t end, const Token& owner, int depth) {
    constexpr int max_depth = 8;
    const std::vector<Token> head = head_of(member);
    const bool is_type = !has(head, "(") && !has(head, "operator") && !head.empty() && head.back() == "{";
    const std::size_t outer_locals = locals_.size();
    std::ranges::copy(template_parameters(member), std::back_inserter(locals_));
    if (is_type && has(head, "enum")) {
      read_enum(member);
    } else if (is_type && (has(head, "struct") || has(head, "class")) && depth < max_depth) {
      read_class(member, depth + 1);
    } else if (is_member_function(member, head, owner) && !is_constexpr(head) && !has(member, "mb")) {
      add_words(has(head, "auto") ? member : member.first(end), found_.unread);
    } else if (const Token name = member_name(head); name.is_word() && depth == 0 && !has(head, "typedef")) {
      read_field(member, name);
    } else {
      read_all(member, name);
    }
    locals_.resize(outer_locals);
  }

  void read_class(Tokens tokens, int depth) {
    const std::vector<Token> head = head_of(tokens);
    std::size_t start = head.back() == "{" ? index_in(tokens, head.back()) + 1 : tokens.size();
    const std::size_t name = last_word_before(head, 0, "{:");
    const Token owner = name > 0 ? head[name] : Token();
    read_all(tokens.first(start), owner, &Declaration::pointed);
    const bool embeds_by_name = has(tokens.first(start), "embed");
    // An initialiser may go on after a closing brace.
    bool in_initializer = false;
    for (std::size_t at = start; at < tokens.size();) {
      const std::size_t last = at;
      at = tokens[at] == "{" ? past_group(tokens, at) : at + 1;
      if (tokens[last] != ";" && tokens[last] != "{" && at < tokens.size()) continue;
      const Tokens member = tokens.subspan(start, at - start);
      in_initializer ? read_all(member) : read_member(member, last - start, owner, depth);
      if (embeds_by_name || has(member, "embed")) add_words(member, found_.embedded);
      in_initializer = tokens[last] == "{" && (in_initializer || has_initializer(member));
      start = at;
    }
  }

  Declaration& found_;
  /// The template parameters in scope, which hide all else of their names.
  Names locals_;
};

}  // namespace

void add_uses(Tokens statement, Declaration& found) { UseReader(found).read(statement); }

Names template_parameters(Tokens statement) {
  if (statement.size() > 2 && statement[1] == ":") statement = statement.subspan(2);
  if (statement.size() < 3 || statement[0] != "template" || statement[1] != "<") return {};
  Names names;
  const std::size_t end = past_group(statement, 1);
  for (std::size_t at = 3; at + 1 < end; ++at) {
    const bool follows_key =
        statement[at - 1] == "class" || statement[at - 1] == "typename" || statement[at - 1] == ".";
    const Token& next = statement[at + 1];
    if (statement[at] == "=" || statement[at] == "(") break;
    if (follows_key && statement[at].is_word() && (next == "," || next == ">" || next == "="))
      names.push_back(name_of(statement[at].text));
  }
  return names;
}

bool is_wrapper(Name name) {
  constexpr std::array wrappers = {"Ref",           "atomic",     "deque",      "list",
                                   "map",           "optional",   "pair",       "reference_wrapper",
                                   "set",           "shared_ptr", "unique_ptr", "unordered_map",
                                   "unordered_set", "vector",     "weak_ptr"};
  return std::ranges::any_of(wrappers, [&](std::string_view wrapper) { return name_of(wrapper) == name; });
}

}  // namespace mb::sources
