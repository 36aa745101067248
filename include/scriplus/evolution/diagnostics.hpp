// Expressions on the grid, the reduction constraints, and the energy balance.
#pragma once

#include <map>

#include "scriplus/evolution/right_hand_side.hpp"

namespace scriplus {

// Of one wave field: rate = inner_flux - scri_flux + bulk + numerical, up to the error of the
// radial scheme's summation by parts. Fluxes count outwards.
template <std::floating_point Real>
struct EnergyBalance {
  Real energy, rate;
  Real inner_flux, scri_flux;
  Real bulk;       // the work of sources, curvature and damping
  Real numerical;  // that of boundary terms and dissipation
};

namespace detail {

template <std::floating_point Real>
class Diagnostics {
 public:
  Diagnostics(Domain<Real>& domain, RightHandSide<Real>& rhs) : domain_(domain), rhs_(rhs) {}

  // Expressions in the variables: at the points of the sphere, or as coefficients if shapes are
  // given.
  Planes<Real> evaluate(std::span<const Expr> outputs, const Planes<Real>& state,
                        const Planes<Real>& slopes, const std::vector<Shape>& shapes = {}) {
    std::vector<int> key;
    for (const Expr& output : outputs) key.push_back(output.in(domain_.reduction().graph));
    for (const Shape& shape : shapes) key.insert(key.end(), {Graph::capacity, shape.spin});
    if (cache_.size() >= most_cached && !cache_.contains(key)) cache_.clear();
    GridFunction<Real>& function =
        cache_.try_emplace(key, domain_.context, domain_.radial, outputs, shapes).first->second;
    Planes<Real> result = function.make_result();
    function(state, slopes, result);
    return result;
  }

  [[nodiscard]] Real largest(const Planes<Real>& values) const {
    Real result = 0;
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (static_cast<int>(k % values.shape()[2]) >= domain_.radial.size()) continue;
      if (std::isnan(values.data()[k])) return values.data()[k];
      result = std::max(result, std::abs(values.data()[k]));
    }
    return result;
  }

  // The largest of |P - W psi(U)| and |A_A - D_A U|.
  Real reduction_constraint(const Planes<Real>& state) {
    Reduction& r = domain_.reduction();
    std::vector<Expr> violations;
    for (int f = 0; f < r.fields(); ++f) {
      for (int I = 0; I < 4 && !domain_.field(f).ordinary; I += I == 0 ? 2 : 1) {
        const Complex violation = r.held(I, f) - r.along(I, f, r.rates(f).U);
        for (int c = 0; c < domain_.field(f).components(); ++c) {
          violations.push_back(I == 0 ? r.W * violation[c] : violation[c]);
        }
      }
    }
    return largest(evaluate(violations, state, rhs_.differentiate(state)));
  }

  EnergyBalance<Real> energy(int f, Real time, const Planes<Real>& state) {
    Reduction& r = domain_.reduction();
    if (domain_.field(f).ordinary) {
      throw std::invalid_argument("a field with an ordinary equation has no energy");
    }
    const Expr density = -0.5 * energy_form(r, r.t, r.values(f), r.values(f)) / r.dx_dr;
    const Expr flux = 0.5 * energy_form(r, r.r, r.values(f), r.values(f));
    // Along the direction whose change of the variables stands in the place of the slopes.
    const auto change = [&](const Expr& x, const Expr& dx) {
      return Derivative(r.graph, on(Sort::state) | on(Sort::radius) | on(Sort::coordinate),
                        [&](Symbol s) {
                          if (s.sort == Sort::state) return leaf(r.graph, {Sort::slope, s.index});
                          return s.sort == Sort::radius ? dx / r.dx_dr : dx;
                        })(x);
    };
    Planes<Real> rate = domain_.make_state();
    const auto power = [&] {
      return integral(evaluate(std::array{change(density, 0)}, state, rate), 0);
    };
    rhs_(time, state, rate);
    const Real total = power();
    rhs_.unforced(state, rate);
    const Real unforced = power();
    const Planes<Real> values =
        evaluate(std::array{density, flux, change(flux, 1)}, state, rhs_.differentiate(state));
    const auto through = [&](long double x) {
      return over_spheres(values, 1, domain_.radial.interpolation(x));
    };
    return {integral(values, 0),
            total,
            through(domain_.inner_edge),
            through(0),
            unforced - integral(values, 2),
            total - unforced};
  }

 private:
  static constexpr std::size_t most_cached = 128;

  [[nodiscard]] Real over_spheres(const Planes<Real>& values, int plane,
                                  const std::vector<Real>& weights) const {
    Real sum = 0;
    for (int point = 0; point < domain_.sphere.points(); ++point) {
      sum += domain_.solid_angle(point) * Domain<Real>::contract(weights, &values(plane, point, 0));
    }
    return sum;
  }
  [[nodiscard]] Real integral(const Planes<Real>& values, int plane) const {
    std::vector<Real> weights(domain_.radial.size());
    for (int i = 0; i < domain_.radial.size(); ++i) weights[i] = domain_.radial.weight(i);
    return over_spheres(values, plane, weights);
  }

  Domain<Real>& domain_;
  RightHandSide<Real>& rhs_;
  std::map<std::vector<int>, GridFunction<Real>> cache_;
};

}  // namespace detail
}  // namespace scriplus
