#pragma once

// Reading and writing files. Every failure is an Error that names the file.

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace mb {

namespace fs = std::filesystem;

inline constexpr std::size_t max_file_bytes = std::size_t{512} << 20U;

/// Reads a file's bytes as they are. A file over `limit` is refused before it is read.
std::string read_bytes(const fs::path& path, std::size_t limit = max_file_bytes);
/// Reads a file, and passes it through decode_text.
std::string read_text(const fs::path& path, std::size_t limit = max_file_bytes);
/// Reads an open file or pipe to its end.
std::string read_descriptor(int descriptor, const std::string& name, std::size_t limit = max_file_bytes);

/// Whether a write waits for fsync. Only a cache can do without that.
enum class Durability { synced, cache };

/// Readers see the old content or the new, never a part. Makes the folders that are missing.
void write_atomically(const fs::path& path, std::string_view content,
                      Durability durability = Durability::synced);
/// Makes the renames and removals in a folder last through a power cut.
void sync_folder(const fs::path& folder);

/// Closes an open file when it goes out of scope.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept;
  Descriptor& operator=(Descriptor&& other) noexcept;
  ~Descriptor() { close(); }

  int get() const { return number_; }
  void close();

 private:
  int number_;
};

/// Waits for an exclusive lock on an existing file or folder, and holds it until the result goes out of
/// scope or the process dies.
Descriptor lock_exclusively(const fs::path& path);

/// A new folder that only its owner can enter, removed with all it holds.
class TemporaryFolder {
 public:
  explicit TemporaryFolder(std::string_view prefix = "mb",
                           const fs::path& parent = fs::temp_directory_path());
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const fs::path& path() const { return path_; }

 private:
  fs::path path_;
};

}  // namespace mb
