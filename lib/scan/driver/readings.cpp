#include "scan/driver/readings.hpp"

#include <clang/AST/ASTConsumer.h>
#include <clang/Lex/Lexer.h>

#include <algorithm>

#include "model/entry_json.hpp"
#include "scan/driver/ranges.hpp"
#include "scan/marked_declarations.hpp"
#include "sources/paths.hpp"

namespace mb::scan {
namespace {

using namespace clang;
using sources::FileReading;
using sources::UsedRange;

/// What has been gathered for one file.
struct FileRecords {
  std::vector<Entry> entries;
  std::set<Diagnostic> diagnostics;
  std::vector<const Decl*> consulted;
  /// These ranges hold the file's marks.
  std::vector<UsedDeclaration> attrs;
  bool lacks_definition = false;
  /// Clang found these errors while instantiating what mb asked for.
  std::vector<std::size_t> late_errors;
};

class MarkedFileWatcher final : public PPCallbacks {
 public:
  MarkedFileWatcher(ParseContext& parse_context, const SourceManager& sources, std::vector<FileID>& marked)
      : parse_context_(parse_context), sources_(sources), marked_(marked) {}

  void FileChanged(SourceLocation place, FileChangeReason reason, SrcMgr::CharacteristicKind /*kind*/,
                   FileID /*previous*/) override {
    if (reason == EnterFile &&
        parse_context_.request.marked_lines.contains(parse_context_.path_of(sources_, place)))
      marked_.push_back(sources_.getFileID(place));
  }

 private:
  ParseContext& parse_context_;
  const SourceManager& sources_;
  std::vector<FileID>& marked_;
};

class ReadingConsumer final : public ASTConsumer {
 public:
  ReadingConsumer(CompilerInstance& compiler, ParseContext& parse_context, const ErrorLog& log)
      : compiler_(compiler),
        sources_(compiler.getSourceManager()),
        parse_context_(parse_context),
        log_(log),
        attributes_(watch_attributes(compiler.getPreprocessor())) {
    compiler.getPreprocessor().addPPCallbacks(
        std::make_unique<MarkedFileWatcher>(parse_context, sources_, entered_));
  }

  /// A marked file is parsed whole, as a record may stand inside one of its functions.
  bool shouldSkipFunctionBody(Decl* function) override {
    const SourceLocation place = sources_.getExpansionLoc(function->getLocation());
    return !parse_context_.request.marked_lines.contains(parse_context_.path_of(sources_, place));
  }

  void HandleTranslationUnit(ASTContext& context) override {
    // After a fatal error Clang would instantiate nothing.
    compiler_.getDiagnostics().Reset(/*soft=*/true);
    Unit unit(compiler_.getSema(), parse_context_.request.root);
    for (const FileID file : entered_) add_marked_lines(file);
    for (const AttributeOccurrence& occurrence : attributes_->occurrences) {
      FileRecords& file = file_at(occurrence.where);
      file.attrs.push_back({occurrence.where});
      const auto stray =
          report_stray(unit, occurrence, log_.up_to(sources_.getExpansionLoc(occurrence.where)).empty());
      if (!stray) continue;
      file.diagnostics.insert(*stray);
      strays_.emplace_back(sources_.getExpansionLoc(occurrence.where), *stray);
    }
    for (Decl* decl : attributes_->declarations) read(unit, *decl);
    files_.erase("");
    for (auto& [path, file] : files_) parse_context_.reply.readings[path] = finish(file, context);
  }

 private:
  FileRecords& file_at(SourceLocation place) {
    return files_[parse_context_.path_of(sources_, sources_.getExpansionLoc(place))];
  }

  SourceLocation end_of_line(FileID file, unsigned line) const {
    return sources_.translateLineCol(file, line, std::numeric_limits<int>::max());
  }

  /// A mark that this unit has skipped, or made nothing of, may count in another.
  void add_marked_lines(FileID file) {
    const std::string& path = parse_context_.path_of(sources_, file);
    FileRecords& gathered = files_[path];
    for (const unsigned line : parse_context_.request.marked_lines.at(path))
      gathered.attrs.push_back({{sources_.translateLineCol(file, line, 1), end_of_line(file, line)}});
  }

  void read(Unit& unit, Decl& decl) {
    const std::size_t known_errors = log_.errors.size();
    const bool is_repeat = !decl.isInvalidDecl() && !read_.insert(decl.getCanonicalDecl()).second;
    MarkedDeclaration result = read_marked(unit, decl, is_repeat);
    FileRecords& own = file_at(decl.getLocation());
    own.attrs.push_back({decl.getEndLoc()});
    if (result.is_record) own.consulted.push_back(&decl);

    // The entry of an explicit instantiation belongs to the file that has it.
    std::set<FileRecords*> owners;
    for (Entry& entry : result.entries) {
      const std::string path =
          parse_context_.files->real_path(sources::joined(parse_context_.request.root, entry.where.file));
      if (!entry.is_template) owners.insert(&files_[path]);
      files_[path].entries.push_back(std::move(entry));
    }
    if (owners.empty()) owners.insert(&own);
    for (FileRecords* owner : owners) {
      owner->diagnostics.insert(result.diagnostics.begin(), result.diagnostics.end());
      for (std::size_t at = known_errors; at < log_.errors.size(); ++at) owner->late_errors.push_back(at);
      if (!result.is_record) continue;
      owner->consulted.insert(owner->consulted.end(), result.consulted.begin(), result.consulted.end());
      owner->lacks_definition = owner->lacks_definition || result.lacks_definition;
    }
    add_instantiations(decl);
  }

  void add_instantiations(const Decl& decl) {
    const auto* record = dyn_cast<CXXRecordDecl>(&decl);
    const ClassTemplateDecl* generic = record != nullptr ? record->getDescribedClassTemplate() : nullptr;
    if (generic == nullptr) return;
    for (const ClassTemplateSpecializationDecl* bound : generic->specializations()) {
      for (const Decl* each : bound->Decl::redecls()) {
        const auto* written = cast<ClassTemplateSpecializationDecl>(each)->getTemplateArgsAsWritten();
        if (written == nullptr) continue;
        FileRecords& file = file_at(written->getLAngleLoc());
        file.attrs.push_back({{written->getLAngleLoc(), written->getRAngleLoc()}});
        file.consulted.push_back(each);
      }
    }
  }

  /// Returns the end of the last line that holds a part of the declarations, where a missing `;` is reported.
  SourceLocation end_of(const std::vector<UsedDeclaration>& declarations) const {
    SourceLocation last;
    for (const UsedDeclaration& used : declarations) {
      if (used.is_optional || used.range.getEnd().isInvalid()) continue;
      const SourceLocation end = sources_.getExpansionRange(used.range.getEnd()).getEnd();
      if (last.isInvalid() || sources_.isBeforeInTranslationUnit(last, end)) last = end;
    }
    if (last.isInvalid()) return last;
    return end_of_line(sources_.getFileID(last), sources_.getSpellingLineNumber(last));
  }

  bool is_used(SourceLocation place, const std::vector<UsedRange>& ranges) {
    if (place.isInvalid()) return false;
    const auto [file, offset] = sources_.getDecomposedExpansionLoc(place);
    const std::string& path = parse_context_.path_of(sources_, file);
    return std::ranges::any_of(ranges, [&, at = offset](const UsedRange& range) {
      return !range.is_optional && range.begin <= at && at < range.end && range.file == path;
    });
  }

  FileReading finish(FileRecords& file, const ASTContext& context) {
    Uses uses = find_uses(file.consulted);
    uses.declarations.insert(uses.declarations.end(), file.attrs.begin(), file.attrs.end());
    FileReading reading{.lacks_definition = file.lacks_definition || uses.lacks_definition,
                        .uses = ranges_of(uses.declarations, context, parse_context_)};
    for (const auto& [where, stray] : strays_) {
      if (is_used(where, reading.uses)) file.diagnostics.insert(stray);
    }
    const SourceLocation end = end_of(uses.declarations);
    std::vector<const ClangError*> obstacles =
        end.isValid() ? log_.up_to(end) : std::vector<const ClangError*>();
    for (std::size_t at = 0; at < log_.errors.size(); ++at) {
      const ClangError& error = log_.errors[at];
      if (error.follows_generated && error.is_missing_header) continue;
      const bool spoils =
          uses.has_invalid || is_used(error.where, reading.uses) || llvm::is_contained(file.late_errors, at);
      if (spoils && !llvm::is_contained(obstacles, &error)) obstacles.push_back(&error);
    }
    reading.parsed = obstacles.empty();
    report(obstacles, file, reading);
    reading.complete = std::ranges::count(reading.diagnostics, Severity::error, &Diagnostic::severity) == 0;
    if (reading.complete) reading.entries = format_entries(file.entries, EntryAudience::mb_itself);
    return reading;
  }

  static void report(const std::vector<const ClangError*>& obstacles, const FileRecords& file,
                     FileReading& reading) {
    constexpr std::size_t max_errors = 20;
    for (const ClangError* error : obstacles) {
      if (!error->undeclared.empty()) reading.undeclared.push_back(error->undeclared);
      if (reading.diagnostics.size() < max_errors) reading.diagnostics.push_back(error->diagnostic);
      // After a missing header, what Clang made of the rest says nothing about the user's code.
      if (error->is_missing_header) return;
    }
    reading.diagnostics.insert(reading.diagnostics.end(), file.diagnostics.begin(), file.diagnostics.end());
  }

  CompilerInstance& compiler_;
  const SourceManager& sources_;
  ParseContext& parse_context_;
  const ErrorLog& log_;
  std::shared_ptr<AttributeLog> attributes_;
  std::vector<FileID> entered_;
  llvm::DenseSet<const Decl*> read_;
  std::map<std::string, FileRecords> files_;
  std::vector<std::pair<SourceLocation, Diagnostic>> strays_;
};

}  // namespace

std::unique_ptr<ASTConsumer> make_reading_consumer(CompilerInstance& compiler, ParseContext& parse_context,
                                                   const ErrorLog& log) {
  return std::make_unique<ReadingConsumer>(compiler, parse_context, log);
}

}  // namespace mb::scan
