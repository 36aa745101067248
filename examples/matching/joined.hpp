// The lines that join the host to the layer, for either way of stepping.
#pragma once

#include "matching/host.hpp"
#include "matching/runge_kutta.hpp"
#include "scriplus/systems/einstein/layer.hpp"

namespace matching {

using scriplus::einstein::MatchedLayer;

// One stepper advances both. The host's numbers come first in y, and the layer's after them.
inline void step_together(const CartesianHost& host, MatchedLayer& layer, RungeKutta& stepper,
                          double t, double next, std::vector<double>& y) {
  const std::size_t n = host.state().size();
  stepper.step(t, next - t, y, [&](double now, std::span<const double> u, std::span<double> rate) {
    const auto beyond =
        layer.rate(now, u.subspan(n), host.on_outer_sphere(u.first(n)), rate.subspan(n));
    host.rate(u.first(n), beyond, rate.first(n));
  });
  const std::span<double> all(y);
  host.filter(all.first(n));
  layer.accept(next, all.subspan(n), host.on_outer_sphere(all.first(n)));
}

// The layer takes its own steps, and y is the host's alone.
inline void step_apart(const CartesianHost& host, MatchedLayer& layer, RungeKutta& stepper,
                       double t, double next, std::vector<double>& y) {
  stepper.step(t, next - t, y, [&](double now, std::span<const double> u, std::span<double> rate) {
    host.rate(u, layer.foretell(now), rate);
  });
  host.filter(y);
  layer.advance(next, host.on_outer_sphere(y));
}

}  // namespace matching
