// HDF5 files that appear whole or not at all.
#pragma once

#include <hdf5.h>

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "scriplus/app/base/files.hpp"
#include "scriplus/version.hpp"

namespace scriplus::app {

// An HDF5 file in the making. It is assembled in memory, because HDF5 does not recover from a full
// disk. Objects are named by their paths within the file, and equal calls give equal bytes.
class Hdf5File {
 public:
  using Shape = std::vector<std::size_t>;

  // The root's attributes record the versions of scriplus and of the layout, and the text of the
  // run's parameter file.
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
  void attribute(const std::string& owner, const char* name, const std::vector<int>& values);

  // Replaces the file on disk atomically. Nothing is written before this.
  void save() const;

 private:
  std::string path_;
  std::int64_t file_;
};

namespace detail::hdf5 {

template <std::signed_integral Result>
Result checked(Result result) {
  if (result < 0) throw std::runtime_error("HDF5 could not assemble a file in memory");
  return result;
}

// Owns an HDF5 identifier of any kind.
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

// UTF-8 of any length, which Python reads as text and not as bytes.
struct TextType : Handle {
  TextType() : Handle(H5Tcopy(H5T_C_S1)) {
    checked(H5Tset_size(*this, H5T_VARIABLE));
    checked(H5Tset_cset(*this, H5T_CSET_UTF8));
  }
};

// An empty shape is that of a single value.
inline Handle space(const Hdf5File::Shape& shape) {
  const std::vector<hsize_t> extents(shape.begin(), shape.end());
  return Handle(shape.empty()
                    ? H5Screate(H5S_SCALAR)
                    : H5Screate_simple(static_cast<int>(shape.size()), extents.data(), nullptr));
}

// The options for a new object of this class. HDF5 would otherwise stamp it with the time of day.
struct Timeless : Handle {
  explicit Timeless(hid_t kind) : Handle(H5Pcreate(kind)) {
    checked(H5Pset_obj_track_times(*this, false));
  }
};

inline hid_t create_in_memory(const std::string& name) {
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  checked(H5Pset_fapl_core(access, std::size_t{1} << 20, false));
  return checked(H5Fcreate(name.c_str(), H5F_ACC_TRUNC, Timeless(H5P_FILE_CREATE), access));
}

inline void write_dataset(hid_t file, const std::string& name, hid_t type,
                          const Hdf5File::Shape& shape, const void* data, std::size_t count) {
  const Handle extents = space(shape);
  if (std::cmp_not_equal(H5Sget_simple_extent_npoints(extents), count)) {
    throw std::logic_error("the dataset " + name + " does not fill its shape");
  }
  const Timeless options(H5P_DATASET_CREATE);
  // This lifts the limit of 64 KiB on an attribute, which a legend passes at l = 45.
  checked(H5Pset_attr_creation_order(options, H5P_CRT_ORDER_TRACKED));
  const Handle dataset(
      H5Dcreate2(file, name.c_str(), type, extents, H5P_DEFAULT, options, H5P_DEFAULT));
  checked(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
}

inline void write_attribute(hid_t file, const std::string& owner, const char* name, hid_t type,
                            const Hdf5File::Shape& shape, const void* data) {
  const Handle object(H5Oopen(file, owner.c_str(), H5P_DEFAULT));
  const Handle attribute(H5Acreate2(object, name, type, space(shape), H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Awrite(attribute, type, data));
}

}  // namespace detail::hdf5

// HDF5 would read a file of the name that it is given, so that name is not the file's own.
inline Hdf5File::Hdf5File(std::string path, int format_version, const std::string& parameters)
    : path_(std::move(path)), file_(detail::hdf5::create_in_memory(path_ + ".memory")) {
  attribute("/", "scriplus_version", std::string(scriplus::version));
  attribute("/", "scriplus_format_version", format_version);
  attribute("/", "scriplus_parameters", parameters);
}

inline Hdf5File::~Hdf5File() { H5Fclose(file_); }

inline void Hdf5File::group(const std::string& name) {
  const detail::hdf5::Timeless options(H5P_GROUP_CREATE);
  const detail::hdf5::Handle group(
      H5Gcreate2(file_, name.c_str(), H5P_DEFAULT, options, H5P_DEFAULT));
}

inline void Hdf5File::dataset(const std::string& name, std::span<const double> values,
                              const Shape& shape) {
  detail::hdf5::write_dataset(file_, name, H5T_NATIVE_DOUBLE, shape, values.data(), values.size());
}

inline void Hdf5File::dataset(const std::string& name, std::span<const float> values,
                              const Shape& shape) {
  detail::hdf5::write_dataset(file_, name, H5T_NATIVE_FLOAT, shape, values.data(), values.size());
}

inline void Hdf5File::dataset(const std::string& name, const std::string& text) {
  const char* const characters = text.c_str();
  detail::hdf5::write_dataset(file_, name, detail::hdf5::TextType(), {},
                              static_cast<const void*>(&characters), 1);
}

inline void Hdf5File::attribute(const std::string& owner, const char* name, int value) {
  detail::hdf5::write_attribute(file_, owner, name, H5T_NATIVE_INT, {}, &value);
}

inline void Hdf5File::attribute(const std::string& owner, const char* name, double value) {
  detail::hdf5::write_attribute(file_, owner, name, H5T_NATIVE_DOUBLE, {}, &value);
}

inline void Hdf5File::attribute(const std::string& owner, const char* name,
                                const std::string& text) {
  const char* const characters = text.c_str();
  detail::hdf5::write_attribute(file_, owner, name, detail::hdf5::TextType(), {},
                                static_cast<const void*>(&characters));
}

inline void Hdf5File::attribute(const std::string& owner, const char* name,
                                const std::vector<std::string>& texts) {
  std::vector<const char*> characters;
  characters.reserve(texts.size());
  for (const std::string& text : texts) characters.push_back(text.c_str());
  detail::hdf5::write_attribute(file_, owner, name, detail::hdf5::TextType(), {texts.size()},
                                static_cast<const void*>(characters.data()));
}

inline void Hdf5File::attribute(const std::string& owner, const char* name,
                                const std::vector<int>& values) {
  const int none = 0;  // HDF5 wants an address even for no values
  detail::hdf5::write_attribute(file_, owner, name, H5T_NATIVE_INT, {values.size()},
                                values.empty() ? &none : values.data());
}

inline void Hdf5File::save() const {
  detail::hdf5::checked(H5Fflush(file_, H5F_SCOPE_GLOBAL));
  std::string image(detail::hdf5::checked(H5Fget_file_image(file_, nullptr, 0)), '\0');
  detail::hdf5::checked(H5Fget_file_image(file_, image.data(), image.size()));
  write_atomically(path_, image);
}

}  // namespace scriplus::app
