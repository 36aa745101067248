// A host's memory, seen as rows of points. A view owns nothing.
#pragma once

#include <concepts>
#include <cstddef>
#include <stdexcept>
#include <type_traits>

namespace scriplus {
namespace detail {

// An xtensor container, adaptor or strided view, which is known by its members alone.
template <class Array, class T>
concept StridedArray = requires(Array& array) {
  { array.data() + array.data_offset() } -> std::convertible_to<T*>;
  array.shape()[array.dimension()];
  array.strides()[0];
};

}  // namespace detail

namespace host {

// T is const for what is only read. Strides count elements, not bytes.
template <std::floating_point T>
class View {
 public:
  // Row k of point i is data[k * row_stride + i * point_stride].
  View(T* data, int rows, std::ptrdiff_t points, std::ptrdiff_t row_stride,
       std::ptrdiff_t point_stride)
      : data_(data),
        rows_(rows),
        points_(points),
        row_stride_(row_stride),
        point_stride_(point_stride) {}
  // One row after the other.
  View(T* data, int rows, std::ptrdiff_t points) : View(data, rows, points, points, 1) {}
  // Each row is an array of its own. The list of pointers must outlive the view.
  View(T* const* row_pointers, int rows, std::ptrdiff_t points, std::ptrdiff_t point_stride = 1)
      : row_pointers_(row_pointers), rows_(rows), points_(points), point_stride_(point_stride) {}

  // The first axis counts rows. The others count points, the last fastest.
  template <detail::StridedArray<T> Array>
  View(Array&& array) : data_(array.data() + array.data_offset()) {
    if (array.dimension() == 0) throw std::invalid_argument("an array needs an axis of rows");
    rows_ = static_cast<int>(array.shape()[0]);
    row_stride_ = static_cast<std::ptrdiff_t>(array.strides()[0]);
    for (std::size_t axis = array.dimension() - 1; axis > 0; --axis) {
      const auto length = static_cast<std::ptrdiff_t>(array.shape()[axis]);
      const auto stride = static_cast<std::ptrdiff_t>(array.strides()[axis]);
      if (points_ == 1) point_stride_ = stride;
      if (length > 1 && points_ > 1 && stride != points_ * point_stride_) {
        throw std::invalid_argument(
            "the array's points are not evenly spaced in memory; give it two axes, rows and "
            "points, or make a patch of each line of points");
      }
      points_ *= length;
    }
  }

  template <std::floating_point Writable>
    requires(std::same_as<const Writable, T> && !std::is_const_v<Writable>)
  View(const View<Writable>& view)
      : data_(view.data_),
        row_pointers_(view.row_pointers_),
        rows_(view.rows_),
        points_(view.points_),
        row_stride_(view.row_stride_),
        point_stride_(view.point_stride_) {}

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] std::ptrdiff_t points() const { return points_; }
  [[nodiscard]] std::ptrdiff_t point_stride() const { return point_stride_; }
  [[nodiscard]] T* row(int k) const {
    return row_pointers_ != nullptr ? row_pointers_[k] : data_ + k * row_stride_;
  }
  T& operator()(int k, std::ptrdiff_t point) const { return row(k)[point * point_stride_]; }

 private:
  template <std::floating_point>
  friend class View;

  T* data_ = nullptr;
  T* const* row_pointers_ = nullptr;
  int rows_ = 0;
  std::ptrdiff_t points_ = 1, row_stride_ = 0, point_stride_ = 1;
};

}  // namespace host
}  // namespace scriplus
