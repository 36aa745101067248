// The Radau IIA collocation method on the unit interval, with the diagonal form of its derivative.
#pragma once

#include <algorithm>
#include <array>
#include <complex>

#include "scriplus/spectral/polynomials.hpp"

namespace scriplus::detail {

struct RadauRule {
  static constexpr int stages = 8;  // even, so that all eigenvalues come in conjugate pairs
  static constexpr int pairs = stages / 2;
  using Number = std::complex<long double>;
  template <class T>
  using Row = std::array<T, stages>;

  // The derivative is the sum of eigenvalue * right * left, and of the conjugates.
  struct Pole {
    Number eigenvalue;
    Row<Number> left, right;
  };

  Row<long double> nodes{}, weights{};  // the last node is 1
  Row<Row<long double>> derivative{};   // at the nodes, of a polynomial that vanishes at 0
  std::array<Pole, pairs> poles{};
};

// Of the method's Pade approximant to exp, by the iteration of Durand and Kerner. The zeros in the
// upper half plane come first.
template <class Rule>
auto pade_poles() {
  constexpr int s = Rule::stages;
  typename Rule::template Row<typename Rule::Number> z;
  for (int k = 0; k < s; ++k) z[k] = std::polar(1.0L * s, 0.4L + 0.7L * k);
  for (int sweep = 0; sweep < 200; ++sweep) {
    for (int k = 0; k < s; ++k) {
      typename Rule::Number value = 1;
      long double coefficient = 1;
      for (int j = s - 1; j >= 0; --j) {
        coefficient *= -(j + 1.0L) * (2 * s - 1 - j) / (s - j);
        value = value * z[k] + coefficient;
      }
      for (int j = 0; j < s; ++j) value /= j == k ? 1 : z[k] - z[j];
      z[k] -= value;
    }
  }
  std::ranges::sort(z, {}, [](const auto& zero) { return -zero.imag(); });
  return z;
}

template <class Rule = RadauRule>
Rule radau_rule() {
  constexpr int s = Rule::stages;
  using Vector = typename Rule::template Row<typename Rule::Number>;
  Rule rule;
  std::vector<long double> nodes = gauss_jacobi(s - 1, 1, 0).nodes;
  for (long double& node : nodes) node = (1 + node) / 2;
  nodes.push_back(1);
  std::ranges::copy(nodes, rule.nodes.begin());
  std::ranges::copy(LagrangeBasis(nodes).integrals(0, 1, gauss_jacobi(s)), rule.weights.begin());
  nodes.push_back(0);
  for (int i = 0; i < s; ++i) {
    std::copy_n(LagrangeBasis(nodes).derivatives_at_node(i).begin(), s, rule.derivative[i].begin());
  }

  // The product of D - mu over all other eigenvalues mu leaves one eigenvector of any vector.
  const Vector eigenvalues = pade_poles<Rule>();
  const auto eigenvector = [&](int k, bool left) {
    Vector v{};
    v.back() = 1;
    for (int other = 0; other < s; ++other) {
      const Vector before = v;
      for (int i = 0; i < s && other != k; ++i) {
        v[i] *= -eigenvalues[other];
        for (int j = 0; j < s; ++j) v[i] += rule.derivative[left ? j : i][left ? i : j] * before[j];
      }
    }
    return v;
  };
  for (int k = 0; k < Rule::pairs; ++k) {
    auto& pole = rule.poles[k] = {eigenvalues[k], eigenvector(k, true), eigenvector(k, false)};
    const auto last = pole.right.back();
    typename Rule::Number overlap = 0;
    for (int i = 0; i < s; ++i) overlap += pole.left[i] * (pole.right[i] /= last);
    for (auto& entry : pole.left) entry /= overlap;
  }
  return rule;
}

}  // namespace scriplus::detail
