// Initial data that satisfy the constraints: a black hole and gravitational waves, of Bondi mass 1.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <functional>
#include <limits>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/spectral/collocation.hpp"
#include "scriplus/systems/einstein/initial_data/falloff_fit.hpp"
#include "scriplus/systems/einstein/initial_data/metric_variables.hpp"
#include "scriplus/systems/einstein/initial_data/slice_solver.hpp"
#include "scriplus/systems/einstein/initial_data/waves.hpp"
#include "scriplus/systems/einstein/kerr_limits.hpp"

namespace scriplus::einstein {

// They lie on einstein::slices, whose coordinate is Omega = 1 / R. Each field is its value on Kerr
// plus U / R. The planes are C+, C-, E, Rc / R, F1, then (E, B) of each of C+_A / Rc, C-_A / Rc and
// J.
template <std::floating_point Real>
class SolvedData {
 public:
  using Array = typename Collocation<Real>::Array;

  // In the coordinates of KerrGauge.
  SolvedData(const Collocation<Real>& grid, std::vector<Pulse> pulses, double spin = 0)
      : SolvedData(grid, std::move(pulses), KerrBackground{.spin = spin}) {}

  // The background's spin is also the total angular momentum. Without a wave the data are exactly
  // zero, on any grid.
  SolvedData(const Collocation<Real>& grid, std::vector<Pulse> pulses, const KerrBackground& kerr)
      : SolvedData(grid, Waves{.pulses = std::move(pulses)}, kerr) {}

  // A template, so that a list in braces always means pulses.
  SolvedData(const Collocation<Real>& grid, const std::same_as<Waves> auto& waves,
             const KerrBackground& kerr = {})
      : SolvedData(grid, Solver(waves, kerr)) {}

  // For the library's own use: the solver keeps what it has found, for the next grid.
  using Solver = scriplus::detail::initial_data::SliceSolver<Real>;
  SolvedData(const Collocation<Real>& grid, Solver&& solver) : SolvedData(grid, solver) {}
  SolvedData(const Collocation<Real>& grid, Solver& solver)
      : grid_(grid),
        slab_(grid.radial(), solver.division()),
        values_(grid.zero_coefficients(planes)),
        rates_(values_) {
    if (solver.is_silent()) return;
    const scriplus::detail::initial_data::SolvedSlice<Real>& slice = solver.solution_for(grid_);
    sweeps_ = slice.sweeps();
    residual_ = slice.residual();
    wave_mass_ = slice.wave_mass();
    kerr_.emplace(grid_, solver.background());
    metric_ = slice.metric(grid_.radial(), slab_.own());
    const auto solved = [this](int point, int i) { return metric(point, i); };
    values_ = variables(&Evolving::value, solved);
    rates_ = variables(&Evolving::rate, solved);
    for (std::size_t k = 0; k < values_.size(); ++k) {
      if (!detail::is_finite(values_.data()[k]) || !detail::is_finite(rates_.data()[k])) {
        scriplus::detail::initial_data::refuse_strong_wave();
      }
    }
  }

  // U and d_t U, as coefficients of shape (11, modes, radii).
  [[nodiscard]] const Array& values() const { return values_; }
  [[nodiscard]] const Array& rates() const { return rates_; }

  [[nodiscard]] int sweeps() const { return sweeps_; }
  // The largest coefficient of the solver's own equations. It says nothing of truncation error.
  [[nodiscard]] Real residual() const { return residual_; }
  // The Bondi mass, 1, less the Hawking mass of the inner boundary. With spin it is an estimate.
  [[nodiscard]] Real wave_mass() const { return wave_mass_; }

  // Corrects rates() so that the gauge constraint Z_a vanishes. The arguments are grid values for
  // the present data: Z_a along psi, psib, D_1 and D_2, as (4, points, radii), and g^tt.
  void impose_gauge(const Array& z, const Array& g_tt) {
    check_shape(z, 4, "the gauge constraint");
    check_shape(g_tt, 1, "g^tt");
    if (!kerr_) return;  // Kerr is in the gauge already; z is round-off

    const auto frame = [&z](int point, int i) {
      return std::array{z(0, point, i), z(1, point, i), z(2, point, i), z(3, point, i)};
    };

    for (int point = 0; point < grid_.points(); ++point) {
      for (int i = first_finite_radius(); i < grid_.radii(); ++i) {
        const std::array<Real, 4> Z = frame(point, i);
        if (!detail::is_finite(Z[0] + Z[1] + Z[2] + Z[3] + g_tt(0, point, i))) {
          throw std::invalid_argument(
              "the gauge constraint or g^tt is not finite; evaluate them on values() and rates()");
        }
        if (g_tt(0, point, i) >= 0) {
          throw std::invalid_argument(
              "g^tt is not negative, so the slice is not spacelike; check its sign, or lower the "
              "amplitude");
        }
      }
    }
    const Array correction = variables(&Evolving::rate, [&](int point, int i) {
      return scriplus::detail::initial_data::with_gauge_rates(
          (*kerr_)(point, i).g, metric(point, i), omega(i), frame(point, i), g_tt(0, point, i));
    });
    for (std::size_t k = 0; k < rates_.size(); ++k) rates_.data()[k] += correction.data()[k];
  }

 private:
  using Number = scriplus::detail::initial_data::Perturbed<Real>;
  using Evolving = scriplus::detail::initial_data::Moving<Number>;
  using Perturbation = scriplus::detail::initial_data::Perturbation<Real>;

  static constexpr int planes = scriplus::detail::initial_data::plane::count;

  [[nodiscard]] Real omega(int i) const { return static_cast<Real>(grid_.radial().node(i)); }

  // A node may lie on scri itself. U vanishes there, and so does g^tt.
  [[nodiscard]] int first_finite_radius() const { return grid_.radial().node(0) == 0 ? 1 : 0; }

  void check_shape(const Array& f, int components, const std::string& name) const {
    const std::array<int, 3> shape{components, grid_.points(), grid_.radii()};
    for (int axis = 0; axis < 3; ++axis) {
      if (static_cast<int>(f.shape()[axis]) != shape[axis]) {
        throw std::invalid_argument(name + " has the wrong shape; pass grid values of shape (" +
                                    std::to_string(shape[0]) + ", " + std::to_string(shape[1]) +
                                    ", " + std::to_string(shape[2]) + ")");
      }
    }
  }

  [[nodiscard]] const Perturbation& metric(int point, int i) const {
    return metric_[std::size_t{1} * point * slab_.columns() + i - slab_.own().begin];
  }

  // The coefficients of U or of d_t U, for a change of the metric at each point and radius.
  [[nodiscard]] Array variables(Number Evolving::* part,
                                const std::function<Perturbation(int, int)>& change) const {
    const scriplus::detail::Interval own = slab_.own();
    Array on_grid = slab_.zeros(planes, grid_.points());
    for (int point = 0; point < grid_.points(); ++point) {
      for (int i = std::max(own.begin, first_finite_radius()); i < own.end; ++i) {
        const auto u = null_form((*kerr_)(point, i).g, change(point, i));
        for (int k = 0; k < planes; ++k)
          on_grid(k, point, i - own.begin) = (u[k].*part).change / omega(i);
      }
    }

    Array result = grid_.zero_coefficients(planes);
    int first = 0;
    for (const int spin : {0, 0, 0, 0, 0, 1, 1, 2}) {
      const int components = spin == 0 ? 1 : 2;
      Array field = slab_.zeros(components, grid_.points());
      std::copy_n(on_grid.data() + first * (field.size() / components), field.size(), field.data());
      const Array coefficients = slab_.whole(grid_.coefficients(spin, field));
      std::copy_n(coefficients.data(), coefficients.size(), &result(first, 0, 0));
      first += components;
    }
    scriplus::detail::initial_data::fit_falloff(grid_.radial(), result);
    return result;
  }

  Collocation<Real> grid_;
  scriplus::detail::Slab<Real> slab_;
  Array values_, rates_;
  std::optional<scriplus::detail::initial_data::KerrSpheres<Real>> kerr_;
  std::vector<Perturbation> metric_;  // on the radii of the slab
  int sweeps_ = 0;
  Real residual_ = 0, wave_mass_ = 0;
};

}  // namespace scriplus::einstein
