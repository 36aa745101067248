// Snapshots of fields on the whole grid, as HDF5 with an index in XDMF; see docs/output.md.
#pragma once

#include <fcntl.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <functional>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "scriplus/app/base/files.hpp"
#include "scriplus/app/base/text.hpp"
#include "scriplus/app/io/file_record.hpp"
#include "scriplus/app/io/hdf5_file.hpp"
#include "scriplus/app/io/time_series.hpp"
#include "scriplus/app/io/volume_mesh.hpp"
#include "scriplus/app/parameters/parse.hpp"
#include "scriplus/app/parameters/volume_keys.hpp"
#include "scriplus/version.hpp"

namespace scriplus::app::detail {

inline constexpr int volume_format = 1;
// In version 1 the elements Information stood outside Domain, where VTK's Xdmf3 reader aborts.
inline constexpr int volume_index_format = 2;

inline VolumeMesh mesh_of(const Parameters& p) {
  return {p.integer("output.volume_radial"), p.integer("output.volume_polar")};
}

inline std::string snapshot_name(std::size_t number) {
  const std::string digits = std::to_string(number);
  return "snapshot-" + std::string(4 - digits.size(), '0') + digits + ".h5";
}

inline FileRecord snapshot_files(const Parameters& p) {
  const auto count = static_cast<std::size_t>(std::min<double>(snapshot_count(p), most_snapshots));
  if (count == 0) return {};
  const std::string folder = std::string(volume_name) + '/';
  FileRecord files{{folder + "mesh.h5", false}, {folder + "volume.xmf", false}};
  for (std::size_t number = 0; number < count; ++number) {
    files[folder + snapshot_name(number)] = false;
  }
  return files;
}

class Snapshots {
 public:
  // `present` is tried at once, and all snapshots reach as far in as its first grid. Throws like
  // volume_bytes.
  Snapshots(std::string program, const Parameters& p, std::function<Volume()> present)
      : program_(std::move(program)),
        parameters_(p),
        row_every_(p.real("output.every")),
        stride_(std::round(p.real("output.volume_every") / row_every_)),
        mesh_(mesh_of(p)),
        present_(std::move(present)) {
    const Volume first = present_();
    first_grid_ = first.grid();
    for (const SpectralField& field : first.fields()) {
      names_.insert(names_.end(), field.names.begin(), field.names.end());
    }
    volume_bytes(p, names_.size());
  }

  // The bytes needed to write a file, which is assembled in memory and then copied once.
  [[nodiscard]] double memory() const {
    return 2 * std::max(static_cast<double>(names_.size()), mesh_arrays) * array_bytes(parameters_);
  }

  // Forgets the snapshots after the checkpoint, as they will be taken again.
  void open(const std::string& folder, const TimeSeries& kept) {
    fs::create_directories(folder);
    for (std::size_t row = 0; row < kept.rows().size(); ++row) {
      if (is_due(row, kept)) times_.push_back(kept.rows()[row].front());
    }
    write_mesh(folder);
    write_index(folder);
    const auto count = static_cast<std::size_t>(snapshot_count(parameters_));
    for (std::size_t number = times_.size(); number < count; ++number) {
      fs::remove(folder + '/' + snapshot_name(number));
    }
  }

  // Brings the index up to date with what the user has deleted meanwhile.
  void close(const std::string& folder) {
    if (index_) write_index(folder);
  }

  // The index names a snapshot only once that is whole.
  void extend(const std::string& folder, const TimeSeries& series) {
    if (!is_due(series.rows().size() - 1, series)) return;
    const double time = series.rows().back().front();
    // It records a run that ends with it, so that no later change of time.end makes it differ.
    Parameters until_now = parameters_;
    set_value(until_now, "time.end", time);
    Hdf5File file(folder + '/' + snapshot_name(times_.size()), volume_format,
                  recorded_parameters(program_, until_now));
    file.attribute("/", "time", time);
    const Volume volume = present_();
    SpectralGrid grid = volume.grid();
    grid.inner_edge = first_grid_.inner_edge;
    for (const SpectralField& field : volume.fields()) {
      const auto parts = mesh_.sample(grid, field);
      for (std::size_t k = 0; k < field.names.size(); ++k) {
        file.dataset(field.names[k], parts.at(k), mesh_.shape());
      }
    }
    file.save();
    times_.push_back(time);
    index_->insert_before(index_ending, entry(times_.size() - 1));
    // No checkpoint may reach the disk ahead of a snapshot that it counts on.
    File(folder, O_RDONLY | O_DIRECTORY).sync();
  }

 private:
  static constexpr std::string_view index_ending = "</Grid>\n</Domain>\n</Xdmf>\n";

  // A last row that comes early has no snapshot, since a longer run would not have that row.
  bool is_due(std::size_t row, const TimeSeries& series) const {
    const auto number = static_cast<double>(row);
    return std::fmod(number, stride_) == 0 &&
           series.rows()[row].front() / row_every_ >= number - snapshot_slack;
  }

  void write_mesh(const std::string& folder) const {
    Hdf5File file(folder + "/mesh.h5", volume_format, recorded_parameters(program_, parameters_));
    std::vector<std::size_t> shape = mesh_.shape();
    file.dataset("grid_x", mesh_.x(first_grid_), shape);
    shape.push_back(3);
    file.dataset("positions", mesh_.positions(), shape);
    file.save();
  }

  // Files are named relative to the index, so the folder can move. One that the user has deleted
  // to make room is left out.
  void write_index(const std::string& folder) {
    std::string xml = "<?xml version='1.0' encoding='UTF-8'?>\n<Xdmf Version='2.0'>\n<Domain>\n";
    const auto inform = [&xml](const std::string& name, std::string_view value) {
      xml += "<Information Name='" + name + "' Value='";
      // XML turns a plain line break in an attribute into a space.
      for (const char c : escaped(value)) xml += c == '\n' ? "&#10;" : std::string(1, c);
      xml += "'/>\n";
    };
    inform("scriplus_version", scriplus::version);
    inform("scriplus_format_version", std::to_string(volume_index_format));
    inform("scriplus_parameters", recorded_parameters(program_, parameters_));
    xml += "<Grid Name='volume' GridType='Collection' CollectionType='Temporal'>\n";
    for (std::size_t number = 0; number < times_.size(); ++number) {
      if (fs::exists(folder + '/' + snapshot_name(number))) xml += entry(number);
    }
    write_atomically(folder + "/volume.xmf", xml += index_ending);
    index_.emplace(folder + "/volume.xmf", O_WRONLY);
  }

  std::string entry(std::size_t number) const {
    std::ostringstream xml;
    std::vector<std::string> extents;
    for (const std::size_t extent : mesh_.shape()) extents.push_back(std::to_string(extent));
    const std::string shape = join(extents, " ");
    const auto item = [](const std::string& dimensions, const std::string& location) {
      return "<DataItem Dimensions='" + dimensions +
             "' NumberType='Float' Precision='4' Format='HDF'>" + location + "</DataItem>";
    };
    const auto attribute = [&](const std::string& file, const std::string& name) {
      xml << "  <Attribute Name='" << name << "' AttributeType='Scalar' Center='Node'>"
          << item(shape, file + ":/" + name) << "</Attribute>\n";
    };
    xml << "<Grid Name='shell' GridType='Uniform'>\n"
        << "  <Time Value='" << exact(times_[number]) << "'/>\n"
        << "  <Topology TopologyType='3DSMesh' Dimensions='" << shape << "'/>\n"
        << "  <Geometry GeometryType='XYZ'>" << item(shape + " 3", "mesh.h5:/positions")
        << "</Geometry>\n";
    for (const std::string& name : names_) attribute(snapshot_name(number), name);
    attribute("mesh.h5", "grid_x");
    xml << "</Grid>\n";
    return xml.str();
  }

  std::string program_;
  Parameters parameters_;
  std::optional<File> index_;
  double row_every_, stride_;
  VolumeMesh mesh_;
  SpectralGrid first_grid_;
  std::function<Volume()> present_;
  std::vector<std::string> names_;
  std::vector<double> times_;  // of the snapshots so far
};

}  // namespace scriplus::app::detail
