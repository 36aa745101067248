// The parts of a run, joined. Nothing here depends on the system's type, so it is compiled once.
// Set-up code in this folder is marked cold: optimising it for speed would only lengthen a user's
// build.
#pragma once

#include "scriplus/evolution/diagnostics.hpp"
#include "scriplus/evolution/stepper.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Engine {
 public:
  Domain<Real> domain;
  RightHandSide<Real> rhs;
  Stepper<Real> stepper;
  Diagnostics<Real> diagnostics;
  Real largest_step;

  [[gnu::cold]] Engine(const System& system, const Expansion<Pack<Real>>* kernel, const Grid& grid,
                       const Settings& settings)
      : domain(system, grid, checked(settings)),
        rhs(domain, kernel, grid.dissipation),
        stepper(domain, rhs),
        diagnostics(domain, rhs) {
    require_sound_state();
    largest_step = stepper.configure(settings);
  }

  // In equal steps, so that the result depends on the two times alone.
  void advance_to(Real end) {
    const Real start = stepper.time;
    const Real steps = std::ceil((end - start) / largest_step * (1 - Real(1e-6)));
    if (!(end >= start) || !(steps < Real(1e12))) {
      throw std::invalid_argument(sentence("cannot advance from t = ", start, " to ", end,
                                           "; choose a later time, within 1e12 steps"));
    }
    for (auto k = 1LL, count = static_cast<long long>(steps); k <= count; ++k) {
      stepper.step_to(k == count ? end : start + (end - start) * (static_cast<Real>(k) / steps));
    }
  }

  // The present U and its derivatives, as data that `change` edits before they are reduced again.
  template <class Change>
  [[gnu::cold]] void edit_data(Change change) {
    std::vector<long double> sites(domain.radial.size());
    for (int i = 0; i < domain.radial.size(); ++i) sites[i] = domain.radial.node(i);
    Data<Real> data(domain, sites);
    data.values = stepper.state;
    Planes<Real> rate = domain.make_state();
    rhs.unforced(stepper.state, rate);
    data.slopes = rhs.differentiate(stepper.state);
    for (int f = 0; f < domain.reduction().fields(); ++f) {
      if (!domain.field(f).ordinary) copy(rate, shape(f, Role::U), data.slopes, shape(f, Role::P));
    }
    change(data);
    data.reduce();
    std::swap(stepper.state, data.values);
    try {
      require_sound_state();
    } catch (...) {
      std::swap(stepper.state, data.values);
      throw;
    }
  }

  [[gnu::cold]] void set(int f, const Profile& profile) {
    const Planes<Real> before = stepper.state;
    edit_data([&](Data<Real>& data) {
      data.sample(f, profile, [&](int i, int point) {
        return Chart::later(
            domain.chart.event(domain.radial.node(i), domain.theta(point), domain.phi(point)),
            stepper.time);
      });
      if (domain.field(f).logarithm >= 0) subtract_logarithm(f, data);
    });
    // On a fixed background the other fields' variables need not change at all.
    if (dynamic_frame()) return;
    for (const Variable& variable : domain.layout().variables) {
      if (variable.field != f) copy(before, variable.shape, stepper.state, variable.shape);
    }
  }

  // U and d_t U of all real components, as harmonic coefficients at the nodes.
  void set_modes(const xt::xtensor<Real, 3>& U, const xt::xtensor<Real, 3>& U_t) {
    const int components = domain.analysis->system.owner.size();
    const auto size = [](int n) { return static_cast<std::size_t>(n); };
    const std::array expected{size(components), size(domain.sphere.modes()),
                              size(domain.radial.size())};
    if (U.shape() != expected || U_t.shape() != expected) {
      throw std::invalid_argument(sentence("the data must have the shape (", expected[0], ", ",
                                           expected[1], ", ", expected[2],
                                           "): components, modes and radii"));
    }
    edit_data([&](Data<Real>& data) {
      const auto put = [&](const xt::xtensor<Real, 3>& from, Planes<Real>& to, Role role) {
        for (int c = 0; c < components; ++c) {
          const int f = domain.analysis->system.owner[c];
          if (role != Role::U && domain.field(f).ordinary) continue;
          for (int mode = 0; mode < domain.sphere.modes(); ++mode) {
            std::copy_n(&from(c, mode, 0), domain.radial.size(),
                        &to(shape(f, role).first + c - domain.field(f).first, mode, 0));
          }
        }
      };
      put(U, data.values, Role::U);
      data.slopes = rhs.differentiate(data.values);
      put(U_t, data.slopes, Role::P);
    });
  }

  // U of a field in a state or a rate. Of a bad field, it is what stays beside the term in log W.
  [[nodiscard]] Modes<Real> at_scri(int f, const Planes<Real>& array) const {
    Modes<Real> result = domain.modes(array, shape(f, Role::U), domain.to_scri());
    if (const int logarithm = domain.field(f).logarithm; logarithm >= 0) {
      const Modes<Real> eta = at_scri(logarithm, array);
      const auto offset =
          static_cast<Real>(1 + std::log(domain.analysis->parameters[inner_weight_parameter]));
      for (int l = 0; l <= result.lmax(); ++l) {
        for (int m = -l; m <= l; ++m) result(l, m) -= offset * eta(l, m);
      }
    }
    return result;
  }

  // An expression in the fields, at the points of the sphere or as harmonic coefficients.
  Planes<Real> evaluate(const Complex& value, int spin, bool as_modes) {
    Reduction& r = domain.reduction();
    if (Message& fault = r.system.fault; !fault.empty()) {
      throw std::invalid_argument(std::string(std::exchange(fault, {}).view()));
    }
    std::vector outputs{r.translate(value.re)};
    if (spin != 0 || !value.im.is_zero()) outputs.push_back(r.translate(value.im));
    std::vector<Shape> shapes;
    if (as_modes) shapes.push_back({spin, 0, static_cast<int>(outputs.size())});
    return diagnostics.evaluate(outputs, stepper.state, rhs.differentiate(stepper.state), shapes);
  }

  [[nodiscard]] xt::xtensor<Real, 3> unpadded(const Planes<Real>& array) const {
    const auto radii = static_cast<std::size_t>(domain.radial.size());
    xt::xtensor<Real, 3> result(std::array{array.shape()[0], array.shape()[1], radii});
    for (std::size_t row = 0; row < array.shape()[0] * array.shape()[1]; ++row) {
      std::copy_n(array.data() + row * array.shape()[2], radii, result.data() + row * radii);
    }
    return result;
  }

  // The state without its padding, so that it suits any vector width, and then the integrated
  // fluxes.
  [[nodiscard]] std::vector<Real> save() const {
    const xt::xtensor<Real, 3> state = unpadded(stepper.state);
    std::vector<Real> saved(state.data(), state.data() + state.size());
    saved.insert(saved.end(), stepper.radiated.begin(), stepper.radiated.end());
    saved.insert(saved.end(), stepper.entered.begin(), stepper.entered.end());
    return saved;
  }

  void restore(Real time, const std::vector<Real>& saved) {
    const std::size_t rows = stepper.state.shape()[0] * stepper.state.shape()[1];
    const std::size_t radii = domain.radial.size();
    const std::size_t fields = stepper.radiated.size();
    if (saved.size() != rows * radii + 2 * fields) {
      throw std::invalid_argument(
          "the saved state is of another system or grid; use the same ones");
    }
    for (std::size_t row = 0; row < rows; ++row) {
      std::copy_n(&saved[row * radii], radii, stepper.state.data() + row * domain.radial.stride());
    }
    std::copy_n(&saved[rows * radii], fields, stepper.radiated.begin());
    std::copy_n(&saved[rows * radii + fields], fields, stepper.entered.begin());
    stepper.time = time;
  }

 private:
  static const Settings& checked(const Settings& settings) {
    if (!(settings.courant > 0 && settings.courant <= 1.1) || !(settings.time_step >= 0) ||
        settings.threads < 0 || settings.threads > 1024) {
      throw std::invalid_argument(
          "the settings are out of range: choose 0 < courant <= 1.1, a time "
          "step of at least 0, and 0 to 1024 threads");
    }
    const Ranks& ranks = settings.ranks;
    if (ranks.rank < 0 || ranks.rank >= ranks.size || (ranks.size > 1 && !ranks.sum)) {
      throw std::invalid_argument(
          "the ranks are incomplete; make them with ranks_of(communicator)");
    }
    return settings;
  }

  [[nodiscard]] const Shape& shape(int f, Role role) const {
    return domain.layout().shape(f, role);
  }

  [[nodiscard]] bool dynamic_frame() const {
    const Traced& system = domain.analysis->system;
    return std::ranges::any_of(system.metric,
                               [&](Ref x) { return (system.graph.depends(x) & on_fields) != 0; });
  }

  void require_sound_state() {
    if (const auto why = stepper.objection()) throw std::invalid_argument(*why);
  }

  void copy(const Planes<Real>& from, const Shape& source, Planes<Real>& to,
            const Shape& target) const {
    std::copy_n(&from(source.first, 0, 0), source.planes * from.shape()[1] * from.shape()[2],
                &to(target.first, 0, 0));
  }

  [[gnu::cold]] void subtract_logarithm(int f, Data<Real>& data) {
    Traced& system = domain.analysis->system;
    const Expr L = subtracted_logarithm(system, domain.reduction().W);
    WideEvaluator logarithm(system.graph, std::array{L, partial(system.graph, {Sort::radius})(L) /
                                                            domain.reduction().dx_dr});
    const int h = domain.field(f).logarithm;
    for (int i = 0; i < domain.radial.size(); ++i) {
      const auto& values =
          logarithm(at(domain.chart.place(domain.radial.node(i)), domain.analysis->parameters));
      const auto value = static_cast<Real>(values[0]);
      const auto slope = static_cast<Real>(domain.radial.node(i) == 0 ? 0 : values[1]);
      for (int k = 0; k < domain.field(f).components() * domain.sphere.modes(); ++k) {
        const auto entry = [&](Planes<Real>& array, int field, Role role) -> Real& {
          return array(shape(field, role).first + k / domain.sphere.modes(),
                       k % domain.sphere.modes(), i);
        };
        entry(data.values, f, Role::U) -= value * entry(data.values, h, Role::U);
        entry(data.slopes, f, Role::U) -=
            value * entry(data.slopes, h, Role::U) + slope * entry(data.values, h, Role::U);
        entry(data.slopes, f, Role::P) -= value * entry(data.slopes, h, Role::P);
      }
    }
  }
};

// See scriplus/engine_instance.hpp.
#ifdef SCRIPLUS_EXTERN_ENGINE
extern template class Domain<double>;
extern template class Data<double>;
extern template class RightHandSide<double>;
extern template class Stepper<double>;
extern template class Diagnostics<double>;
extern template class Engine<double>;
#endif

}  // namespace scriplus::detail
