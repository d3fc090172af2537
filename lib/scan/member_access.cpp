#include "scan/member_access.hpp"

#include <clang/AST/DeclFriend.h>
#include <clang/Lex/Lexer.h>

#include <algorithm>

#include "scan/cpp_names.hpp"
#include "scan/spelling.hpp"

namespace mb::scan {
namespace {

using namespace clang;

const CXXRecordDecl* class_of(const CXXBaseSpecifier& base) {
  const CXXRecordDecl* record = base.getType()->getAsCXXRecordDecl();
  return record != nullptr ? record->getDefinition() : nullptr;
}

bool befriends_access(const CXXRecordDecl& record) {
  return llvm::any_of(record.friends(), [](const FriendDecl* each) {
    return each->getFriendType() != nullptr &&
           class_name(each->getFriendType()->getType()) == "mb::rows::Access";
  });
}

/// A member of an anonymous struct counts as one of the class around it.
const CXXRecordDecl& owner_of(const FieldDecl& member) {
  const auto* owner = cast<CXXRecordDecl>(member.getParent());
  while (owner->isAnonymousStructOrUnion()) owner = cast<CXXRecordDecl>(owner->getParent());
  return *owner;
}

bool reaches_base(const CXXRecordDecl& holder, const CXXRecordDecl& owner) {
  return declaresSameEntity(&holder, &owner) ||
         llvm::any_of(holder.bases(), [&](const CXXBaseSpecifier& base) {
           return class_of(base) != nullptr && reaches_base(*class_of(base), owner) &&
                  (base.getAccessSpecifier() == AS_public || befriends_access(holder));
         });
}

bool is_accessible(const CXXRecordDecl& holder, const CXXRecordDecl& owner, const FieldDecl& member) {
  const auto found = owner.lookup(member.getDeclName());
  const auto* indirect = found.find_first<IndirectFieldDecl>();
  const AccessSpecifier access = indirect != nullptr ? indirect->getAccess() : member.getAccess();
  return reaches_base(holder, owner) && (access == AS_public || befriends_access(owner) ||
                                         (access == AS_protected && befriends_access(holder)));
}

/// Whether a lookup of the name from `holder` meets it in another class before it comes to `owner`.
bool is_hidden(const CXXRecordDecl& holder, const CXXRecordDecl& owner, DeclarationName name) {
  if (declaresSameEntity(&holder, &owner)) return false;
  return !holder.lookup(name).empty() || llvm::any_of(holder.bases(), [&](const CXXBaseSpecifier& base) {
    return class_of(base) != nullptr && is_hidden(*class_of(base), owner, name);
  });
}

bool is_packed(const RecordDecl& record) {
  return record.hasAttr<PackedAttr>() || record.hasAttr<MaxFieldAlignmentAttr>();
}

/// Such a class may have other members under other flags, as one that is ignored and only serves to debug.
bool has_directives(Unit& unit, const CXXRecordDecl& record) {
  const CXXRecordDecl* pattern = record.getTemplateInstantiationPattern();
  const SourceManager& sources = unit.context.getSourceManager();
  const CharSourceRange body =
      sources.getExpansionRange((pattern != nullptr ? *pattern : record).getBraceRange());
  for (StringRef rest = Lexer::getSourceText(body, sources, unit.context.getLangOpts()); !rest.empty();) {
    rest = rest.split('\n').second;
    if (rest.ltrim(" \t").starts_with("#")) return true;
  }
  return false;
}

int count_fields(const CXXRecordDecl& record) {
  return static_cast<int>(
      llvm::count_if(record.fields(), [](auto* field) { return !field->isUnnamedBitField(); }));
}

void count_elements(Unit& unit, const CXXRecordDecl& record, std::vector<int> path, MemberCount& count) {
  if (!record.isAggregate() || has_directives(unit, record)) return;
  path.push_back(0);
  for (const CXXBaseSpecifier& base : record.bases()) {
    if (class_of(base) != nullptr) count_elements(unit, *class_of(base), path, count);
    ++path.back();
  }
  path.back() += count_fields(record);
  if (path.back() > 0) count.aggregates.push_back(std::move(path));
}

bool has_usual_place(const FieldDecl* field) {
  const auto* alias = field->getType()->getAs<TypedefType>();
  return !field->isBitField() && !field->isAnonymousStructOrUnion() && !field->hasAttr<AlignedAttr>() &&
         !field->hasAttr<PackedAttr>() && !field->hasAttr<NoUniqueAddressAttr>() &&
         (alias == nullptr || !alias->getDecl()->hasAttr<AlignedAttr>());
}

MemberCount count_members(Unit& unit, const CXXRecordDecl& record, int listed) {
  MemberCount count;
  count_elements(unit, record, {}, count);
  if (record.isAggregate() || record.getNumBases() > 0 || is_packed(record) ||
      record.hasAttr<AlignedAttr>() || !llvm::all_of(record.fields(), has_usual_place) ||
      has_directives(unit, record))
    return count;
  if (llvm::all_of(record.fields(), [](const FieldDecl* field) { return field->getAccess() == AS_public; })) {
    count.bindings = count_fields(record);
  } else {
    count.fills_class = count_fields(record) == listed;
  }
  return count;
}

}  // namespace

CppMember describe_member(Unit& unit, const CXXRecordDecl& holder, const FieldDecl& member) {
  const CXXRecordDecl& owner = owner_of(member);
  const QualType type = member.getType();
  CppMember result{.name = member.getNameAsString(),
                   .signature = signature_of(unit.context, type),
                   .base = is_hidden(holder, owner, member.getDeclName()) ? simple_name(owner) : "",
                   .is_private = !is_accessible(holder, owner, member),
                   .is_bit_field = member.isBitField(),
                   .is_reference = type->isReferenceType(),
                   .is_packed = member.hasAttr<PackedAttr>() || is_packed(owner) || is_packed(holder)};
  if (result.is_private) result.owner = cpp_name(unit, owner).spelled;
  return result;
}

void describe_class(Unit& unit, const CXXRecordDecl& record, CppType& type) {
  type.name = cpp_name(unit, record);
  type.count = count_members(unit, record, static_cast<int>(type.members.size()));
  type.has_private_constructor =
      !befriends_access(record) && llvm::any_of(record.ctors(), [](auto* constructor) {
        return constructor->isDefaultConstructor() && constructor->getAccess() != AS_public;
      });
}

}  // namespace mb::scan
