#pragma once

// What a ReflectedExpression holds.

#include <memory>
#include <string>

#include "reflect/source.hpp"

namespace mb::rows::detail {

struct ReflectedTerm {
  UntypedExpression expression;
  JsonForm form;
  /// This is the key in the rows of a `select`. It is empty for an expression that needs `as`.
  std::string name = {};
  /// These three are set for a column alone. `source` is the expression of its table.
  std::shared_ptr<const ReflectedSource> table = {};
  UntypedExpression source = {};
  int column = -1;
};

ReflectedExpression column_expression(std::shared_ptr<const ReflectedSource> table,
                                      const UntypedExpression& source, std::string_view name);

/// Holds the untyped form of a list of expressions.
class UntypedList {
 public:
  explicit UntypedList(const ReflectedExpressions& expressions);
  operator Expressions() const { return {items_.data(), items_.size()}; }

 private:
  std::vector<UntypedExpression> items_;
};

/// An empty filter stays empty.
UntypedExpression untyped_filter(const ReflectedExpression& filter);

}  // namespace mb::rows::detail
