// Solved data for shells of any shape, which serve any grid.
#pragma once

#include "scriplus/evolution/evolution.hpp"
#include "scriplus/systems/einstein/collapse/shell_slice.hpp"
#include "scriplus/systems/einstein/metric/nodes.hpp"
#include "scriplus/systems/einstein/scalar.hpp"

namespace scriplus::einstein {

// They lie on centre::slices, with this width and with their own Bondi mass.
class SolvedShells {
 public:
  // With an `lmax` of 0, it takes harmonics until the rest is below `tolerance` of the waves. If
  // it has to stop short of that, `set` warns.
  SolvedShells(const Shells& shells, double width, int lmax = 0, double tolerance = 1e-8)
      : shells_(detail::shells::checked(shells)), width_(width) {
    detail::shells::require(width > 0 && detail::is_finite(width),
                            "the width of the slices must be positive and finite");
    const int degree = highest_degree(shells_), most = is_axisymmetric(shells_) ? 64 : 24;
    if (lmax != 0 && (lmax < degree || lmax > 2 * most)) {
      throw std::invalid_argument(
          detail::sentence("these shells cannot be solved with lmax = ", lmax, "; choose it from ",
                           degree, " to ", 2 * most));
    }
    const int more = std::max(degree, 2);
    for (int trial = lmax != 0 ? lmax : 2 * more;; trial += more) {
      solve(std::max(trial, 2));
      const double last = beyond(trial - more);
      if (lmax != 0 || last <= tolerance * beyond(-1)) break;
      if (trial + more <= most) continue;
      // Each order in the amplitude adds `more` degrees, and is smaller by about the same factor.
      const double rest = last / beyond(trial - 2 * more) * (last / beyond(-1));
      if (rest > tolerance) lacking_ = rest;
      break;
    }
  }

  [[nodiscard]] double bondi_mass() const { return bondi_mass_; }
  [[nodiscard]] int lmax() const { return grid_->sphere().lmax(); }

  // The highest l of any shell, and whether every m is zero.
  static int highest_degree(const Shells& shells) {
    int highest = is_deformed(shells) ? shells.scalar.l : 0;
    for (const WaveShell& wave : shells.waves) highest = std::max(highest, wave.l);
    return highest;
  }
  static bool is_axisymmetric(const Shells& shells) {
    return (!is_deformed(shells) || shells.scalar.m == 0) &&
           std::ranges::all_of(shells.waves, [](const WaveShell& wave) { return wave.m == 0; });
  }

  // Into a run on those slices, whose system needs a scalar only if the shells have one.
  void set(BasicEvolution<>& run) const {
    require_own_slices(run);
    const Collocation<double> target = run.collocation();
    if (target.sphere().lmax() < highest_degree(shells_) ||
        (target.sphere().mmax() == 0 && !is_axisymmetric(shells_))) {
      throw std::invalid_argument(
          "the shells do not fit on the sphere; raise lmax, or use a grid that is not "
          "axisymmetric");
    }
    if (const ScalarShell& shell = shells_.scalar; shell.amplitude != 0) {
      run.set(chi, [&](const Event& e) {
        const Dual y = (e.R - shell.radius) / shell.width;
        const Dual shape =
            shell.deformation == 0 ? 1 : 1 + shell.deformation * e.Y(shell.l, shell.m);
        return shell.amplitude * exp(-y * y) * shape;
      });
    }
    auto& engine = detail::RunAccess::engine(run);
    detail::Occupation sources = engine.run().occupation();  // the scalar, and any other matter
    detail::set_metric_at_nodes(run, metric_on(run));
    for (const WaveShell& wave : shells_.waves) {
      sources.add(wave.l, wave.m, wave.parity == Parity::even ? 0 : 1);
    }
    sources.add(0, 0, 0);
    engine.setter.symmetrise(sources);
    if (lacking_ == 0) return;
    run.warn("harmonics of the shells",
             detail::sentence("the constraints were solved with lmax = ", lmax(),
                              " alone, so the data may lack up to ", lacking_,
                              " of the shells, which no estimated error shows; give a higher lmax, "
                              "or weaken the shells"));
  }

 private:
  using Array = Collocation<double>::Array;
  using Evolving = detail::initial_data::Moving<double>;
  using Perturbation = detail::initial_data::Perturbation<double>;

  // The parts of the metric that have a spin weight, by the place (a, b) of their first component.
  // The last two are the trace of the angular block and the rest of it.
  struct Part {
    int a, b, spin;
  };
  static constexpr std::array<Part, 7> parts{
      {{0, 0, 0}, {0, 1, 0}, {1, 1, 0}, {0, 2, 1}, {1, 2, 1}, {2, 2, 0}, {2, 2, 2}}};
  static constexpr std::array orders{&Evolving::value, &Evolving::rate};

  static bool is_deformed(const Shells& shells) {
    return shells.scalar.amplitude != 0 && shells.scalar.deformation != 0;
  }

  void require_own_slices(const BasicEvolution<>& run) const {
    for (const int i : {0, run.radii() / 2}) {
      const Event e = run.event(i, 0);
      const long double W = std::hypot(e.R.value, width_ * 1.0L);
      const long double height = W + 4 * bondi_mass_ * std::log(W / width_);
      if (std::abs(e.T.value - e.t.value - height) <= 1e-11 * W) continue;
      throw std::invalid_argument(detail::sentence(
          "the shells were solved on other slices than the run's; use centre::slices, with the "
          "parameters width = ",
          width_, " and mass = bondi_mass()"));
    }
  }

  void solve(int lmax) {
    const detail::shells::ShellSlice slice(shells_, width_, {lmax, is_axisymmetric(shells_)});
    const Collocation<double>& grid = grid_.emplace(slice.grid());
    bondi_mass_ = std::max(slice.bondi_mass(), 0.0), masses_ = slice.masses();
    const double outer = static_cast<double>(grid.radial().node(grid.radii() - 1));
    for (int mode = 1; mode < 4; ++mode) {
      twist_[mode] = slice.outer_twist(mode);
      // Outside, the angular momentum is taken to first order. That may cost 1e-8 of the mass.
      detail::shells::require(
          std::pow(twist_[mode], 2) <=
              1e-6 * bondi_mass_ * std::pow(outer, 3) + 1e-28 * std::pow(outer, 4),
          "the shells together have too much angular momentum; give them the same radius and "
          "width, or weaken them");
    }
    const std::vector<Perturbation> metric = slice.metric();
    for (std::size_t k = 0; k < coefficients_.size(); ++k) {
      const auto [a, b, spin] = parts[k / 2];
      Array values = grid.zero_values(spin == 0 ? 1 : 2);
      for (std::size_t n = 0; n < metric.size(); ++n) {
        const auto g = [&](int c, int d) { return metric[n][c][d].*orders[k % 2]; };
        values.data()[n] = a < 2 ? g(a, b) : (g(2, 2) + (spin == 0 ? g(3, 3) : -g(3, 3))) / 2;
        if (spin != 0) values.data()[metric.size() + n] = g(a, 3);
      }
      coefficients_[k] = grid.coefficients(spin, values);
    }
  }

  // The largest coefficient of the metric above this degree.
  [[nodiscard]] double beyond(int degree) const {
    double largest = 0;
    for (std::size_t k = 0; k < coefficients_.size(); k += 2) {
      for (std::size_t n = 0; n < coefficients_[k].size(); ++n) {
        const auto mode = static_cast<int>(n / grid_->radii() % grid_->modes());
        if (grid_->sphere().degree(mode) <= degree) continue;
        largest = std::max(largest, std::abs(coefficients_[k].data()[n]));
      }
    }
    return degree < 0 ? std::max(largest, std::abs(shells_.scalar.amplitude)) : largest;
  }

  // Less Minkowski's.
  [[nodiscard]] std::vector<Perturbation> metric_on(const BasicEvolution<>& run) const {
    const Collocation<double> target = run.collocation();
    const detail::Sphere<double>&own = grid_->sphere(), &sphere = target.sphere();
    const detail::Radial<double>& radial = grid_->radial();
    const long double from = radial.subdomain(0).from;
    const long double to = radial.subdomain(radial.subdomains() - 1).to;
    std::vector<Perturbation> metric(std::size_t{1} * run.points() * run.radii());
    std::array<Array, 2 * parts.size()> moved;
    for (std::size_t k = 0; k < moved.size(); ++k) {
      moved[k] = target.zero_coefficients(static_cast<int>(coefficients_[k].shape()[0]));
    }

    for (int i = 0; i < run.radii(); ++i) {
      const double R = run.radius(i);
      double mass = R < from ? shells_.scalar.hole_mass : bondi_mass_;
      if (R >= from && R <= to) {
        const detail::Stencil stencil = radial.stencil(R);
        const auto interpolate = [&](const double* row) {
          return static_cast<double>(std::inner_product(
              stencil.weights.begin(), stencil.weights.end(), row + stencil.first, 0.0L));
        };
        mass = interpolate(masses_.data());
        for (int mode = 0; mode < own.modes(); ++mode) {
          if (own.degree(mode) > sphere.lmax()) continue;
          const int place = sphere.index(own.degree(mode), own.order(mode));
          for (std::size_t k = 0; k < moved.size(); ++k) {
            for (std::size_t plane = 0; plane < moved[k].shape()[0]; ++plane) {
              moved[k](plane, place, i) = interpolate(&coefficients_[k](plane, mode, 0));
            }
          }
        }
      }
      constexpr int rate_of_g_RA = 9;
      for (int mode = 1; R > to && mode < own.modes() && own.degree(mode) == 1; ++mode) {
        moved[rate_of_g_RA](1, sphere.index(1, own.order(mode)), i) =
            2 * twist_[mode] / (R * R * R);
      }
      for (int point = 0; point < run.points(); ++point) {
        Perturbation& g = metric[point * run.radii() + i];
        g[0][0].value = g[0][1].value = g[1][1].value = 2 * mass / R;
      }
    }

    for (std::size_t k = 0; k < moved.size(); ++k) {
      const auto [a, b, spin] = parts[k / 2];
      const Array values = target.values(spin, moved[k]);
      for (std::size_t n = 0; n < metric.size(); ++n) {
        const auto g = [&](int c, int d) -> double& { return metric[n][c][d].*orders[k % 2]; };
        g(a, b) += values.data()[n];
        if (a == 2) g(3, 3) += spin == 0 ? values.data()[n] : -values.data()[n];
        if (spin != 0) g(a, 3) += values.data()[metric.size() + n];
      }
    }
    return metric;
  }

  Shells shells_;
  double width_;
  std::optional<Collocation<double>> grid_;  // the solver's
  double bondi_mass_ = 0;
  double lacking_ = 0;  // the part of the data beyond the solver's lmax, if that is too much
  Array masses_;
  std::array<double, 4> twist_{};
  std::array<Array, 2 * parts.size()> coefficients_;  // the value and the rate of each part
};

}  // namespace scriplus::einstein
