#include "diff/unused_intent.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/lookup.hpp"
#include "support/ranges.hpp"

namespace mb {
namespace {

using namespace change;

/// The SQL that changes have run for columns, by the column's name.
using Expressions = std::multimap<std::string, std::string>;

void collect(const ChangeList& list, Expressions& expressions) {
  for (const Change& change : list.changes) {
    if (const auto* op = std::get_if<ChangeType>(&change.operation))
      expressions.emplace(op->column, op->expression);
    if (const auto* op = std::get_if<AddColumn>(&change.operation))
      expressions.emplace(op->column.name, op->column.server_default.value_or(""));
    if (const auto* op = std::get_if<FillColumn>(&change.operation))
      expressions.emplace(
          op->column.starts_with(staging_prefix) ? op->column.substr(staging_prefix.size()) : op->column,
          op->expression);
  }
}

class IntentChecker {
 public:
  IntentChecker(const SqlParser& parser, const DesiredSchema& after, const Delta* delta,
                const std::vector<ChangeList>& steps, const StoredHistory& history, Diagnostics& diagnostics)
      : parser_(parser), after_(after), delta_(delta), history_(history), diagnostics_(diagnostics) {
    for (const ChangeList& step : steps) collect(step, expressions_);
  }

  void run(const SchemaSpec& before) {
    for (const auto& [name, notes] : after_.notes.tables) {
      const Table& table = *find_table(after_.spec, name);
      if (!is_stored(table)) continue;
      const TablePair* pair =
          delta_ != nullptr && delta_->tables.contains(name) ? &delta_->tables.at(name) : nullptr;
      const bool is_new = delta_ != nullptr && pair == nullptr;
      if (is_new) check_rename("table", dotted(name), notes.former_names);
      for (const auto& [column, own] : notes.columns) {
        const ColumnPair* kept = pair != nullptr ? pair->column(column) : nullptr;
        const std::string whole = dotted(name) + "." + column;
        const bool is_added = delta_ != nullptr && kept == nullptr;
        if (is_added && !is_new && !is_relinked(name, column))
          check_rename("column", whole, own.former_names);
        if (kept != nullptr) check_parts(whole, *kept, own);
        const bool is_edited = is_added || (kept != nullptr && *kept->before != *kept->after);
        if (history_ || is_edited)
          check_expressions(whole, *find_column(table, column), notes, is_new, is_added);
      }
    }
    for (const QualifiedName& name :
         delta_ != nullptr ? delta_->created_enums : std::vector<QualifiedName>()) {
      const std::vector<FormerName>& formers = notes_of(after_.notes.enums, name).former_names;
      const auto was_there = [&](const FormerName& former) {
        return find_enum(before, former.name) != nullptr || find_table(before, former.name) != nullptr;
      };
      if (find_enum(before, name) == nullptr && std::ranges::none_of(formers, was_there))
        check_rename("enum", dotted(name), formers);
    }
  }

 private:
  bool is_relinked(const QualifiedName& table, const std::string& column) const {
    return std::ranges::any_of(delta_->relinks, [&](const Relink& relink) {
      return relink.table == table && holds(relink.after.columns, column);
    });
  }

  /// Checks the former names of an object that is new.
  void check_rename(std::string_view kind, const std::string& name, const std::vector<FormerName>& formers) {
    const auto written = std::ranges::find(formers, false, &FormerName::derived);
    if (written == formers.end()) return;
    diagnostics_.warning(
        written->where,
        fmt::format("'mb::renamed_from' has no effect: the snapshot has no such {}, so {} is new", kind,
                    name),
        "correct the old name, or remove the attribute");
  }

  void check_parts(const std::string& name, const ColumnPair& column, const ColumnNotes& notes) {
    if (column.relabelling) {
      const LabelDelta& labels = column.relabelling->labels;
      for (const std::string& label : labels.added) {
        const LabelNotes& own = notes_of(*column.relabelling->notes, label);
        if (!reported_.insert(own.where).second) continue;
        check_rename("label", label, own.former_names);
        if (own.replaces.empty() || std::ranges::count(labels.moves, label, &LabelMove::to) > 0) continue;
        diagnostics_.warning(
            own.replaces[0].where,
            fmt::format("'mb::replaces' has no effect: the snapshot has no label '{}'", own.replaces[0].text),
            "correct the label, or remove the attribute");
      }
    }
    for (const auto& [path, added] : column.shape.added)
      check_rename("member or label", fmt::format("{} in {}", added, name),
                   notes_of(notes_of(notes.parts, path), added).former_names);
  }

  bool has_run(const LocatedString& sql, const std::string& column, const TableNotes& table) {
    // The planner puts new names in place of old ones.
    std::map<std::string, std::string> renames;
    std::vector<std::string> names = {column};
    for (const auto& [name, notes] : table.columns) {
      for (const FormerName& former : notes.former_names) {
        renames[former.name.name] = name;
        if (name == column) names.push_back(former.name.name);
      }
    }
    const auto plain = [&](const std::string& text) {
      return parser_.rename_columns(Fragment::expression, text, renames);
    };
    const auto is_among_them = [&] {
      for (const std::string& name : names) {
        for (auto [at, end] = expressions_.equal_range(name); at != end; ++at) {
          if (at->second.find("(" + sql.text + ")") != std::string::npos ||
              parser_.same_sql(plain(at->second), plain(sql.text)))
            return true;
        }
      }
      return false;
    };
    if (is_among_them()) return true;
    if (!history_ || std::exchange(has_history_, true)) return false;
    for (const ChangeList& list : history_()) collect(list, expressions_);
    return is_among_them();
  }

  void check_expressions(const std::string& name, const Column& column, const TableNotes& table,
                         bool is_new_table, bool is_added) {
    const ColumnNotes& notes = table.columns.at(column.name);
    if (notes.convert && !has_run(*notes.convert, column.name, table)) {
      diagnostics_.warning(
          notes.convert->where,
          fmt::format("'mb::convert' has no effect, as {}",
                      is_added ? name + " is new" : fmt::format("no change of {} needs it", name)),
          "it runs only when the column's type changes, and not on a reference, which follows its key\n"
          "to work out other values, add a new field with [[mb::backfill(\"<SQL on the old column>\")]], and "
          "drop the old one");
    }
    if (notes.backfill && !has_run(*notes.backfill, column.name, table)) {
      diagnostics_.warning(
          notes.backfill->where,
          fmt::format("'mb::backfill' has no effect, as {}",
                      is_new_table ? "its table is new" : name + " is neither added nor made required"),
          is_new_table
              ? "remove it; for rows that are inserted later, write [[mb::default_sql(\"...\")]]"
              : "remove it; to change rows that are there, write an UPDATE in a migration of your own");
    }
  }

  const SqlParser& parser_;
  const DesiredSchema& after_;
  const Delta* delta_;
  const StoredHistory& history_;
  Diagnostics& diagnostics_;
  Expressions expressions_;
  bool has_history_ = false;
  std::set<Location> reported_;
};

}  // namespace

void warn_of_unused_intent(const SqlParser& parser, const SchemaSpec& before, const DesiredSchema& after,
                           const Delta* delta, const std::vector<ChangeList>& steps,
                           const StoredHistory& history, Diagnostics& diagnostics) {
  // A first migration, like an export, is made from sources that may have a past in other databases.
  if (!before.schemas.empty()) IntentChecker(parser, after, delta, steps, history, diagnostics).run(before);
}

}  // namespace mb
