// A run's grid and fields, as volume_folder takes them.
#pragma once

#include "scriplus/evolution/evolution.hpp"
#include "support/volume_folder.hpp"

namespace support {

inline SpectralGrid spectral_grid(const scriplus::BasicEvolution<>& run) {
  const auto radial = run.collocation().radial();
  const long double edge = radial.subdomain(radial.subdomains() - 1).to;
  // Inside an edge that has moved outwards, the values are those on the edge.
  SpectralGrid grid{
      {}, edge, [=](long double x) { return radial.interpolation(std::min(x, edge)); }};
  for (int k = 0; k < run.modes(); ++k) grid.modes.emplace_back(run.degree(k), run.order(k));
  return grid;
}

/// The expression should be rescaled to stay finite at scri.
template <scriplus::Expression X>
SpectralField spectral_field(scriplus::BasicEvolution<>& run, std::vector<std::string> names,
                             const X& expression) {
  const auto coefficients = run.coefficients(expression);
  return {
      std::move(names), X::spin, {coefficients.data(), coefficients.data() + coefficients.size()}};
}

}  // namespace support
