// Enum types, and the lookup tables that stand in for them.

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "link/former_names.hpp"
#include "link/schema_builder.hpp"
#include "link/shapes.hpp"
#include "model/lookup.hpp"
#include "support/text.hpp"

namespace mb::link {
namespace {

/// A column that a record declares.
struct DeclaredColumn {
  const Record* record = nullptr;
  const EntryColumn* column = nullptr;

  const EntryEnum& type() const { return *column->enumeration; }
  Location at() const {
    return record->at(type().where.file.empty() || !stands_alone() ? column->where : type().where);
  }
  bool stands_alone() const { return type().shared || (type().lookup && !type().cpp_name.empty()); }
  /// Whether the enum type belongs to this column alone, and is named after it.
  bool is_its_own() const {
    return !type().shared && column->domain.name == enum_name(record->entry.table, column->name);
  }
};

Names labels_of(const EntryEnum& type) {
  Names labels;
  for (const EntryLabel& label : type.labels) labels.push_back(label.label);
  return labels;
}

class EnumAdder {
 public:
  explicit EnumAdder(SchemaBuilder& builder) : builder_(builder), diagnostics_(builder.diagnostics) {}

  void add_all() {
    for (const Record& record : builder_.records.all) {
      for (const EntryColumn& column : record.entry.columns) {
        if (column.enumeration && !record.is_view()) add_column({&record, &column});
      }
    }
    // Implied columns and junctions copied a key's type before it was settled.
    for (auto& [name, notes] : builder_.desired.notes.tables) {
      for (Column& column : builder_.draft(name).table->columns) {
        if (!is_enum(column.domain) || !notes.columns.at(column.name).implied) continue;
        const DeclaredColumn key = referred_column(name, column.name);
        if (key.column != nullptr && key.column->enumeration) column.domain = origin_of(key).column->domain;
      }
    }
  }

 private:
  DeclaredColumn referred_column(const QualifiedName& table, const std::string& column) const {
    for (const auto& [name, key] : find_table(builder_.desired.spec, table)->foreign_keys) {
      const auto found = std::ranges::find(key.columns, column);
      const auto target = builder_.records.by_table.find(key.target);
      if (found == key.columns.end() || target == builder_.records.by_table.end()) continue;
      return {target->second, target->second->find_column(key.target_columns[found - key.columns.begin()])};
    }
    return {};
  }

  /// Returns the column that gives this one its type: itself, or the key at the end of a chain of foreign
  /// keys.
  DeclaredColumn origin_of(DeclaredColumn column) const {
    std::set<const EntryColumn*> passed;
    while (passed.insert(column.column).second) {
      const DeclaredColumn key = referred_column(column.record->table(), column.column->name);
      if (key.column == nullptr || !key.column->enumeration || key.type().lookup != column.type().lookup)
        break;
      const bool takes_it = column.column->domain.name == key.column->domain.name || column.is_its_own() ||
                            (column.type().lookup && !column.stands_alone());
      if (!takes_it || labels_of(key.type()) != labels_of(column.type())) break;
      column = key;
    }
    return column;
  }

  void add_column(const DeclaredColumn& declared) {
    const TableDraft draft = builder_.draft(declared.record->table());
    Column& column = *find_column(*draft.table, declared.column->name);
    const DeclaredColumn origin = origin_of(declared);
    if (origin.column != declared.column) {
      column.domain = SchemaBuilder::stored_domain(origin.column->domain, origin.column->enumeration);
      return;
    }
    if (declared.record->entry.external) return normalize_external(declared, column);
    const QualifiedName name = enum_of(declared.column->domain);
    const auto [first, added] = first_use_.try_emplace(name, declared);
    if (added) {
      check_labels(declared);
      if (!(declared.type().lookup ? add_lookup(name, declared) : add_native(name, declared)))
        failed_.insert(name);
    } else if (!is_same_enum(first->second, declared)) {
      return report_clash(first->second, declared);
    }
    if (declared.type().lookup && !failed_.contains(name)) {
      builder_.add_foreign_key(draft, {{}, {column.name}, name, {"key"}},
                               declared.record->at(declared.column->where));
    }
  }

  /// mb must not make a type for a table that it never changes, and cannot know the name of the one that is
  /// there.
  void normalize_external(const DeclaredColumn& declared, Column& column) {
    const Names key = declared.record->key_names();
    if (is_enum(column.domain) && std::ranges::find(key, column.name) != key.end()) {
      diagnostics_.error(
          declared.record->at(declared.column->where),
          fmt::format("{} is an enum in the key of an external table, whose type mb does not make",
                      declared.record->describe(*declared.column)),
          "name the type that the database has with [[mb::type(\"schema.type\")]]");
      return;
    }
    column.domain = column.domain.array ? Domain{DomainKind::sql, "text[]"} : primitive_domain("text");
  }

  static bool is_same_enum(const DeclaredColumn& one, const DeclaredColumn& other) {
    const auto content = [](const EntryLabel& label) { return std::tie(label.label, label.title); };
    const bool own = (one.is_its_own() && !one.column->field.empty()) ||
                     (other.is_its_own() && !other.column->field.empty());
    const bool two_enums = !one.type().where.file.empty() && !other.type().where.file.empty() &&
                           one.type().where != other.type().where;
    const bool two_names = !one.type().cpp_name.empty() && !other.type().cpp_name.empty() &&
                           one.type().cpp_name != other.type().cpp_name;
    return !(own && one.is_its_own() == other.is_its_own()) &&
           !(two_enums && (own || two_names || one.stands_alone())) &&
           one.type().lookup == other.type().lookup &&
           std::ranges::equal(one.type().labels, other.type().labels, {}, content, content);
  }

  static std::string describe(const DeclaredColumn& declared) {
    const std::string_view kind = declared.type().lookup ? "lookup table" : "enum type";
    const bool by_name = declared.stands_alone() && !declared.type().cpp_name.empty();
    return fmt::format(
        "the {} of {}", kind,
        by_name ? "'" + declared.type().cpp_name + "'" : declared.record->describe(*declared.column));
  }

  static std::string_view remedy(const DeclaredColumn& declared) {
    if (declared.column->field.empty())
      return "give one of them another name, or list the same values in every column of one enum";
    return declared.stands_alone()
               ? "give the enum another name with [[mb::name(\"...\")]]"
               : "give the enum, the field or the record another name with [[mb::name(\"...\")]]";
  }

  void report_clash(const DeclaredColumn& first, const DeclaredColumn& second) {
    diagnostics_
        .error(second.at(),
               fmt::format("{} and {} are both named {}", describe(second), describe(first),
                           dotted(enum_of(first.column->domain))),
               std::string(remedy(second)))
        .remarks.push_back({first.at(), fmt::format("{} comes from here", describe(first))});
  }

  void check_labels(const DeclaredColumn& declared) {
    const Record& record = *declared.record;
    const auto at = [&](const Location& where) { return where.file.empty() ? declared.at() : where; };
    if (declared.type().labels.empty()) {
      diagnostics_.error(record.at(declared.column->where),
                         fmt::format("{} is an enum with no labels, so it could hold no value",
                                     record.describe(*declared.column)),
                         "add an enumerator, or store the number with [[mb::type(\"bigint\")]]");
    }
    std::map<std::string_view, Location> labels;
    for (const EntryLabel& label : declared.type().labels) {
      if (label.label.size() > max_name_bytes) {
        diagnostics_.error(at(label.where),
                           fmt::format("the label '{}...' has {} bytes, over PostgreSQL's limit of {}",
                                       utf8_prefix(label.label, 40), label.label.size(), max_name_bytes),
                           "give it a shorter one with [[mb::name(\"...\")]]");
      }
      const auto [first, added] = labels.try_emplace(label.label, at(label.where));
      if (added) continue;
      diagnostics_
          .error(at(label.where), fmt::format("the label '{}' is given twice", label.label),
                 "give one of them another with [[mb::name(\"...\")]], or remove it")
          .remarks.push_back({first->second, "the other is here"});
    }
    std::map<std::string_view, Location> replaced;
    for (const EntryLabel& label : declared.type().labels) {
      for (const LocatedString& old : label.replaces) {
        const auto [first, added] = replaced.try_emplace(old.text, at(old.where));
        if (const auto kept = labels.find(old.text); kept != labels.end()) {
          diagnostics_
              .error(at(old.where),
                     fmt::format("'{}' replaces '{}', which is still a label", label.label, old.text),
                     fmt::format("remove the label '{}', or this mb::replaces", old.text))
              .remarks.push_back({kept->second, "it is declared here"});
        } else if (!added) {
          diagnostics_
              .error(at(old.where),
                     fmt::format("'{}' is replaced twice, and its rows can take only one label", old.text),
                     "keep one mb::replaces")
              .remarks.push_back({first->second, "the other is here"});
        }
      }
    }
  }

  static std::map<std::string, LabelNotes> label_notes(const DeclaredColumn& declared) {
    std::map<std::string, LabelNotes> notes;
    for (const EntryLabel& label : declared.type().labels)
      notes[label.label] = notes_of_label(*declared.record, label, declared.at());
    return notes;
  }

  bool add_native(const QualifiedName& name, const DeclaredColumn& declared) {
    if (!builder_.add_enum(name, describe(declared), declared.at(), remedy(declared))) return false;
    builder_.desired.spec.schemas[name.schema].enums[name.name] = {name.name, labels_of(declared.type())};
    for (const EntryLabel& label : declared.type().labels) {
      if (label.title.empty()) continue;
      diagnostics_.warning(
          label.where.file.empty() ? declared.at() : label.where,
          fmt::format("'mb::title' has no effect on '{}', as an enum type holds only labels", label.label),
          "remove it, or mark the enum [[mb::lookup]]");
    }
    EnumNotes& notes = builder_.desired.notes.enums[name];
    notes.where = declared.type().where.file.empty() ? declared.at() : declared.type().where;
    notes.labels = label_notes(declared);
    if (!declared.is_its_own())
      notes.former_names = former_object_names(*declared.record, declared.type().renamed_from, name, false);
    return true;
  }

  bool add_lookup(const QualifiedName& name, const DeclaredColumn& declared) {
    const auto draft =
        builder_.add_table(name, TableKind::lookup, describe(declared), declared.at(), remedy(declared));
    if (!draft) return false;
    for (const char* column : {"key", "value"})
      builder_.add_column(*draft, {column, primitive_domain("text")},
                          {.where = declared.at(), .implied = true});
    builder_.set_primary_key(*draft, {"key"}, declared.at());
    for (const EntryLabel& label : declared.type().labels)
      draft->table->rows.push_back({label.label, label.title.empty() ? label.label : label.title});
    draft->table->comment = declared.type().comment;
    draft->notes->record = declared.type().cpp_name;
    draft->notes->labels = label_notes(declared);
    draft->notes->former_names = former_object_names(*declared.record, declared.type().renamed_from, name,
                                                     builder_.config.plural_tables);
    return true;
  }

  SchemaBuilder& builder_;
  Diagnostics& diagnostics_;
  std::map<QualifiedName, DeclaredColumn> first_use_;
  std::set<QualifiedName> failed_;
};

}  // namespace

void add_enums(SchemaBuilder& builder) { EnumAdder(builder).add_all(); }

}  // namespace mb::link
