#include "engines/sqlite/driver/table_definition.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engines/sqlite/dialect/tokens.hpp"
#include "engines/sqlite/driver/column_names.hpp"
#include "model/literal.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

std::string capitals(std::string text) {
  for (char& c : text) {
    if (c >= 'a' && c <= 'z') c = static_cast<char>(c - 'a' + 'A');
  }
  return text;
}

class TableParser {
 public:
  explicit TableParser(std::string_view sql) : sql_(sql), tokens_(tokenize(sql)) {}

  TableDefinition parse() && {
    while (!at_end() && !take("(")) ++at_;
    do {
      const bool is_column = !sees({"constraint", "primary", "unique", "check", "foreign"});
      if (is_column) read_column();
      std::string name;
      while (!at_end() && !sees({",", ")"})) read_constraint(name, is_column);
    } while (take(","));
    for (; !at_end(); ++at_) {
      table_.strict |= sees({"strict"});
      table_.without_rowid |= sees({"without"});
    }
    resolve_columns();
    for (Check& check : table_.checks) check.expression = plainly_spelled(check.expression, table_);
    return std::move(table_);
  }

 private:
  bool at_end() const { return at_ >= tokens_.size(); }

  bool sees(std::initializer_list<std::string_view> words, std::size_t ahead = 0) const {
    return at_ + ahead < tokens_.size() && tokens_[at_ + ahead].is_any(words);
  }

  bool take(std::string_view word) {
    const bool seen = sees({word});
    if (seen) ++at_;
    return seen;
  }

  std::string take_name() { return at_end() ? "" : tokens_[at_++].value(); }

  /// The tokens from `first` up to `end` as they were written, with a space for a comment.
  std::string text(std::size_t first, std::size_t end) const {
    std::string result;
    for (std::size_t at = first; at < std::min(end, tokens_.size()); ++at) {
      const std::size_t from = at == first ? tokens_[at].start : tokens_[at - 1].end();
      const std::string_view gap = sql_.substr(from, tokens_[at].start - from);
      result.append(trim(gap).empty() ? gap : " ").append(tokens_[at].text);
    }
    return result;
  }

  std::string take_bracketed() {
    const std::size_t open = std::exchange(at_, closing_bracket(tokens_, at_) + 1);
    return text(open + 1, at_ - 1);
  }

  void read_column() {
    ColumnDefinition& column = table_.columns.emplace_back(ColumnDefinition{take_name()});
    std::vector<std::string> words;
    while (!at_end() && !(sees({"generated"}) && sees({"always"}, 1)) &&
           !sees({",", ")", "(", "constraint", "default", "null", "not", "primary", "unique", "check",
                  "references", "collate", "as", "deferrable"})) {
      words.push_back(take_name());
    }
    column.type = capitals(join(words, " "));
    if (sees({"("})) column.type += "(" + replace_all(take_bracketed(), " ", "") + ")";
  }

  /// `name` holds what CONSTRAINT gave until the next constraint takes it.
  void read_constraint(std::string& name, bool in_column) {
    if (take("constraint")) {
      name = take_name();
      return;
    }
    std::string own_name = std::exchange(name, {});
    if (take("primary")) {
      take("key");
      table_.primary_key = read_key(std::move(own_name), in_column);
      table_.autoincrement |= take("autoincrement");
    } else if (take("unique")) {
      table_.uniques.push_back(read_key(std::move(own_name), in_column));
    } else if (take("check")) {
      table_.checks.push_back({std::move(own_name), take_bracketed()});
      read_conflict();  // SQLite ignores it.
    } else if (sees({"foreign", "references"})) {
      read_foreign_key(std::move(own_name));
    } else if (sees({"deferrable"}) || (sees({"not"}) && sees({"deferrable"}, 1))) {
      read_deferral();
    } else if (in_column) {
      read_column_property(table_.columns.back());
    } else {
      ++at_;
    }
  }

  void read_column_property(ColumnDefinition& column) {
    if (take("not")) {
      take("null");
      column.not_null = true;
      column.on_conflict = read_conflict();
    } else if (take("default")) {
      column.default_value = read_default();
      if (folded(column.default_value) == "null") column.default_value.clear();
    } else if (take("collate")) {
      column.collation = take_name();
      if (folded(column.collation) == "binary") column.collation.clear();
    } else if (take("as")) {
      column.generated = take_bracketed();
    } else {
      ++at_;  // The words NULL, GENERATED, ALWAYS, STORED and VIRTUAL say nothing more.
    }
  }

  std::string read_default() {
    if (sees({"("})) return take_bracketed();
    // SQLite takes any other name here for a string.
    if (!at_end() && tokens_[at_].is_name() &&
        !sees({"null", "true", "false", "current_time", "current_date", "current_timestamp"})) {
      return text_literal(take_name());
    }
    const std::string sign = take("-") ? "-" : "";
    take("+");
    ++at_;
    return sign + text(at_ - 1, at_);
  }

  std::string read_conflict() {
    if (!sees({"on"}) || !sees({"conflict"}, 1)) return {};
    at_ += 2;
    std::string resolution = capitals(take_name());
    return resolution == "ABORT" ? "" : resolution;
  }

  KeyDefinition read_key(std::string name, bool in_column) {
    KeyDefinition key{std::move(name)};
    if (in_column) {
      key.columns = {table_.columns.back().name};
      take("asc");
      key_is_descending_ |= take("desc");
    } else {
      key.columns = read_names(&key.ordering);
    }
    key.on_conflict = read_conflict();
    return key;
  }

  /// The first name of each item of a list in brackets.
  std::vector<std::string> read_names(std::string* ordering = nullptr) {
    std::vector<std::string> names;
    const std::size_t open = at_;
    const std::size_t close = closing_bracket(tokens_, open);
    for (bool starts_item = true; ++at_ < close;) {
      if (sees({"(", ")"})) continue;
      if (starts_item) {
        names.push_back(tokens_[at_].value());
      } else if (ordering != nullptr && sees({"desc", "collate"})) {
        *ordering = text(open + 1, close);
      }
      table_.autoincrement |= sees({"autoincrement"});
      starts_item = sees({","});
    }
    at_ = close + 1;
    return names;
  }

  void read_foreign_key(std::string name) {
    ForeignKey key{.name = std::move(name), .on_delete = Action::no_action};
    key.columns = take("foreign") && take("key") ? read_names() : std::vector{table_.columns.back().name};
    take("references");
    key.target.name = take_name();
    if (sees({"("})) key.target_columns = read_names();
    while (sees({"on", "match"})) {
      const bool is_match = sees({"match"});
      const bool on_delete = sees({"delete"}, 1);
      const bool on_update = sees({"update"}, 1);
      at_ += 2;
      const Action action = is_match ? Action::no_action : read_action();
      if (on_delete) key.on_delete = action;
      if (on_update) key.on_update = action;
    }
    table_.foreign_keys.push_back(std::move(key));
  }

  Action read_action() {
    if (take("set")) return folded(take_name()) == "null" ? Action::set_null : Action::set_default;
    if (take("no") && take("action")) return Action::no_action;
    return folded(take_name()) == "cascade" ? Action::cascade : Action::restrict;
  }

  /// The clause belongs to the last foreign key, even across other constraints.
  void read_deferral() {
    const bool deferrable = !take("not");
    take("deferrable");
    const bool deferred = take("initially") && folded(take_name()) == "deferred";
    if (table_.foreign_keys.empty() || !deferrable) return;
    table_.foreign_keys.back().deferral = deferred ? Deferral::deferred : Deferral::deferrable;
  }

  void resolve_columns() {
    const auto resolve = [&](std::vector<std::string>& names) {
      for (std::string& name : names) {
        if (const ColumnDefinition* column = column_like(table_, name)) name = column->name;
      }
    };
    std::vector<std::string>& key = table_.primary_key.columns;
    resolve(key);
    for (KeyDefinition& unique : table_.uniques) resolve(unique.columns);
    for (ForeignKey& foreign_key : table_.foreign_keys) resolve(foreign_key.columns);
    const ColumnDefinition* only = key.size() == 1 ? column_like(table_, key[0]) : nullptr;
    table_.key_is_rowid =
        only != nullptr && only->type == "INTEGER" && !table_.without_rowid && !key_is_descending_;
    // SQLite ignores a default for the rowid.
    if (table_.key_is_rowid) table_.columns[only - table_.columns.data()].default_value.clear();
  }

  std::string_view sql_;
  std::vector<Token> tokens_;
  std::size_t at_ = 0;
  TableDefinition table_;
  /// By a quirk that SQLite keeps, a column's INTEGER PRIMARY KEY DESC is not the rowid.
  bool key_is_descending_ = false;
};

void list_unexpressed(const KeyDefinition& key, std::string_view kind, std::vector<Unexpressed>& found) {
  const std::string subject =
      key.name.empty() ? fmt::format("has a {} ({}) that ", kind, join(key.columns, ", ")) : "";
  if (!key.on_conflict.empty()) found.push_back({key.name, subject + "is ON CONFLICT " + key.on_conflict});
  if (!key.ordering.empty())
    found.push_back({key.name, fmt::format("{}is ordered by ({})", subject, key.ordering)});
}

}  // namespace

TableDefinition parse_table(std::string_view create_table) { return TableParser(create_table).parse(); }

std::vector<Unexpressed> unexpressed(const TableDefinition& table) {
  std::vector<Unexpressed> found;
  if (table.without_rowid) found.push_back({{}, "is WITHOUT ROWID"});
  for (const ColumnDefinition& column : table.columns) {
    if (!column.collation.empty()) found.push_back({column.name, "has the collation " + column.collation});
    if (!column.generated.empty()) found.push_back({column.name, "is generated from " + column.generated});
    if (!column.on_conflict.empty())
      found.push_back({column.name, "is NOT NULL ON CONFLICT " + column.on_conflict});
  }
  list_unexpressed(table.primary_key, "primary key", found);
  for (const KeyDefinition& unique : table.uniques) list_unexpressed(unique, "unique constraint", found);
  return found;
}

}  // namespace mb::sqlite
