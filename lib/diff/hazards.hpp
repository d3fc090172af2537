#pragma once

// The policy: how risky each change is, what to tell the user, and which consent covers it.

#include <string>
#include <vector>

#include "diff/delta.hpp"
#include "diff/diff.hpp"
#include "diff/hazard_code.hpp"

namespace mb {

struct Hazard {
  Risk risk = Risk::safe;
  HazardCode code = HazardCode::none;
  /// The text is stored with the change, so it holds no path and no C++ spelling.
  std::string text;
  /// The remedy says what to write or do instead.
  std::string remedy;
  Location where;
  /// Any of these names, given to `--allow`, covers the hazard. Messages offer the first. A change that needs
  /// no consent may have names too, so that allowing it is no error.
  std::vector<std::string> names;
  /// Rows or values are lost for good. Other destructive changes abort rather than lose one.
  bool drops_data = false;
  std::vector<Remark> remarks;

  void set(Risk new_risk, HazardCode new_code) {
    risk = new_risk;
    code = new_code;
  }
};

inline void append_names(std::vector<std::string>& names, const std::vector<std::string>& more) {
  names.insert(names.end(), more.begin(), more.end());
}

/// Returns `[[mb::name("argument")]]`, to paste into C++.
std::string attribute_text(std::string_view name, const std::string& argument);
std::string label_removal_hazard(const QualifiedName& set, const std::string& label);

class HazardAnalyzer {
 public:
  HazardAnalyzer(const SchemaSpec& before, const DesiredSchema& after, const Delta& delta, bool online,
                 StoredPlace stored_place);

  Hazard dropped_table(const QualifiedName& old_name) const;
  Hazard dropped_view(const QualifiedName& name) const;
  Hazard dropped_column(const TablePair& table, const Column& column) const;
  Hazard dropped_constraint(const TablePair& table, const OldConstraint& old) const;
  Hazard added_constraint(const TablePair& table, const Constraint& added, change::Method method) const;
  Hazard removed_label(const TablePair& table, const ColumnPair& column, const std::string& label) const;
  Hazard converted(const TablePair& table, const ColumnPair& column) const;
  /// Returns a hazard for each part of an embedded value that changes.
  std::vector<Hazard> reshaped(const TablePair& table, const ColumnPair& column) const;
  Hazard added_column(const TablePair& table, const Column& column) const;
  Hazard made_required(const TablePair& table, const ColumnPair& column) const;
  Hazard filled(const TablePair& table, const std::string& column, bool blocks_others) const;
  Hazard moved_links(const LinkMove& move) const;
  Hazard row_security(const TablePair& table) const;
  Hazard taken_over(const TablePair& table) const;

  Location place_of(const QualifiedName& table, const std::string& column = {}) const;
  const ColumnNotes& notes_for(const TablePair& table, const std::string& column) const;

 private:
  /// Returns the name to offer to `--allow` for a part of a table, and then its other spellings.
  static std::vector<std::string> names_of(const TablePair& table, const std::string& old_part,
                                           const std::string& part = {});
  /// Says how to shorten a lock, which `--online` may or may not avoid. Some engines have no such option.
  std::string lock_remedy(bool online_avoids_it) const;
  const Relink* relink_of(const TablePair& table, const std::string& old_column) const;
  static Hazard recoded(const ColumnPair& column, Hazard hazard);
  Hazard kept_storage(const TablePair& table, const ColumnPair& column, Hazard hazard) const;
  Hazard dropped_lookup(const QualifiedName& old_name, Hazard hazard) const;
  void offer_table_rename(const QualifiedName& old_name, Hazard& hazard) const;
  void offer_column_rename(const TablePair& table, const Column& column, Hazard& hazard) const;

  const SchemaSpec& before_;
  const DesiredSchema& after_;
  const Delta& delta_;
  bool online_;
  StoredPlace stored_place_;
  std::multimap<QualifiedName, const Relink*> relinks_;
  /// Each move is listed under the child's new name, and under the old name of a junction that is dropped.
  std::multimap<QualifiedName, const LinkMove*> link_moves_;
  /// This finds new records by the names of their columns.
  std::multimap<std::string, QualifiedName> created_by_column_;
};

}  // namespace mb
