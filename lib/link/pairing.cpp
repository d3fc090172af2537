// Finds which fields are two ends of one relationship. Where that is ambiguous, it asks for `inverse` and
// never guesses.

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "link/steps.hpp"
#include "model/lookup.hpp"
#include "support/text.hpp"

namespace mb::link {
namespace {

/// Each end is compared with every other between the same two records, so their number is limited. No two
/// tables have room for more.
constexpr std::size_t max_ends = 3200;
constexpr std::size_t max_named_candidates = 8;

/// One relationship of one record.
struct End {
  Record* record = nullptr;
  std::size_t index = 0;

  Relationship& field() const { return record->entry.relationships[index]; }
  ResolvedRelationship& resolution() const { return record->resolved[index]; }
  bool list() const { return is_list(field()); }
  bool literal() const { return field().cpp_target.empty(); }
  bool free() const { return resolution().role != Role::broken && resolution().partner < 0; }
  Location at() const { return record->at(field().where); }
  std::string describe() const { return record->describe(field()); }
  std::string junction_name() const { return field().junction ? field().junction->text : ""; }
  /// Whether the field says that the other side is a list too.
  bool wants_list() const {
    return field().many_to_many_at ||
           (literal() && field().type == RelationshipType::many_to_many && !field().junction);
  }
  bool operator==(const End&) const = default;
};

using Ends = std::vector<End>;

/// Groups the relationships by the two records that they join, or the one that they join to itself.
std::vector<Ends> groups_of(Records& records) {
  std::map<std::pair<const Record*, const Record*>, std::size_t> numbers;
  std::vector<Ends> groups;
  for (Record& record : records.all) {
    for (std::size_t index = 0; index < record.resolved.size() && !record.is_view(); ++index) {
      const Record* target = record.resolved[index].target;
      if (target == nullptr) continue;
      const auto [number, added] =
          numbers.try_emplace(std::minmax<const Record*>({&record, target}, std::less()), groups.size());
      if (added) groups.emplace_back();
      groups[number->second].push_back({&record, index});
    }
  }
  return groups;
}

bool faces(const End& one, const End& other) {
  return one != other && other.record == one.resolution().target;
}

void join_ends(const End& one, const End& other) {
  one.resolution().partner = static_cast<int>(other.index);
  other.resolution().partner = static_cast<int>(one.index);
}

class Pairing {
 public:
  Pairing(const Ends& ends, Diagnostics& diagnostics) : ends_(ends), diagnostics_(diagnostics) {}

  void by_fields() {
    if (ends_.size() > max_ends) {
      const End& first = ends_.front();
      fail(first.at(),
           fmt::format("'{}' and '{}' are over the limit of {} relationships between two records",
                       first.record->entry.name, first.resolution().target->entry.name, max_ends),
           "keep the links as rows of a table of their own");
      for (const End& end : ends_) end.resolution().role = Role::broken;
      return;
    }
    for (const End& end : ends_) {
      if (end.field().inverse) follow_inverse(end);
    }
    // After a broken `inverse`, what is left over would only be misread.
    if (!failed_)
      infer([](const End& one, const End& other) {
        return !one.junction_name().empty() && one.junction_name() == other.junction_name();
      });
    if (!failed_) infer(could_mirror);
    for (const End& end : ends_) {
      if (failed_ && end.resolution().role != Role::owner) end.resolution().role = Role::broken;
      if (!failed_) assign_role(end);
    }
    if (!failed_) refuse_shared_children();
  }

  void by_columns() {
    for (const End& end : ends_) {
      if (!end.literal() || !end.free() || end.resolution().role != Role::mirror) continue;
      if (end.list()) {
        pair_list_by_columns(end);
      } else {
        pair_far_end(end);
      }
    }
  }

 private:
  Diagnostic& fail(Location where, std::string message, std::string help) {
    failed_ = true;
    return diagnostics_.error(std::move(where), std::move(message), std::move(help));
  }

  void follow_inverse(const End& end) {
    const LocatedString& inverse = *end.field().inverse;
    const Location where = end.record->at(inverse.where);
    const std::optional<End> other = find_named(end, inverse.text);
    if (!other) return report_no_inverse(end, where);
    if (other->resolution().target == nullptr) {
      failed_ = true;
      return;
    }
    if (*other == end) {
      fail(where, fmt::format("{} names itself as its inverse", end.describe()),
           "name the field that mirrors it; for links among rows of one table, mark a lone list "
           "[[mb::junction]]");
      return;
    }
    if (other->resolution().target != end.record) {
      fail(where,
           fmt::format("{} is no inverse of {}: it refers to '{}'", other->describe(), end.describe(),
                       other->resolution().target->name()),
           fmt::format("name a field that refers to '{}'", end.record->entry.name))
          .remarks.push_back({other->at(), "it is declared here"});
      return;
    }
    if (end.resolution().partner == static_cast<int>(other->index)) {
      if (end.list() || other->list()) return;
      fail(where,
           fmt::format("{} and {} both have inverse, so neither has a column", end.describe(),
                       other->describe()),
           "remove mb::inverse from the field that is to hold the foreign key")
          .remarks.push_back({other->at(), "the other is declared here"});
      return;
    }
    for (const End& taken : {end, *other}) {
      if (taken.resolution().partner < 0) continue;
      const End rival{taken.resolution().target, static_cast<std::size_t>(taken.resolution().partner)};
      fail(where,
           fmt::format("{} cannot mirror both {} and {}", taken.describe(), rival.describe(),
                       (taken == end ? *other : end).describe()),
           "a field has one inverse: correct or remove one mb::inverse")
          .remarks.push_back({rival.at(), fmt::format("{} is declared here", rival.describe())});
      return;
    }
    join_ends(end, *other);
  }

  static std::optional<End> find_named(const End& end, const std::string& name) {
    Record* target = end.resolution().target;
    const std::vector<Relationship>& fields = target->entry.relationships;
    auto found = std::ranges::find(fields, name, &Relationship::field);
    if (found == fields.end()) {
      found = std::ranges::find_if(fields, [&](const Relationship& field) {
        return snake_case(field.field) == name || field.local_fields == Names{name};
      });
    }
    if (found == fields.end() || name.empty()) return std::nullopt;
    return End{target, static_cast<std::size_t>(found - fields.begin())};
  }

  void report_no_inverse(const End& end, const Location& where) {
    const std::string& name = end.field().inverse->text;
    const Record& target = *end.resolution().target;
    Names candidates;
    for (const End& other : ends_) {
      if (faces(end, other) && !other.field().field.empty()) candidates.push_back(other.field().field);
    }
    fail(where,
         target.columns_named(name).empty()
             ? fmt::format("'{}' has no field '{}' to be the inverse of {}", target.entry.name, name,
                           end.describe())
             : fmt::format("'{}::{}' is no reference, so it cannot be the inverse of {}", target.entry.name,
                           name, end.describe()),
         candidates.empty() ? fmt::format("add a field to '{}' that refers to '{}', or remove mb::inverse",
                                          target.entry.name, end.record->entry.name)
                            : suggest(name, candidates, "fields that refer back"));
  }

  static bool could_mirror(const End& one, const End& other) {
    // A list from another emitter states its columns, and is paired by those.
    const auto by_columns = [](const End& end) {
      return end.literal() && end.field().type == RelationshipType::one_to_many && !end.field().junction;
    };
    if (by_columns(one) || by_columns(other)) return false;
    if (one.list() && other.list()) return one.junction_name().empty() || other.junction_name().empty();
    const End& list = one.list() ? one : other;
    const End& single = one.list() ? other : one;
    return list.list() && !list.field().junction && !list.wants_list() &&
           single.resolution().role == Role::owner;
  }

  void infer(bool (*match)(const End&, const End&)) {
    std::vector<Ends> candidates(ends_.size());
    for (std::size_t at = 0; at < ends_.size(); ++at) {
      const End& end = ends_[at];
      for (const End& other : ends_) {
        if (candidates[at].size() == max_named_candidates) break;
        if (end.free() && other.free() && faces(end, other) && match(end, other))
          candidates[at].push_back(other);
      }
    }
    // One error is enough for a pair of records, and the error about a list is the clearer.
    for (const bool lists : {true, false}) {
      for (std::size_t at = 0; at < ends_.size(); ++at) {
        if (ends_[at].list() == lists && candidates[at].size() > 1)
          return report_candidates(ends_[at], candidates[at]);
      }
    }
    for (std::size_t at = 0; at < ends_.size(); ++at) {
      if (!candidates[at].empty()) join_ends(ends_[at], candidates[at].front());
    }
  }

  void report_candidates(const End& end, const Ends& candidates) {
    Names names;
    for (const End& candidate : candidates) names.push_back(candidate.describe());
    const End& list = end.list() ? end : candidates.front();
    const End& other = end.list() ? candidates.front() : end;
    Diagnostic& error =
        fail(end.at(), fmt::format("{} could mirror {}", end.describe(), join(names, " or ")),
             other.field().field.empty()
                 ? "give each pair a junction name of its own, or an inverse, under \"mb\""
                 : fmt::format("say which with inverse, such as [[mb::inverse(\"{}\")]] on {}",
                               other.field().field, list.describe()));
    for (const End& candidate : candidates)
      error.remarks.push_back({candidate.at(), fmt::format("{} is a candidate", candidate.describe())});
  }

  void assign_role(const End& end) {
    ResolvedRelationship& resolution = end.resolution();
    const std::optional<End> other =
        resolution.partner < 0
            ? std::nullopt
            : std::optional(End{resolution.target, static_cast<std::size_t>(resolution.partner)});
    const bool two_lists = end.list() && other && other->list();
    if (end.wants_list() && !two_lists) {
      diagnostics_.error(end.record->at(end.field().many_to_many_at.value_or(end.field().where)),
                         fmt::format("{} is many_to_many on one side only: '{}' has no list that mirrors it",
                                     end.describe(), resolution.target->entry.name),
                         end.literal() ? fmt::format("add a many_to_many to '{}' in the entry of '{}'",
                                                     end.record->entry.table, resolution.target->entry.table)
                                       : fmt::format("add a std::vector<mb::Ref<{}>> to '{}', or write "
                                                     "[[mb::junction]] in place of [[mb::many_to_many]]",
                                                     end.record->entry.name, resolution.target->entry.name));
      resolution.role = Role::broken;
    } else if (two_lists || end.field().junction || (other && other->field().junction)) {
      resolution.role = Role::junction;
      if (other) check_junction_names(end, *other);
      if (two_lists) warn_of_unmarked_self_pair(end, *other);
    } else if (end.list() || (other && !other->list() && end.field().inverse)) {
      resolution.role = Role::mirror;
    }
  }

  /// Two lists of a record's own type may be two ends of one link, like `follows` and `fans`, or have nothing
  /// to do with each other.
  void warn_of_unmarked_self_pair(const End& end, const End& other) {
    const auto is_marked = [](const End& side) { return side.field().inverse || side.wants_list(); };
    const bool one_name = !end.junction_name().empty() && end.junction_name() == other.junction_name();
    if (end.record != other.record || end.index < other.index || is_marked(end) || is_marked(other) ||
        one_name)
      return;
    const auto [first, second] =
        end.field().field < other.field().field ? std::pair(end, other) : std::pair(other, end);
    diagnostics_.warning(second.at(),
                         fmt::format("{} and {} are taken as the two ends of one many-to-many",
                                     first.describe(), second.describe()),
                         fmt::format("if they are, say so with [[mb::inverse(\"{}\")]] here; if not, give "
                                     "each its own [[mb::junction(\"name\")]]",
                                     first.field().field));
  }

  void check_junction_names(const End& end, const End& other) {
    if (other.junction_name().empty() || end.junction_name() <= other.junction_name()) return;
    diagnostics_
        .error(end.record->at(end.field().junction->where),
               fmt::format("{} names its junction '{}', and its inverse names it '{}'", end.describe(),
                           end.junction_name(), other.junction_name()),
               "give the name once, or the same name twice")
        .remarks.push_back({other.record->at(other.field().junction->where), "the other name is here"});
  }

  /// Two lists with no field to mirror would both take the child's `<parent>_id`.
  void refuse_shared_children() {
    Ends lone;
    std::ranges::copy_if(ends_, std::back_inserter(lone), [](const End& end) {
      return end.list() && !end.literal() && end.free() && end.resolution().role == Role::mirror;
    });
    for (const End& end : lone) {
      const End& first = *std::ranges::find(lone, end.record, &End::record);
      if (first == end) continue;
      const std::string& child = end.resolution().target->entry.name;
      diagnostics_
          .error(end.at(),
                 fmt::format("{} and {} both list '{}', and one column cannot tell them apart",
                             first.describe(), end.describe(), child),
                 fmt::format("give '{}' a reference for each list and pair them with "
                             "[[mb::inverse(\"field\")]], or mark a list [[mb::junction(\"name\")]]",
                             child))
          .remarks.push_back({first.at(), "the other list is here"});
      end.resolution().role = Role::broken;
    }
  }

  void pair_list_by_columns(const End& list) {
    const Names columns = child_columns(*list.record, list.index);
    for (const End& other : ends_) {
      if (other.record == list.record && other.index < list.index && other.list() &&
          other.resolution().role == Role::mirror && child_columns(*other.record, other.index) == columns) {
        diagnostics_.error(
            list.at(),
            fmt::format("{} is given twice for the columns ({})", list.describe(), join(columns, ", ")),
            "remove one, or correct its \"remote\" fields");
        list.resolution().role = Role::broken;
        return;
      }
    }
    for (const End& other : ends_) {
      if (faces(list, other) && other.free() && other.resolution().role == Role::owner &&
          other.field().local_fields == columns)
        return join_ends(list, other);
    }
  }

  /// A `one_to_one` with no column mirrors the other side's, which may be one of several.
  void pair_far_end(const End& end) {
    Ends owners;
    std::ranges::copy_if(ends_, std::back_inserter(owners), [&](const End& other) {
      return faces(end, other) && other.free() && other.resolution().role == Role::owner;
    });
    const auto prefer = [&](auto wanted) {
      if (std::ranges::any_of(owners, wanted)) std::erase_if(owners, std::not_fn(wanted));
    };
    prefer([&](const End& other) { return other.field().local_fields == end.field().remote_fields; });
    prefer([](const End& other) { return other.field().type == RelationshipType::one_to_one; });
    const bool choice_matters =
        overrides_action(end.field()) ||
        (!owners.empty() && owners.front().field().type != RelationshipType::one_to_one);
    if (owners.size() == 1 || (!owners.empty() && !choice_matters)) return join_ends(end, owners.front());
    diagnostics_.error(
        end.at(),
        fmt::format("{} has no \"local_fields\", and {} of '{}' could hold its foreign key", end.describe(),
                    owners.empty() ? "no relationship" : "several relationships",
                    end.resolution().target->entry.table),
        "name the columns that hold the foreign key in \"local_fields\", on exactly one side");
    end.resolution().role = Role::broken;
  }

  const Ends& ends_;
  Diagnostics& diagnostics_;
  bool failed_ = false;
};

}  // namespace

void pair_fields(Records& records, Diagnostics& diagnostics) {
  for (const Ends& ends : groups_of(records)) Pairing(ends, diagnostics).by_fields();
}

void pair_by_columns(Records& records, Diagnostics& diagnostics) {
  for (const Ends& ends : groups_of(records)) Pairing(ends, diagnostics).by_columns();
}

void copy_pairs(Duplicate& duplicate) {
  const Record& first = *duplicate.first;
  Record& record = duplicate.record;
  for (std::size_t at = 0; at < std::min(first.resolved.size(), record.resolved.size()); ++at) {
    const Relationship& field = record.entry.relationships[at];
    const bool alike = record.resolved[at].target == first.resolved[at].target &&
                       is_list(field) == is_list(first.entry.relationships[at]);
    if (alike && !field.cpp_target.empty()) record.resolved[at] = first.resolved[at];
  }
}

Names child_columns(const Record& parent, std::size_t relationship) {
  const ResolvedRelationship& resolution = parent.resolved[relationship];
  const Relationship& list = parent.entry.relationships[relationship];
  if (resolution.partner >= 0) return resolution.target->entry.relationships[resolution.partner].local_fields;
  if (list.cpp_target.empty() && !list.remote_fields.empty()) return list.remote_fields;
  return reference_columns(parent.stem(), parent.key_names());
}

}  // namespace mb::link
