// What the tests of the initial data share.
#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "spacetime.hpp"

namespace initial_data_test {

using scriplus::Collocation;
using scriplus::Scheme;
using scriplus::detail::Subdomain;
using scriplus::einstein::Parity;
using scriplus::einstein::Pulse;
using scriplus::einstein::SolvedData;

inline constexpr long double inner = 1 / 1.8L;
inline constexpr bool axisymmetric = true;
inline constexpr bool full = false;

template <class Real = double>
Collocation<Real> grid_of(int lmax, bool symmetric, const std::vector<Subdomain>& subdomains) {
  return {{lmax, symmetric}, scriplus::detail::Radial<Real>(subdomains)};
}

template <class Real = double>
Collocation<Real> grid_of(int lmax, bool symmetric, int radii) {
  return grid_of<Real>(lmax, symmetric, {{0, inner, radii, Scheme::gauss, 3}});
}

template <class Action>
bool refuses(const std::string& words, Action action) {
  try {
    action();
  } catch (const std::invalid_argument& error) {
    return std::string(error.what()).find(words) != std::string::npos;
  }
  return false;
}

}  // namespace initial_data_test
