#include <algorithm>
#include <array>
#include <functional>
#include <random>
#include <set>

#include "property/model.hpp"
#include "support/ranges.hpp"

namespace mb::test {
namespace {

// Few enough to be used again, and chosen so that the names made from them collide, need quoting or are cut.
const std::vector<std::string> record_names = {
    "user", "order", "a",
    "a_x",  "b",     "item",
    "zone", "größe", "a_record_whose_name_is_so_long_that_every_other_is_cut"};
const std::vector<std::string> field_names = {"id",    "code", "select", "x_c",   "c",   "found",
                                              "value", "note", "old",    "c_old", "état"};
const std::vector<std::string> link_names = {"parent", "owner", "next", "group", "peer"};
const std::vector<std::string> enum_names = {"mood", "interval", "kind", "level", "state"};
const std::vector<std::string> label_names = {"low", "mid", "high", "it's", "Top", "a b", "$mb$", "x"};
const std::vector<std::string> schemas = {"public", "public", "shop", "table"};
const std::vector<std::string> types = {"smallint",         "integer", "bigint",    "numeric(8,2)",
                                        "double precision", "text",    "varchar(4)"};

bool is_integer(const Field& field) {
  return field.type == "smallint" || field.type == "integer" || field.type == "bigint";
}

/// Gives `record` the fields and the key of `old`, under the names that it has for them.
void keep_all_but_names(Record& record, const Record& old) {
  std::map<Id, Field> fields = old.fields;
  for (auto& [id, field] : fields) {
    if (!record.fields.contains(id)) continue;
    field.name = record.fields.at(id).name;
    field.group = record.fields.at(id).group;
  }
  record = {record.name, record.schema, fields, old.key, old.audit, record.external};
}

/// mb does not tell its owner of defaults, or to follow an enum's labels or another table's key.
bool can_be_external(Id id, const Model& model) {
  const Record& record = model.records.at(id);
  const auto gives_it_a_column = [&](const auto& link) {
    return link.second.owner == id || (link.second.target == id && link.second.form == Form::list);
  };
  return !record.audit && std::ranges::none_of(model.links, gives_it_a_column) &&
         std::ranges::none_of(record.fields, [](const auto& field) {
           return field.second.enumeration != 0 || field.second.generated || field.second.has_default;
         });
}

class Editor {
 public:
  Editor(Model& model, std::uint64_t seed) : model_(model), random_(seed) {}

  void edit() {
    const std::map<Id, Record> records = model_.records;
    const std::size_t choice = below(100);
    if (model_.records.empty() || choice < 5) {
      add_record();
    } else if (choice < 22) {
      edit_record(any(model_.records));
    } else if (choice < 62) {
      edit_field(any(model_.records)->second);
    } else if (choice < 80) {
      edit_enum();
    } else {
      edit_link();
    }
    for (auto& [id, record] : model_.records) {
      if (record.external && records.contains(id)) keep_all_but_names(record, records.at(id));
    }
    make_valid();
  }

  void populate() {
    for (int count = 0; count < 2; ++count) add_enum();
    for (int count = 0; count < 3; ++count) add_record();
    for (int count = 0; count < 3; ++count) add_link();
    make_valid();
  }

 private:
  std::size_t below(std::size_t count) { return random_() % count; }
  bool chance(std::size_t percent) { return below(100) < percent; }
  template <class Container>
  typename Container::iterator any(Container& all) {
    return std::next(all.begin(), static_cast<std::ptrdiff_t>(below(all.size())));
  }
  std::string one_of(const std::vector<std::string>& all) { return all[below(all.size())]; }

  template <class Named>
  std::string unused(const std::vector<std::string>& names, const std::map<Id, Named>& taken) {
    for (int tries = 0; tries < 20; ++tries) {
      std::string name = one_of(names);
      if (std::ranges::none_of(taken, [&](const auto& one) { return one.second.name == name; })) return name;
    }
    return "n" + std::to_string(model_.next_id++);
  }

  void retype(Field& field) {
    const bool enumeration = !model_.enums.empty() && chance(25);
    field.type = enumeration ? "" : one_of(types);
    if (model_.has_vectors && !enumeration && chance(55)) field.type = chance(70) ? "vector(2)" : "vector(3)";
    field.enumeration = enumeration ? any(model_.enums)->first : 0;
  }

  /// Also moves it into or out of a flattened struct.
  void rename(Field& field, const Record& record) {
    const std::string group = chance(40) ? one_of({"x", "c", "home"}) : "";
    std::vector<std::string> names = field_names;
    names.insert(names.end(), 4, field.member());
    for (std::string& name : names) name.insert(0, group.empty() ? "" : group + "_");
    field.name = unused(names, record.fields);
    field.group = field.name.starts_with(group + "_") ? group : "";
  }

  Id add_field(Record& record) {
    Field field{unused(field_names, record.fields)};
    retype(field);
    field.nullable = chance(50);
    field.has_default = chance(35);
    field.backfill = chance(field.nullable || field.has_default ? 20 : 90);
    for (bool* flag : {&field.indexed, &field.checked, &field.sql_indexed, &field.in_view, &field.commented})
      *flag = chance(15);
    field.wrapped = chance(15);
    if (chance(30)) field.list = chance(70) ? List::array : List::json;
    if (chance(25)) rename(field, record);
    record.fields[model_.next_id] = field;
    return model_.next_id++;
  }

  void add_record() {
    if (model_.records.size() >= 5) return;
    Record record{unused(record_names, model_.records), one_of(schemas)};
    record.key = {model_.next_id++};
    record.fields[record.key[0]] = {
        .name = "id", .type = chance(70) ? "bigint" : one_of(types), .generated = chance(50)};
    for (std::size_t count = 1 + below(3); count > 0; --count) {
      const Id field = add_field(record);
      if (chance(10)) record.key.push_back(field);
    }
    record.audit = chance(15);
    record.external = chance(30);
    for (auto& [id, field] : record.fields) {
      if (record.external) field.generated = field.has_default = false;
    }
    model_.records[model_.next_id++] = record;
  }

  void edit_record(std::map<Id, Record>::iterator at) {
    Record& record = at->second;
    if (chance(20)) {
      record.external = !record.external;
      return;
    }
    const std::size_t choice = below(20);
    if (choice < 8) record.name = unused(record_names, model_.records);
    if (choice >= 6 && choice < 11) record.schema = one_of(schemas);
    if (choice == 11 || choice == 12) record.audit = !record.audit;
    if (choice == 13) model_.row_level_security = !model_.row_level_security;
    if (choice < 3 && !model_.tenant_type.empty())
      model_.tenant_type = one_of({"text", "varchar(8)", "varchar(30)"});
    if (choice == 14) record.key = {any(record.fields)->first};
    if (choice == 15 && !holds(record.key, any(record.fields)->first)) std::ranges::reverse(record.key);
    if (choice == 16 || choice == 17) {
      const Id field = add_field(record);
      record.fields[field] = {.name = record.fields[field].name, .type = one_of(types), .backfill = true};
      if (choice == 16) record.key.clear();
      record.key.insert(record.key.begin(), field);
    }
    if (choice >= 18 && model_.records.size() > 2) model_.records.erase(at);
  }

  void edit_field(Record& record) {
    const auto at = any(record.fields);
    Field& field = at->second;
    const std::size_t choice = below(100);
    if (choice < 14) {
      if (record.fields.size() < 7) add_field(record);
    } else if (choice < 24) {
      if (!holds(record.key, at->first)) record.fields.erase(at);
    } else if (choice < 42) {
      rename(field, record);
    } else if (field.list != List::none && choice < 54) {
      field.list = field.list == List::array ? List::json : List::array;
    } else if (choice < 62) {
      retype(field);
      field.convert = chance(45);
    } else if (choice < 70) {
      field.nullable = !field.nullable;
      field.backfill = chance(75);
    } else {
      const std::array flags = {&field.has_default, &field.generated,   &field.unique,  &field.indexed,
                                &field.checked,     &field.sql_indexed, &field.queried, &field.in_view,
                                &field.commented,   &field.wrapped};
      bool& flag = *flags.at(below(flags.size()));
      flag = !flag;
    }
  }

  void add_label(Enumeration& enumeration) {
    enumeration.labels[model_.next_id++] = {unused(label_names, enumeration.labels)};
  }

  void add_enum() {
    Enumeration enumeration{unused(enum_names, model_.enums), one_of(schemas), static_cast<Style>(below(5))};
    for (int count = 0; count < 3; ++count) add_label(enumeration);
    model_.enums[model_.next_id++] = enumeration;
  }

  void edit_enum() {
    if (model_.enums.empty()) return add_enum();
    Enumeration& enumeration = any(model_.enums)->second;
    const auto label = any(enumeration.labels);
    const std::size_t choice = below(20);
    if (choice < 5 && enumeration.labels.size() < 6) add_label(enumeration);
    if (choice >= 5 && choice < 9) label->second.name = unused(label_names, enumeration.labels);
    if (choice == 9) label->second.title = label->second.title.empty() ? "A title's text" : "";
    if (choice == 10 || choice == 11) enumeration.name = unused(enum_names, model_.enums);
    if (choice == 12) enumeration.schema = one_of(schemas);
    if (choice >= 13 && choice < 16) enumeration.style = static_cast<Style>(below(5));
    if (choice >= 16 && enumeration.labels.size() > 1) {
      const Id removed = label->first;
      enumeration.labels.erase(label);
      std::erase_if(enumeration.replaced, [&](const auto& move) { return move.second == removed; });
      if (chance(75)) enumeration.replaced[removed] = any(enumeration.labels)->first;
    }
  }

  void add_link() {
    const Link link{unused(link_names, model_.links),
                    any(model_.records)->first,
                    any(model_.records)->first,
                    static_cast<Form>(below(3)),
                    chance(15),
                    chance(50),
                    chance(30),
                    chance(50)};
    const bool taken = std::ranges::any_of(model_.links, [&](const auto& other) {
      return std::minmax(other.second.owner, other.second.target) == std::minmax(link.owner, link.target);
    });
    if (!taken && !model_.records.at(link.owner).external) model_.links[model_.next_id++] = link;
  }

  void edit_link() {
    const std::size_t choice = below(20);
    if (model_.links.empty() || choice < 6) return add_link();
    const auto at = any(model_.links);
    Link& link = at->second;
    if (choice < 9) link.name = unused(link_names, model_.links);
    if (choice == 9 || choice == 10) link.cascade = !link.cascade;
    if (choice >= 8 && choice < 11) link.plain = !link.plain;
    if (link.plain && chance(40)) {
      link.loose = !link.loose;
      return;
    }
    if (choice == 11) link.required = !link.required;
    if (choice >= 12 && choice < 18)
      link.form = link.form != Form::junction ? Form::junction : chance(50) ? Form::single : Form::list;
    if (choice >= 18) model_.links.erase(at);
  }

  /// Takes away what the scanner would refuse.
  void make_valid() {
    std::erase_if(model_.links, [&](const auto& link) {
      return !model_.records.contains(link.second.owner) || !model_.records.contains(link.second.target);
    });
    for (auto& [id, link] : model_.links) {
      link.required = link.required && link.form == Form::single && link.owner != link.target;
      const Record& target = model_.records.at(link.target);
      link.plain = link.plain && link.form == Form::single && target.key.size() == 1 &&
                   target.fields.at(target.key[0]).enumeration == 0;
      link.loose = link.loose && link.plain;
    }
    for (auto& [record_id, record] : model_.records) {
      record.external = record.external && !model_.is_portable && can_be_external(record_id, model_);
      for (auto& [id, field] : record.fields) {
        const bool in_key = holds(record.key, id);
        if (in_key) field.nullable = field.has_default = field.unique = false;
        field.generated =
            field.generated && in_key && is_integer(field) && (!model_.is_portable || record.key.size() == 1);
        field.backfill = field.backfill && !field.generated;
        const bool has_limit = field.type.ends_with(')');
        if (in_key || field.is_vector() || (model_.is_portable && has_limit)) field.list = List::none;
        if (field.list == List::json && field.enumeration == 0 && field.type != "text" &&
            field.type != "bigint")
          field.list = List::array;
        field.convert = field.convert && field.enumeration == 0 && field.list == List::none;
      }
    }
  }

  Model& model_;
  std::mt19937_64 random_;
};

/// Whether something new, or renamed, has the name of something that goes.
template <class Named>
bool takes_a_dropped_name(const std::map<Id, Named>& before, const std::map<Id, Named>& after) {
  return std::ranges::any_of(before, [&](const auto& old) {
    return !after.contains(old.first) &&
           std::ranges::any_of(after, [&](const auto& now) { return now.second.name == old.second.name; });
  });
}

/// The columns of a key, and what becomes of their values.
auto key_of(const Record& record) {
  const Field& first = record.fields.at(record.key[0]);
  return std::tuple(record.key, first.type, first.enumeration);
}

/// With no foreign key on both sides, mb cannot know that a column holds another's values.
bool leaves_a_loose_column_behind(const Model& before, const Model& after) {
  return std::ranges::any_of(after.links, [&](const auto& now) {
    if (!before.links.contains(now.first)) return false;
    const Link& old = before.links.at(now.first);
    return (old.loose || now.second.loose) &&
           (old.form != now.second.form ||
            key_of(before.records.at(old.target)) != key_of(after.records.at(old.target)));
  });
}

/// A list is no single value, and JSON has no types to convert. A member's old name means a field of the
/// record only when that is gone, and was no member's name too.
bool changes_form(const Field& old, const Field& field, const Record& then, const Record& now) {
  const bool is_retyped = old.type != field.type || old.enumeration != field.enumeration;
  const auto has = [](const Record& record, const std::string& name) {
    return std::ranges::any_of(record.fields, [&](const auto& other) { return other.second.name == name; });
  };
  return (old.list == List::none) != (field.list == List::none) ||
         (is_retyped && (old.list == List::json || field.list == List::json)) ||
         (is_retyped && old.list != List::none && (old.enumeration != 0 || field.enumeration != 0)) ||
         (old.group.empty() && !field.group.empty() && old.name != field.name &&
          (has(now, old.name) || has(then, field.group + "_" + old.name)));
}

bool is_misleading(const Link& old, Id id, const Model& after) {
  if (!after.links.contains(id)) {
    return std::ranges::any_of(after.links, [&](const auto& now) {
      return std::minmax(now.second.owner, now.second.target) == std::minmax(old.owner, old.target);
    });
  }
  const Form form = after.links.at(id).form;
  if (form == old.form) return false;
  // A reference that changes sides is another relationship; and a self junction reads parent first.
  if (form != Form::junction && old.form != Form::junction) return true;
  return old.owner == old.target && (form == Form::single || old.form == Form::single);
}

}  // namespace

std::string Enumeration::stored(const std::string& label) const {
  const auto found = std::ranges::find_if(labels, [&](const auto& one) { return one.second.name == label; });
  return style == Style::number ? std::to_string(std::distance(found, labels.end()) - 1) : label;
}

void edit(Model& model, std::uint64_t seed) { Editor(model, seed).edit(); }

Model random_model(std::uint64_t seed, Model settings) {
  Editor(settings, seed).populate();
  return settings;
}

void settle(Model& model) {
  for (auto& [id, enumeration] : model.enums) enumeration.replaced.clear();
  for (auto& [record_id, record] : model.records) {
    for (auto& [id, field] : record.fields) field.convert = false;
  }
}

bool is_misleading(const Model& before, const Model& after) {
  if (takes_a_dropped_name(before.records, after.records) ||
      takes_a_dropped_name(before.links, after.links) || leaves_a_loose_column_behind(before, after))
    return true;
  for (const auto& [id, old] : before.records) {
    if (!after.records.contains(id)) continue;
    const Record& now = after.records.at(id);
    if (takes_a_dropped_name(old.fields, now.fields)) return true;
    Record kept = now;
    keep_all_but_names(kept, old);
    const bool is_edited = kept.fields != now.fields || kept.key != now.key || !can_be_external(id, before);
    if (now.external && is_edited) return true;
    for (const auto& [field_id, field] : old.fields) {
      if (now.fields.contains(field_id) && changes_form(field, now.fields.at(field_id), old, now))
        return true;
      const Id enumeration = now.fields.contains(field_id) ? now.fields.at(field_id).enumeration : 0;
      if (field.enumeration != 0 && enumeration != 0 && enumeration != field.enumeration) return true;
      // An enum that is held as a number or as text has the type of a plain field, whose values are not
      // labels.
      const auto is_in_column = [](Id one, const Model& model) {
        return one != 0 && model.enums.at(one).is_in_column();
      };
      if (now.fields.contains(field_id) && enumeration != field.enumeration &&
          (is_in_column(field.enumeration, before) || is_in_column(enumeration, after)))
        return true;
    }
  }
  return std::ranges::any_of(before.enums,
                             [&](const auto& old) {
                               return takes_a_dropped_name(old.second.labels,
                                                           after.enums.at(old.first).labels);
                             }) ||
         std::ranges::any_of(before.links,
                             [&](const auto& old) { return is_misleading(old.second, old.first, after); });
}

}  // namespace mb::test
