// Where a run writes.
#pragma once

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <iosfwd>
#include <optional>
#include <ostream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "scriplus/app/base/files.hpp"
#include "scriplus/app/base/text.hpp"
#include "scriplus/app/io/checkpoint.hpp"
#include "scriplus/app/io/output_names.hpp"

namespace scriplus::app::detail {

inline constexpr const char* parameters_name = "parameters.toml";
inline constexpr const char* series_name = "timeseries.csv";
inline constexpr const char* series_hdf5_name = "timeseries.h5";
inline constexpr const char* summary_name = "summary.json";
inline constexpr const char* report_name = "report.html";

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

  // Moves an earlier run's files, these among them, into a new folder. Leaves all others alone.
  void set_aside_earlier_results(std::vector<std::string> names);

  // The same for these files alone.
  void set_aside(const std::vector<std::string>& names);

  // Writes parameters.toml.
  void describe_run(std::string_view parameters);

  // Makes this the latest checkpoint, and keeps the one before.
  void store(std::string_view checkpoint);

  // The latest sound checkpoint, or nothing if the run here never wrote one.
  // Throws std::invalid_argument if all are damaged.
  std::optional<Checkpoint> load();

 private:
  std::string path_;
  std::vector<std::string> created_;  // the directories that were missing, innermost first
  File handle_;
  std::ostream& log_;
  bool is_marked_ = false;
  bool latest_is_damaged_ = false;
};

namespace fs = std::filesystem;

inline constexpr const char* latest_name = "checkpoint.bin";
inline constexpr const char* previous_name = "checkpoint.previous.bin";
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
  return std::ranges::any_of(std::array{parameters_name, marker_name}, [&](const char* name) {
    std::error_code ignored;
    return fs::exists(expand_home(path) + '/' + name, ignored);
  });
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

inline void OutputDirectory::describe_run(std::string_view parameters) {
  write_atomically(file(parameters_name), parameters);
  ::unlink(file(marker_name).c_str());
}

inline void OutputDirectory::set_aside_earlier_results(std::vector<std::string> names) {
  // The checkpoints go first. If this is cut short, a resume then starts again and moves the rest.
  names.insert(names.end(), std::begin(exported_names), std::end(exported_names));
  names.insert(names.begin(), {previous_name, latest_name});
  names.insert(names.end(),
               {report_name, summary_name, series_hdf5_name, series_name, parameters_name});
  set_aside(names);
}

inline void OutputDirectory::set_aside(const std::vector<std::string>& names) {
  std::string folder;
  for (const std::string& name : names) {
    if (!fs::exists(fs::symlink_status(file(name)))) continue;
    for (int number = 1; folder.empty(); ++number) {
      const std::string candidate = file("earlier-" + std::to_string(number));
      if (!fs::exists(candidate) && fs::create_directory(candidate)) folder = candidate;
    }
    // kuibit would join all files of this name, in any subfolder, as restarts of one run.
    fs::rename(file(name), folder + '/' + name + (name == multipole_name ? ".earlier" : ""));
  }
  if (!folder.empty()) log_ << "Moved the earlier results to " << quote(folder) << ".\n";
}

inline void OutputDirectory::store(std::string_view checkpoint) {
  // The new one is whole before an old one is touched, and a sound one exists at every moment.
  const std::string next = file("checkpoint.next.bin");
  write_atomically(next, checkpoint);
  if (!latest_is_damaged_ && fs::exists(file(latest_name))) {
    fs::rename(file(latest_name), file(previous_name));
  }
  fs::rename(next, file(latest_name));
  latest_is_damaged_ = false;
  handle_.sync();
}

inline std::optional<Checkpoint> OutputDirectory::load() {
  bool found_damage = false;
  for (const char* name : {latest_name, previous_name}) {
    if (!fs::exists(file(name))) continue;
    if (std::optional<Checkpoint> checkpoint = decode(read_file(file(name)))) {
      latest_is_damaged_ = found_damage;
      return checkpoint;
    }
    log_ << "The checkpoint " << quote(file(name)) << " is damaged and will not be used.\n";
    found_damage = true;
  }
  if (found_damage) {
    throw std::invalid_argument("every checkpoint in " + quote(path_) + " is damaged. Restore a " +
                                "copy, or start again with checkpoint.resume=false.");
  }
  return std::nullopt;
}

}  // namespace scriplus::app::detail
