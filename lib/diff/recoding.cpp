#include "diff/recoding.hpp"

#include <algorithm>

#include "support/ranges.hpp"

namespace mb {
namespace {

bool holds_numbers(const LabelSet& set) {
  return set.storage == EnumStorage::number || set.storage == EnumStorage::either;
}

std::string number_in(const Domain& domain, const std::string& number) {
  if (parts_of(domain).family != Family::boolean) return number;
  return number == "0" ? "false" : number == "1" ? "true" : number;
}

/// A type that mb does not know may hold either, and then gets what the column held before.
std::string stored_as(const LabelSet& set, const Domain& domain, const std::string& label, bool was_number) {
  const std::string& number = std::ranges::find(set.labels, label, &StoredLabel::name)->number;
  const bool as_number =
      set.storage == EnumStorage::number || (set.storage == EnumStorage::either && was_number);
  return as_number && !number.empty() ? number_in(domain, number) : label;
}

bool moves_any(const std::vector<LabelMove>& moves) {
  return std::ranges::any_of(moves, [](const LabelMove& move) { return move.from != move.to; });
}

}  // namespace

std::vector<LabelMove> moves_from_text(const LabelSet& set) {
  const std::vector<std::string> labels = set.names();
  std::vector<LabelMove> moves;
  for (const auto& [label, notes] : *set.notes) {
    std::vector<std::string> olds;
    for (const FormerName& former : notes.former_names) olds.push_back(former.name.name);
    for (const LocatedString& replaced : notes.replaces) olds.push_back(replaced.text);
    for (const std::string& old : olds) {
      if (!holds(labels, old)) moves.push_back({old, label, true});
    }
  }
  return moves;
}

Conversion recode(const ColumnPair& column, const LabelSet& before, const LabelSet& after,
                  const LabelDelta& labels) {
  Conversion conversion{.recodes = true};
  for (const StoredLabel& label : before.labels) {
    const auto move = std::ranges::find(labels.moves, label.name, &LabelMove::from);
    const bool is_moved = move != labels.moves.end();
    for (const bool as_number : {true, false}) {
      if (as_number ? !holds_numbers(before) || label.number.empty() : before.storage == EnumStorage::number)
        continue;
      const std::string old = as_number ? number_in(column.before->domain, label.number) : label.name;
      if (holds(labels.removed, label.name)) {
        conversion.removed.push_back(old);
      } else {
        const std::string now =
            stored_as(after, column.after->domain, is_moved ? move->to : label.name, as_number);
        conversion.moves.push_back({old, now, is_moved && move->merges});
        conversion.exhaustive = conversion.exhaustive || (as_number && old != now);
      }
    }
  }
  // A number that stood for nothing must not come to stand for something, but stray text can stay as it is.
  conversion.exhaustive =
      conversion.exhaustive || (after.storage == EnumStorage::number && moves_any(conversion.moves));
  if (!conversion.exhaustive)
    std::erase_if(conversion.moves, [](const LabelMove& move) { return move.from == move.to; });
  return conversion;
}

std::optional<Conversion> recode_unknown(const ColumnPair& column, const LabelSet& after) {
  const TypeParts from = parts_of(column.before->domain);
  if (from.array != parts_of(column.after->domain).array) return std::nullopt;
  Conversion conversion{.recodes = true};
  if (from.holds_numbers() && !holds_numbers(after)) {
    conversion.exhaustive = true;
    for (const StoredLabel& label : after.labels) {
      const std::string& number = notes_of(*after.notes, label.name).number;
      // Labels that are numerals stand for themselves.
      if (number.empty() || label.name.find_first_not_of("-0123456789") == std::string::npos)
        return std::nullopt;
      conversion.moves.push_back({number, label.name});
    }
  } else if (from.family == Family::text && after.home == LabelSet::Home::column) {
    conversion.moves = moves_from_text(after);
    if (after.storage == EnumStorage::number) {
      for (const StoredLabel& label : after.labels) conversion.moves.push_back({label.name, label.name});
    }
    for (LabelMove& move : conversion.moves) move.to = stored_as(after, column.after->domain, move.to, false);
  }
  return moves_any(conversion.moves) ? std::optional(conversion) : std::nullopt;
}

}  // namespace mb
