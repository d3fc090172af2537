#include "support/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstring>
#include <utility>

#include "mb/diagnostic.hpp"
#include "support/encoding.hpp"

namespace mb {
namespace {

Error file_error(std::string_view verb, const fs::path& path, int code) {
  const char* help = "check the path";
  if (code == ENOSPC || code == EDQUOT || code == EFBIG)
    help = "free some disk space, and run the command again";
  if (code == EACCES || code == EPERM || code == EROFS)
    help = "check its permissions, and those of its folder";
  return Error({path.string()}, fmt::format("cannot {}: {}", verb, std::strerror(code)), help);
}

Error too_large(const std::string& name, std::size_t limit) {
  return Error({name}, fmt::format("the file is larger than the limit of {} MiB", limit >> 20U),
               "check that this is the right file, or split it");
}

bool write_all(int descriptor, std::string_view content) {
  while (!content.empty()) {
    const ssize_t written = ::write(descriptor, content.data(), content.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) content.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

}  // namespace

std::string read_descriptor(int descriptor, const std::string& name, std::size_t limit) {
  struct stat status{};
  const bool sized = ::fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
  if (sized && static_cast<std::size_t>(status.st_size) > limit) throw too_large(name, limit);
  std::string bytes(sized ? static_cast<std::size_t>(status.st_size) + 1 : 4096, '\0');
  std::size_t filled = 0;
  while (true) {
    if (filled > limit) throw too_large(name, limit);
    if (filled == bytes.size()) bytes.resize(std::min(filled * 2, limit + 1));
    const ssize_t count = ::read(descriptor, bytes.data() + filled, bytes.size() - filled);
    if (count == 0) break;
    if (count < 0 && errno != EINTR) throw file_error("read the file", name, errno);
    if (count > 0) filled += static_cast<std::size_t>(count);
  }
  bytes.resize(filled);
  return bytes;
}

std::string read_bytes(const fs::path& path, std::size_t limit) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.get() < 0) throw file_error("read the file", path, errno);
  return read_descriptor(file.get(), path.string(), limit);
}

std::string read_text(const fs::path& path, std::size_t limit) {
  return decode_text(read_bytes(path, limit), path.string());
}

void write_atomically(const fs::path& path, std::string_view content, Durability durability) {
  std::error_code failure;
  // Renaming over a device or a pipe, as in `-o /dev/stdout`, would replace it rather than write to it.
  if (fs::is_other(path, failure)) {
    const Descriptor device(::open(path.c_str(), O_WRONLY | O_CLOEXEC));
    if (device.get() < 0 || !write_all(device.get(), content))
      throw file_error("write the file", path, errno);
    return;
  }
  const fs::path target = fs::is_symlink(path, failure) ? fs::weakly_canonical(path) : fs::absolute(path);
  fs::create_directories(target.parent_path(), failure);
  if (failure) throw file_error("make the folder", target.parent_path(), failure.value());

  static std::atomic<unsigned> serial;
  const fs::path draft = target.parent_path() / fmt::format(".mb-{}-{}.tmp", ::getpid(), serial++);
  const Descriptor file(::open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666));
  const bool synced = durability == Durability::synced;
  if (file.get() < 0 || !write_all(file.get(), content) || (synced && ::fsync(file.get()) != 0) ||
      ::rename(draft.c_str(), target.c_str()) != 0) {
    const int code = errno;
    ::unlink(draft.c_str());
    throw file_error("write the file", path, code);
  }
  if (synced) sync_folder(target.parent_path());
}

void sync_folder(const fs::path& folder) {
  // Some file systems cannot sync a folder, and there is nothing better to do on those.
  const Descriptor handle(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (handle.get() >= 0) ::fsync(handle.get());
}

Descriptor::Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}

Descriptor& Descriptor::operator=(Descriptor&& other) noexcept {
  std::swap(number_, other.number_);
  return *this;
}

void Descriptor::close() {
  if (number_ >= 0) ::close(std::exchange(number_, -1));
}

Descriptor lock_exclusively(const fs::path& path) {
  Descriptor handle(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (handle.get() < 0) throw file_error("lock it", path, errno);
  while (::flock(handle.get(), LOCK_EX) != 0) {
    if (errno != EINTR) throw file_error("lock it", path, errno);
  }
  return handle;
}

TemporaryFolder::TemporaryFolder(std::string_view prefix, const fs::path& parent) {
  std::string pattern = (parent / fmt::format("{}-XXXXXX", prefix)).string();
  if (::mkdtemp(pattern.data()) == nullptr) throw file_error("make a temporary folder", parent, errno);
  path_ = fs::canonical(pattern);
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace mb
