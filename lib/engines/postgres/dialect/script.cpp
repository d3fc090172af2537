// A file is one transaction wherever it can be, so that a failure leaves nothing behind. Its own BEGIN and
// COMMIT count only where a later statement could tell the difference.

#include "engines/postgres/dialect/script.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <initializer_list>

#include "engines/postgres/dialect/script_encoding.hpp"
#include "engines/postgres/dialect/script_splitter.hpp"
#include "sql/script_text.hpp"
#include "support/diagnostics.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

constexpr std::size_t npos = std::string::npos;
using Phrases = std::initializer_list<std::string_view>;

/// pg_dump 17 starts by turning off a setting that older servers lack.
constexpr const char* no_transaction_timeout =
    "SELECT set_config('transaction_timeout', '0', false) WHERE current_setting('transaction_timeout', true) "
    "<> '0'";

bool starts_with_any(const RawStatement& raw, Phrases phrases) {
  return std::ranges::any_of(phrases, [&](std::string_view words) { return raw.starts_with(words); });
}

bool has_any(const RawStatement& raw, Phrases phrases) {
  return std::ranges::any_of(phrases, [&](std::string_view words) { return raw.has(words); });
}

/// A name of one or more parts; `at` moves past it.
std::string take_name(const RawStatement& raw, std::size_t& at) {
  std::string name(raw.text(at++));
  for (; raw.text(at) == "."; at += 2) name += fmt::format(".{}", raw.text(at + 1));
  return name;
}

std::vector<std::string> plain_columns(const RawStatement& raw, std::size_t at) {
  std::vector<std::string> columns;
  if (raw.has_at(at, "using")) at += 2;
  if (has_any(raw, {"where", "nulls not distinct"})) return {};
  for (; raw.text(at) == (columns.empty() ? "(" : ","); at += 2) columns.emplace_back(raw.text(at + 1));
  return raw.text(at) == ")" ? columns : std::vector<std::string>();
}

std::optional<IndexWork> index_work(const RawStatement& raw) {
  if (!starts_with_any(raw, {"create index concurrently", "create unique index concurrently",
                             "drop index concurrently"})) {
    return std::nullopt;
  }
  IndexWork work;
  std::size_t at = raw.find("concurrently") + 1;
  if (raw.has_at(at, "if exists")) at += 2;
  if (raw.has_at(at, "if not exists")) at += 3;
  if (!raw.has_at(at, "on")) work.name = take_name(raw, at);
  if (raw.starts_with("drop")) return work;
  at += raw.has_at(at, "on only") ? 2 : 1;
  work.table = take_name(raw, at);
  if (raw.has_at(1, "unique")) work.unique_columns = plain_columns(raw, at);
  return work;
}

std::optional<DetachWork> detach_work(const RawStatement& raw) {
  if (!raw.starts_with("alter table") || !raw.has_at(raw.tokens.size() - 1, "concurrently"))
    return std::nullopt;
  std::size_t at = raw.has_at(2, "if exists") ? 4 : 2;
  if (raw.has_at(at, "only")) ++at;
  DetachWork work{take_name(raw, at)};
  at = raw.find("detach partition", at);
  if (at == npos) return std::nullopt;
  at += 2;
  work.partition = take_name(raw, at);
  return work;
}

bool is_maintenance_alone(const RawStatement& raw) {
  if (raw.starts_with("reindex")) {
    const std::size_t kind = raw.text(1) == "(" ? raw.find(")") + 1 : 1;
    return raw.has("concurrently") || !(raw.has_at(kind, "index") || raw.has_at(kind, "table"));
  }
  if (raw.starts_with("cluster")) return raw.tokens.size() == (raw.has_at(1, "verbose") ? 2U : 1U);
  return starts_with_any(raw, {"vacuum", "alter system"}) ||
         (raw.starts_with("alter database") && raw.has_at(3, "set tablespace"));
}

bool sets_session(const RawStatement& raw) {
  if (starts_with_any(raw, {"select set_config (", "select pg_catalog . set_config ("})) {
    return raw.has_at(raw.tokens.size() - 2, "false )");
  }
  return starts_with_any(raw, {"set", "reset"}) && !starts_with_any(raw, {"set local", "set constraints"});
}

Statement classify(const RawStatement& raw) {
  Statement statement{
      .line = raw.line, .column = raw.column, .index = index_work(raw), .detach = detach_work(raw)};
  statement.repeatable = is_maintenance_alone(raw);
  statement.concurrent = statement.index || (statement.repeatable && raw.has("concurrently"));
  statement.alone = statement.concurrent || statement.repeatable || statement.detach ||
                    starts_with_any(raw, {"create database", "drop database", "create tablespace",
                                          "drop tablespace", "create subscription", "drop subscription"}) ||
                    (raw.starts_with("alter subscription") && raw.has("publication"));
  statement.sets_session = sets_session(raw);
  statement.prepares = raw.starts_with("prepare");
  statement.adds_label = raw.starts_with("alter type") && raw.has("add value");
  statement.runs_procedure = starts_with_any(raw, {"do", "call"});
  statement.may_move_sequence =
      starts_with_any(raw, {"insert", "copy", "merge", "with", "select", "update", "do"}) &&
      !statement.sets_session;
  return statement;
}

/// Whether later statements could behave differently if a COMMIT after this one were put off.
bool makes_commit_matter(const RawStatement& raw) {
  return starts_with_any(raw, {"set local", "set constraints", "lock"}) ||
         (raw.starts_with("alter") && has_any(raw, {"add value", "not valid"})) ||
         (raw.starts_with("create") && raw.has("on commit")) ||
         (raw.starts_with("select") && raw.has("set_config") && !sets_session(raw));
}

/// Returns the value that a SET gives to `name`, in lower case and with no quotes.
std::optional<std::string> setting(const RawStatement& raw, std::string_view name) {
  const std::size_t at = raw.has_at(1, "session") || raw.has_at(1, "local") ? 2 : 1;
  if (!raw.starts_with("set") || !raw.has_at(at, name)) return std::nullopt;
  return lower_case(replace_all(raw.text(raw.tokens.size() - 1), "'", ""));
}

class Reader {
 public:
  Reader(std::string_view text, const std::string& file) : splitter_(with_line_feeds(text), file) {
    script_.file = file;
  }

  Script read() && {
    try {
      while (std::optional<RawStatement> raw = splitter_.next()) take(*raw);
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
  Location where(const RawStatement& raw) const { return {script_.file, raw.line, raw.column}; }

  void take(RawStatement& raw) {
    if (raw.for_psql) return check_psql(raw);
    if (take_transaction_control(raw) || take_encoding(raw)) return;
    check_text(raw);
    Statement statement = classify(raw);
    if (statement.alone && begun_) {
      problems_
          .error(where(raw), "this statement cannot run inside a transaction",
                 "move it out from between BEGIN and COMMIT, best into a file of its own")
          .remarks.push_back({*begun_, "the transaction begins here"});
    }
    if (statement.alone) end_part();
    if (committed_ != 0 && !statement.sets_session && script_.delayed_commit == 0) {
      script_.delayed_commit = committed_;
    }
    commit_matters_ = commit_matters_ || makes_commit_matter(raw);
    part_.alone = statement.alone;
    statement.sql = setting(raw, "transaction_timeout") == "0" && statement.sets_session
                        ? no_transaction_timeout
                        : std::move(raw.sql);
    statement.copy_data = std::move(raw.copy_data);
    script_.statements.push_back(std::move(statement));
    if (part_.alone) end_part();
  }

  /// Statements that only change settings form no part, because they are repeated for each later part anyway.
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

  void add_modes(const RawStatement& raw, std::size_t first) {
    if (first < raw.tokens.size()) part_.modes += " " + raw.sql.substr(raw.tokens[first].start);
  }

  bool take_transaction_control(const RawStatement& raw) {
    const std::size_t after = raw.has_at(1, "transaction") || raw.has_at(1, "work") ? 2 : 1;
    const bool commits = starts_with_any(raw, {"commit", "end"});
    const bool chains = raw.has_at(after, "and chain");
    if (starts_with_any(raw, {"begin", "start transaction"})) {
      if (after < raw.tokens.size() &&
          !has_any(raw, {"isolation level", "read write", "read only", "deferrable"})) {
        problems_.error(where(raw), "syntax error after BEGIN",
                        "end BEGIN with a semicolon; a PL/pgSQL block goes inside DO $$ ... $$");
        return true;
      }
      if (begun_) {
        problems_.error(where(raw), "this BEGIN stands inside another transaction", "add the missing COMMIT")
            .remarks.push_back({*begun_, "which begins here"});
      }
      begun_ = where(raw);
      add_modes(raw, after);
    } else if (raw.starts_with("set transaction") && !raw.has("snapshot")) {
      add_modes(raw, 2);
    } else if (starts_with_any(raw, {"prepare transaction", "commit prepared", "rollback prepared"})) {
      problems_.error(where(raw), "a two-phase commit would leave this file neither applied nor undone",
                      "use a plain COMMIT");
      begun_.reset();
    } else if (commits) {
      if (raw.tokens.size() > after + (chains ? 2 : raw.has_at(after, "and no chain") ? 3 : 0)) {
        problems_.error(where(raw), fmt::format("syntax error after {}", raw.text(0)),
                        "end it with a semicolon");
      }
      committed_ = raw.line;
      if (commit_matters_) end_part();
      if (!chains) begun_.reset();
    } else if (starts_with_any(raw, {"rollback", "abort"}) && !raw.has_at(after, "to")) {
      problems_.error(where(raw), "ROLLBACK would undo statements of a file that is then recorded as applied",
                      "write COMMIT; `mb db push --dry-run` tries a file without keeping it");
      begun_.reset();
    } else {
      return false;
    }
    return true;
  }

  /// The connection stays in UTF-8, and the file is converted instead.
  bool take_encoding(const RawStatement& raw) {
    std::optional<std::string> encoding = setting(raw, "client_encoding");
    if (!encoding && raw.tokens.size() == 3) encoding = setting(raw, "names");
    if (!encoding) return raw.starts_with("reset client_encoding");
    if (*encoding != encoding_) {
      const std::string rest = from_client_encoding(splitter_.rest(), *encoding, where(raw));
      if (converted_) {
        problems_.error(where(raw), "this file changes its encoding a second time",
                        "save all of it as UTF-8");
      }
      converted_ = rest != splitter_.rest();
      splitter_.replace_rest(rest);
    }
    encoding_ = *encoding;
    return true;
  }

  void check_psql(const RawStatement& raw) {
    const std::string command = raw.sql.substr(0, raw.sql.find_first_of(" \t"));
    const Phrases harmless = {"\\restrict", "\\unrestrict", "\\echo", "\\qecho",
                              "\\warn",     "\\timing",     "\\pset", "\\x"};
    const Phrases variables = {"ON_ERROR_STOP", "ECHO", "QUIET", "VERBOSITY"};
    const auto sets = [&](std::string_view name) {
      return raw.sql.starts_with(fmt::format("\\set {} ", name));
    };
    const bool resumes_sql = raw.sql.find("\\\\") != npos;
    if (!resumes_sql && (std::ranges::count(harmless, command) > 0 || std::ranges::any_of(variables, sets)))
      return;
    problems_.error(where(raw), fmt::format("{} is a command of psql, which only psql can run", command),
                    command == "\\connect" || command == "\\c"
                        ? "remove it: a migration stays in one database (run pg_dump without --create)"
                        : "remove it, or write plain SQL in its place");
  }

  void check_text(const RawStatement& raw) {
    const auto check_utf8 = [&](std::string_view text, int first_line) {
      const std::size_t bad = find_invalid_utf8(text);
      if (bad == npos) return;
      Location place = locate(script_.file, text, bad);
      place.line += first_line - 1;
      problems_.error(
          place, "this text is not valid UTF-8",
          "save the file as UTF-8, or start it with its encoding, as in SET client_encoding = 'WIN1252';");
    };
    check_utf8(raw.sql, raw.line);
    for (std::size_t token = 0; script_.carriage_return == 0 && token < raw.tokens.size(); ++token) {
      if (raw.text(token).find("\r\n") != npos) script_.carriage_return = raw.line;
    }
    if (raw.copy_data) {
      check_utf8(*raw.copy_data, raw.line + static_cast<int>(std::ranges::count(raw.sql, '\n')) + 1);
    }
    if (raw.starts_with("copy") && !raw.copy_data && has_any(raw, {"to stdout", "to stdin", "from stdout"})) {
      problems_.error(where(raw), "COPY ... TO stdout has nowhere to write in a migration", "remove it");
    }
    if (raw.starts_with("discard all")) {
      problems_.error(where(raw), "DISCARD ALL would give up the lock that keeps other pushes out",
                      "remove it: the session is reset after each file");
    }
    if (const auto value = setting(raw, "standard_conforming_strings")) {
      backslash_escapes_ = *value == "off" || *value == "false" || *value == "no" || *value == "0";
    }
    for (std::size_t token = 0; backslash_escapes_ && token < raw.tokens.size(); ++token) {
      const std::string_view text = raw.text(token);
      if (!text.starts_with('\'') || replace_all(text, "\\\\", "").find("\\'") == npos) continue;
      throw Error(where(raw),
                  "with standard_conforming_strings off, \\' makes the end of this string unclear",
                  "write '' for a quote inside a string");
    }
  }

  ScriptSplitter splitter_;
  Script script_;
  Diagnostics problems_;
  Part part_;
  std::optional<Location> begun_;
  /// This is the line of a COMMIT within the current part.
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

}  // namespace mb::postgres
