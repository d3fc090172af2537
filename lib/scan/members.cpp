#include "scan/members.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <span>

#include "model/naming.hpp"
#include "scan/spelling.hpp"
#include "support/text.hpp"

namespace mb::scan {
namespace {

using namespace clang;

bool hides_its_fields(const CXXRecordDecl& part) {
  return !part.field_empty() && part.field_begin()->getName().starts_with("_") &&
         qualified_name(part).starts_with("std::");
}

bool is_in_anonymous_union(const FieldDecl& field) {
  for (const DeclContext* owner = field.getParent(); isa<RecordDecl>(owner); owner = owner->getParent()) {
    const auto& record = *cast<RecordDecl>(owner);
    if (!record.isAnonymousStructOrUnion()) break;
    if (record.isUnion()) return true;
  }
  return false;
}

class MemberReader {
 public:
  MemberReader(Unit& unit, const OwningClass& holder)
      : unit_(unit), holder_(holder), parts_(class_parts(holder.type)) {}

  std::vector<Field> read() && {
    std::vector<const CXXRecordDecl*> hiding;
    for (const ClassPart& part : parts_) {
      if (&part != &parts_.back() && is_passed_over(*part.decl)) continue;
      if (hides_its_fields(*part.decl)) {
        hiding.push_back(part.decl);
      } else {
        const bool is_foreign = is_from_library(unit_, *part.decl, holder_.where);
        collect(*part.decl, part, is_foreign);
      }
    }
    for (const LocatedString& name : holder_.attrs.texts("ignore")) {
      if (!ignore_base(name.text, hiding)) set_flag(name, "ignore", &Field::ignored);
    }
    for (const LocatedString& name : holder_.attrs.texts("embed")) set_flag(name, "embed", &Field::embedded);
    for (const LocatedString& name : holder_.attrs.texts("array")) set_flag(name, "array", &Field::array);
    for (const LocatedString& name : holder_.attrs.texts("flatten"))
      set_flag(name, "flatten", &Field::flattened);
    for (const CXXRecordDecl* part : hiding) refuse_standard_class(*part);
    for (Field& field : fields_) {
      if (!field.ignored && is_in_anonymous_union(*field.decl)) refuse_union_member(field);
    }
    return std::move(fields_);
  }

 private:
  static bool is_within(const CXXRecordDecl& part, const CXXRecordDecl& whole) {
    return declaresSameEntity(&part, &whole) || whole.isDerivedFrom(&part);
  }

  /// Returns the base that the user wrote, and that brings this part of a library's class. It is empty for
  /// the class itself.
  std::string library_base(const CXXRecordDecl& part) const {
    const bool is_foreign_too = is_from_library(unit_, *parts_.back().decl, holder_.where);
    if (&part == parts_.back().decl || is_foreign_too) return {};
    for (auto each = parts_.rbegin() + 1; each != parts_.rend(); ++each) {
      if (is_within(part, *each->decl) && is_from_library(unit_, *each->decl, holder_.where))
        return qualified_name(*each->decl);
    }
    return qualified_name(part);
  }

  void collect(const RecordDecl& record, const ClassPart& part, bool is_foreign) {
    for (const FieldDecl* decl : record.fields()) {
      // Clang has reported an invalid field, and made up a type for it.
      if (decl->isInvalidDecl()) continue;
      Attributes attrs = read_attributes(unit_, *decl);
      if (decl->isAnonymousStructOrUnion()) {
        if (!attrs.has("ignore")) collect(*decl->getType()->getAsRecordDecl(), part, is_foreign);
      } else if (!decl->getName().empty()) {
        const auto name = attrs.text("name");
        Field field{.decl = decl,
                    .type = part.written.with(decl->getType()),
                    .name = decl->getNameAsString(),
                    .column = name ? given_name(name->text, holder_.verbatim) : sql_name(decl->getName()),
                    .where = is_foreign ? holder_.where : unit_.locate(*decl),
                    .base = is_foreign ? library_base(*part.decl) : "",
                    .embedded = attrs.has("embed"),
                    .array = attrs.has("array"),
                    .flattened = attrs.has("flatten"),
                    .ignored = attrs.has("ignore")};
        field.attrs = std::move(attrs);
        fields_.push_back(std::move(field));
        owners_.push_back(part.decl);
      }
    }
  }

  /// Returns whether the name is that of a base, and of no field.
  bool ignore_base(const std::string& name, std::vector<const CXXRecordDecl*>& hiding) {
    if (find_field(fields_, name, holder_.verbatim) != nullptr) return false;
    bool found = false;
    for (const ClassPart& base : std::span(parts_).first(parts_.size() - 1)) {
      if (qualified_name(*base.decl) != name && simple_name(*base.decl) != name) continue;
      found = true;
      std::erase_if(hiding, [&](const CXXRecordDecl* part) { return is_within(*part, *base.decl); });
      for (std::size_t at = 0; at < fields_.size(); ++at)
        fields_[at].ignored = fields_[at].ignored || is_within(*owners_[at], *base.decl);
    }
    return found;
  }

  void set_flag(const LocatedString& name, std::string_view attribute, bool Field::* flag) {
    if (Field* field = find_field(fields_, name.text, holder_.verbatim)) {
      field->*flag = true;
      return;
    }
    const std::size_t dot = name.text.find('.');
    if (Field* outer = find_field(fields_, name.text.substr(0, dot), holder_.verbatim)) {
      outer->member_attrs.list.push_back({attribute, name.where, {name.text.substr(dot + 1)}});
      return;
    }
    std::vector<std::string> names;
    for (const Field& field : fields_) names.push_back(field.name);
    const std::string meant = closest_match(name.text, names);
    unit_.diagnostics.error(
        name.where,
        fmt::format("'mb::{}' names '{}', which is no field of '{}'", attribute, name.text, holder_.name),
        meant.empty() ? fmt::format("its fields are: {}", join(names, ", "))
                      : fmt::format("did you mean \"{}\"?", meant));
  }

  /// Each base gets one error, whatever it holds.
  void refuse_base(const std::string& base, std::string message, std::string_view otherwise) {
    if (!refused_.insert(base).second) return;
    const std::string ignore =
        base.empty()
            ? ""
            : fmt::format("leave it out with [[mb::ignore(\"{}\")]] on '{}'\nor ", base, holder_.name);
    unit_.diagnostics.error(holder_.where, std::move(message), ignore + std::string(otherwise));
  }

  void refuse_standard_class(const CXXRecordDecl& part) {
    refuse_base(
        library_base(part),
        fmt::format("'{}' is, or derives from, a standard class whose contents are no columns", holder_.name),
        "make that class a field of the record, and mark the field [[mb::embed]]");
  }

  void refuse_union_member(Field& field) {
    field.ignored = true;
    if (!field.base.empty()) {
      return refuse_base(field.base,
                         fmt::format("'{}' derives from '{}', which holds a union, and that has no columns",
                                     holder_.name, field.base),
                         "make it a field, and mark the field [[mb::embed]]");
    }
    unit_.diagnostics.error(field.where,
                            fmt::format("'{}' is in an anonymous union, which has no columns", field.name),
                            "use an optional field for each member, or mark each member [[mb::ignore]]");
  }

  Unit& unit_;
  const OwningClass& holder_;
  const std::vector<ClassPart> parts_;
  std::vector<Field> fields_;
  /// This holds the class of each field.
  std::vector<const CXXRecordDecl*> owners_;
  std::set<std::string> refused_;
};

}  // namespace

std::vector<Field> read_members(Unit& unit, const OwningClass& holder) {
  return MemberReader(unit, holder).read();
}

Field* find_field(std::vector<Field>& fields, const std::string& name, bool verbatim) {
  auto found = std::ranges::find(fields, name, &Field::name);
  if (found == fields.end()) found = std::ranges::find(fields, given_name(name, verbatim), &Field::column);
  return found == fields.end() ? nullptr : &*found;
}

bool is_passed_over(const CXXRecordDecl& base) {
  const std::string name = qualified_name(base);
  return name == "std::enable_shared_from_this" || name == "boost::enable_shared_from_this" ||
         name == "QObject";
}

bool is_from_library(Unit& unit, const CXXRecordDecl& record, const Location& user) {
  // A file of the project is named from its root. An instantiation may be anywhere, so its template decides.
  const CXXRecordDecl* pattern = record.getTemplateInstantiationPattern();
  const SourceLocation where = (pattern != nullptr ? *pattern : record).getLocation();
  return unit.locate(where).file.starts_with('/') && !is_marked_as_record(unit, record) &&
         (!user.file.starts_with('/') || unit.context.getSourceManager().isInSystemHeader(where));
}

}  // namespace mb::scan
