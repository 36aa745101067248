// The record of which files in a directory belong to the run there. All others are the user's.
#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>

#include "scriplus/app/base/files.hpp"
#include "scriplus/app/base/text.hpp"

namespace scriplus::app::detail {

namespace fs = std::filesystem;

inline constexpr const char* record_name = "scriplus-files.txt";
inline constexpr const char* parameters_name = "parameters.toml";
inline constexpr const char* series_name = "timeseries.csv";
inline constexpr const char* series_hdf5_name = "timeseries.h5";
inline constexpr const char* summary_name = "summary.json";
inline constexpr const char* report_name = "report.html";
inline constexpr const char* volume_name = "volume";  // a folder

inline constexpr const char* latest_name = "checkpoint.bin";
inline constexpr const char* previous_name = "checkpoint.previous.bin";
inline constexpr const char* next_name = "checkpoint.next.bin";
inline constexpr const char* rows_name = "checkpoint.rows.bin";

inline constexpr std::array study_levels{"coarse", "medium", "fine"};
inline constexpr const char* study_summary_name = "convergence.csv";
inline constexpr const char* study_errors_name = "errors.csv";

// Each name, relative to the directory, and whether that file is gathered in the sense of
// OutputFile. A name that ends in / is a folder with a run and a record of its own.
using FileRecord = std::map<std::string, bool>;

inline constexpr std::string_view record_heading =
    "# The files of the run in this directory. scriplus touches no others. Format 1.\n";
inline constexpr std::string_view gathered_mark = "\tgathered";

inline FileRecord study_files() {
  FileRecord files{{study_summary_name, false}, {study_errors_name, false}};
  for (const std::string level : study_levels) files[level + '/'] = false;
  return files;
}

// The gathered files get this ending, which hides them from their readers.
inline FileRecord with_ending(const FileRecord& files, const std::string& ending) {
  FileRecord result;
  for (const auto& [name, gathered] : files) {
    result[gathered ? name + ending : name] = gathered && ending.empty();
  }
  return result;
}

inline bool is_present(const std::string& path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

// Whether the name fits on a line of the record, and leads to somewhere inside the directory.
inline bool is_local_name(const std::string& name) {
  const fs::path path(name);
  return !name.empty() && name.find_first_of("\t\n") == std::string::npos && path.is_relative() &&
         std::ranges::none_of(path,
                              [](const fs::path& part) { return part == ".." || part == "."; });
}

// Empty if there is no such file.
inline std::string beginning_of(const std::string& path) {
  std::error_code ignored;
  if (!fs::is_regular_file(path, ignored) || ::access(path.c_str(), R_OK) != 0) return "";
  return read_file(path, 1 << 15);
}

inline void write_record(const std::string& directory, const FileRecord& files) {
  std::string text(record_heading);
  for (const auto& [name, gathered] : files) {
    text += name + std::string(gathered ? gathered_mark : "") + '\n';
  }
  write_atomically(directory + '/' + record_name, text);
}

inline std::optional<FileRecord> read_record(const std::string& directory) {
  const std::string path = directory + '/' + record_name;
  if (!beginning_of(path).starts_with(record_heading)) return std::nullopt;
  std::istringstream lines(read_file(path).substr(record_heading.size()));
  FileRecord files;
  for (std::string name; std::getline(lines, name);) {
    const bool gathered = name.ends_with(gathered_mark);
    if (gathered) name.resize(name.size() - gathered_mark.size());
    if (is_local_name(name)) files[name] = gathered;
  }
  return files;
}

// Whether the file says that scriplus wrote it, as nearly all of a run's files do.
inline bool is_signed(const std::string& path) {
  const std::string text = beginning_of(path);
  return text.starts_with("scriplus checkpoint") ||
         text.find("scriplus_version") != std::string::npos ||
         text.find("scriplus-format-version") != std::string::npos;
}

// The files of the run or study in this directory. Earlier releases kept no record, so there they
// are the signed files among the `known` ones, and with `search` also any other signed HDF5 file.
inline FileRecord files_of_run(const std::string& directory, const FileRecord& known, bool search) {
  if (const std::optional<FileRecord> record = read_record(directory)) return *record;
  const std::string base = directory + '/';
  FileRecord files;
  if (beginning_of(base + study_summary_name).starts_with("column,size,coarse_error,")) {
    files = study_files();
  }
  if (!is_signed(base + parameters_name) && !is_signed(base + latest_name)) return files;
  for (const char* name : {series_name, latest_name, previous_name, next_name, rows_name}) {
    files[name] = false;
  }
  for (const auto& [name, gathered] : known) {
    if (is_signed(base + name)) files[name] = gathered;
  }
  if (!search) return files;
  for (const std::string& folder : {std::string(), std::string(volume_name) + '/'}) {
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator(base + folder, ignored)) {
      const std::string name = folder + entry.path().filename().string();
      if ((name.ends_with(".h5") || name.ends_with(".xmf")) && is_signed(base + name)) {
        files.emplace(name, folder.empty());  // any reader might gather one that we do not know
      }
    }
  }
  return files;
}

// Throws std::invalid_argument if writing the `planned` files would replace any but those `owned`.
inline void require_no_clash(const std::string& directory, const FileRecord& planned,
                             const FileRecord& owned) {
  const auto refuse = [&](const fs::path& name) {
    throw std::invalid_argument(quote(directory + '/' + name.string()) +
                                " is in the way of this run's output, and no run wrote it. "
                                "Move it, or choose another output.directory.");
  };
  for (const auto& [name, gathered] : planned) {
    for (fs::path up = fs::path(name).parent_path(); !up.empty(); up = up.parent_path()) {
      if (is_present(directory / up) && !fs::is_directory(directory / up)) refuse(up);
    }
    if (!name.ends_with('/') && !owned.contains(name) && is_present(directory + '/' + name)) {
      refuse(name);
    }
  }
}

}  // namespace scriplus::app::detail
