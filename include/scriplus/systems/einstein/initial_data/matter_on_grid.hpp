// The fields of matter on a grid, and their densities in a given metric.
#pragma once

#include <complex>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "scriplus/spectral/collocation.hpp"
#include "scriplus/systems/einstein/initial_data/matter_data.hpp"
#include "scriplus/systems/einstein/initial_data/sphere_constraints.hpp"

namespace scriplus::detail::initial_data {

// On the slice t = 0 of einstein::slices.
inline Event standard_event(long double x, long double theta, long double phi) {
  const Dual t{0, 1, 0}, omega{x, 0, 1}, R = 1 / omega, retarded = t + 4 * einstein::M * log(R);
  return {{t, omega, retarded + R, R, retarded, retarded + 2 * R, R}, theta, phi};
}

// R times a field, and its rate. A profile that states no rate may still depend on time.
inline std::array<std::complex<long double>, 2> rescaled(const einstein::MatterData::Entry& field,
                                                         const Event& event) {
  const auto part = [&](const ComplexDual& u, long double Dual::* member) {
    return event.R.value * std::complex(u.re.*member, field.spin == 0 ? 0 : u.im.*member);
  };
  const ComplexDual u = field.profile(event);
  std::array U{part(u, &Dual::value), part(u, &Dual::d_t)};
  if (U[1] == 0.0L) {
    constexpr long double delta = 4e-7L;
    const auto at = [&](long double t) {
      return part(field.profile(Chart::later(event, t)), &Dual::value);
    };
    U[1] = (at(delta) - at(-delta)) / (2 * delta);
  }
  if (!is_finite(std::norm(U[0]) + std::norm(U[1]))) {
    throw std::invalid_argument(sentence("the data of field ", field.name,
                                         " are not finite at R = ", event.R.value,
                                         "; give a profile that is finite on the whole grid"));
  }
  return U;
}

// The grid values of both, at these x. They vanish at scri.
template <std::floating_point Real>
std::array<xt::xtensor<Real, 3>, 2> sampled(const einstein::MatterData::Entry& field,
                                            const Sphere<Real>& sphere,
                                            const std::vector<long double>& sites) {
  using Array = xt::xtensor<Real, 3>;
  const std::size_t components = field.spin == 0 ? 1 : 2;
  const Array zero(typename Array::shape_type{components, static_cast<std::size_t>(sphere.points()),
                                              sites.size()},
                   Real(0));
  std::array values{zero, zero};
  for (int i = 0; i < std::ssize(sites); ++i) {
    if (sites[i] == 0) continue;
    Event event = standard_event(sites[i], 0, 0);
    for (int point = 0; point < sphere.points(); ++point) {
      event.theta = sphere.theta(point / sphere.longitudes());
      event.phi = sphere.phi(point % sphere.longitudes());
      const auto U = rescaled(field, event);
      for (int k = 0; k < 2; ++k) {
        values[k](0, point, i) = static_cast<Real>(U[k].real());
        if (components == 2) values[k](1, point, i) = static_cast<Real>(U[k].imag());
      }
    }
  }
  return values;
}

// Their coefficients on a grid.
template <std::floating_point Real>
std::array<xt::xtensor<Real, 3>, 2> coefficients_of(const einstein::MatterData::Entry& field,
                                                    const Collocation<Real>& grid) {
  std::vector<long double> nodes(grid.radii());
  for (int i = 0; i < grid.radii(); ++i) nodes[i] = grid.radial().node(i);
  const auto [U, U_t] = sampled(field, grid.sphere(), nodes);
  return {grid.coefficients(field.spin, U), grid.coefficients(field.spin, U_t)};
}

// d_t = lapse n + F s + c^A d_A / R.
struct TimeParts {
  long double lapse, F;
  dyad::Vector<long double> c;
};

// A real component with its derivatives along d_t, d_R and the dyad of the unit sphere.
using CoordinateJet = einstein::MatterPoint::Component;

// `at` has the event, and the fields as coordinate jets. They are put on the frame.
template <std::floating_point Real>
Densities<Real> densities_in(const SpatialMetric<Real>& g, const TimeParts& time,
                             const einstein::MatterData& matter, einstein::MatterPoint& at) {
  using namespace dyad;
  const long double x = at.event.x.value, area = std::sqrt(determinant(g.h));
  const long double norm = std::sqrt(g.h[0][0] + g.h[1][1] + 2 * area);
  const auto root = matrix([&](int a, int b) { return (g.h[a][b] + (a == b ? area : 0)) / norm; });
  const Matrix<long double> e = inverse(root);

  auto& [n, s, e_1, e_2] = at.frame;
  s = {0, 1.0L / g.spacing, -x * g.b[0] / g.spacing, -x * g.b[1] / g.spacing};
  n = {1, 0, -x * time.c[0], -x * time.c[1]};
  for (int a = 0; a < 4; ++a) n[a] = (n[a] - time.F * s[a]) / time.lapse;
  e_1 = {0, 0, x * e[0][0], x * e[0][1]}, e_2 = {0, 0, x * e[1][0], x * e[1][1]};
  for (CoordinateJet& field : at.fields) {
    const Four<long double> d = field.d;
    for (int i = 0; i < 4; ++i) {
      field.d[i] = std::inner_product(d.begin(), d.end(), at.frame[i].begin(), 0.0L);
    }
  }

  const auto [energy, momentum] = matter.densities(at);
  const auto angular = times(root, Vector<long double>{momentum[1], momentum[2]});
  return {static_cast<Real>(energy),
          static_cast<Real>(momentum[0]),
          {static_cast<Real>(angular[0]), static_cast<Real>(angular[1])}};
}

template <std::floating_point Real>
class MatterOnGrid {
 public:
  MatterOnGrid(einstein::MatterData matter, const Collocation<Real>& grid)
      : matter_(std::move(matter)), sphere_(grid.sphere()) {
    for (int i = 0; i < grid.radii(); ++i) {
      events_.push_back(standard_event(grid.radial().node(i), 0, 0));
    }
    for (const auto& field : matter_.fields) {
      const int spin = field.spin;
      const auto [U, U_t] = coefficients_of(field, grid);
      fields_.push_back({grid.values(spin, U), grid.values(spin, U_t),
                         grid.values(spin, grid.radial_derivative(U)),
                         grid.values(spin + 1, grid.eth(spin, U)),
                         grid.values(spin - 1, grid.ethbar(spin, U))});
    }
  }

  [[nodiscard]] Densities<Real> densities(int point, int i, const SpatialMetric<Real>& g,
                                          const TimeParts& time) const {
    here_.event = events_[i];
    here_.event.theta = sphere_.theta(point / sphere_.longitudes());
    here_.event.phi = sphere_.phi(point % sphere_.longitudes());
    here_.fields.clear();
    const long double x = here_.event.x.value;
    for (const Rescaled& f : fields_) {
      const auto at = [&](const Array& a) { return std::complex(a(0, point, i), a(1, point, i)); };
      const dyad::Matrix<Real> D = dyad::gradient(at(f.eth), at(f.ethbar));
      for (std::size_t c = 0; c < f.U.shape()[0]; ++c) {
        const long double U = f.U(c, point, i), d_R = -x * x * (U + x * f.U_x(c, point, i));
        here_.fields.push_back({x * U, {x * f.U_t(c, point, i), d_R, x * D[0][c], x * D[1][c]}});
      }
    }
    return densities_in(g, time, matter_, here_);
  }

 private:
  using Array = typename Collocation<Real>::Array;
  struct Rescaled {
    Array U, U_t, U_x, eth, ethbar;
  };

  einstein::MatterData matter_;
  Sphere<Real> sphere_;
  std::vector<Event> events_;
  std::vector<Rescaled> fields_;
  mutable einstein::MatterPoint here_{};  // so that no point allocates
};

}  // namespace scriplus::detail::initial_data
