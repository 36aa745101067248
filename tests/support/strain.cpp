#include <doctest/doctest.h>
#include <hdf5.h>

#include <array>

#include "scratch.hpp"
#include "support/ringdown_fit.hpp"
#include "support/strain_file.hpp"

namespace {

int attribute(hid_t file, const std::string& owner, const char* name) {
  int value = -99;
  const hid_t id = H5Aopen_by_name(file, owner.c_str(), name, H5P_DEFAULT, H5P_DEFAULT);
  H5Aread(id, H5T_NATIVE_INT, &value);
  H5Aclose(id);
  return value;
}

std::vector<double> table(hid_t file, const std::string& name) {
  const hid_t dataset = H5Dopen2(file, name.c_str(), H5P_DEFAULT);
  const hid_t shape = H5Dget_space(dataset);
  std::array<hsize_t, H5S_MAX_RANK> extents{};
  REQUIRE(H5Sget_simple_extent_dims(shape, extents.data(), nullptr) == 2);
  REQUIRE(extents[1] == 3);
  std::vector<double> values(3 * extents[0]);
  H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
  H5Sclose(shape);
  H5Dclose(dataset);
  return values;
}

}  // namespace

TEST_CASE("the strain columns become an SXS file in which absent modes are zero") {
  const Scratch scratch;
  const support::TimeSeries series{{"t", "mass", "h_3_-2_re", "h_3_-2_im", "h_2_0_re", "h_2_0_im"},
                                   {{0, 1, 0.1, 0.2, 5, 6}, {0.5, 1, 0.3, 0.4, 7, 8}}};
  const std::string path = scratch.path(support::strain_file_name);
  support::write_strain_file(path, series.column("t"), support::strain_modes(series));

  const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  REQUIRE(file >= 0);
  const std::string group = "OutermostExtraction.dir";
  for (const char* name : {"FrameType", "DataType", "RIsScaledOut", "MIsScaledOut"}) {
    CHECK(attribute(file, group, name) == 1);
  }
  for (int l = 2; l <= 3; ++l) {
    for (int m = -l; m <= l; ++m) {
      const std::string name =
          group + "/Y_l" + std::to_string(l) + "_m" + std::to_string(m) + ".dat";
      std::vector<double> expected{0, 0, 0, 0.5, 0, 0};
      if (l == 3 && m == -2) expected = {0, 0.1, 0.2, 0.5, 0.3, 0.4};
      if (l == 2 && m == 0) expected = {0, 5, 6, 0.5, 7, 8};
      CHECK(table(file, name) == expected);
      CHECK(attribute(file, name, "ell") == l);
      CHECK(attribute(file, name, "m") == m);
    }
  }
  H5Fclose(file);
}

TEST_CASE("a waveform that readers would reject does not replace the file") {
  const Scratch scratch;
  const std::string path = scratch.write("h.h5", "before");
  using support::write_strain_file;
  CHECK_THROWS_AS(write_strain_file(path, {0, 0}, {{{2, 2}, {1, 2}}}), std::invalid_argument);
  CHECK_THROWS_AS(write_strain_file(path, {0, 1}, {{{2, 2}, {1}}}), std::invalid_argument);
  CHECK_THROWS_AS(write_strain_file(path, {0, 1}, {{{2, 3}, {1, 2}}}), std::invalid_argument);
  CHECK(scratch.read("h.h5") == "before");
}

TEST_CASE("the compiled fit leaves out a last row that comes early") {
  const std::complex<double> frequency{0.4, -0.09};
  std::vector<double> times;
  std::vector<std::complex<double>> values;
  for (int i = 0; i <= 300; ++i) {
    times.push_back(std::min(0.5 * i, 149.8));
    values.push_back(std::exp(std::complex<double>{0, -1} * frequency * times.back()));
  }
  const auto fit = support::fit_ringdown(times, values);
  REQUIRE(fit);
  CHECK(std::abs(fit->frequency - frequency) < 1e-10);
}
