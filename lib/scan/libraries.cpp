#include "scan/libraries.hpp"

#include <set>

#include "scan/spelling.hpp"

namespace mb::scan {
namespace {

using namespace clang;
using NameSet = std::set<std::string, std::less<>>;

struct Family {
  NameSet core;
  NameSet others;

  bool has(QualType type, KnownTypes known) const {
    const std::string name = class_name(type);
    return core.contains(name) || (known == KnownTypes::all && others.contains(name));
  }

  /// A user's own class may have one of these names, and other arguments.
  std::optional<WrittenType> argument(const WrittenType& resolved, KnownTypes known, unsigned index) const {
    if (!has(resolved.type, known)) return std::nullopt;
    const std::vector<TemplateArgument> arguments = template_arguments(resolved.type->getAsCXXRecordDecl());
    if (index >= arguments.size() || arguments[index].getKind() != TemplateArgument::Type)
      return std::nullopt;
    return type_argument(resolved, index);
  }
};

const Family& smart_pointers() {
  static const Family family = {
      {"std::unique_ptr", "std::shared_ptr", "std::weak_ptr", "boost::shared_ptr", "boost::scoped_ptr",
       "boost::weak_ptr"},
      {"boost::intrusive_ptr", "boost::local_shared_ptr", "boost::movelib::unique_ptr", "QSharedPointer",
       "QWeakPointer", "QPointer", "QScopedPointer", "QSharedDataPointer", "QExplicitlySharedDataPointer"}};
  return family;
}

/// Returns the base of a class that only gives a template a name, as Qt 5's QStringList does.
std::optional<WrittenType> named_base(const WrittenType& resolved, std::string_view name) {
  if (class_name(resolved.type) != name) return std::nullopt;
  const CXXRecordDecl* record = resolved.type->getAsCXXRecordDecl()->getDefinition();
  if (record == nullptr || record->getNumBases() == 0) return std::nullopt;
  return resolve(resolved.with(record->bases_begin()->getType()));
}

}  // namespace

bool is_pointer(QualType type, KnownTypes known) {
  return type->isPointerType() || smart_pointers().has(type, known);
}

std::optional<WrittenType> pointee_of(const WrittenType& resolved, KnownTypes known) {
  static const Family references = {{"std::reference_wrapper"}, {"boost::reference_wrapper"}};
  if (resolved.type->isPointerType() || resolved.type->isReferenceType()) {
    return resolved.with(resolved.type->getPointeeType());
  }
  const std::optional<WrittenType> pointee = smart_pointers().argument(resolved, known, 0);
  return pointee ? pointee : references.argument(resolved, known, 0);
}

std::optional<WrittenType> element_of(const WrittenType& resolved, KnownTypes known) {
  static const Family lists = {{"std::array", "std::deque", "std::flat_multiset", "std::flat_set",
                                "std::forward_list", "std::inplace_vector", "std::list", "std::multiset",
                                "std::set", "std::unordered_set", "std::unordered_multiset", "std::vector"},
                               {"std::valarray",
                                "QList",
                                "QVector",
                                "QSet",
                                "QLinkedList",
                                "QQueue",
                                "QStack",
                                "QVarLengthArray",
                                "boost::array",
                                "boost::circular_buffer",
                                "boost::container::deque",
                                "boost::container::flat_multiset",
                                "boost::container::flat_set",
                                "boost::container::list",
                                "boost::container::multiset",
                                "boost::container::set",
                                "boost::container::small_vector",
                                "boost::container::stable_vector",
                                "boost::container::static_vector",
                                "boost::container::vector",
                                "boost::ptr_deque",
                                "boost::ptr_list",
                                "boost::ptr_vector",
                                "boost::unordered::unordered_flat_set",
                                "boost::unordered::unordered_multiset",
                                "boost::unordered::unordered_set",
                                "absl::InlinedVector",
                                "absl::btree_set",
                                "absl::flat_hash_set"}};
  if (resolved.type->isConstantArrayType()) {
    return resolved.with(resolved.type->getAsArrayTypeUnsafe()->getElementType());
  }
  return lists.argument(named_base(resolved, "QStringList").value_or(resolved), known, 0);
}

std::optional<WrittenType> mapped_of(const WrittenType& resolved, KnownTypes known) {
  static const Family maps = {
      {"std::map", "std::unordered_map", "std::flat_map", "QMap", "QHash"},
      {"boost::container::flat_map", "boost::container::map", "boost::unordered::unordered_flat_map",
       "boost::unordered::unordered_map", "absl::btree_map", "absl::flat_hash_map"}};
  return maps.argument(resolved, known, 1);
}

std::optional<WrittenType> multimapped_of(const WrittenType& resolved) {
  static const Family maps = {{},
                              {"std::multimap", "std::unordered_multimap", "std::flat_multimap", "QMultiMap",
                               "QMultiHash", "boost::container::flat_multimap", "boost::container::multimap",
                               "boost::unordered::unordered_multimap"}};
  return maps.argument(resolved, KnownTypes::all, 1);
}

std::optional<WrittenType> atomic_value_of(const WrittenType& resolved) {
  static const Family atomics = {{}, {"std::atomic", "boost::atomics::atomic", "QAtomicInteger"}};
  return atomics.argument(named_base(resolved, "QAtomicInt").value_or(resolved), KnownTypes::all, 0);
}

}  // namespace mb::scan
