// Snapshots of fields on the whole grid, as HDF5 with an index in XDMF; see docs/output.md.
#pragma once

#include <fcntl.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <functional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "scriplus/app/base/files.hpp"
#include "scriplus/app/base/text.hpp"
#include "scriplus/app/io/hdf5_file.hpp"
#include "scriplus/app/io/time_series.hpp"
#include "scriplus/app/io/volume_mesh.hpp"
#include "scriplus/app/parameters/volume_keys.hpp"
#include "scriplus/version.hpp"

namespace scriplus::app::detail {

namespace fs = std::filesystem;

inline constexpr int volume_format = 1;
inline VolumeMesh mesh_of(const Parameters& p) {
  return {p.integer("output.volume_radial"), p.integer("output.volume_polar")};
}

inline std::string snapshot_name(std::size_t number) {
  const std::string digits = std::to_string(number);
  return "snapshot-" + std::string(4 - digits.size(), '0') + digits + ".h5";
}

class Snapshots {
 public:
  // `parameters` is the text of the run's parameter file. `present` is tried at once, and all
  // snapshots reach as far in as its first grid. Throws like volume_bytes.
  Snapshots(const Parameters& p, std::string parameters, std::function<Volume()> present)
      : parameters_(std::move(parameters)),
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

  // Forgets the snapshots after the checkpoint, as they will be taken again.
  void open(const std::string& folder, const TimeSeries& kept) {
    fs::create_directories(folder);
    for (std::size_t row = 0; row < kept.rows().size(); ++row) {
      if (is_due(row, kept)) times_.push_back(kept.rows()[row].front());
    }
    write_mesh(folder);
    write_index(folder);
    for (std::size_t number = times_.size(); number < most_snapshots; ++number) {
      fs::remove(folder + '/' + snapshot_name(number));
    }
  }

  // The index names a snapshot only once that is whole.
  void extend(const std::string& folder, const TimeSeries& series) {
    if (!is_due(series.rows().size() - 1, series)) return;
    const double time = series.rows().back().front();
    Hdf5File file(folder + '/' + snapshot_name(times_.size()), volume_format, parameters_);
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
    write_index(folder);
    // No checkpoint may reach the disk ahead of a snapshot that it counts on.
    File(folder, O_RDONLY | O_DIRECTORY).sync();
  }

 private:
  // A last row that comes early has no snapshot, since a longer run would not have that row.
  bool is_due(std::size_t row, const TimeSeries& series) const {
    const auto number = static_cast<double>(row);
    return std::fmod(number, stride_) == 0 &&
           series.rows()[row].front() / row_every_ >= number - snapshot_slack;
  }

  void write_mesh(const std::string& folder) const {
    Hdf5File file(folder + "/mesh.h5", volume_format, parameters_);
    std::vector<std::size_t> shape = mesh_.shape();
    file.dataset("grid_x", mesh_.x(first_grid_), shape);
    shape.push_back(3);
    file.dataset("positions", mesh_.positions(), shape);
    file.save();
  }

  // Files are named relative to the index, so the folder can move. One that the user has deleted
  // to make room is left out.
  void write_index(const std::string& folder) const {
    std::ostringstream xml;
    xml << "<?xml version='1.0' encoding='UTF-8'?>\n<Xdmf Version='2.0'>\n"
        << "<Information Name='scriplus_version' Value='" << scriplus::version << "'/>\n"
        << "<Information Name='scriplus_format_version' Value='" << volume_format << "'/>\n"
        << "<Information Name='scriplus_parameters'>" << escaped(parameters_) << "</Information>\n"
        << "<Domain>\n<Grid Name='volume' GridType='Collection' CollectionType='Temporal'>\n";
    for (std::size_t number = 0; number < times_.size(); ++number) {
      if (fs::exists(folder + '/' + snapshot_name(number))) describe(number, xml);
    }
    xml << "</Grid>\n</Domain>\n</Xdmf>\n";
    write_atomically(folder + "/volume.xmf", xml.str());
  }

  void describe(std::size_t number, std::ostream& xml) const {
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
  }

  std::string parameters_;
  double row_every_, stride_;
  VolumeMesh mesh_;
  SpectralGrid first_grid_;
  std::function<Volume()> present_;
  std::vector<std::string> names_;
  std::vector<double> times_;  // of the snapshots so far
};

}  // namespace scriplus::app::detail
