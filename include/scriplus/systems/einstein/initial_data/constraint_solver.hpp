// Initial data that satisfy the constraints: a black hole and gravitational waves, of Bondi mass 1.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <limits>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/spectral/collocation.hpp"
#include "scriplus/systems/einstein/initial_data/falloff_fit.hpp"
#include "scriplus/systems/einstein/initial_data/metric_variables.hpp"
#include "scriplus/systems/einstein/initial_data/pulse.hpp"
#include "scriplus/systems/einstein/initial_data/solved_slice.hpp"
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
      : grid_(grid), values_(grid.zero_coefficients(planes)), rates_(values_) {
    scriplus::detail::require_supported(kerr);
    for (const Pulse& pulse : pulses) scriplus::detail::initial_data::validate(pulse);
    std::erase_if(pulses, [](const Pulse& pulse) { return pulse.amplitude == 0; });
    if (pulses.empty()) return;
    check_grid(pulses);

    const Collocation<Real> own(grid_.sphere(), solver_grid(pulses));
    const scriplus::detail::initial_data::SolvedSlice<Real> slice(own, twist(own, pulses), kerr);
    sweeps_ = slice.sweeps();
    residual_ = slice.residual();
    wave_mass_ = slice.wave_mass();
    kerr_.emplace(grid_, kerr);
    metric_ = slice.metric(grid_.radial());
    values_ = variables(metric_, &Evolving::value);
    rates_ = variables(metric_, &Evolving::rate);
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
    if (metric_.empty()) return;  // Kerr is in the gauge already; z is round-off

    Metric change = metric_;
    for (int point = 0; point < grid_.points(); ++point) {
      for (int i = first_finite_radius(); i < grid_.radii(); ++i) {
        const std::array<Real, 4> frame{z(0, point, i), z(1, point, i), z(2, point, i),
                                        z(3, point, i)};
        if (!detail::is_finite(frame[0] + frame[1] + frame[2] + frame[3] + g_tt(0, point, i))) {
          throw std::invalid_argument(
              "the gauge constraint or g^tt is not finite; evaluate them on values() and rates()");
        }
        if (g_tt(0, point, i) >= 0) {
          throw std::invalid_argument(
              "g^tt is not negative, so the slice is not spacelike; check its sign, or lower the "
              "amplitude");
        }
        auto& g = change[point * grid_.radii() + i];
        g = scriplus::detail::initial_data::with_gauge_rates((*kerr_)(point, i).g, g, omega(i),
                                                             frame, g_tt(0, point, i));
      }
    }
    const Array correction = variables(change, &Evolving::rate);
    for (std::size_t k = 0; k < rates_.size(); ++k) rates_.data()[k] += correction.data()[k];
  }

 private:
  using Number = scriplus::detail::initial_data::Perturbed<Real>;
  using Evolving = scriplus::detail::initial_data::Moving<Number>;
  using Metric = std::vector<scriplus::detail::initial_data::Perturbation<Real>>;

  static constexpr int planes = scriplus::detail::initial_data::plane::count;
  static constexpr int fewest_radii = 12;  // the standard profile has degree 10
  static constexpr long double largest_misfit = 1e-3L;
  static constexpr long most_points = 2'000'000;

  [[nodiscard]] Real omega(int i) const { return static_cast<Real>(grid_.radial().node(i)); }

  [[nodiscard]] long double inner_omega() const {
    return grid_.radial().subdomain(grid_.radial().subdomains() - 1).to;
  }

  // The solver has a finer grid of its own, so that its truncation error hides below the user's.
  [[nodiscard]] int solver_radii() const {
    return std::clamp(grid_.radii() + 16, 48, scriplus::detail::max_spectral_points);
  }

  // It grows until it holds each profile ten times better than the user's grid does.
  [[nodiscard]] scriplus::detail::Radial<Real> solver_grid(const std::vector<Pulse>& pulses) const {
    using namespace scriplus::detail;
    const auto gauss = [&](int radii) {
      return Radial<Real>({{0, inner_omega(), radii, Scheme::gauss}});
    };
    const auto most =
        static_cast<int>(std::min<long>(max_spectral_points, most_points / grid_.points()));
    const long double round_off = 1024 * std::numeric_limits<Real>::epsilon();
    int radii = solver_radii();
    for (const Pulse& pulse : pulses) {
      if (!pulse.profile) continue;
      const long double given = initial_data::misfit(pulse, grid_.radial());
      if (given > (grid_.radial().has_finite_differences() ? 0.1L : largest_misfit)) {
        throw std::invalid_argument("the radial grid cannot resolve " +
                                    initial_data::name_of(pulse) +
                                    "; use more radii, or a smoother profile");
      }
      long double own = initial_data::misfit(pulse, gauss(radii));
      while (own > std::max(given / 10, round_off) && radii < most) {
        radii = std::min(3 * radii / 2, most);
        own = initial_data::misfit(pulse, gauss(radii));
      }
      if (own > largest_misfit) {
        throw std::invalid_argument("the constraint solver, with its " + std::to_string(radii) +
                                    " radii, cannot resolve " + initial_data::name_of(pulse) +
                                    "; make the profile wider, or move it inwards");
      }
    }
    return gauss(radii);
  }

  // A node may lie on scri itself. U vanishes there, and so does g^tt.
  [[nodiscard]] int first_finite_radius() const { return grid_.radial().node(0) == 0 ? 1 : 0; }

  void check_grid(const std::vector<Pulse>& pulses) const {
    if (grid_.radial().subdomain(0).from != 0 || inner_omega() > 1) {
      throw std::invalid_argument(
          "the constraint solver needs a grid in Omega = 1 / R from 0 to at most 1; start it at "
          "scri, and keep the inner radius at 1 or more");
    }
    if (grid_.radial().subdomain(0).points < fewest_radii) {
      throw std::invalid_argument("the grid cannot hold a pulse; use at least " +
                                  std::to_string(fewest_radii) +
                                  " radial points in the subdomain at scri");
    }
    if (static_cast<long>(grid_.points()) * std::max(grid_.radii(), solver_radii()) > most_points) {
      throw std::invalid_argument("the constraint solver takes at most " +
                                  std::to_string(most_points) +
                                  " grid points; lower lmax or the number of radii");
    }
    for (const Pulse& pulse : pulses) {
      const std::string name = scriplus::detail::initial_data::name_of(pulse);
      if (pulse.l > grid_.sphere().lmax()) {
        throw std::invalid_argument(name + " does not fit on the sphere; raise lmax");
      }
      if (pulse.m != 0 && grid_.sphere().mmax() == 0) {
        throw std::invalid_argument(name + " is not axisymmetric; set m = 0, or use a full sphere");
      }
    }
  }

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

  static Array twist(const Collocation<Real>& grid, const std::vector<Pulse>& pulses) {
    Array p = grid.zero_coefficients(2);
    for (const Pulse& pulse : pulses) {
      for (int i = 0; i < grid.radii(); ++i) {
        const long double x = grid.radial().node(i) / grid.radial().subdomain(0).to;
        p(pulse.parity == Parity::even ? 0 : 1, grid.sphere().index(pulse.l, pulse.m), i) +=
            static_cast<Real>(scriplus::detail::initial_data::twist_at(pulse, x));
      }
    }
    return p;
  }

  // The coefficients of U or of d_t U.
  [[nodiscard]] Array variables(const Metric& metric, Number Evolving::* part) const {
    Array on_grid = grid_.zero_values(planes);
    for (int point = 0; point < grid_.points(); ++point) {
      for (int i = first_finite_radius(); i < grid_.radii(); ++i) {
        const auto u = null_form((*kerr_)(point, i).g, metric[point * grid_.radii() + i]);
        for (int k = 0; k < planes; ++k) on_grid(k, point, i) = (u[k].*part).change / omega(i);
      }
    }

    Array result = grid_.zero_coefficients(planes);
    int first = 0;
    for (const int spin : {0, 0, 0, 0, 0, 1, 1, 2}) {
      const int components = spin == 0 ? 1 : 2;
      Array field = grid_.zero_values(components);
      std::copy_n(&on_grid(first, 0, 0), field.size(), field.data());
      const Array coefficients = grid_.coefficients(spin, field);
      std::copy_n(coefficients.data(), coefficients.size(), &result(first, 0, 0));
      first += components;
    }
    scriplus::detail::initial_data::fit_falloff(grid_.radial(), result);
    return result;
  }

  Collocation<Real> grid_;
  Array values_, rates_;
  std::optional<scriplus::detail::initial_data::KerrSpheres<Real>> kerr_;
  Metric metric_;  // at [point * radii + radius]; empty without a wave
  int sweeps_ = 0;
  Real residual_ = 0, wave_mass_ = 0;
};

}  // namespace scriplus::einstein
