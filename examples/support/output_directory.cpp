#include "support/output_directory.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <ostream>
#include <stdexcept>

#include "support/strain_file.hpp"
#include "support/text.hpp"

namespace support::detail {
namespace {

namespace fs = std::filesystem;

constexpr const char* latest_name = "checkpoint.bin";
constexpr const char* previous_name = "checkpoint.previous.bin";

/// A shell leaves the tilde of output.directory=~/runs alone.
std::string expand_home(const std::string& path) {
  const char* home = std::getenv("HOME");
  return home != nullptr && (path == "~" || path.starts_with("~/")) ? home + path.substr(1) : path;
}

File open_directory(const std::string& path, bool resuming) try {
  if (!resuming) {
    fs::create_directories(path);
  } else if (!fs::exists(path + '/' + parameters_name) && !fs::exists(path + '/' + latest_name) &&
             !fs::exists(path + '/' + previous_name)) {
    throw std::invalid_argument("there is no checkpoint to resume from in " + quote(path) +
                                ". Set output.directory to the run's, or checkpoint.resume=false.");
  }
  if (::access(path.c_str(), W_OK) != 0) throw std::system_error(errno, std::generic_category());
  return {path, O_RDONLY | O_DIRECTORY};
} catch (const std::system_error& error) {
  throw std::invalid_argument("cannot write in " + quote(path) + ": " + error.code().message() +
                              ". Choose another output.directory.");
}

}  // namespace

OutputDirectory::OutputDirectory(const std::string& path, bool resuming, std::ostream& log)
    : path_(expand_home(path)), handle_(open_directory(path_, resuming)), log_(log) {
  // Any other error comes from a file system without locks, which must not stop the run.
  if (::flock(handle_.descriptor(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw std::invalid_argument("another run is writing in " + quote(path_) +
                                ". Wait for it, or choose another output.directory.");
  }
}

void OutputDirectory::set_aside_earlier_results(std::vector<std::string> names) {
  names.insert(names.end(),
               {previous_name, latest_name, strain_file_name, series_name, parameters_name});
  std::string folder;
  for (const std::string& name : names) {
    if (!fs::exists(fs::symlink_status(file(name)))) continue;
    for (int number = 1; folder.empty(); ++number) {
      const std::string candidate = file("earlier-" + std::to_string(number));
      if (!fs::exists(candidate) && fs::create_directory(candidate)) folder = candidate;
    }
    fs::rename(file(name), folder + '/' + name);
  }
  if (!folder.empty()) log_ << "Moved the earlier results to " << quote(folder) << ".\n";
}

void OutputDirectory::store(const Checkpoint& checkpoint) {
  // The new one is whole before an old one is touched, and a sound one exists at every moment.
  const std::string next = file("checkpoint.next.bin");
  write_atomically(next, encode(checkpoint));
  if (!latest_is_damaged_ && fs::exists(file(latest_name))) {
    fs::rename(file(latest_name), file(previous_name));
  }
  fs::rename(next, file(latest_name));
  latest_is_damaged_ = false;
  handle_.sync();
}

std::optional<Checkpoint> OutputDirectory::load() {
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

}  // namespace support::detail
