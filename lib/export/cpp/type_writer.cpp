#include "export/cpp/type_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "support/text.hpp"

namespace mb::cpp {
namespace {

using Kind = CppType::Kind;

/// A compiler shows the line of an error, and with it this comment.
constexpr std::string_view stale_comment = "// On an error, run `mb export cpp`.";

std::string empty_braces(int count) { return join(std::vector<std::string>(count, "{}"), ","); }

/// Writes an initialiser with one element too many for the aggregate at the end of `path`.
std::string overfull(std::span<const int> path) {
  if (path.size() == 1) return "{" + empty_braces(path.front() + 1) + "}";
  return "{" + empty_braces(path.front()) + (path.front() > 0 ? "," : "") + overfull(path.subspan(1)) + "}";
}

std::string member_name(const CppMember& member) {
  return member.base.empty() ? member.name : member.base + "::" + member.name;
}

const std::string& key_of(const CppMember& member) { return member.key.empty() ? member.name : member.key; }

}  // namespace

std::string instance(std::string_view name, std::vector<std::string> arguments,
                     const std::vector<std::string>& defaults) {
  const std::size_t required = arguments.size() - defaults.size();
  while (!arguments.empty() && arguments.back().empty()) arguments.pop_back();
  for (std::size_t at = required; at < arguments.size(); ++at) {
    if (arguments[at].empty()) arguments[at] = defaults[at - required];
  }
  return fmt::format("detail::{}<{}>", name, join(arguments, ", "));
}

std::string indented(std::string_view text) {
  if (text.empty()) return {};
  return "  " + replace_all(text.substr(0, text.size() - 1), "\n", "\n  ") + "\n";
}

TypeWriter::TypeWriter(const Declaration& declaration, bool can_expose)
    : types_(declaration.types), can_expose_(can_expose), self_(unused("R")) {}

std::string TypeWriter::unused(std::string name) const {
  const auto has_it = [&](const CppType& type) {
    return std::ranges::any_of(
        type.members, [&](const CppMember& member) { return member.name == name || member.base == name; });
  };
  while (std::ranges::any_of(types_, has_it)) name += '0';
  return name;
}

std::string TypeWriter::obstacle(const CppType& holder, const CppMember& member) const {
  const std::string name = fmt::format("'{}::{}'", holder.name.identity, member.name);
  if (member.is_reference)
    return name + " is a C++ reference, which cannot be set\nmake it a pointer or an mb::Ref";
  if (holder.kind == Kind::object && !member.base.empty() &&
      std::ranges::count(holder.members, key_of(member), key_of) > 1)
    return name + " has the key of another member\ngive one of them [[mb::name(\"...\")]] or [[mb::ignore]]";
  if (!member.is_private || (can_expose_ && !member.is_bit_field && !member.owner.empty())) return {};
  return fmt::format("{} is {}\ndeclare `friend struct mb::rows::Access;` in the class that makes it private",
                     name,
                     member.is_bit_field ? "a private bit-field"
                                         : "private, in a class that the generated header cannot include");
}

std::string TypeWriter::next_name(char letter) { return unused(letter + std::to_string(names_++) + '_'); }

std::string TypeWriter::bit_field(const CppMember& member) {
  const std::string name = next_name('b');
  definitions_ += fmt::format(
      "struct {0} {{\n"
      "  static auto get(const auto& object) {{ return object.{1}; }}  {2}\n"
      "  static void set(auto& object, auto value) {{ object.{1} = value; }}\n"
      "}};\n",
      name, member_name(member), stale_comment);
  return instance("BitField", {name});
}

std::string TypeWriter::accessor(const CppMember& member, const std::string& holder) {
  if (member.is_bit_field) return bit_field(member);
  std::string pointer = instance("Member", {fmt::format("&{}::{}", holder, member_name(member))});
  if (member.is_private) {
    pointer = instance("Hidden", {self_, std::to_string(exposed_.size())});
    exposed_.push_back(fmt::format("&{}::{}", member.owner, member.name));
  }
  return member.is_packed ? instance("Packed", {pointer}) : pointer;
}

std::string TypeWriter::exposures(const std::string& tag) const {
  if (exposed_.empty()) return {};
  return fmt::format("extern template struct mb::rows::detail::Expose<{0},\n    {1}>;  {2}\n", tag,
                     join(exposed_, fmt::format(",  {}\n    ", stale_comment)), stale_comment);
}

std::string TypeWriter::member_list(const CppType& type, const std::string& holder, const std::string& alias,
                                    const std::vector<std::string>& items) const {
  std::string text = fmt::format("using {0} = detail::List<\n    {1}>;  {2}\n", alias,
                                 join(items, fmt::format(",  {}\n    ", stale_comment)), stale_comment);
  if (type.kind == Kind::wrapper)
    text = fmt::format("using {} = {};  {}\n", alias, items.front(), stale_comment);
  const std::string unchanged = instance("Unchanged", {holder, alias});
  std::string signatures;
  for (const CppMember& member : type.members) signatures += member.signature + " ";
  std::vector<std::string> checks = {fmt::format("{}::types({})", unchanged, cpp_literal(signatures))};
  if (type.count.fills_class) checks.push_back(unchanged + "::size()");
  for (const std::vector<int>& path : type.count.aggregates)
    checks.push_back(fmt::format("!requires {{ {}{}; }}", holder, overfull(path)));
  text += fmt::format(
      "static_assert({},\n              {});\n", join(checks, " && "),
      cpp_literal(type.name.identity + " has changed since its mapping was written: run `mb export cpp`"));
  if (type.count.bindings == 0) return text;
  std::vector<std::string> names;
  for (int at = 0; at < type.count.bindings; ++at) names.push_back(fmt::format("m{}", at));
  return text + fmt::format(
                    "static_assert(detail::binds<{}>([](auto& all) {{ [[maybe_unused]] auto& [{}] = all; "
                    "}}));  {}\n",
                    holder, join(names, ", "), stale_comment);
}

void TypeWriter::define_shape(const std::string& name, const std::string& body) {
  definitions_ += fmt::format("struct {} {{ template <class {}> struct Of {{\n{}}}; }};\n", name, unused("T"),
                              indented(body));
}

std::string TypeWriter::add_shape(const std::string& body) {
  std::string name = next_name('s');
  define_shape(name, body);
  return name;
}

std::string TypeWriter::each_shape(const CppType& type, bool is_json) {
  std::vector<std::string> shapes;
  for (const int argument : type.arguments) shapes.push_back(shape(argument, is_json));
  if (std::ranges::all_of(shapes, &std::string::empty)) return {};
  std::ranges::replace(shapes, std::string(), std::string("detail::Plain"));
  return instance("Each", shapes);
}

std::string TypeWriter::labels_body(const CppType& type) const {
  const std::string holder = unused("T");
  std::string text = fmt::format("static constexpr detail::Enumerator<{}> labels[] = {{\n", holder);
  for (const CppEnumerator& each : type.enumerators) {
    const std::string value = type.name.is_private ? fmt::format("static_cast<{}>({}{})", holder, each.name,
                                                                 each.name.starts_with('-') ? "" : "U")
                                                   : holder + "::" + each.name;
    text += fmt::format("    {{{}, {}}},  {}\n", cpp_literal(each.label), value, stale_comment);
  }
  return text + "};\n";
}

std::string TypeWriter::members_body(const CppType& type, bool is_json) {
  const std::string holder = unused("T");
  std::vector<std::string> items;
  for (const CppMember& member : type.members) {
    const std::string reach = accessor(member, holder);
    const std::string held = shape(member.type, is_json);
    const std::string flags = member.initialized ? "detail::initialized" : "";
    items.push_back(
        type.kind == Kind::object
            ? instance("JsonMember", {cpp_literal(key_of(member)), reach, held, flags}, {"detail::Plain", ""})
            : instance("WrappedMember", {reach, held}));
  }
  return member_list(type, holder, type.kind == Kind::object ? "Members" : "Wrapped", items);
}

std::string TypeWriter::shape(int position, bool is_json) {
  const CppType& type = types_[position];
  if (position == 0 || (type.kind == Kind::object && !is_json)) return {};
  if (type.kind == Kind::arguments) return each_shape(type, is_json);
  for (const CppMember& member : type.members) {
    if (std::string reason = obstacle(type, member); !reason.empty()) {
      unreachable.try_emplace(&type, std::move(reason));
      return {};
    }
  }
  const auto [found, is_new] = shapes_.try_emplace({position, is_json && type.kind != Kind::enumeration});
  KnownShape& known = found->second;
  if (is_new) {
    known.name = next_name('s');
    define_shape(known.name,
                 type.kind == Kind::enumeration ? labels_body(type) : members_body(type, is_json));
  } else if (!known.is_declared) {
    forward_ += fmt::format("struct {};\n", known.name);
  }
  known.is_declared = true;
  return known.name;
}

}  // namespace mb::cpp
