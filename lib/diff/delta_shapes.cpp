// What differs within the values of a column of JSON.

#include <algorithm>

#include "diff/delta.hpp"
#include "support/ranges.hpp"

namespace mb {
namespace {

using Kind = ValueShape::Kind;

template <class Named>
std::vector<std::string> names_of(const std::vector<Named>& all) {
  std::vector<std::string> names;
  for (const Named& one : all) names.push_back(one.name);
  return names;
}

std::string step_to(const ValueShape& parent, const ValueShape& child) {
  return parent.kind == Kind::object ? "." + child.name : parent.kind == Kind::map ? "{}" : "[]";
}

class ShapeComparer {
 public:
  ShapeComparer(const ColumnNotes& notes, Diagnostics& diagnostics)
      : notes_(notes), diagnostics_(diagnostics) {}

  ShapeDelta delta;

  void compare(const ValueShape& before, const ValueShape& after, const Location& where) {
    if (before.kind == Kind::unknown || after.kind == Kind::unknown) {
      delta.has_unknown_parts = true;
    } else if (before.kind != after.kind && (before.kind != Kind::labels || after.kind != Kind::string)) {
      delta.mismatches.push_back({ShapeMismatch::Kind::retyped, path_, {}, where});
    } else if (after.kind == Kind::labels) {
      compare_labels(before, after);
    } else if (after.kind == Kind::object) {
      compare_members(before, after, where);
    } else if (!before.children.empty() && !after.children.empty()) {
      descend(before.children.front(), after, after.children.front(), where);
    }
  }

  /// With no earlier shape, any former name that the source gives may be in the rows.
  void assume(const ValueShape& after) {
    const std::vector<std::string> names =
        after.kind == Kind::labels ? names_of(after.labels) : names_of(after.children);
    for (const auto& [name, notes] : notes_of(notes_.parts, path_)) {
      const auto move_from = [&, to = name](const std::string& old, bool merges) {
        if (!holds(names, old)) delta.moves.push_back({path_, old, to, after.kind == Kind::object, merges});
      };
      for (const FormerName& former : notes.former_names) move_from(former.name.name, false);
      for (const LocatedString& replaced : notes.replaces) move_from(replaced.text, true);
    }
    delta.has_unknown_parts = delta.has_unknown_parts || after.kind == Kind::unknown;
    for (const ValueShape& child : after.children) {
      path_.push_back(step_to(after, child));
      assume(child);
      path_.pop_back();
    }
  }

 private:
  void descend(const ValueShape& before, const ValueShape& parent, const ValueShape& after,
               const Location& where) {
    path_.push_back(step_to(parent, after));
    if (before.nullable && !after.nullable)
      delta.mismatches.push_back({ShapeMismatch::Kind::required, path_, {}, where});
    compare(before, after, where);
    path_.pop_back();
  }

  void compare_labels(const ValueShape& before, const ValueShape& after) {
    const LabelDelta labels = match_labels(names_of(before.labels), names_of(after.labels),
                                           notes_of(notes_.parts, path_), diagnostics_);
    for (const LabelMove& move : labels.moves)
      delta.moves.push_back({path_, move.from, move.to, false, move.merges});
    for (const std::string& label : labels.added) delta.added.emplace_back(path_, label);
    for (const std::string& label : labels.removed) delta.moves.push_back({path_, label});
  }

  void compare_members(const ValueShape& before, const ValueShape& after, const Location& where) {
    const std::map<std::string, LabelNotes>& notes = notes_of(notes_.parts, path_);
    const LabelDelta members =
        match_labels(names_of(before.children), names_of(after.children), notes, diagnostics_, "member");
    const auto path_of = [&](const std::string& member) {
      ShapePath path = path_;
      path.push_back("." + member);
      return path;
    };
    for (const std::string& gone : members.removed) {
      const std::string successor = likely_successor(gone, members);
      delta.mismatches.push_back({ShapeMismatch::Kind::removed, path_of(gone), successor,
                                  successor.empty() ? where : notes_of(notes, successor).where});
    }
    for (const ValueShape& member : after.children) {
      const Location& place = notes_of(notes, member.name).where;
      if (holds(members.added, member.name)) {
        delta.added.emplace_back(path_, member.name);
        if (!member.nullable)
          delta.mismatches.push_back({ShapeMismatch::Kind::required, path_of(member.name), {}, place});
        continue;
      }
      const auto move = std::ranges::find(members.moves, member.name, &LabelMove::to);
      if (move != members.moves.end()) delta.moves.push_back({path_, move->from, member.name, true});
      descend(*std::ranges::find(before.children, move != members.moves.end() ? move->from : member.name,
                                 &ValueShape::name),
              after, member, place);
    }
  }

  const ColumnNotes& notes_;
  Diagnostics& diagnostics_;
  ShapePath path_;
};

}  // namespace

ShapeDelta compare_shapes(const Column& before, const Column& after, const ColumnNotes& notes,
                          Diagnostics& diagnostics) {
  ShapeComparer comparer(notes, diagnostics);
  if (before.shape) {
    comparer.compare(*before.shape, *after.shape, notes.where);
  } else {
    comparer.assume(*after.shape);
  }
  return std::move(comparer.delta);
}

}  // namespace mb
