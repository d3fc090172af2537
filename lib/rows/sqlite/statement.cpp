#include "sqlite/statement.hpp"

#include <new>
#include <numeric>

#include "failure.hpp"
#include "sqlite/values.hpp"

namespace mb::rows::detail::sqlite {

SqliteStatement::SqliteStatement(Statement statement) : PreparedStatement(std::move(statement)) {
  if (this->statement().table == nullptr) script_ = read_script(this->statement().sql);
}

void SqliteStatement::adopt(Compiled compiled) {
  if (statement().table == nullptr) {
    positions_ = argument_positions(compiled.get(), statement().parameters.size());
  } else {
    positions_.resize(static_cast<std::size_t>(api.bind_parameter_count(compiled.get())));
    std::iota(positions_.begin(), positions_.end(), std::size_t{0});
  }
  writes_ = api.stmt_readonly(compiled.get()) == 0;
  needs_turn_ = writes_ && changes_rows(compiled.get());
  compiled_ = std::move(compiled);
}

sqlite3_stmt* SqliteStatement::bind(Session& session, const Value* arguments, Arena& arena) {
  if (!compiled_) adopt(session.compile(statement().sql));
  sqlite3_stmt* const compiled = compiled_.get();
  const Parameter* const parameters = statement().parameters.data();
  int number = 0;
  for (const std::size_t at : positions_) {
    try {
      const Parameter& parameter = parameters[at];
      if (needs_no_form(arguments[at], parameter.type)) {
        Session::bind(compiled, ++number, arguments[at]);
      } else if (has_terminated_form(arguments[at].kind)) {
        Session::bind_terminated(compiled, ++number, stored_form(arguments[at], parameter.type, arena));
      } else {
        const bool may_be_stored = writes_ && parameter.column != nullptr && parameter.type.type == Type::any;
        Session::bind(compiled, ++number,
                      may_be_stored ? written_form(arguments[at], *parameter.column, arena)
                                    : stored_form(arguments[at], parameter.type, arena));
      }
    } catch (const BadValue& error) {
      throw_value_error(parameter_label(statement(), at), error);
    } catch (const Failure& failure) {
      throw_value_error(parameter_label(statement(), at), {failure.message});
    }
  }
  return compiled;
}

void SqliteStatement::describe(sqlite3_stmt* compiled, ResultSink& sink) const {
  if (statement().table != nullptr) return;
  std::vector<std::string_view> names;
  for (int column = 0; column < api.column_count(compiled); ++column) {
    const char* const name = api.column_name(compiled, column);
    if (name == nullptr) throw std::bad_alloc();
    names.emplace_back(name);
  }
  sink.columns(names);
}

}  // namespace mb::rows::detail::sqlite
