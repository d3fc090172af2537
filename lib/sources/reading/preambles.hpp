#pragma once

// Most of the time to parse a model header goes to the standard headers, which rarely change. They are
// precompiled once for all the marked files that have the same flags.

#include "sources/reading/parser.hpp"

namespace mb::sources {

class Preambles {
 public:
  Preambles(Survey& survey, Parser& parser) : survey_(survey), parser_(parser) {}

  /// Makes the library headers of this file a part of its preamble, whether or not it is parsed this time.
  void enrol(const SourceFile& file, const Setup& setup);

  /// The precompiled header for a unit of these files; empty when it could change what one of them means, or
  /// would not pay. `sharers` counts the files about to be parsed.
  std::string for_unit(const FileList& files, const Setup& setup, std::size_t sharers);

 private:
  const std::string& family_of(const Setup& setup);
  std::string build(const std::string& key, const Setup& setup, const std::string& text,
                    const FileSet& known);
  bool would_pay(std::size_t sharers) const;

  Survey& survey_;
  Parser& parser_;
  std::map<const Setup*, std::string> families_;
  std::set<std::pair<const SourceFile*, const Setup*>> waiting_;
  /// By family, the names to include.
  std::map<std::string, std::set<std::string>> headers_;
  std::map<std::string, std::string> ready_;
};

}  // namespace mb::sources
