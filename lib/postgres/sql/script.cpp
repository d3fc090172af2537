// A file is one transaction wherever it can be, so that a failure leaves nothing behind. Its own BEGIN and
// COMMIT count only where a later statement could tell the difference.

#include "postgres/sql/script.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <initializer_list>

#include "postgres/sql/script_encoding.hpp"
#include "postgres/sql/script_splitter.hpp"
#include "support/diagnostics.hpp"
#include "support/encoding.hpp"
#include "support/hash.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

constexpr std::size_t npos = std::string::npos;
using Phrases = std::initializer_list<std::string_view>;

/// pg_dump 17 starts by turning off a setting that older servers lack.
constexpr const char* no_transaction_timeout =
    "SELECT set_config('transaction_timeout', '0', false) WHERE current_setting('transaction_timeout', true) "
    "<> '0'";

bool starts_with_any(const Piece& piece, Phrases phrases) {
  return std::ranges::any_of(phrases, [&](std::string_view words) { return piece.starts_with(words); });
}

bool has_any(const Piece& piece, Phrases phrases) {
  return std::ranges::any_of(phrases, [&](std::string_view words) { return piece.has(words); });
}

/// A file that was converted as a whole gets its line feeds back. In any other, a carriage return may be
/// data.
std::string with_line_feeds(std::string_view text) {
  const std::string plain = replace_all(text, "\r\n", "\n");
  const auto feeds = static_cast<std::size_t>(std::ranges::count(text, '\n'));
  if (feeds == 0 && (text.ends_with('\r') || text.find(";\r") != npos)) return replace_all(text, "\r", "\n");
  return text.size() - plain.size() == feeds ? plain : std::string(text);
}

/// A name of one or more parts; `at` moves past it.
std::string take_name(const Piece& piece, std::size_t& at) {
  std::string name(piece.text(at++));
  for (; piece.text(at) == "."; at += 2) name += fmt::format(".{}", piece.text(at + 1));
  return name;
}

std::vector<std::string> plain_columns(const Piece& piece, std::size_t at) {
  std::vector<std::string> columns;
  if (piece.has_at(at, "using")) at += 2;
  if (has_any(piece, {"where", "nulls not distinct"})) return {};
  for (; piece.text(at) == (columns.empty() ? "(" : ","); at += 2) columns.emplace_back(piece.text(at + 1));
  return piece.text(at) == ")" ? columns : std::vector<std::string>();
}

std::optional<IndexWork> index_work(const Piece& piece) {
  if (!starts_with_any(piece, {"create index concurrently", "create unique index concurrently",
                               "drop index concurrently"})) {
    return std::nullopt;
  }
  IndexWork work;
  std::size_t at = piece.find("concurrently") + 1;
  if (piece.has_at(at, "if exists")) at += 2;
  if (piece.has_at(at, "if not exists")) at += 3;
  if (!piece.has_at(at, "on")) work.name = take_name(piece, at);
  if (piece.starts_with("drop")) return work;
  at += piece.has_at(at, "on only") ? 2 : 1;
  work.table = take_name(piece, at);
  if (piece.has_at(1, "unique")) work.unique_columns = plain_columns(piece, at);
  return work;
}

std::optional<DetachWork> detach_work(const Piece& piece) {
  if (!piece.starts_with("alter table") || !piece.has_at(piece.tokens.size() - 1, "concurrently"))
    return std::nullopt;
  std::size_t at = piece.has_at(2, "if exists") ? 4 : 2;
  if (piece.has_at(at, "only")) ++at;
  DetachWork work{take_name(piece, at)};
  at = piece.find("detach partition", at);
  if (at == npos) return std::nullopt;
  at += 2;
  work.partition = take_name(piece, at);
  return work;
}

bool is_maintenance_alone(const Piece& piece) {
  if (piece.starts_with("reindex")) {
    const std::size_t kind = piece.text(1) == "(" ? piece.find(")") + 1 : 1;
    return piece.has("concurrently") || !(piece.has_at(kind, "index") || piece.has_at(kind, "table"));
  }
  if (piece.starts_with("cluster")) return piece.tokens.size() == (piece.has_at(1, "verbose") ? 2U : 1U);
  return starts_with_any(piece, {"vacuum", "alter system"}) ||
         (piece.starts_with("alter database") && piece.has_at(3, "set tablespace"));
}

bool sets_session(const Piece& piece) {
  if (starts_with_any(piece, {"select set_config (", "select pg_catalog . set_config ("})) {
    return piece.has_at(piece.tokens.size() - 2, "false )");
  }
  return starts_with_any(piece, {"set", "reset"}) &&
         !starts_with_any(piece, {"set local", "set constraints"});
}

Statement classify(const Piece& piece) {
  Statement statement{
      .line = piece.line, .column = piece.column, .index = index_work(piece), .detach = detach_work(piece)};
  statement.repeatable = is_maintenance_alone(piece);
  statement.concurrent = statement.index || (statement.repeatable && piece.has("concurrently"));
  statement.alone = statement.concurrent || statement.repeatable || statement.detach ||
                    starts_with_any(piece, {"create database", "drop database", "create tablespace",
                                            "drop tablespace", "create subscription", "drop subscription"}) ||
                    (piece.starts_with("alter subscription") && piece.has("publication"));
  statement.sets_session = sets_session(piece);
  statement.prepares = piece.starts_with("prepare");
  statement.adds_label = piece.starts_with("alter type") && piece.has("add value");
  statement.runs_procedure = starts_with_any(piece, {"do", "call"});
  statement.may_move_sequence =
      starts_with_any(piece, {"insert", "copy", "merge", "with", "select", "update", "do"}) &&
      !statement.sets_session;
  return statement;
}

/// Whether what follows a COMMIT could tell if that COMMIT were put off.
bool makes_commit_matter(const Piece& piece) {
  return starts_with_any(piece, {"set local", "set constraints", "lock"}) ||
         (piece.starts_with("alter") && has_any(piece, {"add value", "not valid"})) ||
         (piece.starts_with("create") && piece.has("on commit")) ||
         (piece.starts_with("select") && piece.has("set_config") && !sets_session(piece));
}

/// The value that a SET gives to `name`, in lower case and with no quotes.
std::optional<std::string> setting(const Piece& piece, std::string_view name) {
  const std::size_t at = piece.has_at(1, "session") || piece.has_at(1, "local") ? 2 : 1;
  if (!piece.starts_with("set") || !piece.has_at(at, name)) return std::nullopt;
  return lower_case(replace_all(piece.text(piece.tokens.size() - 1), "'", ""));
}

class Reader {
 public:
  Reader(std::string_view text, const std::string& file) : splitter_(with_line_feeds(text), file) {
    script_.file = file;
  }

  Script read() && {
    try {
      while (std::optional<Piece> piece = splitter_.next()) take(*piece);
      if (begun_) problems_.error(*begun_, "this BEGIN is never closed", "add COMMIT, or remove the BEGIN");
    } catch (const Error& error) {
      for (const Diagnostic& diagnostic : error.diagnostics()) problems_.add(diagnostic);
    }
    problems_.throw_if_failed();
    end_part();
    if (script_.parts.empty()) script_.parts.push_back({0, script_.statements.size()});
    return std::move(script_);
  }

 private:
  Location where(const Piece& piece) const { return {script_.file, piece.line, piece.column}; }

  void take(Piece& piece) {
    if (piece.for_psql) return check_psql(piece);
    if (take_transaction_control(piece) || take_encoding(piece)) return;
    check_text(piece);
    Statement statement = classify(piece);
    if (statement.alone && begun_) {
      problems_
          .error(where(piece), "this statement cannot run inside a transaction",
                 "move it out from between BEGIN and COMMIT, best into a file of its own")
          .remarks.push_back({*begun_, "the transaction begins here"});
    }
    if (statement.alone) end_part();
    if (committed_ != 0 && !statement.sets_session && script_.delayed_commit == 0) {
      script_.delayed_commit = committed_;
    }
    commit_matters_ = commit_matters_ || makes_commit_matter(piece);
    part_.alone = statement.alone;
    statement.sql = setting(piece, "transaction_timeout") == "0" && statement.sets_session
                        ? no_transaction_timeout
                        : std::move(piece.sql);
    statement.copy_data = std::move(piece.copy_data);
    script_.statements.push_back(std::move(statement));
    if (part_.alone) end_part();
  }

  /// Settings alone make no part: each part that follows them is given them anyway.
  void end_part() {
    part_.end = script_.statements.size();
    const auto first = script_.statements.begin() + static_cast<std::ptrdiff_t>(part_.first);
    if (!std::all_of(first, script_.statements.end(), std::mem_fn(&Statement::sets_session))) {
      script_.parts.push_back(part_);
    }
    part_ = {.first = script_.statements.size()};
    commit_matters_ = false;
    committed_ = 0;
  }

  void add_modes(const Piece& piece, std::size_t first) {
    if (first < piece.tokens.size()) part_.modes += " " + piece.sql.substr(piece.tokens[first].start);
  }

  bool take_transaction_control(const Piece& piece) {
    const std::size_t after = piece.has_at(1, "transaction") || piece.has_at(1, "work") ? 2 : 1;
    const bool commits = starts_with_any(piece, {"commit", "end"});
    const bool chains = piece.has_at(after, "and chain");
    if (starts_with_any(piece, {"begin", "start transaction"})) {
      if (after < piece.tokens.size() &&
          !has_any(piece, {"isolation level", "read write", "read only", "deferrable"})) {
        problems_.error(where(piece), "syntax error after BEGIN",
                        "end BEGIN with a semicolon; a PL/pgSQL block goes inside DO $$ ... $$");
        return true;
      }
      if (begun_) {
        problems_
            .error(where(piece), "this BEGIN stands inside another transaction", "add the missing COMMIT")
            .remarks.push_back({*begun_, "which begins here"});
      }
      begun_ = where(piece);
      add_modes(piece, after);
    } else if (piece.starts_with("set transaction") && !piece.has("snapshot")) {
      add_modes(piece, 2);
    } else if (starts_with_any(piece, {"prepare transaction", "commit prepared", "rollback prepared"})) {
      problems_.error(where(piece), "a two-phase commit would leave this file neither applied nor undone",
                      "use a plain COMMIT");
      begun_.reset();
    } else if (commits) {
      if (piece.tokens.size() > after + (chains ? 2 : piece.has_at(after, "and no chain") ? 3 : 0)) {
        problems_.error(where(piece), fmt::format("syntax error after {}", piece.text(0)),
                        "end it with a semicolon");
      }
      committed_ = piece.line;
      if (commit_matters_) end_part();
      if (!chains) begun_.reset();
    } else if (starts_with_any(piece, {"rollback", "abort"}) && !piece.has_at(after, "to")) {
      problems_.error(where(piece),
                      "ROLLBACK would undo statements of a file that is then recorded as applied",
                      "write COMMIT; `mb db push --dry-run` tries a file without keeping it");
      begun_.reset();
    } else {
      return false;
    }
    return true;
  }

  /// The connection stays in UTF-8, and the file is converted instead.
  bool take_encoding(const Piece& piece) {
    std::optional<std::string> encoding = setting(piece, "client_encoding");
    if (!encoding && piece.tokens.size() == 3) encoding = setting(piece, "names");
    if (!encoding) return piece.starts_with("reset client_encoding");
    if (*encoding != encoding_) {
      const std::string rest = from_client_encoding(splitter_.rest(), *encoding, where(piece));
      if (converted_) {
        problems_.error(where(piece), "this file changes its encoding a second time",
                        "save all of it as UTF-8");
      }
      converted_ = rest != splitter_.rest();
      splitter_.replace_rest(rest);
    }
    encoding_ = *encoding;
    return true;
  }

  void check_psql(const Piece& piece) {
    const std::string command = piece.sql.substr(0, piece.sql.find_first_of(" \t"));
    const Phrases harmless = {"\\restrict", "\\unrestrict", "\\echo", "\\qecho",
                              "\\warn",     "\\timing",     "\\pset", "\\x"};
    const Phrases variables = {"ON_ERROR_STOP", "ECHO", "QUIET", "VERBOSITY"};
    const auto sets = [&](std::string_view name) {
      return piece.sql.starts_with(fmt::format("\\set {} ", name));
    };
    const bool resumes_sql = piece.sql.find("\\\\") != npos;
    if (!resumes_sql && (std::ranges::count(harmless, command) > 0 || std::ranges::any_of(variables, sets)))
      return;
    problems_.error(where(piece), fmt::format("{} is a command of psql, which only psql can run", command),
                    command == "\\connect" || command == "\\c"
                        ? "remove it: a migration stays in one database (run pg_dump without --create)"
                        : "remove it, or write plain SQL in its place");
  }

  void check_text(const Piece& piece) {
    const auto check_utf8 = [&](std::string_view text, int first_line) {
      const std::size_t bad = find_invalid_utf8(text);
      if (bad == npos) return;
      Location place = locate(script_.file, text, bad);
      place.line += first_line - 1;
      problems_.error(
          place, "this text is not valid UTF-8",
          "save the file as UTF-8, or start it with its encoding, as in SET client_encoding = 'WIN1252';");
    };
    check_utf8(piece.sql, piece.line);
    for (std::size_t token = 0; script_.carriage_return == 0 && token < piece.tokens.size(); ++token) {
      if (piece.text(token).find("\r\n") != npos) script_.carriage_return = piece.line;
    }
    if (piece.copy_data) {
      check_utf8(*piece.copy_data, piece.line + static_cast<int>(std::ranges::count(piece.sql, '\n')) + 1);
    }
    if (piece.starts_with("copy") && !piece.copy_data &&
        has_any(piece, {"to stdout", "to stdin", "from stdout"})) {
      problems_.error(where(piece), "COPY ... TO stdout has nowhere to write in a migration", "remove it");
    }
    if (piece.starts_with("discard all")) {
      problems_.error(where(piece), "DISCARD ALL would give up the lock that keeps other pushes out",
                      "remove it: the session is reset after each file");
    }
    if (const auto value = setting(piece, "standard_conforming_strings")) {
      backslash_escapes_ = *value == "off" || *value == "false" || *value == "no" || *value == "0";
    }
    for (std::size_t token = 0; backslash_escapes_ && token < piece.tokens.size(); ++token) {
      const std::string_view text = piece.text(token);
      if (!text.starts_with('\'') || replace_all(text, "\\\\", "").find("\\'") == npos) continue;
      throw Error(where(piece),
                  "with standard_conforming_strings off, \\' makes the end of this string unclear",
                  "write '' for a quote inside a string");
    }
  }

  ScriptSplitter splitter_;
  Script script_;
  Diagnostics problems_;
  Part part_;
  std::optional<Location> begun_;
  /// The line of a COMMIT within the current part.
  int committed_ = 0;
  bool commit_matters_ = false;
  std::string encoding_;
  bool converted_ = false;
  bool backslash_escapes_ = false;
};

}  // namespace

Location Script::where(std::size_t statement, int position) const {
  if (statement >= statements.size()) return {file};
  const Statement& at = statements[statement];
  std::size_t offset = 0;
  for (; position > 1 && offset < at.sql.size(); --position) {
    offset += std::max<std::size_t>(first_code_point(std::string_view(at.sql).substr(offset)).bytes, 1);
  }
  const Location inside = locate(file, at.sql, offset);
  return {file, at.line + inside.line - 1, inside.column + (inside.line == 1 ? at.column - 1 : 0)};
}

Script read_script(std::string_view text, const std::string& file) { return Reader(text, file).read(); }

std::string script_checksum(std::string_view text) {
  if (text.find('\r') == npos) return sha256_hex(trim(text));
  return sha256_hex(trim(replace_all(replace_all(text, "\r\n", "\n"), "\r", "\n")));
}

}  // namespace mb::postgres
