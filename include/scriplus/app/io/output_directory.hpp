// Where a run writes.
#pragma once

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <optional>
#include <ostream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "scriplus/app/base/files.hpp"
#include "scriplus/app/base/text.hpp"
#include "scriplus/app/io/file_record.hpp"

namespace scriplus::app::detail {

// The directory of a run, which no other run can use while this object lives.
class OutputDirectory {
 public:
  // Creates it, unless the run resumes. Throws std::invalid_argument if it cannot be used.
  OutputDirectory(const std::string& path, bool resuming, std::ostream& log);

  OutputDirectory(const OutputDirectory&) = delete;
  OutputDirectory& operator=(const OutputDirectory&) = delete;
  // If no run began, it leaves all as it was found.
  ~OutputDirectory();

  // Throws as the constructor of a new run would, and creates nothing. Gives the free bytes.
  static double inspect(const std::string& path);

  // Whether a run has begun there, even one that was killed at once.
  static bool holds_run(const std::string& path);

  const std::string& path() const { return path_; }
  std::string file(std::string_view name) const { return path_ + '/' + std::string(name); }

  // Makes room for the `planned` files, and records them before any is written. What an earlier
  // run wrote moves into a new folder, but for the planned files of one that goes on. `known` is as
  // for files_of_run. Throws std::invalid_argument, with nothing touched, if there is a clash.
  void claim(const FileRecord& planned, const FileRecord& known, bool resuming);

  // Waits until the disk has the present names of the files.
  void sync() { handle_.sync(); }

 private:
  std::string path_;
  std::vector<std::string> created_;  // the directories that were missing, innermost first
  File handle_;
  std::ostream& log_;
  bool is_marked_ = false;
};

// Setting up can take minutes. This file shows that a run killed meanwhile may be resumed.
inline constexpr const char* marker_name = ".starting";

// A shell leaves the tilde of output.directory=~/runs alone.
inline std::string expand_home(const std::string& path) {
  const char* home = std::getenv("HOME");
  return home != nullptr && (path == "~" || path.starts_with("~/")) ? home + path.substr(1) : path;
}

inline std::vector<std::string> missing_directories(const std::string& path) {
  std::vector<std::string> missing;
  std::error_code ignored;
  for (fs::path part = path; !part.empty(); part = part.parent_path()) {
    if (fs::exists(fs::symlink_status(part, ignored)) || part == part.parent_path()) break;
    missing.push_back(part);
  }
  return missing;
}

[[noreturn]] inline void refuse(const std::string& path, const std::system_error& error) {
  throw std::invalid_argument("cannot write in " + quote(path) + ": " + error.code().message() +
                              ". Choose another output.directory.");
}

inline File open_writable(const std::string& path) {
  if (::access(path.c_str(), W_OK) != 0) throw std::system_error(errno, std::generic_category());
  return {path, O_RDONLY | O_DIRECTORY};
}

inline File open_directory(const std::string& path, bool resuming) try {
  const auto has = [&](const char* name) { return fs::exists(path + '/' + name); };
  if (!resuming) {
    fs::create_directories(path);
  } else if (!OutputDirectory::holds_run(path) && !has(latest_name) && !has(previous_name)) {
    throw std::invalid_argument("there is no checkpoint to resume from in " + quote(path) +
                                ". Set output.directory to the run's, or checkpoint.resume=false.");
  }
  return open_writable(path);
} catch (const std::system_error& error) {
  refuse(path, error);
}

inline bool OutputDirectory::holds_run(const std::string& path) {
  const std::string directory = expand_home(path);
  const std::optional<FileRecord> record = read_record(directory);
  return is_present(directory + '/' + parameters_name) ||
         is_present(directory + '/' + marker_name) || (record && record->contains(parameters_name));
}

inline double OutputDirectory::inspect(const std::string& path) try {
  const std::vector<std::string> missing = missing_directories(expand_home(path));
  fs::path present =
      missing.empty() ? expand_home(path) : fs::path(missing.back()).parent_path().string();
  if (present.empty()) present = ".";
  open_writable(present);
  return static_cast<double>(fs::space(present).available);
} catch (const std::system_error& error) {
  refuse(path, error);
}

inline OutputDirectory::OutputDirectory(const std::string& path, bool resuming, std::ostream& log)
    : path_(expand_home(path)),
      created_(missing_directories(path_)),
      handle_(open_directory(path_, resuming)),
      log_(log) {
  // Any other error comes from a file system without locks, which must not stop the run.
  if (::flock(handle_.descriptor(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw std::invalid_argument("another run is writing in " + quote(path_) +
                                ". Wait for it, or choose another output.directory.");
  }
  if (!resuming) {
    const File marker(file(marker_name), O_WRONLY | O_CREAT);
    is_marked_ = true;
  }
}

inline OutputDirectory::~OutputDirectory() {
  if (is_marked_) ::unlink(file(marker_name).c_str());
  for (const std::string& directory : created_) ::rmdir(directory.c_str());  // if it is empty
}

// Moves those of the files that exist, and gives `to` a record of them. Returns whether any did.
inline bool move_run(const std::string& from, const std::string& to, const FileRecord& files,
                     const FileRecord& known) {
  // The checkpoints go first. If this is cut short, a resume then starts again and moves the rest.
  std::vector<std::pair<std::string, bool>> ordered(files.begin(), files.end());
  std::ranges::sort(ordered, {}, [](const auto& file) {
    return file.first.starts_with("checkpoint.") ? 0 : file.first == parameters_name ? 2 : 1;
  });
  FileRecord moved;
  for (const auto& [name, gathered] : ordered) {
    const std::string source = from + '/' + name, new_name = gathered ? name + ".earlier" : name;
    if (!is_present(source)) continue;
    if (name.ends_with('/')) {
      if (move_run(source, to + '/' + name, files_of_run(source, known, true), known)) {
        moved[name] = false;
      }
      ::unlink((source + record_name).c_str());
    } else {
      fs::create_directories(fs::path(to + '/' + name).parent_path());
      fs::rename(source, to + '/' + new_name);
      moved[new_name] = false;
    }
    if (const auto slash = name.rfind('/'); slash != std::string::npos) {
      ::rmdir((from + '/' + name.substr(0, slash)).c_str());  // if it is empty
    }
  }
  if (!moved.empty()) write_record(to, moved);
  return !moved.empty();
}

inline void OutputDirectory::claim(const FileRecord& planned, const FileRecord& known,
                                   bool resuming) {
  FileRecord earlier = files_of_run(path_, known, !resuming);
  require_no_clash(path_, planned, earlier);
  // A killed run leaves these behind.
  for (const auto& entry : earlier) ::unlink(file(entry.first + ".partial").c_str());
  for (const auto& [name, gathered] : planned) {
    if (resuming) {
      earlier.erase(name);
    } else if (name.ends_with('/')) {
      earlier[name] = false;
    }
  }
  int number = 1;
  while (is_present(file("earlier-" + std::to_string(number)))) ++number;
  if (const std::string folder = file("earlier-" + std::to_string(number));
      move_run(path_, folder, earlier, known)) {
    log_ << "Moved the earlier results to " << quote(folder) << ".\n";
  }
  write_record(path_, planned);
  ::unlink(file(marker_name).c_str());
}

}  // namespace scriplus::app::detail
