#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace support::detail {

/// An HDF5 file in the making. It is assembled in memory, because HDF5 does not recover from a full
/// disk. Objects are named by their paths within the file, and equal calls give equal bytes.
class Hdf5File {
 public:
  using Shape = std::vector<std::size_t>;

  /// The root's attributes record the versions of scriplus and of the layout, and the text of the
  /// run's parameter file.
  Hdf5File(std::string path, int format_version, const std::string& parameters);
  Hdf5File(const Hdf5File&) = delete;
  Hdf5File& operator=(const Hdf5File&) = delete;
  ~Hdf5File();

  void group(const std::string& name);

  void dataset(const std::string& name, std::span<const double> values, const Shape& shape);
  void dataset(const std::string& name, std::span<const float> values, const Shape& shape);
  void dataset(const std::string& name, const std::string& text);

  void attribute(const std::string& owner, const char* name, int value);
  void attribute(const std::string& owner, const char* name, double value);
  void attribute(const std::string& owner, const char* name, const std::string& text);
  void attribute(const std::string& owner, const char* name, const std::vector<std::string>& texts);

  /// Replaces the file on disk atomically. Nothing is written before this.
  void save() const;

 private:
  std::string path_;
  std::int64_t file_;
};

}  // namespace support::detail
