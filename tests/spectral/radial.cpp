#include "scriplus/spectral/radial.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>
#include <stdexcept>
#include <vector>

namespace radial_tests {
namespace {

using scriplus::Scheme;
using scriplus::detail::End;
using scriplus::detail::Radial;
using scriplus::detail::Subdomain;
using Row = std::vector<long double>;

template <class Function>
Row sample(const Radial<long double>& radial, Function f) {
  Row row(radial.size());
  for (int i = 0; i < radial.size(); ++i) row[i] = f(radial.node(i));
  return row;
}

Row slope(const Radial<long double>& radial, const Row& f) {
  Row out(f.size());
  radial.differentiate(f.data(), out.data(), 1);
  return out;
}

Row damping(const Radial<long double>& radial, const Row& f) {
  Row out(f.size());
  radial.dissipate(f.data(), out.data(), 1, 1);
  return out;
}

long double dot(const Row& a, const Row& b) {
  long double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return sum;
}

long double inner(const Radial<long double>& radial, Row a, const Row& b) {
  for (int i = 0; i < radial.size(); ++i) a[i] *= radial.mass(i);
  return dot(a, b);
}

Radial<long double> uniform(int order, int points) {
  return Radial<long double>({{0, 1, points, Scheme::finite_difference, 0, order}});
}

// The error of u_t + u_x = 0 at t = 1/2, with exact inflow data imposed by a penalty.
long double advection_error(const Radial<long double>& radial) {
  const auto exact = [](long double x) { return std::sin(7 * x); };
  const Row trace = radial.trace(0, End::lower);
  const Row lift = radial.lift(0, End::lower);
  const auto rate = [&](Row u, const Row& k, long double step, long double t) {
    for (int i = 0; i < radial.size(); ++i) u[i] += step * k[i];
    Row result = slope(radial, u);
    const long double jump = exact(-t - step) - dot(trace, u);
    for (int i = 0; i < radial.size(); ++i) result[i] = jump * lift[i] - result[i];
    radial.dissipate(u.data(), result.data(), 1, 0.5);
    return result;
  };
  const int steps = 4 * radial.size();
  const long double dt = 0.5L / steps;
  Row u = sample(radial, exact);
  for (int n = 0; n < steps; ++n) {
    const Row a = rate(u, u, 0, n * dt);
    const Row b = rate(u, a, dt / 2, n * dt);
    const Row c = rate(u, b, dt / 2, n * dt);
    const Row d = rate(u, c, dt, n * dt);
    for (int i = 0; i < radial.size(); ++i) u[i] += dt / 6 * (a[i] + 2 * b[i] + 2 * c[i] + d[i]);
  }
  for (int i = 0; i < radial.size(); ++i) u[i] -= exact(radial.node(i) - 0.5L);
  return std::sqrt(inner(radial, u, u));
}

}  // namespace

TEST_CASE("nodes and weights have their closed forms") {
  const Radial<long double> gauss({{-1, 1, 3, Scheme::gauss}});
  CHECK(std::abs(gauss.node(2) - std::sqrt(0.6L)) < 1e-18);
  CHECK(std::abs(gauss.weight(1) - 8.0L / 9) < 1e-18);
  const Radial<long double> lobatto({{-1, 1, 5, Scheme::lobatto}});
  CHECK(lobatto.node(0) == -1);
  CHECK(std::abs(lobatto.node(3) - std::sqrt(3.0L / 7)) < 1e-18);
  CHECK(std::abs(lobatto.weight(1) - 49.0L / 90) < 1e-18);
}

TEST_CASE("Gauss-Jacobi rules are exact to their degree") {
  for (const double alpha : {0.0, 0.5, 3.0}) {
    for (const int n : {2, 24, 256}) {
      const Radial<long double> radial({{0, 1, n, Scheme::gauss, alpha}});
      const Row f = sample(radial, [&](long double x) { return std::pow(x, n - 1); });
      const Row g = sample(radial, [&](long double x) { return std::pow(x, n); });
      CHECK(std::abs(inner(radial, f, g) * (2 * n + alpha) - 1) < 1e-14);
      long double plain = 0;
      for (int i = 0; i < n; ++i) plain += radial.weight(i) * f[i];
      CHECK(std::abs(plain * n - 1) < 1e-14);
    }
  }
}

TEST_CASE_TEMPLATE("every row on every subdomain is differentiated, whatever the padding holds",
                   Real, float, double, long double) {
  const Radial<Real> radial({{0, 1, 5, Scheme::gauss, 3},
                             {1, 3, 35, Scheme::lobatto},
                             {3, 5, 37, Scheme::finite_difference},
                             {5, 6, 6, Scheme::gauss}});
  const Real tolerance = 4000 * std::numeric_limits<Real>::epsilon();
  for (const int count : {1, 2, 3, 4, 9}) {
    std::vector<Real> rows(count * radial.stride(), Real(1e30));
    std::vector<Real> out(rows.size(), std::numeric_limits<Real>::quiet_NaN());
    const auto place = [&](int row, int i) { return (radial.node(i) - row / 2.0L) / 6; };
    for (int row = 0; row < count; ++row) {
      for (int d = 0; d < radial.subdomains(); ++d) {
        for (int i = radial.first(d); i < radial.first(d + 1); ++i) {
          rows[row * radial.stride() + i] =
              static_cast<Real>(d / 4.0L + std::pow(place(row, i), 3));
        }
      }
    }
    radial.differentiate(rows.data(), out.data(), count);
    radial.dissipate(rows.data(), out.data(), count, 1);  // adds nothing to a cubic
    for (int row = 0; row < count; ++row) {
      for (int i = 0; i < radial.stride(); ++i) {
        const Real found = out[row * radial.stride() + i];
        CHECK((i < radial.size() ? std::abs(found - std::pow(place(row, i), 2) / 2) < tolerance
                                 : found == 0));
      }
    }
  }
}

TEST_CASE("every scheme sums by parts, and its lift is the adjoint of its trace") {
  std::vector<Subdomain> domains{{1, 3, 9, Scheme::gauss},
                                 {1, 3, 9, Scheme::gauss, 3},
                                 {1, 3, 2, Scheme::lobatto},
                                 {1, 3, 9, Scheme::lobatto}};
  for (const int order : {2, 4, 6}) {
    for (const int extra : {0, 1, 2, 20}) {
      domains.push_back(
          {1, 3, (order == 2 ? 3 : 2 * order) + extra, Scheme::finite_difference, 0, order});
    }
  }
  std::mt19937 random(1);
  std::uniform_real_distribution<long double> any(-1, 1);
  for (const Subdomain& domain : domains) {
    const Radial<long double> radial({domain});
    const Row u = sample(radial, [&](long double) { return any(random); });
    const Row v = sample(radial, [&](long double) { return any(random); });
    const auto at = [&](End end, const Row& f) { return dot(radial.trace(0, end), f); };
    long double boundary = at(End::upper, u) * at(End::upper, v);
    if (domain.alpha == 0) {
      boundary -= at(End::lower, u) * at(End::lower, v);
      CHECK(std::abs(inner(radial, radial.lift(0, End::lower), u) - at(End::lower, u)) < 1e-16);
    } else {  // The slope of the weight is itself a weight, with alpha less by one.
      const Radial<long double> less({{1, 3, domain.points, Scheme::gauss, domain.alpha - 1}});
      const auto moved = [&](const Row& f) {
        return sample(less, [&](long double x) { return dot(radial.interpolation(x), f); });
      };
      boundary -= domain.alpha / (domain.to - domain.from) * inner(less, moved(u), moved(v));
    }
    CHECK(std::abs(inner(radial, u, slope(radial, v)) + inner(radial, slope(radial, u), v) -
                   boundary) < 1e-16);
    CHECK(std::abs(inner(radial, radial.lift(0, End::upper), u) - at(End::upper, u)) < 1e-16);

    CHECK(std::abs(inner(radial, u, damping(radial, v)) - inner(radial, damping(radial, u), v)) <
          1e-16);
    const long double loss = inner(radial, u, damping(radial, u));
    CHECK((radial.has_finite_differences() ? loss < 0 : loss == 0));
  }
}

TEST_CASE("finite differences are exact to their order inside, and to half of it at the ends") {
  for (const int order : {2, 4, 6}) {
    const auto radial = uniform(order, 25);
    for (int k = 1; k <= order; ++k) {
      const Row f = sample(radial, [&](long double x) { return std::pow(x, k); });
      const Row df = slope(radial, f);
      const Row damped = damping(radial, f);
      const int margin = 2 * k <= order ? 0 : order;
      for (int i = margin; i < radial.size() - margin; ++i) {
        CHECK(std::abs(df[i] - k * std::pow(radial.node(i), k - 1)) < 1e-16);
        CHECK(std::abs(damped[i]) < 1e-16);
      }
    }
    Row shortest(25, 1);
    for (int i = 1; i < 25; i += 2) shortest[i] = -1;
    CHECK(std::abs(damping(radial, shortest)[12] + 24) < 1e-16);
  }
}

TEST_CASE("a wave with penalties and dissipation converges at the design order") {
  for (const int order : {2, 4, 6}) {
    const long double ratio =
        advection_error(uniform(order, 81)) / advection_error(uniform(order, 161));
    CHECK(std::log2(ratio) > order / 2.0 + 0.8);
  }
}

TEST_CASE("interpolation is accurate on every scheme") {
  const Radial<long double> radial({{0, 1, 20, Scheme::gauss, 3},
                                    {1, 2, 201, Scheme::finite_difference},
                                    {2, 3, 20, Scheme::lobatto}});
  const Row f = sample(radial, [](long double x) { return std::sin(x); });
  for (const long double x :
       {0.0L, 0.3L, radial.node(7), 1.0L, 1.001L, 1.5432L, 1.999L, 2.0L, 2.7L, 3.0L}) {
    CHECK(std::abs(dot(radial.interpolation(x), f) - std::sin(x)) < 1e-14);
  }
  CHECK_THROWS_AS((void)radial.interpolation(3.1L), std::invalid_argument);
  CHECK_THROWS_AS((void)radial.lift(0, End::lower), std::invalid_argument);
}

TEST_CASE("bad radial grids are refused") {
  const std::vector<std::vector<Subdomain>> layouts{
      {},
      {{1, 0, 8, Scheme::gauss}},
      {{0, std::numeric_limits<long double>::infinity(), 8, Scheme::gauss}},
      {{0, 1, 1, Scheme::gauss}},
      {{0, 1, 257, Scheme::lobatto}},
      {{0, 1, 8, Scheme::gauss, -1}},
      {{0, 1, 8, Scheme::lobatto, 3}},
      {{0, 1, 11, Scheme::finite_difference}},
      {{0, 1, 40, Scheme::finite_difference, 0, 8}},
      {{0, 1, 8, Scheme::gauss}, {1.5L, 2, 8, Scheme::gauss}},
      {{0, 1, 60'000, Scheme::finite_difference}, {1, 2, 60'000, Scheme::finite_difference}}};
  for (const auto& layout : layouts)
    CHECK_THROWS_AS((void)Radial<double>(layout), std::invalid_argument);
}

}  // namespace radial_tests
