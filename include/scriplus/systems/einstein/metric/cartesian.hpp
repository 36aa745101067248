// A metric at one point in Cartesian coordinates, and its ADM variables; see docs/metrics.md.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <optional>
#include <stdexcept>

#include "scriplus/algebra/dual.hpp"
#include "scriplus/geometry/frame.hpp"

namespace scriplus {
namespace einstein {

// The indices run over T, x, y and z, and the signature is (-, +, +, +).
template <std::floating_point Number = long double>
struct CartesianMetric {
  FourByFour<Number> g{};
  Four<FourByFour<Number>> dg{};  // dg[c][a][b] is d_c g_ab
  // The gauge driver F1, and then its four derivatives. It is no part of the metric.
  std::optional<std::array<Number, 5>> driver{};
};

// The extrinsic curvature is K_ij = -Lie_n(gamma_ij) / 2, and the shift has its index up.
struct AdmVariables {
  long double lapse = 0;
  std::array<long double, 3> shift{};
  std::array<std::array<long double, 3>, 3> metric{}, curvature{};
};

}  // namespace einstein

namespace detail::metric {

// In another type of number.
template <std::floating_point To, std::floating_point From>
einstein::CartesianMetric<To> rounded(const einstein::CartesianMetric<From>& point) {
  const auto copy = [](const auto& from, auto& to) {
    std::ranges::transform(from, to.begin(), [](From x) { return static_cast<To>(x); });
  };
  einstein::CartesianMetric<To> result;
  for (int a = 0; a < 4; ++a) {
    copy(point.g[a], result.g[a]);
    for (int c = 0; c < 4; ++c) copy(point.dg[c][a], result.dg[c][a]);
  }
  if (point.driver) copy(*point.driver, result.driver.emplace());
  return result;
}

// The first and second derivatives in x, y and z of the height T - t of a slice.
struct Bending {
  std::array<long double, 3> slope{};
  std::array<std::array<long double, 3>, 3> hessian{};
};

// In the coordinates (t, x, y, z).
template <std::floating_point Number>
einstein::AdmVariables adm_on_slice(const einstein::CartesianMetric<Number>& point,
                                    const Bending& height) {
  using Vector = Four<long double>;
  const auto form = [](const FourByFour<Number>& tensor, const Vector& v, const Vector& w) {
    long double sum = 0;
    for (int k = 0; k < 16; ++k) sum += tensor[k / 4][k % 4] * v[k / 4] * w[k % 4];
    return sum;
  };
  const Vector d_t{1, 0, 0, 0};
  std::array<Vector, 3> e{};
  for (int i = 0; i < 3; ++i) e[i][0] = height.slope[i], e[i][i + 1] = 1;

  einstein::AdmVariables adm;
  auto& gamma = adm.metric;
  for (int k = 0; k < 9; ++k) gamma[k / 3][k % 3] = form(point.g, e[k / 3], e[k % 3]);
  // The shift, by Gauss's elimination. Its pivots are positive if the slice is spacelike.
  auto rows = gamma;
  auto& shift = adm.shift;
  for (int i = 0; i < 3; ++i) shift[i] = form(point.g, d_t, e[i]);
  for (int i = 0; i < 3; ++i) {
    if (!(rows[i][i] > 0)) {
      throw std::invalid_argument(
          "the slice is not spacelike at this point, so it has no ADM variables there");
    }
    for (int j = 0; j < 3; ++j) {
      const long double factor = j == i ? 0 : rows[j][i] / rows[i][i];
      for (int k = 0; k < 3; ++k) rows[j][k] -= factor * rows[i][k];
      shift[j] -= factor * shift[i];
    }
  }
  Vector normal = d_t;  // times the lapse
  for (int i = 0; i < 3; ++i) {
    shift[i] /= rows[i][i];
    for (int a = 0; a < 4; ++a) normal[a] -= shift[i] * e[i][a];
  }
  adm.lapse = std::sqrt(-form(point.g, normal, d_t));

  // K_ij = n_c (d_i e_j^c + Gamma^c_ab e_i^a e_j^b).
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j <= i; ++j) {
      long double connection = 0;
      for (int c = 0; c < 4; ++c) {
        connection += e[i][c] * form(point.dg[c], normal, e[j]) +
                      e[j][c] * form(point.dg[c], normal, e[i]) -
                      normal[c] * form(point.dg[c], e[i], e[j]);
      }
      adm.curvature[i][j] = adm.curvature[j][i] =
          connection / (2 * adm.lapse) - adm.lapse * height.hessian[i][j];
    }
  }
  return adm;
}

}  // namespace detail::metric

namespace einstein {

// Those of the slice of constant T through the point.
template <std::floating_point Number>
AdmVariables adm_at_constant_time(const CartesianMetric<Number>& point) {
  return detail::metric::adm_on_slice(point, {});
}

// From a function of T, x, y and z that gives g_ab in Duals, one that also gives its derivatives.
template <std::invocable<Dual, Dual, Dual, Dual> Function>
auto with_derivatives(Function metric) {
  return [metric](long double T, long double x, long double y, long double z) {
    const FourByFour<Dual> first = metric(Dual(T, 1, 0), Dual(x, 0, 1), Dual(y), Dual(z));
    const FourByFour<Dual> second = metric(Dual(T), Dual(x), Dual(y, 1, 0), Dual(z, 0, 1));
    CartesianMetric<> point;
    for (int a = 0; a < 4; ++a) {
      for (int b = 0; b < 4; ++b) {
        point.g[a][b] = first[a][b].value;
        point.dg[0][a][b] = first[a][b].d_t, point.dg[1][a][b] = first[a][b].d_x;
        point.dg[2][a][b] = second[a][b].d_t, point.dg[3][a][b] = second[a][b].d_x;
      }
    }
    return point;
  };
}

}  // namespace einstein
}  // namespace scriplus
