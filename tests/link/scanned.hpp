#pragma once

// Cases that are written in C++ and go through the real scanner. A scan takes a second, so the records of all
// cases share one unit, each in a namespace of its own, and each case links only its own entries.

#include <string>
#include <vector>

#include "engines/list.hpp"
#include "harness/workspace.hpp"
#include "link/link.hpp"

namespace mb::test {

class Scanned {
 public:
  /// Makes the records part of the shared unit. Line 1 is the one after the opening quote.
  Scanned(std::string name, std::string records);

  /// As the scanner gives them: provisional.
  std::vector<Entry> entries() const;

  static const std::vector<const Scanned*>& all();
  const std::string& name() const { return name_; }

 private:
  std::string name_;
  std::string records_;
};

/// The result of a link, as text that is easy to compare.
class Linking {
 public:
  /// Where it succeeds, also checks that every other route from these entries leads to the same schema.
  explicit Linking(const std::vector<Entry>& entries, const Config& config = {});

  /// As in `id uuid, author_id uuid?, n bigint = 0 | key(id) index(author_id) fk(author_id -> author.id
  /// restrict)`. A name with no schema is in `public`.
  std::string table(const std::string& name) const;
  Words tables() const;
  const Table& raw(const std::string& name) const;
  /// The former names of `table` or `table:column`; a derived one has a `~` in front.
  Words former_names(const std::string& object) const;

  DesiredSchema desired;
  /// A line each, as in `3: message`, `1: note: remark` and `help: remedy`.
  std::string errors;
  std::string warnings;
};

/// Entries with only the public keys, one a line. Each has an `id` and the usual value for any key that it
/// leaves out. An apostrophe stands for a double quote, and a backquote for an apostrophe.
std::vector<Entry> literal_entries(const Words& objects);

}  // namespace mb::test

/// A test with `records`, a Scanned, and `link(config)`.
#define SCANNED_TEST(suite, name, source)                                \
  const ::mb::test::Scanned suite##name##_records(#suite #name, source); \
  struct suite##name##_body {                                            \
    const ::mb::test::Scanned& records = suite##name##_records;          \
    ::mb::test::Linking link(const ::mb::Config& config = {}) const {    \
      return ::mb::test::Linking(records.entries(), config);             \
    }                                                                    \
    void run() const;                                                    \
  };                                                                     \
  TEST(suite, name) { suite##name##_body().run(); }                      \
  void suite##name##_body::run() const
