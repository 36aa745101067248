// All that a layer learns from its host's first data, before it has a grid.
#pragma once

#include "scriplus/systems/einstein/layer/exterior.hpp"
#include "scriplus/systems/einstein/layer/gauge.hpp"
#include "scriplus/systems/einstein/layer/mismatch.hpp"
#include "scriplus/systems/einstein/layer/spin_fit.hpp"
#include "scriplus/systems/einstein/metric/nodes.hpp"

namespace scriplus::detail::layer {

struct Joint {
  einstein::HostSphere host;
  HostPoints points;
  SpinFit fit;
  Conventions conventions;
  OnSphere first;  // at the points
  Exterior exterior;
  double mass = exterior.shape.mass * host.radius;
  double edge = 1 / exterior.shape.mass;  // in units of the mass

  [[gnu::cold]] Joint(const einstein::HostSphere& sphere, std::span<const HarmonicVariables> given,
                      const Grid& grid)
      : host(checked(sphere, grid)),
        points(host, grid.lmax),
        fit(points.directions, {grid.lmax, grid.axisymmetric}),
        conventions(host, points),
        first(checked(points.at_points(given))),
        exterior(first, host.radius, points.directions, weights(), grid.axisymmetric) {}

  // In units of the mass. An inner radius of 0 stands for the host's sphere.
  [[nodiscard]] Grid grid(Grid given, double inner_radius) const {
    for (double& R : given.interfaces) R /= mass;
    given.alpha = given.alpha.value_or(2);  // the step is four times as long as with 0
    given.inner = inner_radius > 0 ? InnerBoundary::excision : InnerBoundary::inflow;
    given.inner_radius = inner_radius > 0 ? inner_radius / mass : edge;
    if (inner_radius > 0) given.interfaces.push_back(edge);
    // In one subdomain, noise from the host would show at once in the Bondi mass.
    if (given.interfaces.empty() && given.subdomains == 1) given.subdomains = 2;
    return given;
  }

  // The dampings fall with the radius, as the steps grow.
  [[nodiscard]] Settings settings(Compiled<double> equations, Settings given) const {
    const Traced& system = equations.system->detail;
    if (find_name(system.prescribed, H_T.name) < 0 || system.owner.size() != metric::plane::count) {
      throw std::invalid_argument(
          "a layer needs its own equations in vacuum; pass compile<einstein::layer::vacuum<>>()");
    }
    if (given.tolerance != 0) {
      throw std::invalid_argument(
          "a layer takes no tolerance, since its grid is tied to its host's; set the radial points "
          "and lmax, and compare two resolutions of both");
    }
    const einstein::DampedHarmonic damped = in_unit(mass, host.gauge).damped;
    const auto set = [&](const Parameter& parameter, double value) {
      given.parameters[std::string(parameter.name())] = value;
    };
    set(layer::edge, edge), set(lapse_damping, damped.lapse), set(shift_damping, damped.shift);
    set(exponent, damped.exponent), set(narrowness, 1 / damped.width);
    given.parameters.emplace(einstein::layer::thickness.name(), 0.6 * edge);
    for (const std::string_view name :
         {einstein::layer::gauge_damping.name(), std::string_view("damping")})
      given.parameters.emplace(name, std::min(1.0, 10 / edge));
    given.time_step /= mass;
    return given;
  }

 private:
  static const einstein::HostSphere& checked(const einstein::HostSphere& sphere, const Grid& grid) {
    if (!is_finite(sphere.radius) || sphere.radius <= 0 || !is_finite(sphere.time))
      throw std::invalid_argument("the host's sphere needs a positive radius, and a finite time");
    if (grid.scheme != Scheme::gauss)
      throw std::invalid_argument("a layer has Gauss nodes; choose Scheme::gauss");
    if (grid.lmax > most_degree && !grid.axisymmetric) {
      throw std::invalid_argument(
          sentence("the layer's lmax is ", grid.lmax, "; choose at most ", most_degree));
    }
    return sphere;
  }
  [[nodiscard]] OnSphere checked(OnSphere values) const {
    Conventions::require_metric(values), conventions.require_gauge(values);
    return values;
  }
  [[nodiscard]] std::vector<double> weights() const {
    std::vector<double> all(points.size());
    for (int point = 0; point < points.size(); ++point) all[point] = fit.weight(point);
    return all;
  }
};

}  // namespace scriplus::detail::layer
