#pragma once

// The ways in which a unit can change what a record means. Each is a question about which of some
// declarations, macros or libraries come before a place.

#include <compare>

#include "sources/graph/source_files.hpp"

namespace mb::sources {

/// One identity for two, in this order.
constexpr std::uint64_t mix(std::uint64_t first, std::uint64_t second) {
  const std::uint64_t spread = first * 0x9E3779B97F4A7C15;
  return (spread ^ (spread >> 29U)) * 0xBF58476D1CE4E5B9 + second;
}

/// How far the scanner looks into what a name denotes.
struct Depth {
  /// It needs the class's definition, even one that only follows the marked file.
  bool complete = false;
  /// It describes the class, and each class that its members lead to.
  bool embedded = false;
  /// The types of member functions count.
  bool probed = false;

  /// Short of those, how much of a class counts.
  enum class Extent : std::uint8_t {
    /// All that decides its size and its members.
    whole,
    /// The same, but of its fields' classes only the names: they are references.
    record,
    name
  } extent = Extent::whole;

  bool is_plain() const { return !complete && !embedded && !probed; }
  auto operator<=>(const Depth&) const = default;
};

/// Part of a file.
struct Place {
  /// As `to`: on to the end of the unit.
  static constexpr Position onward = ~Position();
  const SourceFile* file = nullptr;
  Position from = 0;
  Position to = 0;

  auto operator<=>(const Place&) const = default;
};

/// A piece of text that a record's meaning may depend on.
struct Piece {
  enum class Kind : std::uint8_t {
    declaration,
    /// The using-directives that lead to a declaration from its place of use.
    route,
    /// The conditions around a macro's definition.
    macro,
    /// The same, and what it expands to at its place of use.
    expansion,
    /// The conditions around an include.
    gate,
    /// What decides a file's namespaces.
    frame,
    /// All that a file says.
    text,
    /// The same for a file that only a library includes.
    hook,
    /// The closure's operators that are not constexpr, whose types a probe may ask for.
    operators,
    /// The macros that configure the marked file's own libraries; or, with an index of 1, any library.
    settings
  };
  const SourceFile* file = nullptr;
  Kind kind = Kind::declaration;
  /// In the outline's list of its kind.
  std::uint32_t index = 0;
  Depth depth;
  /// For a route and an expansion.
  Place use;

  auto operator<=>(const Piece&) const = default;
};

struct PieceHash {
  std::size_t operator()(const Piece& piece) const noexcept {
    const std::uint64_t own = mix(mix(piece.file->id, static_cast<std::uint64_t>(piece.kind)), piece.index);
    return piece.use.file == nullptr ? own : mix(mix(own, piece.use.file->id), piece.use.from);
  }
};

struct Candidate {
  Piece piece;
  Position position = 0;
  /// Equal for two candidates that do the same, as do two declarations of one class.
  std::uint64_t identity = 0;
  /// The identity says all, so the piece itself is of no interest.
  bool is_bare = false;
  /// A macro's definition that leaves nothing of the earlier ones.
  bool overrides = false;
  /// An `#undef` that does nothing unless another candidate came first.
  bool is_idle = false;
  /// For a declaration that a using-directive may lead to.
  Piece route;

  /// What counts once it is there.
  void add_pieces(std::vector<Piece>& pieces) const {
    if (!is_bare) pieces.push_back(piece);
    if (route.file != nullptr) pieces.push_back(route);
  }
};

struct Question {
  enum class Kind : std::uint8_t {
    /// Which of the candidates come before the place?
    declarations,
    /// The same, and in which order?
    macros,
    /// Which of the libraries come before it?
    libraries,
    /// The same for a condition on one of the implementation's own macros, which its headers above are
    /// trusted to settle.
    reserved_libraries,
    /// Which of the candidates come in time to configure the libraries?
    settings,
    /// Which includes before it are not found?
    gaps,
    /// Is its file included inside something?
    nesting
  };
  Kind kind = Kind::declarations;
  Place place;
  std::vector<Candidate> candidates;
  FileList libraries;
  /// The name that it is about, if any.
  Name name = 0;
};

}  // namespace mb::sources
