// One interval of the radial grid: its description, and its nodes and operators in long double.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "scriplus/algebra/digits.hpp"
#include "scriplus/algebra/finite.hpp"
#include "scriplus/spectral/banded.hpp"
#include "scriplus/spectral/polynomials.hpp"
#include "scriplus/spectral/sbp.hpp"

namespace scriplus {

enum class Scheme {
  gauss,             // Gauss-Jacobi collocation, with no node on either end
  lobatto,           // Legendre-Gauss-Lobatto collocation
  finite_difference  // summation by parts on a uniform grid
};

namespace detail {

struct Subdomain {
  static constexpr int any_degree = 1000;

  long double from, to;
  int points;
  Scheme scheme;
  double alpha = 0;       // Gauss nodes belong to the weight (x - from)^alpha
  int order = 6;          // of finite differences, away from the ends
  double beta = 0;        // times (to - x)^beta
  int lmax = any_degree;  // where that is lower than the whole mesh's

  bool operator==(const Subdomain&) const = default;
};

inline constexpr int max_spectral_points = 256;
inline constexpr int max_radial_points = 100'000;
inline constexpr int max_alpha = 16;

inline void validate(const Subdomain& domain) {
  const auto refuse = [](const std::string& why) { throw std::invalid_argument(why); };
  if (!is_finite(domain.from) || !is_finite(domain.to) || domain.from >= domain.to) {
    refuse("a radial subdomain runs from " + digits_of(domain.from) + " to " +
           digits_of(domain.to) + "; give finite ends in ascending order");
  }
  if (!is_finite(domain.alpha) || domain.alpha < 0 || domain.alpha > max_alpha) {
    refuse("alpha is " + digits_of(domain.alpha) + "; choose it from 0 to " + digits_of(max_alpha));
  }
  if (domain.alpha + domain.beta != 0 && domain.scheme != Scheme::gauss) {
    refuse("alpha moves only Gauss nodes; set it to 0, or use the scheme gauss");
  }
  const bool differences = domain.scheme == Scheme::finite_difference;
  if (differences && domain.order != 2 && domain.order != 4 && domain.order != 6) {
    refuse("there are no finite differences of order " + std::to_string(domain.order) +
           "; choose 2, 4 or 6");
  }
  const int fewest = differences ? SummationByParts::fewest_points(domain.order) : 2;
  const int most = differences ? max_radial_points : max_spectral_points;
  if (domain.points < fewest || domain.points > most) {
    refuse("a radial subdomain has " + std::to_string(domain.points) +
           " points; with its scheme, choose from " + std::to_string(fewest) + " to " +
           std::to_string(most));
  }
}

// Columns count from the subdomain's first node.
struct SubdomainTables {
  std::vector<long double> nodes;
  std::vector<long double> weights;  // of dx
  std::vector<long double> mass;     // of y^alpha (1 - y)^beta dx, y = (x - from) / (to - from)
  std::vector<Stencil> derivative, dissipation;
};

inline SubdomainTables finite_difference_tables(const Subdomain& domain) {
  const SummationByParts operators(domain.order, domain.points);
  const long double h = (domain.to - domain.from) / (domain.points - 1);
  const auto per_length = [h](Stencil row) {
    for (long double& weight : row.weights) weight /= h;
    return row;
  };
  SubdomainTables tables;
  for (int i = 0; i < domain.points; ++i) {
    tables.nodes.push_back(i + 1 == domain.points ? domain.to : domain.from + i * h);
    tables.weights.push_back(h * operators.norm(i));
    tables.derivative.push_back(per_length(operators.derivative(i)));
    tables.dissipation.push_back(per_length(operators.dissipation(i)));
  }
  tables.mass = tables.weights;
  return tables;
}

inline SubdomainTables spectral_tables(const Subdomain& domain) {
  const int n = domain.points;
  const Quadrature rule = domain.scheme == Scheme::gauss
                              ? gauss_jacobi(n, domain.beta, domain.alpha)
                              : gauss_lobatto(n);
  const long double half = (domain.to - domain.from) / 2;
  SubdomainTables tables;
  for (int i = 0; i < n; ++i) {
    tables.nodes.push_back(std::lerp(domain.from, domain.to, (1 + rule.nodes[i]) / 2));
    tables.mass.push_back(half * rule.weights[i] / std::pow(2.0L, domain.alpha + domain.beta));
  }
  const LagrangeBasis basis(tables.nodes);
  tables.weights = domain.alpha + domain.beta == 0
                       ? tables.mass
                       : basis.integrals(domain.from, domain.to, gauss_jacobi(n / 2 + 1));
  for (int i = 0; i < n; ++i) tables.derivative.push_back({0, basis.derivatives_at_node(i)});
  tables.dissipation.resize(n);
  return tables;
}

inline SubdomainTables tabulate(const Subdomain& domain) {
  return domain.scheme == Scheme::finite_difference ? finite_difference_tables(domain)
                                                    : spectral_tables(domain);
}

// The value at x, from the `order` nearest nodes of a subdomain of finite differences.
inline Stencil interpolate(const Subdomain& domain, std::span<const long double> nodes,
                           long double x) {
  const int width = domain.order;
  const auto above =
      static_cast<int>(std::upper_bound(nodes.begin(), nodes.end(), x) - nodes.begin());
  const int first = std::clamp(above - width / 2, 0, domain.points - width);
  return {first, LagrangeBasis({nodes.begin() + first, nodes.begin() + first + width}).values(x)};
}

}  // namespace detail
}  // namespace scriplus
