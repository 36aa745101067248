#include "support/waveform_files.hpp"

#include <scriplus/version.hpp>
#include <stdexcept>

#include "support/hdf5_file.hpp"
#include "support/output_names.hpp"
#include "support/strain_modes.hpp"

namespace support {
namespace {

using detail::Hdf5File;
using Indices = std::vector<std::pair<int, int>>;

constexpr int format_version = 1;

/// Every (l, m) from this l to the highest of the field, with m varying fastest.
Indices indices(int lowest, const StrainModes& field) {
  if (field.empty()) throw std::logic_error("the time series lacks a field of the waveform");
  Indices result;
  for (int l = lowest; l <= field.rbegin()->first.first; ++l) {
    for (int m = -l; m <= l; ++m) result.emplace_back(l, m);
  }
  return result;
}

/// A dataset with a row for each time: the time, then the real and imaginary part of each mode.
void write_table(Hdf5File& file, const std::string& name, const std::vector<double>& times,
                 const StrainModes& field, const Indices& modes, double sign = 1) {
  const std::size_t width = 1 + 2 * modes.size();
  std::vector<double> table(times.size() * width);
  for (std::size_t i = 0; i < times.size(); ++i) table[i * width] = times[i];
  for (std::size_t k = 0; k < modes.size(); ++k) {
    const auto mode = field.find(modes[k]);
    for (std::size_t i = 0; mode != field.end() && i < times.size(); ++i) {
      table[i * width + 2 * k + 1] = sign * mode->second[i].real();
      table[i * width + 2 * k + 2] = sign * mode->second[i].imag();
    }
  }
  file.dataset(name, table, {times.size(), width});
}

std::string label(int l, int m) { return 'l' + std::to_string(l) + "_m" + std::to_string(m); }

enum class SxsType { strain = 1, psi4 = 3 };

// The signs and the tetrad of SXS are ours.
template <SxsType type>
void write_sxs(Hdf5File& file, const TimeSeries& series) {
  constexpr int inertial_frame = 1;
  // Nothing is extrapolated, as the data are from scri. Readers know this group without being told.
  const std::string group = "OutermostExtraction.dir";
  file.group(group);
  file.attribute(group, "FrameType", inertial_frame);
  file.attribute(group, "DataType", static_cast<int>(type));
  file.attribute(group, "RIsScaledOut", 1);
  file.attribute(group, "MIsScaledOut", 1);
  file.dataset(group + "/History.txt",
               "# Written by scriplus " + std::string(scriplus::version) + '\n');
  const std::vector<double> times = series.column("t");
  const StrainModes field = strain_modes(series, type == SxsType::strain ? "h" : "psi4");
  for (const auto& [l, m] : indices(2, field)) {
    const std::string name = group + "/Y_" + label(l, m) + ".dat";
    write_table(file, name, times, field, {{l, m}});
    file.attribute(name, "ell", l);
    file.attribute(name, "m", m);
  }
}

// The Einstein Toolkit's Psi4 is +hddot, and minus ours. Readers multiply it by the radius in the
// name, which cannot be infinite; with 1 they get r Psi4 back.
void write_multipoles(Hdf5File& file, const TimeSeries& series) {
  const std::vector<double> times = series.column("t");
  const StrainModes psi4 = strain_modes(series, "psi4");
  for (const auto& [l, m] : indices(2, psi4)) {
    write_table(file, label(l, m) + "_r1.00", times, psi4, {{l, m}}, -1);
  }
}

// The signs and the tetrad of SpECTRE are ours.
void write_cce(Hdf5File& file, const TimeSeries& series) {
  // scri subtracts the radius in this name from the time, and ours is already retarded.
  const std::string group = "SpectreR0000.cce";
  const std::string format = "SpECTRE_CCE_v1";
  file.group(group);
  file.attribute(group, "sxs_format", format);

  const std::vector<double> times = series.column("t");
  const Indices modes = indices(0, strain_modes(series));
  std::vector<std::string> legend{"time"};
  for (const auto& [l, m] : modes) {
    const std::string harmonic = " Y_" + std::to_string(l) + ',' + std::to_string(m);
    legend.insert(legend.end(), {"Real" + harmonic, "Imag" + harmonic});
  }
  const auto write = [&](const std::string& name, const StrainModes& field) {
    const std::string path = group + '/' + name;
    write_table(file, path, times, field, modes);
    file.attribute(path, "Legend", legend);
    file.attribute(path, "sxs_format", format);
  };
  write("Strain", strain_modes(series));
  write("News", strain_modes(series, "news"));
  for (const std::string k : {"0", "1", "2", "3", "4"}) {
    write("Psi" + k, strain_modes(series, "psi" + k));
  }
  write("EthInertialRetardedTime", {});  // zero, since each cut of scri is at one Bondi time
}

OutputFile output(const char* name, void (*fill)(Hdf5File&, const TimeSeries&),
                  const std::string& parameters) {
  return {name, [=](const std::string& path, const TimeSeries& series) {
            Hdf5File file(path, format_version, parameters);
            fill(file, series);
            file.save();
          }};
}

}  // namespace

std::vector<OutputFile> waveform_files(const std::string& parameters) {
  return {output(sxs_strain_name, write_sxs<SxsType::strain>, parameters),
          output(sxs_psi4_name, write_sxs<SxsType::psi4>, parameters),
          output(multipole_name, write_multipoles, parameters)};
}

OutputFile spectre_cce_file(const std::string& parameters) {
  return output(spectre_cce_name, write_cce, parameters);
}

}  // namespace support
