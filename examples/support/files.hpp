#pragma once

#include <cstddef>
#include <limits>
#include <string>
#include <string_view>

// Every function here reports a failure as a std::system_error that names the file.
namespace support {

/// Replaces the file. Whatever happens, a reader finds either the old contents or the new, whole.
void write_atomically(const std::string& path, std::string_view contents);

namespace detail {

std::string read_file(const std::string& path,
                      std::size_t max_bytes = std::numeric_limits<std::size_t>::max());

/// An open file or directory.
class File {
 public:
  /// The flags are those of open(2).
  File(std::string path, int flags);
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  /// Hands all of the bytes to the operating system, or leaves the file as it was.
  void append(std::string_view bytes);
  /// Waits for the disk. A network file system may report a full disk only now.
  void sync();

  int descriptor() const { return descriptor_; }

 private:
  std::string path_;
  int descriptor_;
};

}  // namespace detail
}  // namespace support
