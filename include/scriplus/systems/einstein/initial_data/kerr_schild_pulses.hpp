// Pulses on a black hole, as data for a Cartesian code; see docs/initial-data.md.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "scriplus/systems/einstein/initial_data/cartesian_kerr.hpp"
#include "scriplus/systems/einstein/initial_data/solved_slice.hpp"
#include "scriplus/systems/einstein/layer/host_point.hpp"

namespace scriplus::einstein {

// A solution of the constraints on the slice T = 0 of Cartesian Kerr-Schild coordinates. It has the
// gauge source of Kerr, H_a = -2 l_a / Sigma. Any number of threads may evaluate it.
class KerrSchildPulses {
 public:
  // The radii are Cartesian.
  struct Options {
    double inner_radius = 1.7;  // the data exist from here outwards
    double reach = 8;           // from here outwards they are Kerr of mass 1
    double accuracy = 1e-10;    // of the constraints, relative to the wave
  };

  explicit KerrSchildPulses(std::vector<Pulse> pulses, double spin = 0)
      : KerrSchildPulses(std::move(pulses), spin, Options{}) {}

  // A profile takes R_inner / R, with R_inner^2 = inner_radius^2 - spin^2. The default is
  // exp(-(R - 3)^2 / width^2), with a width of (reach - 3) / 6.
  KerrSchildPulses(std::vector<Pulse> pulses, double spin, const Options& options)
      : spin_(spin), options_(options) {
    check_options();
    inner_R_ = std::sqrt(std::pow(options.inner_radius, 2) - spin * spin);
    outer_R_ = std::sqrt(std::pow(options.reach, 2) - spin * spin);
    for (Pulse& pulse : pulses) {
      if (pulse.profile) continue;
      pulse.profile = [inner = inner_R_, width = (options.reach - 3) / 6](long double y) {
        return std::exp(-std::pow((inner / y - 3) / width, 2));
      };
    }
    const Waves waves = detail::initial_data::validated({.pulses = std::move(pulses)});
    for (const Pulse& pulse : waves.pulses) check_reach(pulse);
    if (!waves.pulses.empty()) solve(waves);
  }

  [[nodiscard]] CartesianMetric<> metric(long double x, long double y, long double z) const {
    using namespace detail::initial_data;
    const SpheroidalPoint<long double> point(spin_, x, y, z);
    // A node of the caller's inner sphere may lie within it by round-off.
    if (!detail::is_finite(point.R) || point.R < (1 - 1e-12) * inner_R_) {
      throw std::invalid_argument(detail::sentence(
          "the pulses have no data at the radius ", std::sqrt(x * x + y * y + z * z),
          "; stay outside their inner_radius of ", options_.inner_radius, ", or lower that"));
    }
    if (!series_ || point.R >= outer_R_) {
      return with_derivatives([a = spin_](const Dual&, const auto&... position) {
        return SpheroidalPoint<Dual>(a, position...).kerr();
      })(0, x, y, z);
    }
    CartesianMetric<> result = with_derivatives(ChangedKerr(point, *series_))(0, x, y, z);
    Four<long double> H = point.ingoing();
    for (long double& component : H) component *= -2 / point.Sigma;
    impose_source(result, inverse_metric(result.g), H);
    return result;
  }

  [[nodiscard]] HarmonicVariables operator()(double x, double y, double z) const {
    return detail::layer::variables_of(detail::layer::rounded<double>(metric(x, y, z)));
  }

  // The total mass, 1, less the Hawking mass of the inner sphere. With spin it is an estimate.
  [[nodiscard]] double wave_mass() const { return wave_mass_; }

 private:
  static constexpr int most_degree = 96;
  static constexpr long most_points = 600'000;

  void check_options() const {
    const auto require = [](const char* name, double value, double low, double high) {
      if (detail::is_finite(value) && value >= low && value <= high) return;
      throw std::invalid_argument(detail::sentence("the ", name, " of Kerr-Schild pulses is ",
                                                   value, "; choose it from ", low, " to ", high));
    };
    require("spin", spin_, -largest_spin, largest_spin);
    require("inner_radius", options_.inner_radius, std::hypot(1, spin_), 3);  // so that R >= 1
    require("reach", options_.reach, 5, 40);
    require("accuracy", options_.accuracy, 1e-11, 1e-3);
  }

  // The data are cut off at the reach, and what a pulse had there would violate the constraints.
  void check_reach(const Pulse& pulse) const {
    constexpr int samples = 1024;
    const long double end = inner_R_ / outer_R_;
    long double peak = 0, beyond = 0;
    for (int i = 1; i <= samples; ++i) {
      const long double part = static_cast<long double>(i) / samples;
      peak = std::max(peak, std::abs(pulse.profile(end + (1 - end) * (1 - part))));
      beyond = std::max(beyond, std::abs(pulse.profile(end * part)));
    }
    if (beyond <= options_.accuracy / 100 * peak) return;
    throw std::invalid_argument(detail::sentence(
        detail::initial_data::name_of(pulse), " does not vanish beyond the reach of ",
        options_.reach, "; make its profile narrower, or raise the reach"));
  }

  // On ever finer grids, until the series end within the accuracy.
  void solve(const Waves& waves) {
    using namespace detail::initial_data;
    const long double from = 1 / outer_R_, to = 1 / inner_R_;
    const KerrBackground kerr{.spin = spin_};
    const Sources sources(waves, kerr, to);
    const int l = std::ranges::max(waves.pulses, {}, &Pulse::l).l;
    const bool axisymmetric = std::ranges::all_of(waves.pulses, [](auto& p) { return p.m == 0; });
    const double radial_bound = std::max(options_.accuracy / 100, 5e-13);  // above round-off

    int radii = 32, lmax = std::min(l, most_degree) + 6;
    for (const RadialShape& shape : sources.shapes()) {
      while (radii <= detail::max_spectral_points &&
             shape.misfit(from, to, radii) > radial_bound / 30) {
        radii += 4;
      }
    }
    while (true) {
      if (radii > detail::max_spectral_points)
        refuse("make the profiles smoother, or the reach less");
      if (lmax > most_degree) refuse("lower l or the amplitude");
      const Collocation<double> grid(detail::Sphere<double>(lmax, axisymmetric),
                                     detail::Radial<double>({{from, to, radii, Scheme::gauss}}));
      if (long{grid.points()} * radii > most_points) refuse("lower l or the amplitude");
      const SolvedSlice<double> slice(grid, sources.on(grid), kerr, SliceKind::kerr_schild);
      MetricSeries series(grid, slice.metric(grid.radial()));

      const double size = series.largest();
      if (size == 0) return;
      const double radial = series.largest(0, radii - 2) / size;
      const double angular = std::max(series.largest(lmax - 1), slice.truncation()) / size;
      if (radial <= radial_bound && angular <= options_.accuracy) {
        series.drop_below(2e-4 * options_.accuracy * size);
        series_ = std::move(series), wave_mass_ = slice.wave_mass();
        return;
      }
      radii = enough(radii, radial, radial_bound, 1);
      lmax = l + enough(lmax - l, angular, options_.accuracy, 2);
    }
  }

  // The length at which a geometric series should reach the bound, with a margin.
  static int enough(int length, double error, double bound, int margin) {
    if (error <= bound) return length;
    const double growth = std::log(bound) / std::log(std::min(error, std::cbrt(bound)));
    return static_cast<int>(std::ceil(length * growth)) + margin;
  }

  [[noreturn]] void refuse(const char* cure) const {
    throw std::invalid_argument(detail::sentence(
        "the constraint solver's largest grid cannot hold these pulses to an accuracy of ",
        options_.accuracy, "; ", cure, ", or ask for less accuracy"));
  }

  double spin_;
  Options options_;
  long double inner_R_ = 0, outer_R_ = 0;  // the least R on the two Cartesian spheres
  std::optional<detail::initial_data::MetricSeries> series_;
  double wave_mass_ = 0;
};

}  // namespace scriplus::einstein
