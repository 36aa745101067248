// From a metric at the nodes of a run to its fields, for any system made by einstein::equations.
#pragma once

#include <numeric>
#include <ranges>

#include "scriplus/evolution/evolution.hpp"
#include "scriplus/systems/einstein/equations.hpp"
#include "scriplus/systems/einstein/initial_data/magnified.hpp"
#include "scriplus/systems/einstein/initial_data/metric_variables.hpp"
#include "scriplus/systems/einstein/metric/formula.hpp"

namespace scriplus::detail {
namespace metric {

namespace plane = initial_data::plane;

// A field of Einstein's equations, and its first plane in the order of initial_data::plane.
struct MetricField {
  std::string_view name;
  int spin, plane;

  [[nodiscard]] constexpr int components() const { return spin == 0 ? 1 : 2; }
};
inline constexpr std::array<MetricField, 8> metric_fields{{{"C+", 0, plane::c_plus},
                                                           {"C-", 0, plane::c_minus},
                                                           {"E", 0, plane::e},
                                                           {"rho", 0, plane::radius},
                                                           {"F1", 0, plane::driver},
                                                           {"C+_A", 1, plane::c_plus_a},
                                                           {"C-_A", 1, plane::c_minus_a},
                                                           {"J", 2, plane::j}}};

template <class Number>
inline constexpr FourByFour<Number> minkowski{
    {{-1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}};

// C+, C-, E, Rc / R and the rest less their values in flat space, in the order of the planes.
inline std::array<Expr, plane::count> from_flat(Scope& scope) {
  const Metric& g = scope.metric();
  return {g.C_plus - 1,
          g.C_minus + 1,
          g.E - 1,
          g.Rc / scope.radius() - 1,
          0,
          g.C_plus_A[0] / g.Rc,
          g.C_plus_A[1] / g.Rc,
          g.C_minus_A[0] / g.Rc,
          g.C_minus_A[1] / g.Rc,
          g.J[0],
          g.J[1]};
}

// The fields of a system, which must begin with Einstein's.
inline std::vector<FieldEntry> einstein_fields(Scope& scope) {
  Traced& system = ScopeAccess::system(scope);
  refuse_areal_map(system);
  const auto functions = from_flat(scope);
  auto background = without(system.graph, on_fields);
  for (int f = 0; const MetricField& field : metric_fields) {
    if (find_name(system.fields, field.name) != f || system.fields[f++].first != field.plane) {
      throw std::invalid_argument(sentence("the system lacks Einstein's field ", field.name,
                                           " in its place; make it with einstein::equations"));
    }
    for (int k = field.plane; k < field.plane + field.components() && k != plane::driver; ++k) {
      const Expr u = leaf(system.graph, {Sort::field, k});
      if ((functions[k] - background(functions[k]) - u).is_zero()) continue;
      throw std::invalid_argument(
          sentence("the gauge's metric is not its background plus the field ", field.name,
                   "; write it as einstein::OnSchwarzschild is written, or set the fields"));
    }
  }
  return {system.fields.begin(), system.fields.end()};
}

// Planes [first, first + count) of an array.
template <class Array>
Array planes_from(const Array& all, int first, int count) {
  Array part(std::array{static_cast<std::size_t>(count), all.shape()[1], all.shape()[2]});
  std::copy_n(&all(first, 0, 0), part.size(), part.data());
  return part;
}
template <class Array>
void put_planes(const Array& part, Array& all, int first) {
  std::copy_n(part.data(), part.size(), &all(first, 0, 0));
}

// A node may lie on scri itself, where the metric is flat and says nothing of the fields.
template <std::floating_point Real>
int first_finite_radius(const Collocation<Real>& grid) {
  return grid.radial().node(0) == 0 ? 1 : 0;
}

// Such a node gets its value from the others.
template <std::floating_point Real>
void continue_to_scri(const Collocation<Real>& grid, xt::xtensor<Real, 3>& profiles) {
  if (first_finite_radius(grid) == 0) return;
  const Subdomain& outermost = grid.radial().subdomain(0);
  const int count = outermost.scheme == Scheme::finite_difference
                        ? std::min(outermost.order + 1, outermost.points - 1)
                        : outermost.points - 1;
  std::vector<long double> nodes(count);
  for (int i = 0; i < count; ++i) nodes[i] = grid.radial().node(i + 1);
  const auto weights = LagrangeBasis(nodes).values(0);
  for (std::size_t start = 0; start < profiles.size(); start += grid.radii()) {
    Real* row = profiles.data() + start;
    row[0] = static_cast<Real>(std::inner_product(weights.begin(), weights.end(), row + 1, 0.0L));
  }
}

// The harmonic coefficients of Einstein's eleven planes, from their values at the finite radii.
template <std::floating_point Real>
xt::xtensor<Real, 3> projected(const Collocation<Real>& grid, const xt::xtensor<Real, 3>& values) {
  auto result = grid.zero_coefficients(plane::count);
  for (const MetricField& field : metric_fields) {
    put_planes(grid.coefficients(field.spin, planes_from(values, field.plane, field.components())),
               result, field.plane);
  }
  continue_to_scri(grid, result);
  return result;
}

// Z_a on the frame, and dt on dT, dR and the dyad.
template <std::floating_point Real>
struct GaugeConstraint {
  Four<Real> Z, dt;
  Real g_tt;

  // What must be added to d_t of each field for Z_a to vanish, where omega is 1 / R.
  [[nodiscard]] std::array<Real, plane::count> cure(
      const initial_data::Perturbation<Real>& from_flat, Real omega) const {
    const auto g = initial_data::with_gauge_rates(minkowski<Real>, from_flat, omega, Z, g_tt,
                                                  {dt[0], dt[1], omega * dt[2], omega * dt[3]});
    std::array<Real, plane::count> rates{};
    std::ranges::transform(initial_data::null_form(minkowski<Real>, g), rates.begin(),
                           [](const auto& u) { return u.rate.change; });
    return rates;
  }
};

// What must be added to d_t U at the nodes for Z_a to vanish, when the run holds this metric.
template <std::floating_point Real>
xt::xtensor<Real, 3> gauge_correction(
    BasicEvolution<Real>& run, const std::vector<initial_data::Perturbation<Real>>& from_flat) {
  // The correction multiplies Z by R^3, and with it the round-off of the background's terms.
  const auto exactly = [&](const auto& x) {
    return run.evaluate(initial_data::magnified<Real>(x));
  };
  const auto z_psi = exactly(einstein::Z_psi), z_psib = exactly(einstein::Z_psib);
  const auto z_1 = exactly(term([](Scope& scope) { return scope(einstein::Z_A).re; }));
  const auto z_2 = exactly(term([](Scope& scope) { return scope(einstein::Z_A).im; }));
  const auto g_tt = run.evaluate(term([](Scope& scope) {
    const Four<Expr> dt = Height(scope).dt(scope.frame());
    return scope.frame().dot(dt, dt);
  }));
  const auto slope = run.evaluate(term([](Scope& scope) { return Height(scope).slope; }));
  const auto tilt = run.evaluate(term<1>([](Scope& scope) {
    const Height height(scope);
    return Complex{height.tilt[0], height.tilt[1]};
  }));

  const Collocation<Real> grid = run.collocation();
  auto correction = grid.zero_values(plane::count);
  for (int i = first_finite_radius(grid); i < grid.radii(); ++i) {
    const Real omega = 1 / run.radius(i), W = static_cast<Real>(run.event(i, 0).weight.value);
    for (int point = 0; point < grid.points(); ++point) {
      if (!(g_tt(0, point, i) < 0)) {
        throw std::invalid_argument(sentence(
            "the slice is not spacelike in this metric at R = ", run.radius(i),
            ", where g^tt = ", g_tt(0, point, i), "; check the metric's mass and coordinates"));
      }
      const GaugeConstraint<Real> constraint{
          {z_psi(0, point, i), z_psib(0, point, i), z_1(0, point, i), z_2(0, point, i)},
          {1, -slope(0, point, i), -tilt(0, point, i), -tilt(1, point, i)},
          g_tt(0, point, i)};
      const auto rates = constraint.cure(from_flat[point * grid.radii() + i], omega);
      for (int k = 0; k < plane::count; ++k) correction(k, point, i) = W * rates[k];
    }
  }
  return correction;
}

// The coefficients of U and d_t U of the fields that follow Einstein's, whose own planes are zero.
template <std::floating_point Real>
std::array<xt::xtensor<Real, 3>, 2> other_fields(BasicEvolution<Real>& run) {
  const std::vector<FieldEntry> fields = ask(run, einstein_fields);
  const Collocation<Real> grid = run.collocation();
  const auto zero = grid.zero_coefficients(fields.back().first + fields.back().components());
  std::array result{zero, zero};
  for (const FieldEntry& field : fields | std::views::drop(metric_fields.size())) {
    for (int order = 0; order < (field.ordinary ? 1 : 2); ++order) {
      auto values = grid.zero_values(field.components());
      for (int c = 0; c < field.components(); ++c) {
        const auto rescaled = term([&](Scope& scope) {
          const Expr u = leaf(ScopeAccess::system(scope).graph, {Sort::field, field.first + c});
          return scope.weight() *
                 (order == 0 ? u : Frame::contract(scope.frame().d_T(), scope.gradient(u)));
        });
        put_planes(run.evaluate(rescaled), values, c);
      }
      put_planes(grid.coefficients(field.spin, values), result[order], field.first);
    }
  }
  return result;
}

}  // namespace metric

// from_flat[point * run.radii() + i] is the metric less Minkowski's, with its d_T. F1 becomes zero,
// any other field keeps its value and its rate, and the rates of the lapse and the shift are
// corrected so that Z_a = 0. The entries of a node on scri are not used.
template <std::floating_point Real>
void set_metric_at_nodes(BasicEvolution<Real>& run,
                         const std::vector<initial_data::Perturbation<Real>>& from_flat) {
  using namespace metric;
  if (std::ssize(from_flat) != run.points() * run.radii()) {
    throw std::invalid_argument(sentence("the metric is given at ", from_flat.size(),
                                         " nodes, but the grid has ", run.points() * run.radii()));
  }
  auto [U, U_t] = other_fields(run);
  const Collocation<Real> grid = run.collocation();
  auto values = grid.zero_values(plane::count), rates = values;
  for (int k = 0; k < plane::count; ++k) {
    const auto background = term([k](Scope& scope) {
      return without(ScopeAccess::system(scope).graph, on_fields)(metric::from_flat(scope)[k]);
    });
    put_planes(run.evaluate(background), values, k);
  }
  for (int i = first_finite_radius(grid); i < grid.radii(); ++i) {
    const auto W = static_cast<Real>(run.event(i, 0).weight.value);
    for (int point = 0; point < grid.points(); ++point) {
      const auto u = initial_data::null_form(minkowski<Real>, from_flat[point * grid.radii() + i]);
      for (int k = 0; k < plane::count; ++k) {
        values(k, point, i) = W * (u[k].value.change - values(k, point, i));
        rates(k, point, i) = W * u[k].rate.change;
      }
    }
  }
  put_planes(projected(grid, values), U, 0);
  put_planes(projected(grid, rates), U_t, 0);
  run.set_modes(U, U_t);

  const auto correction = projected(grid, gauge_correction(run, from_flat));
  for (std::size_t k = 0; k < correction.size(); ++k) U_t.data()[k] += correction.data()[k];
  run.set_modes(U, U_t);
}

}  // namespace scriplus::detail
