// Files that are never seen half written.
#pragma once

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <initializer_list>
#include <limits>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include "scriplus/app/base/text.hpp"

// Every function here reports a failure as a std::system_error that names the file.
namespace scriplus::app {

namespace detail {

// An open file or directory.
class File {
 public:
  // The flags are those of open(2).
  File(std::string path, int flags);
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  // Hands all of the bytes to the operating system, or leaves the file as it was.
  void append(std::string_view bytes);
  // The same for bytes that go before `ending`, with which the file ends. Open it without O_APPEND.
  void insert_before(std::string_view ending, std::string_view bytes);
  // Waits for the disk. A network file system may report a full disk only now.
  void sync();

  int descriptor() const { return descriptor_; }

 private:
  std::string path_;
  int descriptor_;
};

[[noreturn]] inline void fail(int code, const char* action, const std::string& path) {
  throw std::system_error(code, std::generic_category(),
                          std::string("cannot ") + action + ' ' + quote(path));
}

inline void write_pieces(const std::string& path, std::initializer_list<std::string_view> pieces) {
  const std::string partial = path + ".partial";
  try {
    File file(partial, O_WRONLY | O_CREAT | O_TRUNC);
    for (const std::string_view piece : pieces) file.append(piece);
    file.sync();
    if (std::rename(partial.c_str(), path.c_str()) != 0) fail(errno, "write", path);
  } catch (const std::system_error& error) {
    ::unlink(partial.c_str());
    fail(error.code().value(), "write", path);
  }
}

}  // namespace detail

// Replaces the file. Whatever happens, a reader finds either the old contents or the new, whole.
inline void write_atomically(const std::string& path, std::string_view contents) {
  detail::write_pieces(path, {contents});
}

namespace detail {

inline std::string read_file(const std::string& path,
                             std::size_t max_bytes = std::numeric_limits<std::size_t>::max()) {
  const File file(path, O_RDONLY);
  std::string contents;
  if (struct stat about{}; ::fstat(file.descriptor(), &about) == 0 && S_ISREG(about.st_mode)) {
    contents.reserve(std::min<std::size_t>(about.st_size, max_bytes));
  }
  std::array<char, 65536> buffer{};
  while (contents.size() < max_bytes) {
    const std::size_t wanted = std::min(buffer.size(), max_bytes - contents.size());
    const ssize_t count = ::read(file.descriptor(), buffer.data(), wanted);
    if (count == 0) break;
    if (count < 0 && errno != EINTR) detail::fail(errno, "read", path);
    if (count > 0) contents.append(buffer.data(), count);
  }
  return contents;
}

inline File::File(std::string path, int flags)
    : path_(std::move(path)), descriptor_(::open(path_.c_str(), flags | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) detail::fail(errno, "open", path_);
}

inline File::~File() { ::close(descriptor_); }

inline void File::append(std::string_view bytes) {
  const off_t size_before = ::lseek(descriptor_, 0, SEEK_END);
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
    if (count >= 0) {
      bytes.remove_prefix(count);
    } else if (const int code = errno; code != EINTR) {
      // Half a row would end in half a number, which reads as another number.
      const bool undone = ::ftruncate(descriptor_, size_before) == 0;
      detail::fail(code, undone ? "write" : "write, nor cut the broken end off,", path_);
    }
  }
}

inline void File::insert_before(std::string_view ending, std::string_view bytes) {
  // Blanks take the room first, so that a full disk stops this before the ending is overwritten.
  const off_t place = ::lseek(descriptor_, 0, SEEK_END) - std::ssize(ending);
  append(std::string(bytes.size(), ' '));
  const std::string text = std::string(bytes) + std::string(ending);
  if (const ssize_t count = ::pwrite(descriptor_, text.data(), text.size(), place);
      count != std::ssize(text)) {
    detail::fail(count < 0 ? errno : ENOSPC, "write", path_);
  }
}

inline void File::sync() {
  // EINVAL comes from file systems that have nothing to wait for.
  if (::fsync(descriptor_) != 0 && errno != EINVAL) detail::fail(errno, "write", path_);
}

}  // namespace detail
}  // namespace scriplus::app
