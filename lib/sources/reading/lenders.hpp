#pragma once

// What a marked file may borrow when no compile command includes it: flags, and headers to come before it.

#include "sources/survey.hpp"

namespace mb::sources {

struct Lender {
  const Setup* setup = nullptr;
  std::string command;
  std::size_t nearness = 0;
};

/// One for each set of flags under which the file's includes are found, the nearest first. There is at least
/// one.
std::vector<Lender> lenders_for(const SourceFile& file, Survey& survey);

/// For each of the names, the one header of the project that seems to define it.
FileList headers_that_define(const Words& names, Survey& survey);

/// A few files that include it, though no command reaches them either.
FileList includers_of(const SourceFile& file, const Setup& setup, Survey& survey);

}  // namespace mb::sources
