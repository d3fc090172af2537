#include "property/rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <set>

#include "model/literal.hpp"
#include "model/naming.hpp"
#include "sql/quote.hpp"
#include "support/ranges.hpp"

namespace mb::test {
namespace {

/// Thrown where a value or a link cannot be kept.
struct Unfit {};

/// Starts a value that the server is to choose.
constexpr char unknown = '?';

bool is_text(const Field& field) {
  return field.type == "text" || field.type == "varchar(4)" || field.enumeration != 0;
}

/// The text of a value of the field's type. `from_text` says that it is to be parsed, rather than cast.
std::string as_type(const std::string& text, bool from_text, const Field& field, const Model& model) {
  if (field.enumeration != 0) {
    const auto& labels = model.enums.at(field.enumeration).labels;
    if (std::ranges::none_of(labels, [&](const auto& label) { return label.second.name == text; }))
      throw Unfit();
    return text;
  }
  if (field.is_vector()) {
    if (!text.starts_with('[') || text != vector_of(std::stoi(text.substr(1)), field)) throw Unfit();
    return text;
  }
  if (field.type == "text" || (field.type == "varchar(4)" && text.size() <= 4)) return text;
  if (field.type == "varchar(4)" || text.find_first_not_of("0123456789.") != std::string::npos) throw Unfit();
  const double number = std::stod(text);
  if (field.type == "numeric(8,2)") return fmt::format("{:.2f}", number);
  if (field.type == "double precision") return fmt::format("{}", number);
  if (number != std::floor(number) || (from_text && text.find('.') != std::string::npos)) throw Unfit();
  return std::to_string(static_cast<long>(number));
}

std::string filler(int number, const Field& field, const Model& model) {
  if (field.enumeration != 0) return model.enums.at(field.enumeration).labels.rbegin()->second.name;
  if (field.is_vector()) return vector_of(number, field);
  return as_type(std::to_string(number), false, field, model);
}

std::string relabelled(const std::string& text, const Enumeration& before, const Enumeration& after) {
  for (const auto& [id, label] : before.labels) {
    if (label.name != text) continue;
    if (after.labels.contains(id)) return after.labels.at(id).name;
    if (after.replaced.contains(id)) return after.labels.at(after.replaced.at(id)).name;
  }
  throw Unfit();
}

Value kept_value(const Value& value, Tag tag, const Field& old, const Field& field, const Model& before,
                 const Model& after) {
  const auto stored_type = [](const Field& one, const Model& model) {
    return one.enumeration == 0                                     ? one.type
           : model.enums.at(one.enumeration).style == Style::lookup ? "text"
                                                                    : "enum";
  };
  if (field.convert && stored_type(old, before) != field.type)
    return filler(tag + convert_offset, field, after);
  if (!value) return value;
  if (old.enumeration != 0 && field.enumeration != 0)
    return relabelled(*value, before.enums.at(old.enumeration), after.enums.at(field.enumeration));
  try {
    return as_type(*value, is_text(old), field, after);
  } catch (const Unfit&) {
    // Text may hold the old name of a label.
    if (stored_type(field, after) != "enum" || !before.enums.contains(field.enumeration)) throw;
    return relabelled(*value, before.enums.at(field.enumeration), after.enums.at(field.enumeration));
  }
}

Value new_value(Tag tag, const Field& field, const Model& model) {
  if (field.backfill) return filler(tag + backfill_offset, field, model);
  if (field.generated) return unknown + std::to_string(tag);
  return field.has_default ? Value(filler(7, field, model)) : std::nullopt;
}

bool holds_duplicates(const std::map<Tag, std::map<Id, Value>>& rows, const std::vector<Id>& fields) {
  std::set<std::vector<Value>> seen;
  return std::ranges::any_of(rows, [&](const auto& row) {
    std::vector<Value> values;
    for (const Id field : fields) values.push_back(row.second.at(field));
    return !holds(values, std::nullopt) && !seen.insert(values).second;
  });
}

bool satisfy(const Rows& rows, const Model& model) {
  for (const auto& [id, table] : rows.records) {
    if (holds_duplicates(table, model.records.at(id).key)) return false;
    for (const auto& [field_id, field] : model.records.at(id).fields) {
      const auto is_null = [&, at = field_id](const auto& row) { return !row.second.at(at); };
      if ((field.unique && holds_duplicates(table, {field_id})) ||
          (!field.nullable && std::ranges::any_of(table, is_null)))
        return false;
    }
  }
  for (const auto& [id, pairs] : rows.links) {
    const Link& link = model.links.at(id);
    std::set<Tag> children;
    for (const auto& [owner, target] : pairs) children.insert(link.form == Form::single ? owner : target);
    if (link.form != Form::junction && children.size() != pairs.size()) return false;
    if (link.required && children.size() != rows.records.at(link.owner).size()) return false;
  }
  return true;
}

std::string stored(const std::string& value, const Field& field, const Model& model) {
  return field.enumeration != 0 && field.list != List::json ? model.enums.at(field.enumeration).stored(value)
                                                            : value;
}

/// SQLite prints a whole REAL with `.0`.
std::string sqlite_value_in(const Field& field) {
  const std::string column = quote(field.name);
  std::string value = field.list == List::none ? column : "(" + column + " ->> 0)";
  if (field.type == "double precision")
    value = fmt::format("iif({0} = round({0}), CAST({0} AS INTEGER), {0})", value);
  if (field.list == List::none) return value;
  return fmt::format("iif(json_array({0} -> 0, {0} -> 0) <> json({0}), 'not a pair', {1})", column, value);
}

/// The SQL for a field's value, or for the one that its list holds twice.
std::string value_in(const Field& field) {
  std::string column = quote(field.name);
  if (field.list == List::none) return column;
  const std::string list = field.list == List::json ? column : "to_jsonb(" + column + "::text[])";
  return fmt::format(
      "CASE WHEN jsonb_build_array({0} -> 0, {0} -> 0) <> {0} THEN 'not a pair' ELSE {0} ->> 0 END", list);
}

std::string table_of(const Dialect& dialect, const Record& record) {
  return dialect.relation_sql({record.schema, record.name}, "public");
}

/// The columns of a reference, by the documented rule, each with the key column that it holds.
std::vector<std::pair<std::string, std::string>> reference(const std::string& stem, const Record& target) {
  std::vector<std::pair<std::string, std::string>> columns;
  for (const Id field : target.key) {
    const std::string& name = target.fields.at(field).name;
    columns.emplace_back(
        quote(target.key.size() == 1 ? reference_column_name(stem) : fit_name(stem + "_" + name)),
        quote(name));
  }
  return columns;
}

std::string joined(const std::string& holder, const std::string& stem, const Record& record,
                   const std::string& alias) {
  Words conditions;
  for (const auto& [column, key] : reference(stem, record))
    conditions.push_back(fmt::format("{}.{} = {}.{}", holder, column, alias, key));
  return join(conditions, " AND ");
}

/// Where a link's rows are.
struct Storage {
  std::string table;
  std::string owner_stem;
  std::string target_stem;
};

Storage junction_of(const Dialect& dialect, const Link& link, const Model& model) {
  const Record& owner = model.records.at(link.owner);
  const Record& target = model.records.at(link.target);
  const auto [first, second] =
      std::minmax(owner, target, [](const Record& a, const Record& b) { return a.name < b.name; });
  const std::string schema = !first.external ? first.schema : !second.external ? second.schema : "public";
  return {dialect.relation_sql({schema, fit_name(first.name + "_" + second.name)}, "public"), owner.name,
          (link.owner == link.target ? "related_" : "") + target.name};
}

std::string links_query(const Dialect& dialect, const Link& link, const Model& model) {
  const Record& owner = model.records.at(link.owner);
  const Record& target = model.records.at(link.target);
  std::string condition =
      link.form == Form::single ? joined("o", link.name, target, "t") : joined("t", owner.name, owner, "o");
  if (link.form == Form::junction) {
    const Storage junction = junction_of(dialect, link, model);
    condition = fmt::format("EXISTS (SELECT 1 FROM {} j WHERE {} AND {})", junction.table,
                            joined("j", junction.owner_stem, owner, "o"),
                            joined("j", junction.target_stem, target, "t"));
  }
  return fmt::format("SELECT o.tag, t.tag FROM {} o, {} t WHERE {} ORDER BY 1, 2", table_of(dialect, owner),
                     table_of(dialect, target), condition);
}

class Inserter {
 public:
  Inserter(const Dialect& dialect, Rows& rows, const Model& model, std::uint64_t seed)
      : dialect_(dialect), rows_(rows), model_(model), random_(seed) {}

  std::string sql() {
    for (const auto& [id, record] : model_.records) {
      for (int count = 0; count < 2 && rows_.records[id].size() < 4; ++count) add_row(id, record);
    }
    for (const auto& [id, link] : model_.links) add_link(id, link);
    return sql_;
  }

 private:
  std::optional<Tag> any_row(Id record) {
    const auto& rows = rows_.records[record];
    if (rows.empty()) return std::nullopt;
    return std::next(rows.begin(), static_cast<std::ptrdiff_t>(random_() % rows.size()))->first;
  }

  Value random_value(Tag tag, const Field& field) {
    if (field.generated) return unknown + std::to_string(tag);
    if (field.nullable && random_() % 4 == 0) return std::nullopt;
    if (field.enumeration != 0) {
      const auto& labels = model_.enums.at(field.enumeration).labels;
      return std::next(labels.begin(), static_cast<std::ptrdiff_t>(random_() % labels.size()))->second.name;
    }
    if (field.is_vector()) return vector_of(tag, field);
    const std::string odd = random_() % 8 != 0                            ? ""
                            : field.type == "text"                        ? "'s \\ text"
                            : field.type.find("int") == std::string::npos ? ".5"
                                                                          : "";
    return as_type(std::to_string(field.type == "varchar(4)" ? tag % 100 : tag) + odd, false, field, model_);
  }

  void refer(Words& columns, Words& values, const std::string& stem, const Record& record, Tag tag) const {
    for (const auto& [column, key] : reference(stem, record)) {
      columns.push_back(column);
      values.push_back(
          fmt::format("(SELECT {} FROM {} WHERE tag = {})", key, table_of(dialect_, record), tag));
    }
  }

  void add_row(Id id, const Record& record) {
    Rows grown = rows_;
    const Tag tag = grown.next_tag++;
    Words columns = {"tag"};
    Words values = {std::to_string(tag)};
    for (const auto& [field_id, field] : record.fields) {
      const Value& value = grown.records[id][tag][field_id] = random_value(tag, field);
      if (field.generated) continue;
      columns.push_back(quote(field.name));
      values.push_back(value ? text_literal(listed(stored(*value, field, model_), field, is_sqlite(dialect_)))
                             : "NULL");
    }
    if (!model_.tenant_type.empty()) {
      columns.emplace_back("tenant");
      values.emplace_back("'ours'");
    }
    for (const auto& [link_id, link] : model_.links) {
      const std::optional<Tag> target =
          link.owner == id && link.required ? any_row(link.target) : std::nullopt;
      if (target) grown.links[link_id].emplace(tag, *target);
      if (target) refer(columns, values, link.name, model_.records.at(link.target), *target);
    }
    if (!satisfy(grown, model_)) return;
    rows_ = grown;
    sql_ += fmt::format("INSERT INTO {} ({}) VALUES ({});\n", table_of(dialect_, record), join(columns, ", "),
                        join(values, ", "));
  }

  void add_link(Id id, const Link& link) {
    const std::optional<Tag> owner_tag = any_row(link.owner);
    const std::optional<Tag> target_tag = any_row(link.target);
    Rows grown = rows_;
    if (!owner_tag || !target_tag || grown.links[id].size() >= 3 ||
        !grown.links[id].emplace(*owner_tag, *target_tag).second || !satisfy(grown, model_))
      return;
    rows_ = grown;
    const Record& owner = model_.records.at(link.owner);
    const Record& target = model_.records.at(link.target);
    const Storage junction = junction_of(dialect_, link, model_);
    Words columns;
    Words values;
    if (link.form != Form::single) refer(columns, values, owner.name, owner, *owner_tag);
    if (link.form != Form::list)
      refer(columns, values, link.form == Form::single ? link.name : junction.target_stem, target,
            *target_tag);
    if (link.form == Form::junction) {
      sql_ += fmt::format("INSERT INTO {} ({}) VALUES ({});\n", junction.table, join(columns, ", "),
                          join(values, ", "));
    } else {
      sql_ += fmt::format("UPDATE {} SET ({}) = (SELECT {}) WHERE tag = {};\n",
                          table_of(dialect_, link.form == Form::single ? owner : target), join(columns, ", "),
                          join(values, ", "), link.form == Form::single ? *owner_tag : *target_tag);
    }
  }

  const Dialect& dialect_;
  Rows& rows_;
  const Model& model_;
  std::mt19937_64 random_;
  std::string sql_;
};

}  // namespace

std::optional<Rows> migrated(const Rows& rows, const Model& before, const Model& after) try {
  Rows result{.next_tag = rows.next_tag};
  for (const auto& [id, record] : after.records) {
    auto& table = result.records[id];
    if (!rows.records.contains(id)) continue;
    const std::map<Id, Field>& old_fields = before.records.at(id).fields;
    for (const auto& [tag, row] : rows.records.at(id)) {
      for (const auto& [field_id, field] : record.fields) {
        Value& value = table[tag][field_id] =
            old_fields.contains(field_id)
                ? kept_value(row.at(field_id), tag, old_fields.at(field_id), field, before, after)
                : new_value(tag, field, after);
        if (!value && !field.nullable && field.backfill) value = new_value(tag, field, after);
      }
    }
  }
  for (const auto& [id, link] : after.links)
    result.links[id] = rows.links.contains(id) ? rows.links.at(id) : std::set<std::pair<Tag, Tag>>();
  return satisfy(result, after) ? std::optional(result) : std::nullopt;
} catch (const Unfit&) {
  return std::nullopt;
}

void insert_rows(Rows& rows, const Model& model, const RowDatabase& database, std::uint64_t seed) {
  database.execute(Inserter(database.dialect, rows, model, seed).sql());
}

std::string compare_rows(Rows& rows, const Model& model, const RowDatabase& database) {
  const auto difference = [&](const std::string& query, const Words& expected) {
    const std::string found = database.query(query);
    return found == join(expected, "; ")
               ? ""
               : fmt::format("{}\n  gives    {}\n  expected {}\n", query, found, join(expected, "; "));
  };
  const Dialect& dialect = database.dialect;
  std::string differences;
  for (const auto& [id, record] : model.records) {
    Words expected;
    std::string columns = "tag";
    for (const auto& [field_id, field] : record.fields)
      columns += ", " + (is_sqlite(dialect) ? sqlite_value_in(field) : value_in(field));
    if (!model.tenant_type.empty()) columns += ", tenant";
    for (auto& [tag, row] : rows.records[id]) {
      expected.push_back(std::to_string(tag));
      for (auto& [field, value] : row) {
        if (value && value->starts_with(unknown)) {
          value = database.query(fmt::format("SELECT {} FROM {} WHERE tag = {}",
                                             quote(record.fields.at(field).name), table_of(dialect, record),
                                             tag));
        }
        expected.back() += "|" + (value ? stored(*value, record.fields.at(field), model) : "NULL");
      }
      if (!model.tenant_type.empty()) expected.back() += "|ours";
    }
    differences += difference(
        fmt::format("SELECT {} FROM {} ORDER BY tag", columns, table_of(dialect, record)), expected);
  }
  for (const auto& [id, link] : model.links) {
    Words expected;
    for (const auto& [owner, target] : rows.links[id])
      expected.push_back(fmt::format("{}|{}", owner, target));
    differences += difference(links_query(dialect, link, model), expected);
  }
  return differences;
}

}  // namespace mb::test
