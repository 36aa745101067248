#pragma once

#include <algorithm>
#include <complex>
#include <vector>

namespace scriplus::testing {

std::vector<std::complex<double>> eigenvalues(const std::vector<double>& matrix, int size);

// For each l, of an axisymmetric run of one scalar field with a linear equation.
std::vector<std::vector<std::complex<double>>> spectra(auto& run) {
  constexpr int planes = 4;  // U, P, Q and the electric part of A
  const int radii = run.radii();
  std::vector<std::vector<double>> matrices(run.modes());
  auto state = run.state(), rate = state;
  for (int column = 0; column < planes * radii; ++column) {
    std::ranges::fill(state.storage(), 0);
    for (int l = 0; l < run.modes(); ++l) state(column / radii, l, column % radii) = 1;
    run.right_hand_side(0, state, rate);
    for (int l = 0; l < run.modes(); ++l) {
      for (int row = 0; row < planes * radii; ++row) {
        matrices[l].push_back(rate(row / radii, l, row % radii));
      }
    }
  }
  std::vector<std::vector<std::complex<double>>> result(matrices.size());
  for (int l = 0; l < run.modes(); ++l) result[l] = eigenvalues(matrices[l], planes * radii);
  return result;
}

}  // namespace scriplus::testing
