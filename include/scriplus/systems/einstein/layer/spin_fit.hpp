// Between the coefficients of a field of any spin weight and its values in a host's directions, by
// least squares.
#pragma once

#include <numeric>

#include "scriplus/systems/einstein/layer/positive_matrix.hpp"
#include "scriplus/systems/einstein/metric/harmonic_table.hpp"

namespace scriplus::detail::layer {

// Values are rows that are padded to whole packs, and a field's second plane follows its first.
class SpinFit {
 public:
  using V = Pack<double>;

  SpinFit(const std::vector<metric::Direction>& directions, const Sphere<double>& sphere)
      : modes_(sphere.modes()),
        points_(static_cast<int>(directions.size())),
        stride_(padded<double>(points_)) {
    const metric::HarmonicTable<double> table(sphere, spins - 1);
    for (int spin = 0; spin < spins; ++spin) {
      first_[spin] =
          spin > sphere.lmax() ? modes_ : sphere.index(spin, sphere.mmax() == 0 ? 0 : -spin);
      harmonics_[spin].resize(std::size_t{2} * modes_ * stride_), duals_[spin] = harmonics_[spin];
    }
    for (int point = 0; point < points_; ++point) {
      const std::vector<double> Z = table(directions[point]);
      for (int k = 0; k < 2 * spins * modes_; ++k)
        harmonics_[k / (2 * modes_)][k % (2 * modes_) * stride_ + point] = Z[k];
    }
    for (int spin = 0; spin < spins; ++spin) {
      if (invert(spin)) continue;
      throw std::invalid_argument(sentence(
          "the host's ", points_, " directions do not determine the harmonics up to lmax = ",
          sphere.lmax(), "; lower lmax, or give more directions, all over the sphere"));
    }
  }

  [[nodiscard]] int stride() const { return stride_; }
  // The weight of a point in the mean over the sphere.
  [[nodiscard]] double weight(int point) const { return duals_[0][point] * harmonics_[0][0]; }

  void to_modes(const Shape& shape, const double* values, double* modes) const {
    std::fill_n(modes, shape.planes * modes_, 0);
    for (int mode = first_[shape.spin]; mode < modes_; ++mode) {
      const double* dual = &duals_[shape.spin][std::size_t{2} * mode * stride_];
      if (shape.planes == 1) {
        modes[mode] = dot(dual, values);
        continue;
      }
      modes[mode] = dot(dual, values) - dot(dual + stride_, values + stride_);
      modes[modes_ + mode] = dot(dual, values + stride_) + dot(dual + stride_, values);
    }
  }

  void to_values(const Shape& shape, const double* modes, double* values) const {
    std::fill_n(values, shape.planes * stride_, 0);
    const auto add = [this](double factor, const double* from, double* to) {
      add_scaled(to, factor, from, to, stride_);
    };
    for (int mode = first_[shape.spin]; mode < modes_; ++mode) {
      const double* Z = &harmonics_[shape.spin][std::size_t{2} * mode * stride_];
      add(modes[mode], Z, values);
      if (shape.planes == 1) continue;
      add(-modes[modes_ + mode], Z + stride_, values);
      add(modes[mode], Z + stride_, values + stride_),
          add(modes[modes_ + mode], Z, values + stride_);
    }
  }

 private:
  using Number = std::complex<double>;
  static constexpr int spins = 4;  // eth J has spin weight 3

  [[nodiscard]] double dot(const double* x, const double* y) const {
    V sum(0.0);
    for (int k = 0; k < stride_; k += lanes<double>)
      sum = multiply_add(load(x + k), load(y + k), sum);
    std::array<double, lanes<double>> parts{};
    detail::store(parts.data(), sum);
    return std::accumulate(parts.begin(), parts.end(), 0.0);
  }

  bool invert(int spin) {
    const int count = modes_ - first_[spin];
    const auto row = [&](std::vector<double>& table, int k) {
      return &table[std::size_t{2} * (first_[spin] + k) * stride_];
    };
    const PositiveMatrix<Number> normal(count, [&](int i, int j) {
      const double *a = row(harmonics_[spin], i), *b = row(harmonics_[spin], j);
      return Number(dot(a, b) + dot(a + stride_, b + stride_),
                    dot(a, b + stride_) - dot(a + stride_, b));
    });
    if (normal.independence() < 1e-4) return false;
    std::vector<Number> column(count);
    for (int point = 0; point < points_; ++point) {
      for (int k = 0; k < count; ++k)
        column[k] = {row(harmonics_[spin], k)[point], -row(harmonics_[spin], k)[stride_ + point]};
      column = normal.solve(std::move(column));
      for (int k = 0; k < count; ++k) {
        if (!(std::abs(column[k]) < 1e3))
          return false;  // as when a harmonic vanishes at all points
        row(duals_[spin], k)[point] = column[k].real(),
                          row(duals_[spin], k)[stride_ + point] = column[k].imag();
      }
    }
    return true;
  }

  int modes_, points_, stride_;
  std::array<int, spins> first_{};  // the first mode of each spin weight
  // At [2 mode + part][point], with the real and the imaginary part.
  std::array<std::vector<double>, spins> harmonics_, duals_;
};

}  // namespace scriplus::detail::layer
