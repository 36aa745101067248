// The waveform at scri, in the layouts that other programs read; see docs/output.md. This header
// needs the target scriplus::app.
#pragma once

#include "scriplus/app/io/hdf5_file.hpp"
#include "scriplus/app/run/simulation.hpp"
#include "scriplus/systems/einstein/black_hole.hpp"

namespace scriplus::detail::waveform {

using app::Hdf5File, app::ModeSeries, app::TimeSeries;
using Indices = std::vector<app::Harmonic>;

inline constexpr int format_version = 1;

// Every (l, m) from this l to the highest of the field, with m varying fastest.
inline Indices indices(int lowest, const ModeSeries& field) {
  Indices result;
  for (int l = lowest; l <= field.lmax(); ++l) {
    for (int m = -l; m <= l; ++m) result.emplace_back(l, m);
  }
  return result;
}

// A dataset with a row for each time: the time, then the real and imaginary part of each mode.
inline void write_table(Hdf5File& file, const std::string& name, const std::vector<double>& times,
                        const ModeSeries& field, const Indices& modes, double sign = 1) {
  const std::size_t width = 1 + 2 * modes.size();
  std::vector<double> table(times.size() * width);
  for (std::size_t i = 0; i < times.size(); ++i) table[i * width] = times[i];
  for (std::size_t k = 0; k < modes.size(); ++k) {
    const auto mode = field.modes.find(modes[k]);
    for (std::size_t i = 0; mode != field.modes.end() && i < times.size(); ++i) {
      table[i * width + 2 * k + 1] = sign * mode->second[i].real();
      table[i * width + 2 * k + 2] = sign * mode->second[i].imag();
    }
  }
  file.dataset(name, table, {times.size(), width});
}

inline std::string label(int l, int m) {
  return 'l' + std::to_string(l) + "_m" + std::to_string(m);
}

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
  const std::vector<double> times = series.times();
  const ModeSeries field = series.modes(type == SxsType::strain ? "h" : "psi4");
  for (const auto& [l, m] : indices(2, field)) {
    const std::string name = group + "/Y_" + label(l, m) + ".dat";
    write_table(file, name, times, field, {{l, m}});
    file.attribute(name, "ell", l);
    file.attribute(name, "m", m);
  }
}

// The Einstein Toolkit's Psi4 is +hddot, and minus ours. Readers multiply it by the radius in the
// name, which cannot be infinite; with 1 they get r Psi4 back.
inline void write_multipoles(Hdf5File& file, const TimeSeries& series) {
  const std::vector<double> times = series.times();
  const ModeSeries psi4 = series.modes("psi4");
  for (const auto& [l, m] : indices(2, psi4)) {
    write_table(file, label(l, m) + "_r1.00", times, psi4, {{l, m}}, -1);
  }
}

// The signs and the tetrad of SpECTRE are ours.
inline void write_cce(Hdf5File& file, const TimeSeries& series) {
  // scri subtracts the radius in this name from the time, and ours is already retarded.
  const std::string group = "SpectreR0000.cce";
  const std::string format = "SpECTRE_CCE_v1";
  file.group(group);
  file.attribute(group, "sxs_format", format);

  const std::vector<double> times = series.times();
  const Indices modes = indices(0, series.modes("h"));
  std::vector<std::string> legend{"time"};
  for (const auto& [l, m] : modes) {
    const std::string harmonic = " Y_" + std::to_string(l) + ',' + std::to_string(m);
    legend.insert(legend.end(), {"Real" + harmonic, "Imag" + harmonic});
  }
  const auto write = [&](const std::string& name, const ModeSeries& field) {
    const std::string path = group + '/' + name;
    write_table(file, path, times, field, modes);
    file.attribute(path, "Legend", legend);
    file.attribute(path, "sxs_format", format);
  };
  write("Strain", series.modes("h"));
  write("News", series.modes("news"));
  for (const std::string k : {"0", "1", "2", "3", "4"}) {
    write("Psi" + k, series.modes("psi" + k));
  }
  write("EthInertialRetardedTime", {""});  // zero, since each cut of scri is at one Bondi time
}

inline app::OutputFile output(const char* name, void (*fill)(Hdf5File&, const TimeSeries&)) {
  return {name,
          [fill](const std::string& path, const TimeSeries& series, const std::string& parameters) {
            Hdf5File file(path, format_version, parameters);
            fill(file, series);
            file.save();
          }};
}

}  // namespace scriplus::detail::waveform

namespace scriplus::einstein {

// Adds the modes h and psi4 that the files are made of. With `weyl`, it adds news and psi0 to psi3
// too, for SpECTRE's file.
inline void observe_waveform(Spacetime<>& hole, app::Observations& row, bool weyl = false) {
  row.add("h", hole.strain());
  if (!weyl) return row.add("psi4", hole.psi4_from_news());
  row.add("news", hole.news());
  for (int k = 0; k <= 4; ++k) row.add("psi" + std::to_string(k), hole.weyl(k));
}

// The SXS files of the strain and of Psi4, and the Einstein Toolkit's of Psi4; with `weyl` also
// SpECTRE's file of a characteristic extraction. Their readers recognise them by their names. A
// mode that was not observed is written as zeros.
inline std::vector<app::OutputFile> waveform_files(bool weyl = false) {
  using namespace detail::waveform;
  std::vector files{output("rhOverM_Asymptotic_GeometricUnits.h5", write_sxs<SxsType::strain>),
                    output("rMPsi4_Asymptotic_GeometricUnits.h5", write_sxs<SxsType::psi4>),
                    output("mp_psi4.h5", write_multipoles)};
  files.back().gathered = true;  // kuibit joins all files of that name as restarts of one run
  if (weyl) files.push_back(output("CharacteristicExtractReduction.h5", write_cce));
  return files;
}

// For a program with a loop of its own: all those files that the series has the modes for, into a
// directory that exists. `parameters` is any text that describes the run.
inline void write_waveform(const std::string& directory, const app::TimeSeries& series,
                           const std::string& parameters = "") {
  for (const app::OutputFile& file : waveform_files(series.has("psi0"))) {
    file.write(directory + '/' + file.name, series, parameters);
  }
}

}  // namespace scriplus::einstein
