#pragma once

#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/checkpoint.hpp"
#include "support/files.hpp"

namespace support::detail {

inline constexpr const char* parameters_name = "parameters.toml";
inline constexpr const char* series_name = "timeseries.csv";
inline constexpr const char* summary_name = "summary.json";
inline constexpr const char* report_name = "report.html";

/// The directory of a run, which no other run can use while this object lives.
class OutputDirectory {
 public:
  /// Creates it, unless the run resumes. Throws std::invalid_argument if it cannot be used.
  OutputDirectory(const std::string& path, bool resuming, std::ostream& log);

  OutputDirectory(const OutputDirectory&) = delete;
  OutputDirectory& operator=(const OutputDirectory&) = delete;
  /// If no run began, it leaves all as it was found.
  ~OutputDirectory();

  /// Throws as the constructor of a new run would, and creates nothing. Gives the free bytes.
  static double inspect(const std::string& path);

  /// Whether a run has begun there, even one that was killed at once.
  static bool holds_run(const std::string& path);

  const std::string& path() const { return path_; }
  std::string file(std::string_view name) const { return path_ + '/' + std::string(name); }

  /// Moves an earlier run's files, these among them, into a new folder. Leaves all others alone.
  void set_aside_earlier_results(std::vector<std::string> names);

  /// The same for these files alone.
  void set_aside(const std::vector<std::string>& names);

  /// Writes parameters.toml.
  void describe_run(std::string_view parameters);

  /// Makes this the latest checkpoint, and keeps the one before.
  void store(const Checkpoint& checkpoint);

  /// The latest sound checkpoint, or nothing if the run here never wrote one.
  /// Throws std::invalid_argument if all are damaged.
  std::optional<Checkpoint> load();

 private:
  std::string path_;
  std::vector<std::string> created_;  ///< the directories that were missing, innermost first
  File handle_;
  std::ostream& log_;
  bool is_marked_ = false;
  bool latest_is_damaged_ = false;
};

}  // namespace support::detail
