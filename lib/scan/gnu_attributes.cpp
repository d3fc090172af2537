#include "scan/gnu_attributes.hpp"

#include <fmt/format.h>

#include "scan/attribute_log.hpp"
#include "support/text.hpp"

namespace mb::scan {

using namespace clang;

void warn_of_gnu_attribute(Unit& unit, const TagDecl& tag, const Attributes& attrs) {
  const SourceManager& sources = unit.context.getSourceManager();
  const auto is_before_name = [&](const Attr* attribute) {
    return !attribute->isInherited() && attribute->getLocation().isValid() &&
           sources.isPointWithin(attribute->getLocation(), tag.getInnerLocStart(), tag.getLocation());
  };
  const auto is_gnu = [&](const Attr* one) {
    return one->isGNUAttribute() && !one->isImplicit() && is_before_name(one);
  };
  // A macro may well be one that only Clang expands.
  const auto is_spelt_out = [&](const StoredAttribute* one) {
    return !attribute_name(*one).empty() && one->getLocation().isFileID() && is_before_name(one);
  };
  if (attrs.list.empty() || llvm::none_of(tag.attrs(), is_gnu) ||
      llvm::none_of(tag.specific_attrs<StoredAttribute>(), is_spelt_out))
    return;
  std::vector<std::string> written;
  std::string_view engine;
  for (const Attribute& attr : attrs.list) {
    if (attr.engine != std::exchange(engine, attr.engine))
      written.push_back(fmt::format("on_engine(\"{}\")", engine));
    std::vector<std::string> literals;
    for (const std::string& argument : attr.arguments)
      literals.push_back('"' + replace_all(replace_all(argument, "\\", "\\\\"), "\"", "\\\"") + '"');
    written.push_back(literals.empty() ? std::string(attr.name)
                                       : fmt::format("{}({})", attr.name, join(literals, ", ")));
  }
  unit.diagnostics.warning(
      attrs.list.front().where,
      fmt::format("GCC 12 rejects '{}', which has both [[...]] and __attribute__ before its name",
                  tag.getNameAsString()),
      fmt::format("include <mb/mb.hpp>, and write MB_MARK({}) in place of the [[mb::...]]",
                  join(written, ", ")));
}

}  // namespace mb::scan
