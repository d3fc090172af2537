#include "scan/driver/file_system.hpp"

#include "sources/paths.hpp"
#include "support/encoding.hpp"
#include "support/files.hpp"
#include "support/hash.hpp"

namespace mb::scan {
namespace {

namespace vfs = llvm::vfs;

class TextFile final : public vfs::File {
 public:
  TextFile(vfs::Status status, const std::string& text) : status_(std::move(status)), text_(text) {}

  llvm::ErrorOr<vfs::Status> status() override { return status_; }
  llvm::ErrorOr<std::unique_ptr<llvm::MemoryBuffer>> getBuffer(const llvm::Twine& name, std::int64_t /*size*/,
                                                               bool /*terminated*/,
                                                               bool /*is_volatile*/) override {
    return llvm::MemoryBuffer::getMemBuffer(text_, name.str());
  }
  std::error_code close() override { return {}; }

 private:
  vfs::Status status_;
  const std::string& text_;
};

}  // namespace

UnitFileSystem::UnitFileSystem(const sources::UnitRequest& request)
    : ProxyFileSystem(vfs::getRealFileSystem()), request_(request) {
  if (request.main_text.empty()) return;
  const vfs::Status status(request.main_file, vfs::getNextVirtualUniqueID(), {}, 0, 0,
                           request.main_text.size(), llvm::sys::fs::file_type::regular_file,
                           llvm::sys::fs::all_read);
  contents_[real_path(request.main_file)] = {status, request.main_text};
}

const std::string& UnitFileSystem::real_path(const std::string& path) {
  const auto [known, added] = real_paths_.try_emplace(path);
  if (!added) return known->second;
  llvm::SmallString<256> real;
  std::error_code ignored;
  return known->second = llvm::sys::fs::real_path(path, real) ? fs::weakly_canonical(path, ignored).string()
                                                              : real.str().str();
}

llvm::ErrorOr<const UnitFileSystem::Content*> UnitFileSystem::load(const std::string& path) {
  const std::error_code missing = std::make_error_code(std::errc::no_such_file_or_directory);
  if (sources::is_hidden_from_scan(request_.root, path)) return missing;
  // Most look-ups fail, and need no real path.
  if (request_.overlay.empty() && path != request_.main_file && !llvm::sys::fs::exists(path)) {
    absent.insert(path);
    return missing;
  }
  const std::string real = real_path(path);
  if (const auto known = contents_.find(real); known != contents_.end()) return &known->second;
  const auto stand_in = request_.overlay.find(real);
  const std::string& source = stand_in == request_.overlay.end() ? real : stand_in->second;
  llvm::ErrorOr<vfs::Status> status = getUnderlyingFS().status(source);
  if (!status) {
    // The path may be a folder that only the overlay has.
    const auto below = request_.overlay.lower_bound(real + "/");
    if (below != request_.overlay.end() && sources::is_below(below->first, real)) {
      status = vfs::Status(real, vfs::getNextVirtualUniqueID(), {}, 0, 0, 0,
                           llvm::sys::fs::file_type::directory_file, llvm::sys::fs::all_all);
    }
  }
  if (!status) {
    absent.insert(path);
    return missing;
  }
  Content content{*status};
  // A device or a pipe reads as empty: it could be endless.
  if (status->isRegularFile()) {
    try {
      content.text = read_bytes(source, sources::max_source_bytes);
      if (request_.queries.empty()) digests[real] = sha256_hex(content.text);
      content.text = decode_text(std::move(content.text), sources::name_in(request_.root, real));
    } catch (const Error& error) {
      problems.insert(problems.end(), error.diagnostics().begin(), error.diagnostics().end());
      return std::make_error_code(std::errc::io_error);
    }
  }
  content.status = vfs::Status::copyWithNewSize(*status, content.text.size());
  return &(contents_[real] = std::move(content));
}

llvm::ErrorOr<vfs::Status> UnitFileSystem::status(const llvm::Twine& path) {
  if (path.str() == request_.preamble) return getUnderlyingFS().status(path);
  const llvm::ErrorOr<const Content*> content = load(path.str());
  if (!content) return content.getError();
  return vfs::Status::copyWithNewName((*content)->status, path);
}

llvm::ErrorOr<std::unique_ptr<vfs::File>> UnitFileSystem::openFileForRead(const llvm::Twine& path) {
  if (path.str() == request_.preamble) return getUnderlyingFS().openFileForRead(path);
  const llvm::ErrorOr<const Content*> content = load(path.str());
  if (!content) return content.getError();
  return std::make_unique<TextFile>(vfs::Status::copyWithNewName((*content)->status, path), (*content)->text);
}

}  // namespace mb::scan
