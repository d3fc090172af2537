#include "sqlite/arithmetic.hpp"

#include <cmath>

#include "dialect.hpp"
#include "values/coercion.hpp"

namespace mb::rows::detail::sqlite {
namespace {

void check_divisor(char sign, bool is_zero) {
  if (is_zero && (sign == '/' || sign == '%' || sign == whole_division)) throw_bad_value("division by zero");
}

template <class Number>
Number apply(const Number& left, char sign, const Number& right) {
  if (sign == '+') return left + right;
  if (sign == '-') return left + -right;
  if (sign == '*') return left * right;
  if (sign == '/') return left / right;
  if constexpr (std::is_floating_point_v<Number>) {
    throw_bad_value("% needs integers or numerics, and not doubles");
  } else {
    return left % right;
  }
}

Value checked_integer(Int128 number) {
  if (number < INT64_MIN || number > INT64_MAX) throw_bad_value("bigint out of range");
  return Value::of_integer(Kind::integer, static_cast<std::int64_t>(number));
}

double compute_doubles(double left, char sign, double right) {
  check_divisor(sign, right == 0);
  const double result = apply(left, sign, right);
  const bool are_finite = std::isfinite(left) && std::isfinite(right);
  const bool underflows = result == 0 && left != 0 && right != 0 && (sign == '*' || sign == '/');
  if (are_finite && (std::isinf(result) || underflows)) throw_bad_value("a double is out of range");
  if (std::isnan(result)) throw_bad_value("the result is NaN, which SQLite would take for NULL");
  return result;
}

}  // namespace

double to_double(const Value& number) {
  if (number.kind == Kind::integer) return static_cast<double>(number.integer);
  return read_double(number.kind == Kind::text ? Value::of_text(number.text(), Kind::decimal) : number);
}

Value compute(const Value& left, char sign, const Value& right, Arena& arena) {
  if (left.kind == Kind::null || right.kind == Kind::null) return {};
  if (left.kind == Kind::integer && right.kind == Kind::integer) {
    check_divisor(sign, right.integer == 0);
    return checked_integer(apply<Int128>(left.integer, sign, right.integer));
  }
  if (left.kind == Kind::real || right.kind == Kind::real)
    return Value::of_real(compute_doubles(to_double(left), sign, to_double(right)));
  const Numeric first(to_text(left, arena));
  const Numeric second(to_text(right, arena));
  check_divisor(sign, second.is_zero());
  const Numeric result = sign == whole_division ? first.whole_quotient(second) : apply(first, sign, second);
  return Value::of_text(arena.copy(result.text()));
}

void Sum::add(const Value& number) {
  if (number.kind == Kind::null) return;
  ++count_;
  if (number.kind == Kind::integer) {
    integers_ += number.integer;
  } else if (number.kind == Kind::real) {
    doubles_ = compute_doubles(doubles_, '+', number.real);
    has_double_ = true;
  } else {
    numerics_ = numerics_ + Numeric(number.text());
    has_numeric_ = true;
  }
}

Value Sum::exact_total(Arena& arena) const {
  const Numeric integers(to_text(write_integer(integers_, arena), arena));
  return Value::of_text(arena.copy((numerics_ + integers).text()));
}

double Sum::nearest_total(Arena& arena) const {
  return doubles_ + (has_numeric_ ? to_double(exact_total(arena)) : static_cast<double>(integers_));
}

Value Sum::total(Arena& arena) const {
  if (count_ == 0) return {};
  if (has_double_) return Value::of_real(nearest_total(arena));
  return has_numeric_ ? exact_total(arena) : checked_integer(integers_);
}

Value Sum::average(Arena& arena) const {
  return count_ == 0 ? Value{} : Value::of_real(nearest_total(arena) / static_cast<double>(count_));
}

}  // namespace mb::rows::detail::sqlite
