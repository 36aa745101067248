#include "support/strain_file.hpp"

#include <hdf5.h>

#include <array>
#include <cmath>
#include <concepts>
#include <scriplus/version.hpp>
#include <stdexcept>

#include "support/files.hpp"

namespace support {
namespace {

constexpr int format_version = 1;
constexpr int inertial_frame = 1;
constexpr int strain_data = 1;

template <std::signed_integral Result>
Result checked(Result result) {
  if (result < 0) throw std::runtime_error("HDF5 could not assemble the waveform file");
  return result;
}

/// Owns an HDF5 identifier of any kind.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(checked(id)) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { H5Idec_ref(id_); }
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

void set_attribute(hid_t owner, const char* name, int value) {
  const Handle scalar(H5Screate(H5S_SCALAR));
  const Handle attribute(H5Acreate2(owner, name, H5T_STD_I32LE, scalar, H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Awrite(attribute, H5T_NATIVE_INT, &value));
}

Handle create_dataset(hid_t group, const std::string& name, hid_t type, hid_t shape) {
  // Without time stamps, equal runs give equal files.
  const Handle options(H5Pcreate(H5P_DATASET_CREATE));
  checked(H5Pset_obj_track_times(options, false));
  return Handle(H5Dcreate2(group, name.c_str(), type, shape, H5P_DEFAULT, options, H5P_DEFAULT));
}

void write_history(hid_t group) {
  const std::string history = "# Written by scriplus " + std::string(scriplus::version) + '\n';
  const Handle type(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type, history.size() + 1));
  const Handle dataset = create_dataset(group, "History.txt", type, Handle(H5Screate(H5S_SCALAR)));
  checked(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, history.c_str()));
}

void write_mode(hid_t group, int l, int m, const std::vector<double>& times,
                const StrainModes& modes) {
  const auto mode = modes.find({l, m});
  std::vector<double> table;
  for (std::size_t i = 0; i < times.size(); ++i) {
    const std::complex<double> value = mode == modes.end() ? 0 : mode->second[i];
    table.insert(table.end(), {times[i], value.real(), value.imag()});
  }
  const std::array<hsize_t, 2> extents{times.size(), 3};
  const Handle shape(H5Screate_simple(2, extents.data(), nullptr));
  const std::string name = "Y_l" + std::to_string(l) + "_m" + std::to_string(m) + ".dat";
  const Handle dataset = create_dataset(group, name, H5T_IEEE_F64LE, shape);
  checked(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, table.data()));
  set_attribute(dataset, "ell", l);
  set_attribute(dataset, "m", m);
}

void write_waveform(hid_t file, const std::vector<double>& times, const StrainModes& modes) {
  // Nothing is extrapolated, as the data are from scri. Readers know this group without being told.
  const Handle group(
      H5Gcreate2(file, "OutermostExtraction.dir", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
  set_attribute(group, "FrameType", inertial_frame);
  set_attribute(group, "DataType", strain_data);
  set_attribute(group, "RIsScaledOut", 1);
  set_attribute(group, "MIsScaledOut", 1);
  set_attribute(group, "scriplus_format_version", format_version);
  write_history(group);
  const int lmax = modes.rbegin()->first.first;
  for (int l = 2; l <= lmax; ++l) {
    for (int m = -l; m <= l; ++m) write_mode(group, l, m, times, modes);
  }
}

void check_waveform(const std::vector<double>& times, const StrainModes& modes) {
  if (times.empty() || modes.empty()) throw std::invalid_argument("the waveform is empty");
  for (std::size_t i = 0; i < times.size(); ++i) {
    if (!std::isfinite(times[i]) || (i > 0 && times[i] <= times[i - 1])) {
      throw std::invalid_argument("the waveform's times do not increase at row " +
                                  std::to_string(i));
    }
  }
  for (const auto& [index, values] : modes) {
    const auto [l, m] = index;
    if (l < 2 || std::abs(m) > l || values.size() != times.size()) {
      throw std::invalid_argument("the strain mode (" + std::to_string(l) + ", " +
                                  std::to_string(m) +
                                  ") needs l >= 2, |m| <= l and one value for each time");
    }
  }
}

}  // namespace

void write_strain_file(const std::string& path, const std::vector<double>& times,
                       const StrainModes& modes) {
  check_waveform(times, modes);
  // The file is assembled in memory, because HDF5 does not recover from a full disk.
  const Handle in_memory(H5Pcreate(H5P_FILE_ACCESS));
  checked(H5Pset_fapl_core(in_memory, std::size_t{1} << 20, false));
  const Handle file(H5Fcreate((path + ".partial").c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, in_memory));
  write_waveform(file, times, modes);
  checked(H5Fflush(file, H5F_SCOPE_GLOBAL));
  std::string image(checked(H5Fget_file_image(file, nullptr, 0)), '\0');
  checked(H5Fget_file_image(file, image.data(), image.size()));
  write_atomically(path, image);
}

}  // namespace support
