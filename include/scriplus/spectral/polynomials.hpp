// Gauss quadrature and Lagrange interpolation on [-1, 1], in long double, for building tables.
#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <map>
#include <tuple>
#include <utility>
#include <vector>

namespace scriplus::detail {

struct Quadrature {
  std::vector<long double> nodes, weights;  // the nodes ascend
};

// The polynomials p_0 ... p_n that are orthonormal with the weight (1 - x)^a (1 + x)^b, a, b >= 0.
class JacobiPolynomials {
 public:
  JacobiPolynomials(int n, long double a, long double b)
      : n_(n),
        mass_(std::pow(2.0L, a + b + 1) * std::tgamma(a + 1) * std::tgamma(b + 1) /
              std::tgamma(a + b + 2)),
        centre_(n + 1, (b - a) / (a + b + 2)),
        coupling_(n + 1) {
    for (int k = 1; k <= n; ++k) {
      const long double s = 2 * k + a + b;
      centre_[k] = (b * b - a * a) / (s * (s + 2));
      coupling_[k] = 2 / s * std::sqrt(k * (k + a) * (k + b) * (k + a + b) / (s * s - 1));
    }
  }

  [[nodiscard]] std::vector<long double> operator()(long double x) const {
    std::vector<long double> p(n_ + 1, 1 / std::sqrt(mass_));
    for (int k = 0; k < n_; ++k) {
      p[k + 1] =
          ((x - centre_[k]) * p[k] - (k > 0 ? coupling_[k] * p[k - 1] : 0)) / coupling_[k + 1];
    }
    return p;
  }

  // Zero number i of p_n. Bisection on Sturm's count needs no first guess and cannot miss.
  [[nodiscard]] long double zero(int i) const {
    long double low = -1;
    long double high = 1;
    for (int bit = 0; bit < std::numeric_limits<long double>::digits + 4; ++bit) {
      const long double middle = (low + high) / 2;
      (zeros_below(middle) > i ? high : low) = middle;
    }
    return (low + high) / 2;
  }

 private:
  [[nodiscard]] int zeros_below(long double x) const {
    int count = 0;
    long double pivot = 1;
    for (int k = 0; k < n_; ++k) {
      pivot = centre_[k] - x - coupling_[k] * coupling_[k] / pivot;
      if (pivot == 0) pivot = std::numeric_limits<double>::min();
      if (pivot < 0) ++count;
    }
    return count;
  }

  int n_;
  long double mass_;
  std::vector<long double> centre_, coupling_;
};

// The n-point Gauss rule for the weight (1 - x)^a (1 + x)^b.
inline Quadrature gauss_jacobi(int n, long double a = 0, long double b = 0) {
  // Every mesh and sphere of a run asks for the same few.
  thread_local std::map<std::tuple<int, long double, long double>, Quadrature> known;
  if (const auto found = known.find({n, a, b}); found != known.end()) return found->second;
  if (known.size() >= 256) known.clear();
  const JacobiPolynomials polynomials(n, a, b);
  Quadrature rule;
  for (int i = 0; i < n; ++i) {
    rule.nodes.push_back(polynomials.zero(i));
    long double squares = 0;
    for (const long double p : polynomials(rule.nodes.back())) squares += p * p;
    rule.weights.push_back(1 / squares);
  }
  return known[{n, a, b}] = rule;
}

// The n-point Legendre-Gauss-Lobatto rule, n >= 2.
inline Quadrature gauss_lobatto(int n) {
  const Quadrature inside = gauss_jacobi(n - 2, 1, 1);
  const long double end_weight = 2.0L / (n * (n - 1));
  Quadrature rule{{-1}, {end_weight}};
  for (int i = 0; i < n - 2; ++i) {
    const long double x = inside.nodes[i];
    rule.nodes.push_back(x);
    rule.weights.push_back(inside.weights[i] / ((1 - x) * (1 + x)));
  }
  rule.nodes.push_back(1);
  rule.weights.push_back(end_weight);
  return rule;
}

// The polynomials that are 1 at one node and 0 at the others. Each function returns one number for
// each of them, that is, a row of weights for the values at the nodes.
class LagrangeBasis {
 public:
  explicit LagrangeBasis(std::vector<long double> nodes)
      : nodes_(std::move(nodes)), barycentric_(nodes_.size(), 1) {
    for (std::size_t i = 0; i < nodes_.size(); ++i) {
      for (std::size_t j = 0; j < nodes_.size(); ++j) {
        if (j != i) barycentric_[i] /= nodes_[i] - nodes_[j];
      }
    }
  }

  // The product form, unlike the quotient form, stays accurate beyond the outermost nodes.
  [[nodiscard]] std::vector<long double> values(long double x) const {
    std::vector<long double> row(nodes_.size());
    long double product = 1;
    for (std::size_t j = 0; j < row.size(); ++j) {
      if (x == nodes_[j]) {
        row[j] = 1;
        return row;
      }
      product *= x - nodes_[j];
    }
    for (std::size_t j = 0; j < row.size(); ++j)
      row[j] = product * barycentric_[j] / (x - nodes_[j]);
    return row;
  }

  [[nodiscard]] std::vector<long double> derivatives_at_node(std::size_t i) const {
    std::vector<long double> row(nodes_.size());
    for (std::size_t j = 0; j < row.size(); ++j) {
      if (j == i) continue;
      row[j] = barycentric_[j] / barycentric_[i] / (nodes_[i] - nodes_[j]);
      row[i] -= row[j];
    }
    return row;
  }

  // Exact if the Gauss-Legendre `rule` has at least half as many nodes as the basis.
  [[nodiscard]] std::vector<long double> integrals(long double from, long double to,
                                                   const Quadrature& rule) const {
    std::vector<long double> row(nodes_.size());
    const long double half = (to - from) / 2;
    for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
      const auto basis = values(from + half * (1 + rule.nodes[k]));
      for (std::size_t j = 0; j < row.size(); ++j) row[j] += half * rule.weights[k] * basis[j];
    }
    return row;
  }

 private:
  std::vector<long double> nodes_, barycentric_;
};

}  // namespace scriplus::detail
