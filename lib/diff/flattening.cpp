#include "diff/flattening.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "diff/label_sets.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

using Kind = ValueShape::Kind;
using Columns = std::vector<const Column*>;

/// Whether the column and the JSON hold the member in one form, so that no digit or meaning is lost between
/// them. A type with a limit might round or cut.
bool holds_alike(const ValueShape& member, const Column& column, bool into_column) {
  const TypeParts type = parts_of(column.domain);
  if (type.is(Family::json)) return true;
  if (type.array || (into_column && (!type.modifiers.empty() || type.base == "real"))) return false;
  if (member.kind == Kind::number) return type.holds_numbers() && !column.shape;
  if (member.kind == Kind::boolean) return type.family == Family::boolean;
  if (member.kind == Kind::labels) return type.family == Family::label || type.family == Family::text;
  return member.kind == Kind::string && (type.family == Family::text || type.family == Family::uuid ||
                                         (type.family == Family::moment && !into_column));
}

/// Whether the JSON has each label that the column may hold.
bool has_its_labels(const ValueShape& member, const Column& column, const LabelSets& sets) {
  const LabelSet* set = member.kind == Kind::labels ? sets.of(column) : nullptr;
  return set == nullptr || std::ranges::all_of(set->labels, [&](const StoredLabel& label) {
           return std::ranges::count(member.labels, label.name, &StoredLabel::name) > 0;
         });
}

/// One embedded column, and the columns on the other side that its members may be.
class EmbeddedStruct {
 public:
  EmbeddedStruct(const Dialect& dialect, const Column& embedded, const Columns& flat, bool into_columns,
                 const LabelSets& old_sets)
      : dialect_(dialect),
        embedded_(embedded),
        flat_(flat),
        into_columns_(into_columns),
        old_sets_(old_sets) {}

  /// This pairs each member's column with the SQL that reads the member from the JSON.
  std::vector<std::pair<const Column*, std::string>> members;

  /// Returns the SQL that builds the JSON from the columns. It is empty unless every member has a column.
  std::string match() {
    const bool is_object = embedded_.shape && embedded_.shape->kind == Kind::object &&
                           parts_of(embedded_.domain).is(Family::json);
    return is_object ? match(*embedded_.shape, embedded_.name, {}, embedded_.nullable) : "";
  }

 private:
  std::string match(const ValueShape& object, const std::string& stem, const Names& path, bool nullable) {
    // A SQL function takes at most a hundred arguments.
    constexpr std::size_t max_members = 50;
    if (object.children.empty() || (!into_columns_ && object.children.size() > max_members)) return {};
    const std::size_t first = members.size();
    std::vector<JsonMember> values;
    for (const ValueShape& member : object.children) {
      values.push_back(match_member(member, stem + "_" + snake_case(member.name), path));
      if (values.back().value.empty()) return {};
    }
    Names columns;
    for (std::size_t at = first; nullable && at < members.size(); ++at)
      columns.push_back(members[at].first->name);
    return dialect_.json_object_sql(values, columns);
  }

  JsonMember match_member(const ValueShape& member, const std::string& name, Names path) {
    path.push_back(member.name);
    const auto column = std::ranges::find(flat_, fit_name(name), &Column::name);
    if (column == flat_.end())
      return {member.name, member.kind == Kind::object ? match(member, name, path, member.nullable) : ""};
    if (!holds_alike(member, **column, into_columns_) || !has_its_labels(member, **column, old_sets_))
      return {};
    members.emplace_back(*column, dialect_.json_member_sql(embedded_.name, path, **column));
    return {member.name, quote((*column)->name), *column};
  }

  const Dialect& dialect_;
  const Column& embedded_;
  const Columns& flat_;
  bool into_columns_;
  const LabelSets& old_sets_;
};

/// Names within the values are copied as they are, so none may be changing just now.
bool renames_parts(const ColumnNotes& notes) {
  return std::ranges::any_of(notes.parts, [](const auto& part) {
    return std::ranges::any_of(part.second, [](const auto& named) {
      return !named.second.former_names.empty() || !named.second.replaces.empty();
    });
  });
}

struct Copy {
  std::string column;
  std::string sql;
  Names from;
};

std::vector<Copy> copies_in(const Dialect& dialect, const TablePair& table, const TableNotes& notes,
                            const LabelSets& old_sets) {
  const auto is_free = [&](const Column& column) {
    const ColumnNotes& own = notes_of(notes.columns, column.name);
    return !own.backfill && !renames_parts(own);
  };
  std::vector<Copy> copies;
  for (const Column* dropped : table.dropped_columns) {
    EmbeddedStruct moved(dialect, *dropped, table.added_columns, true, old_sets);
    // If a new column takes the dropped one's name, the dropped one has a temporary name when it is read.
    if (find_column(*table.after, dropped->name) != nullptr || moved.match().empty() ||
        !std::ranges::all_of(moved.members, [&](const auto& member) { return is_free(*member.first); }))
      continue;
    for (auto& [column, sql] : moved.members)
      copies.push_back({column->name, std::move(sql), {dropped->name}});
  }
  for (const Column* added : table.added_columns) {
    EmbeddedStruct moved(dialect, *added, table.dropped_columns, false, old_sets);
    Copy copy{added->name, is_free(*added) ? moved.match() : ""};
    for (const auto& [column, sql] : moved.members) copy.from.push_back(column->name);
    const auto is_set_aside = [&](const std::string& name) {
      return find_column(*table.after, name) != nullptr;
    };
    if (!copy.sql.empty() && std::ranges::none_of(copy.from, is_set_aside)) copies.push_back(std::move(copy));
  }
  return copies;
}

}  // namespace

std::optional<DesiredSchema> with_copied_members(const SchemaSpec& before, const DesiredSchema& after,
                                                 const Delta& delta) {
  const Notes no_notes;
  const LabelSets old_sets(before, no_notes);
  std::optional<DesiredSchema> filled;
  for (const auto& [name, table] : delta.tables) {
    if (!is_stored(*table.after) || table.added_columns.empty() || table.dropped_columns.empty()) continue;
    for (Copy& copy : copies_in(*delta.dialect, table, notes_of(after.notes.tables, name), old_sets)) {
      if (!filled) filled = after;
      ColumnNotes& notes = filled->notes.tables[name].columns[copy.column];
      notes.backfill = LocatedString{std::move(copy.sql), notes.where};
      notes.copied_from = std::move(copy.from);
    }
  }
  return filled;
}

}  // namespace mb
