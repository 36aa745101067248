// A black hole of Bondi mass 1 with gravitational waves and matter on it.
#pragma once

#include "scriplus/evolution/evolution.hpp"
#include "scriplus/systems/einstein/equations.hpp"
#include "scriplus/systems/einstein/initial_data/constraint_solver.hpp"
#include "scriplus/systems/einstein/initial_data/magnified.hpp"
#include "scriplus/systems/einstein/initial_data/suited_grid.hpp"
#include "scriplus/systems/einstein/kerr_gauge.hpp"
#include "scriplus/systems/einstein/slices.hpp"
#include "scriplus/systems/einstein/spacetime.hpp"

namespace scriplus::einstein {

// Just inside the horizon, where the excision surface is outflow with room to spare.
inline constexpr double excision_radius = 1.8;

template <std::floating_point Real = double>
class BlackHole : public Spacetime<Real> {
 public:
  // `equations` is a system made by einstein::equations, such as compile<vacuum<>>().
  BlackHole(Compiled<Real> equations, Grid grid, const std::vector<Pulse>& pulses,
            const Settings& settings = {})
      : BlackHole(equations, std::move(grid), Waves{.pulses = pulses}, settings) {}

  // A template, so that a list in braces always means pulses.
  BlackHole(Compiled<Real> equations, Grid grid, const std::same_as<Waves> auto& waves,
            const Settings& settings = {})
      : Spacetime<Real>(equations, first_grid(equations, grid, waves, settings),
                        with_freedom(grid, settings)) {
    typename SolvedData<Real>::Solver solver(
        waves, background(equations, settings),
        detail::RunAccess::decomposed(*this).domain().slab.division());
    if (!detail::initial_data::is_empty(waves)) {
      require_standard_slices();
      const detail::Traced& system = equations.system->detail;
      require_equations_for(waves.matter, system);
      detail::RunAccess::resolve_for_both(*this, [&] { solve(solver, waves, system); });
      warn_of_lost_harmonics(solver.matter_beyond(this->lmax()), settings.tolerance);
    }
  }

 private:
  using Array = typename BasicEvolution<Real>::Array;

  void solve(typename SolvedData<Real>::Solver& solver, const Waves& waves,
             const detail::Traced& system) {
    const Collocation<Real> grid = this->collocation();
    SolvedData<Real> data(grid, solver);
    Array U = grid.zero_coefficients(system.owner.size()), U_t = U;
    const auto put = [&](int first, const Array& values, const Array& rates) {
      std::ranges::copy(values.storage(), &U(first, 0, 0));
      std::ranges::copy(rates.storage(), &U_t(first, 0, 0));
    };
    detail::Occupation sources = harmonics_of(waves);
    for (const MatterData::Entry& field : solver.matter().fields) {
      const auto [values, rates] = detail::initial_data::coefficients_of(field, grid);
      add_harmonics(grid, values, rates, sources);
      put(system.fields[detail::find_name(system.fields, field.name)].first, values, rates);
    }
    put(0, data.values(), data.rates());
    this->set_modes(U, U_t);
    data.impose_gauge(frame_components_of_Z(), this->evaluate(g_tt));
    put(0, data.values(), data.rates());
    this->set_modes(U, U_t);
    // Matter without fields has whatever shape its densities give it.
    if (waves.matter.densities && waves.matter.fields.empty()) return;
    detail::RunAccess::decomposed(*this).setter.symmetrise(sources);
  }

  // A pulse is one real harmonic, and any other wave turns.
  static detail::Occupation harmonics_of(const Waves& waves) {
    detail::Occupation found;
    detail::initial_data::for_each(waves, [&]<class Wave>(const Wave& wave) {
      if (wave.amplitude == 0 || std::abs(wave.m) > detail::max_degree) return;
      const int part = wave.parity == Parity::even ? 0 : 1;
      found.add(wave.l, wave.m, part);
      if (!std::same_as<Wave, Pulse>) found.add(wave.l, -wave.m, part);
    });
    return found;
  }
  static void add_harmonics(const Collocation<Real>& grid, const Array& values, const Array& rates,
                            detail::Occupation& found) {
    const int modes = grid.modes(), rows = static_cast<int>(values.shape()[0]) * modes;
    const std::vector<int> empty =
        detail::rows_of_round_off(values.data(), rates.data(), rows, grid.radii());
    for (int row = 0; row < rows; ++row) {
      if (std::ranges::binary_search(empty, row)) continue;
      found.add(grid.sphere().degree(row % modes), grid.sphere().order(row % modes), row / modes);
    }
  }

  static void require_equations_for(const MatterData& matter, const detail::Traced& system) {
    if (system.owner.size() < detail::initial_data::plane::count) {
      throw std::invalid_argument("solved data need all the fields of einstein::equations");
    }
    if (matter.densities && !detail::has_matter(system)) {
      throw std::invalid_argument(
          "the data hold matter, but the equations are those of vacuum; make them with "
          "einstein::with_matter or einstein::with_scalar");
    }
    for (const MatterData::Entry& field : matter.fields) {
      const int f = detail::find_name(system.fields, field.name);
      if (f < 0 || system.fields[f].spin != field.spin ||
          system.fields[f].first < detail::initial_data::plane::count) {
        throw std::invalid_argument("the equations have no matter field " + field.name +
                                    " of that spin weight; add its equation, or leave it out");
      }
    }
  }

  void warn_of_lost_harmonics(double part, double tolerance) {
    if (part <= (tolerance > 0 ? tolerance : 1e-6)) return;
    this->warn("harmonics of matter",
               detail::sentence("the matter holds harmonics that the grid lacks, and ", part,
                                " of it is lost; raise lmax"));
  }

  static constexpr auto g_tt = term([](Scope& scope) {
    const Four<Expr> dt = detail::Height(scope).dt(scope.frame());
    return scope.frame().dot(dt, dt);
  });

  // A parameter that the gauge lacks is zero.
  static KerrBackground background(Compiled<Real> equations, const Settings& settings) {
    const auto values = detail::parameter_values(*equations.system, settings.parameters);
    const auto value = [&](const Parameter& parameter) -> double {
      const int index = detail::find_name(equations.system->detail.parameters, parameter.name());
      return index < 0 ? 0 : values[index];
    };
    // Without the damping of BlendedKerrGauge, a parameter called "blend" is the user's own.
    const bool is_blended =
        detail::find_name(equations.system->detail.parameters, extra_kerr_damping.name()) >= 0;
    const KerrBackground kerr{value(kerr_spin), is_blended ? value(kerr_blend) : 0};
    detail::require_supported(kerr);
    return kerr;
  }

  static Grid first_grid(Compiled<Real> equations, Grid grid, const Waves& waves,
                         const Settings& settings) {
    grid.inner = InnerBoundary::excision;  // zero data on incoming fields violate the constraints
    const detail::Freedom freedom = detail::Freedom::of(grid, settings);
    const KerrBackground kerr = background(equations, settings);
    if (freedom.edge && grid.inner_radius == Grid{}.inner_radius) {
      grid.inner_radius = excision_radius_for(kerr.spin);
    }
    detail::initial_data::for_each(waves, [&](const auto& wave) {
      using detail::initial_data::validate;
      validate(wave);
      if (freedom.lmax) grid.lmax = std::max(grid.lmax, std::min(wave.l + 2, detail::max_degree));
    });
    return detail::initial_data::suited_grid(grid, waves, kerr, freedom, settings.tolerance);
  }

  // What the first guess changes stays free.
  static Settings with_freedom(Grid grid, Settings settings) {
    grid.inner = InnerBoundary::excision;
    const detail::Freedom freedom = detail::Freedom::of(grid, settings);
    settings.keep.lmax = !freedom.lmax, settings.keep.inner_radius = !freedom.edge;
    settings.keep.radial = !freedom.points, settings.keep.subdomains = !freedom.interfaces;
    return settings;
  }

  void require_standard_slices() {
    if (!detail::has_standard_slices(*this)) {
      throw std::invalid_argument(
          "pulses are solved on einstein::slices alone; with another map, "
          "give no pulses and set the fields yourself");
    }
  }

  Array frame_components_of_Z() {
    auto z = this->collocation().zero_values(4);
    Real* to = z.data();
    // The gauge multiplies Z by R^3, and with it the round-off of the background's terms.
    const auto exactly = [this](const auto& x) {
      return this->evaluate(detail::initial_data::magnified<Real>(x));
    };
    for (const auto& part : {exactly(Z_psi), exactly(Z_psib), this->evaluate(Z_A)}) {
      to = std::copy_n(part.data(), part.size(), to);
    }
    return z;
  }
};

}  // namespace scriplus::einstein
