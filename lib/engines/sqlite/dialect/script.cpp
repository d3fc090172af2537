#include "engines/sqlite/dialect/script.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <span>

#include "engines/sqlite/dialect/tokens.hpp"
#include "engines/sqlite/library/connection.hpp"
#include "sql/script_text.hpp"
#include "support/diagnostics.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace mb::sqlite {
namespace {

/// The first thing that SQLite asks permission for when it compiles a statement.
struct Request {
  int action = 0;
  /// `BEGIN`, `COMMIT` or `ROLLBACK`, or the name of a pragma; in lower case.
  std::string name;
  std::optional<std::string> value;
};

/// The authorizer refuses all, so that no pragma takes effect. A statement with a syntax error asks nothing.
Request first_request(const Connection& parser, std::string_view sql) {
  Request request;
  const auto note = [](void* into, int action, const char* name, const char* value, const char*,
                       const char*) {
    *static_cast<Request*>(into) = {action, folded(name != nullptr ? name : ""),
                                    value != nullptr ? std::optional(folded(value)) : std::nullopt};
    return SQLITE_DENY;
  };
  library().set_authorizer(parser.handle(), note, &request);
  try {
    parser.prepare(sql);
  } catch (const SqliteError& error) {
    if (error.primary_code() != SQLITE_AUTH) request = {};
  }
  library().set_authorizer(parser.handle(), nullptr, nullptr);
  return request;
}

/// Such a pragma would end the wait for locks, or the guarantee that a failed file changes nothing.
bool only_tunes_connection(const Request& pragma) {
  if (pragma.name == "journal_mode") return is_one_of(pragma.value.value_or(""), {"off", "memory"});
  return is_one_of(pragma.name, {"busy_timeout", "defer_foreign_keys", "foreign_keys", "locking_mode",
                                 "synchronous", "temp_store"});
}

bool needs_no_transaction(const Request& pragma) {
  return pragma.name == "wal_checkpoint" ||
         (pragma.value && is_one_of(pragma.name, {"auto_vacuum", "encoding", "journal_mode", "page_size"}));
}

class ScriptReader {
 public:
  ScriptReader(std::string_view text, const std::string& file)
      : text_(with_line_feeds(text)), script_{file} {}

  Script read() && {
    if (const std::size_t nul = text_.find('\0'); nul != std::string::npos)
      throw Error(place(nul), "this file holds a NUL character", "remove it, and save the file as UTF-8");
    for (std::size_t at = 0; const std::optional<Token> token = next_token(text_, at);) at = take(*token);
    if (!tokens_.empty()) finish_statement();
    problems_.throw_if_failed();
    return std::move(script_);
  }

 private:
  /// Gives where to read on.
  std::size_t take(const Token& token) {
    if (token.kind == Token::Kind::comment) {
      if (token.text.starts_with("/*") && (token.text.size() < 4 || !token.text.ends_with("*/")))
        problems_.error(place(token.start), "this comment is never closed", "end it with */");
    } else if (tokens_.empty() && token.is(".")) {
      return take_dot_command(token.start);
    } else if (token.is(";") && is_complete(token)) {
      if (!tokens_.empty()) finish_statement();
    } else {
      if (tokens_.empty()) start_ = place(token.start);
      check(token);
      tokens_.push_back(token);
    }
    return token.end();
  }

  /// Only the body of a trigger holds semicolons of its own.
  bool is_complete(const Token& semicolon) const {
    const auto is_trigger = [](const Token& token) { return token.is("trigger"); };
    if (std::ranges::none_of(std::span(tokens_).first(std::min<std::size_t>(tokens_.size(), 6)), is_trigger))
      return true;
    return library().complete(text_.substr(tokens_[0].start, semicolon.end() - tokens_[0].start).c_str()) !=
           0;
  }

  std::size_t take_dot_command(std::size_t start) {
    const std::size_t end = std::min(text_.find('\n', start), text_.size());
    const std::string name = text_.substr(start, std::min(text_.find_first_of(" \t\r;", start), end) - start);
    if (!is_one_of(name, {".bail", ".changes", ".echo", ".header", ".headers", ".mode", ".print", ".timeout",
                          ".timer", ".width"})) {
      problems_.error(place(start),
                      fmt::format("{} is a command of the sqlite3 shell, and not SQL", utf8_prefix(name, 40)),
                      "put the SQL that it stands for in its place, or remove the line");
    }
    return end;
  }

  /// SQLite takes each of these with no error, and stores what the user did not mean.
  void check(const Token& token) {
    if (token.kind == Token::Kind::parameter) {
      problems_.error(place(token.start),
                      fmt::format("{} is a parameter, and a migration has no value for it", token.text),
                      "write the value itself");
    }
    if (std::ranges::all_of(token.text, [](unsigned char c) { return c < 0x80; })) return;
    if (const std::size_t bad = find_invalid_utf8(token.text); bad != std::string_view::npos) {
      problems_.error(place(token.start + bad), "this text is not UTF-8",
                      "save the file as UTF-8; write bytes as a blob, such as x'E9'");
    } else if (token.kind != Token::Kind::string && token.kind != Token::Kind::quoted_name) {
      for (const char* mark : {"\u00A0", "\u200B", "\u2018", "\u2019", "\u201C", "\u201D"}) {
        const std::size_t at = token.text.find(mark);
        if (at == std::string_view::npos) continue;
        problems_.error(place(token.start + at),
                        fmt::format("SQLite would read the character U+{:04X} here as part of a name",
                                    static_cast<unsigned>(first_code_point(mark).code)),
                        "text copied from a web page has such spaces and quotes: type a plain one");
        return;
      }
    }
  }

  void finish_statement() {
    const std::size_t start = tokens_.front().start;
    const Location& where = start_;
    Statement statement{{text_.substr(start, tokens_.back().end() - start), where.line, where.column}};
    statement.effect = table_effect(tokens_);
    statement.foreign_keys_off = foreign_keys_off_;
    const Request request = tokens_[0].is_any({"begin", "commit", "end", "pragma", "rollback"})
                                ? first_request(parser(), statement.sql)
                                : Request();
    const bool is_outside = tokens_[0].is_any({"detach", "vacuum"}) ||
                            (request.action == SQLITE_PRAGMA && needs_no_transaction(request));
    tokens_.clear();
    if (request.action == SQLITE_TRANSACTION) return take_transaction_control(request.name, where);
    if (request.action == SQLITE_PRAGMA && request.value) take_pragma(request, statement);
    if (is_outside && !statement.skipped) {
      statement.phase = has_work_ ? Phase::after : Phase::before;
    } else if (statement.pragma.empty()) {
      has_work_ = true;
      if (script_.delayed_commit == 0) script_.delayed_commit = last_commit_;
    }
    script_.statements.push_back(std::move(statement));
  }

  void take_transaction_control(const std::string& verb, const Location& where) {
    if (verb == "commit" && has_work_) last_commit_ = where.line;
    if (verb != "rollback") return;
    problems_.error(where, "ROLLBACK would undo this file, which would then be recorded as applied",
                    "remove it, with the statements that it undoes; `mb db push --dry-run` tries a file");
  }

  void take_pragma(const Request& pragma, Statement& statement) {
    statement.pragma = pragma.name;
    statement.skipped = only_tunes_connection(pragma);
    if (pragma.name == "foreign_keys")
      foreign_keys_off_ = !is_one_of(pragma.value.value_or(""), {"1", "on", "true", "yes"});
  }

  const Connection& parser() { return parser_ ? *parser_ : parser_.emplace(); }

  /// Places come in order, so the count of lines goes on from the last one.
  Location place(std::size_t offset) {
    for (; counted_ < offset; ++counted_) {
      if (text_[counted_] != '\n') continue;
      ++line_;
      line_start_ = counted_ + 1;
    }
    return {script_.file, line_, static_cast<int>(offset - line_start_) + 1};
  }

  const std::string text_;
  Script script_;
  Diagnostics problems_;
  std::optional<Connection> parser_;
  /// The tokens of the statement that is being read, and where it starts.
  std::vector<Token> tokens_;
  Location start_;
  bool foreign_keys_off_ = false;
  bool has_work_ = false;
  int last_commit_ = 0;
  std::size_t counted_ = 0;
  int line_ = 1;
  std::size_t line_start_ = 0;
};

}  // namespace

const Statement* Script::first_outside_transaction() const {
  const auto found = std::ranges::find_if(
      statements, [](const Statement& statement) { return statement.phase != Phase::transaction; });
  return found == statements.end() ? nullptr : &*found;
}

Location Script::where(const Statement& statement, int offset) const {
  if (offset <= 0 || offset >= std::ssize(statement.sql)) return {file, statement.line, statement.column};
  const Location inner = locate(file, statement.sql, static_cast<std::size_t>(offset));
  return {file, statement.line + inner.line - 1, inner.column + (inner.line == 1 ? statement.column - 1 : 0)};
}

Script read_script(std::string_view text, const std::string& file) { return ScriptReader(text, file).read(); }

}  // namespace mb::sqlite
