#pragma once

#include <doctest/doctest.h>
#include <hdf5.h>

#include <string>
#include <vector>

// All numbers of one dataset of an HDF5 file.
inline std::vector<double> dataset(const std::string& path, const std::string& name) {
  const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  const hid_t set = H5Dopen2(file, name.c_str(), H5P_DEFAULT);
  REQUIRE(set >= 0);
  const hid_t shape = H5Dget_space(set);
  std::vector<double> values(H5Sget_simple_extent_npoints(shape));
  H5Dread(set, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
  H5Sclose(shape), H5Dclose(set), H5Fclose(file);
  return values;
}
