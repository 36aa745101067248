#include "support/volume_folder.hpp"

#include <fcntl.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <memory>
#include <scriplus/version.hpp>
#include <sstream>
#include <stdexcept>

#include "support/files.hpp"
#include "support/hdf5_file.hpp"
#include "support/output_names.hpp"
#include "support/text.hpp"

namespace support {
namespace {

namespace fs = std::filesystem;
using detail::exact;

constexpr int format_version = 1;
// The whole index is written again after each one.
constexpr std::size_t most_snapshots = 5000;
constexpr double slack = 1e-9;

detail::VolumeMesh mesh_of(const Parameters& p) {
  return {p.integer("output.volume_radial"), p.integer("output.volume_polar")};
}

std::string snapshot_name(std::size_t number) {
  const std::string digits = std::to_string(number);
  return "snapshot-" + std::string(4 - digits.size(), '0') + digits + ".h5";
}

class Snapshots {
 public:
  using Fields = std::function<std::vector<SpectralField>()>;

  Snapshots(const Parameters& p, std::string parameters, std::function<SpectralGrid()> grid,
            Fields fields)
      : parameters_(std::move(parameters)),
        row_every_(p.real("output.every")),
        stride_(std::round(p.real("output.volume_every") / row_every_)),
        mesh_(mesh_of(p)),
        first_grid_(grid()),
        grid_(std::move(grid)),
        fields_(std::move(fields)) {
    for (const SpectralField& field : fields_()) {
      names_.insert(names_.end(), field.names.begin(), field.names.end());
    }
    volume_bytes(p, names_.size());
  }

  /// Forgets the snapshots after the checkpoint, as they will be taken again.
  void open(const std::string& folder, const TimeSeries& kept) {
    fs::create_directories(folder);
    for (std::size_t row = 0; row < kept.rows.size(); ++row) {
      if (is_due(row, kept)) times_.push_back(kept.rows[row].front());
    }
    write_mesh(folder);
    write_index(folder);
    for (std::size_t number = times_.size(); number < most_snapshots; ++number) {
      fs::remove(folder + '/' + snapshot_name(number));
    }
  }

  /// The index names a snapshot only once that is whole.
  void extend(const std::string& folder, const TimeSeries& series) {
    if (!is_due(series.rows.size() - 1, series)) return;
    const double time = series.rows.back().front();
    detail::Hdf5File file(folder + '/' + snapshot_name(times_.size()), format_version, parameters_);
    file.attribute("/", "time", time);
    SpectralGrid grid = grid_();
    grid.inner_edge = first_grid_.inner_edge;
    for (const SpectralField& field : fields_()) {
      const auto parts = mesh_.sample(grid, field);
      for (std::size_t k = 0; k < field.names.size(); ++k) {
        file.dataset(field.names[k], parts.at(k), mesh_.shape());
      }
    }
    file.save();
    times_.push_back(time);
    write_index(folder);
    // No checkpoint may reach the disk ahead of a snapshot that it counts on.
    detail::File(folder, O_RDONLY | O_DIRECTORY).sync();
  }

 private:
  /// A last row that comes early has no snapshot, since a longer run would not have that row.
  bool is_due(std::size_t row, const TimeSeries& series) const {
    const auto number = static_cast<double>(row);
    return std::fmod(number, stride_) == 0 &&
           series.rows[row].front() / row_every_ >= number - slack;
  }

  void write_mesh(const std::string& folder) const {
    detail::Hdf5File file(folder + "/mesh.h5", format_version, parameters_);
    std::vector<std::size_t> shape = mesh_.shape();
    file.dataset("grid_x", mesh_.x(first_grid_), shape);
    shape.push_back(3);
    file.dataset("positions", mesh_.positions(), shape);
    file.save();
  }

  /// Files are named relative to the index, so the folder can move. One that the user has deleted
  /// to make room is left out.
  void write_index(const std::string& folder) const {
    std::ostringstream xml;
    xml << "<?xml version='1.0' encoding='UTF-8'?>\n<Xdmf Version='2.0'>\n"
        << "<Information Name='scriplus_version' Value='" << scriplus::version << "'/>\n"
        << "<Information Name='scriplus_format_version' Value='" << format_version << "'/>\n"
        << "<Information Name='scriplus_parameters'>" << detail::escaped(parameters_)
        << "</Information>\n"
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
    const std::string shape = detail::join(extents, " ");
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
  detail::VolumeMesh mesh_;
  SpectralGrid first_grid_;
  std::function<SpectralGrid()> grid_;
  Fields fields_;
  std::vector<std::string> names_;
  std::vector<double> times_;  ///< of the snapshots so far
};

}  // namespace

void add_volume_keys(Keys& keys, const std::string& time_unit) {
  keys.real({.name = "output.volume_every",
             .fallback = 0,
             .range = at_least(0),
             .unit = time_unit,
             .help = "The time between snapshots for ParaView, a multiple of output.every; 0 for "
                     "none"});
  keys.integer({.name = "output.volume_radial",
                .fallback = 25,
                .range = between(2, 257),
                .help = "Points of a snapshot from the inner edge to scri"});
  keys.integer({.name = "output.volume_polar",
                .fallback = {"4 output.lmax + 1, from 25 to 129",
                             [](const Parameters& p) {
                               return std::clamp(4 * p.integer("output.lmax") + 1, 25, 129);
                             }},
                .range = between(3, 129),
                .help = "Points of a snapshot from pole to pole; twice as many go round"});
  keys.real({.name = "output.volume_limit",
             .fallback = 1000,
             .range = above(0),
             .unit = "MB",
             .help = "A run whose snapshots would take more than this is refused",
             .physical = false});
}

double volume_bytes(const Parameters& p, std::size_t fields) {
  const double every = p.real("output.volume_every");
  if (every == 0) return 0;
  const double rows = every / p.real("output.every");
  if (std::round(rows) < 1 || !(std::abs(rows / std::round(rows) - 1) < 1e-12)) {
    throw std::invalid_argument("output.volume_every = " + exact(every) +
                                " must be a multiple of output.every = " +
                                exact(p.real("output.every")) + ". Change either.");
  }
  const double snapshots = std::floor(p.real("time.end") / every + 2 * slack) + 1;
  if (snapshots > most_snapshots) {
    throw std::invalid_argument("this run would write " + exact(snapshots) +
                                " snapshots, but may write at most " +
                                std::to_string(most_snapshots) + ". Raise output.volume_every.");
  }
  constexpr double mesh_arrays = 4, header_bytes = 12000;
  const auto array_bytes = static_cast<double>(mesh_of(p).points() * sizeof(float));
  const double bytes = (snapshots * static_cast<double>(fields) + mesh_arrays) * array_bytes +
                       (snapshots + 1) * header_bytes;
  if (bytes > 1e6 * p.real("output.volume_limit")) {
    throw std::invalid_argument(
        "the " + exact(snapshots) + " snapshots would take " + exact(std::ceil(bytes / 1e6)) +
        " MB, but output.volume_limit is " + exact(p.real("output.volume_limit")) +
        ". Raise that or output.volume_every, or lower output.volume_radial or "
        "output.volume_polar.");
  }
  return bytes;
}

OutputFolder volume_folder(const Parameters& p, const std::string& parameters,
                           std::function<SpectralGrid()> grid,
                           std::function<std::vector<SpectralField>()> fields) {
  const auto snapshots =
      std::make_shared<Snapshots>(p, parameters, std::move(grid), std::move(fields));
  return {volume_name, std::bind_front(&Snapshots::open, snapshots),
          std::bind_front(&Snapshots::extend, snapshots)};
}

}  // namespace support
