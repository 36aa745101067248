// How long a step may be. It depends on the background and the grid, and never on the data.
#pragma once

#include "scriplus/grid/domain.hpp"

namespace scriplus::detail {

// Of the linearisation of rhs(y, rate, first call) about zero, by power iteration. The arrays are
// scratch.
template <std::floating_point Real, class Rhs>
Real spectral_radius(const Domain<Real>& domain, const Rhs& rhs, Planes<Real>& y,
                     Planes<Real>& at_rest, Planes<Real>& rate) {
  constexpr int settling = 60, counted = 40;
  const Real small = std::sqrt(std::numeric_limits<Real>::epsilon());
  const std::size_t stride = domain.radial.stride(), radii = domain.radial.size();
  std::ranges::fill(y.storage(), 0);
  rhs(y, at_rest, true);
  for (std::size_t k = 0; k < rate.size(); ++k) {
    const auto seed = modular::random(k / stride * radii + k % stride);
    rate.data()[k] =
        at_rest.data()[k] + (k % stride < radii ? static_cast<Real>(seed % 2001) - 1000 : 0);
  }
  Real log_growth = 0;
  for (int sweep = 0; sweep <= settling + counted; ++sweep) {
    Real largest = std::numeric_limits<Real>::min();
    for (std::size_t k = 0; k < rate.size(); ++k) {
      y.data()[k] = rate.data()[k] - at_rest.data()[k];
      largest = std::max(largest, std::abs(y.data()[k]));
    }
    if (sweep > settling) log_growth += std::log(largest / small);
    for (Real& value : y.storage()) value *= small / largest;
    rhs(y, rate, sweep == 0);
  }
  return std::exp(log_growth / counted);
}

template <std::floating_point Real>
long double background_speed(Domain<Real>& domain, const Expr& speed, long double x) {
  Reduction& r = domain.reduction();
  return std::abs(value_of(r.graph, r.on_background(speed), domain.analysis->parameters,
                           domain.chart.place(x)));
}

// The time in which light at scri crosses the mean spacing of the nodes.
template <std::floating_point Real>
long double crossing_time(Domain<Real>& domain) {
  return domain.inner_edge / domain.radial.size() /
         background_speed(domain, Speeds(domain.reduction()).outgoing, domain.inner_edge / 1000);
}

// `radius` is the spectral radius of what the method treats explicitly.
template <std::floating_point Real>
Real longest_step(Domain<Real>& domain, Real radius, bool exponential) {
  // The region of stability holds the left half of a disc of radius 2.6. The rest is a margin for
  // data that change the speeds.
  long double step = 2.4L / radius;
  if (!(step > 0 && std::isfinite(step))) {
    throw std::invalid_argument(
        "the equations are singular where the fields vanish, so no time step can be found; give "
        "one in the settings");
  }
  const Speeds speeds(domain.reduction());

  // The derivative on n spectral nodes has a norm that grows like n^2, much faster than its
  // eigenvalues. A step that suits those alone amplifies errors by many powers of ten before they
  // decay.
  for (int d = 0; d < domain.radial.subdomains(); ++d) {
    const Subdomain& part = domain.radial.subdomain(d);
    if (part.scheme == Scheme::finite_difference) continue;
    const long double middle = (part.from + part.to) / 2;
    const long double speed =
        std::max(background_speed(domain, speeds.incoming, middle),
                 exponential ? 0 : background_speed(domain, speeds.outgoing, middle));
    step = std::min(step, 7 * (part.to - part.from) / (speed * part.points * part.points));
  }

  // The exponential method is stable at steps too long to be accurate. So light may move only a
  // fraction of the mean spacing in a step, which matches the error in time to that in space at 24
  // radii.
  if (exponential) step = std::min(step, 0.46L * crossing_time(domain));
  return static_cast<Real>(step);
}

}  // namespace scriplus::detail
