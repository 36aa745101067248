// The gauge driver F1 of a metric that brings none.
#pragma once

#include "scriplus/systems/einstein/metric/falloff.hpp"

namespace scriplus::detail::metric {

// It has the limit at scri that the gauge needs. Each harmonic of W F1 falls inwards like
// (R / W)^l, so that it is smooth at an origin.
template <std::floating_point Real>
class ChosenDriver {
 public:
  // The first rays are those of the grid's points.
  ChosenDriver(const Collocation<Real>& grid, const FarField<Real>& far)
      : sphere_(grid.sphere()), harmonics_(sphere_, 1) {
    xt::xtensor<Real, 3> values(std::array<std::size_t, 3>{1, std::size_t(grid.points()), 1});
    Number doubt = 0;
    for (int point = 0; point < grid.points(); ++point) {
      const auto limit = far.driver(far.rays[point]);
      values(0, point, 0) = static_cast<Real>(limit.value);
      doubt = std::max(doubt, limit.doubt);
    }
    // The gauge would multiply its round-off by R.
    const Number noise = std::clamp(30 * doubt, noise_floor / 1000, noise_floor);
    for (const Real c : grid.coefficients(0, values)) modes_.push_back(std::abs(c) > noise ? c : 0);
    if (std::ranges::count(modes_, 0) == std::ssize(modes_)) modes_.clear();
  }

  void put(Sample& sample, const Slice& slice) const {
    FieldJet& F1 = sample.fields[plane::driver] = {};
    if (modes_.empty()) return;
    const std::vector<Real> Z = harmonics_(sample.site.direction);
    const std::vector<Number> W = slice.weight_at(sample.site);
    for (int mode = 0; mode < sphere_.modes(); ++mode) {
      const int l = sphere_.degree(mode);
      const Number part = modes_[mode] * std::pow(sample.site.R / W[0], l) / W[0];
      F1.value += part * Z[2 * mode];
      F1.d[1] += part * Z[2 * mode] * (l / sample.site.R - (l + 1) * W[1] / W[0]);
      for (int A = 0; A < 2; ++A)
        F1.d[2 + A] += part * raising(0, l) * Z[2 * (sphere_.modes() + mode) + A];
    }
  }

 private:
  Sphere<Real> sphere_;
  HarmonicTable<Real> harmonics_;
  std::vector<Real> modes_;
};

}  // namespace scriplus::detail::metric
