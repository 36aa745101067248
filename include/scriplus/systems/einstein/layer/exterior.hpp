// The Kerr black hole that is nearest to a host's data on its sphere, in coordinates that are the
// host's there, and Kerr-Schild ones far away.
#pragma once

#include <numeric>

#include "scriplus/systems/einstein/layer/host_points.hpp"
#include "scriplus/systems/einstein/layer/positive_matrix.hpp"
#include "scriplus/systems/einstein/metric/jets.hpp"

namespace scriplus::detail::layer {

// All members are lengths. If r is the spheroidal radius in the host's coordinates, and
// v = 1 - edge / r, the Kerr-Schild radius is r plus a quadratic in v, and the Kerr-Schild time is
// t plus a logarithm of r and a term in v^2. That holds Kerr-Schild and harmonic coordinates, and
// any spherical ones as far as the sphere can tell.
template <class T>
struct KerrShape {
  T mass{};
  std::array<T, 3> spin{}, stretch{};  // J / M, and the quadratic
  std::array<T, 2> delay{};
  std::array<T, 3> centre{}, boost{};  // the last is the edge times the four-velocity

  static constexpr int size = 15, first_of_centre = 9;
  T& operator[](int k) {
    if (k >= first_of_centre) return k < 12 ? centre[k - 9] : boost[k - 12];
    return k == 0 ? mass : k < 4 ? spin[k - 1] : k < 7 ? stretch[k - 4] : delay[k - 7];
  }
};

class Exterior {
 public:
  using Number = metric::Number;

  KerrShape<double> shape;  // in units of the edge

  // `mean` holds the weights of the points in a mean over the sphere.
  [[gnu::cold]] Exterior(const OnSphere& values, double radius,
                         const std::vector<Direction>& directions, const std::vector<double>& mean,
                         bool axisymmetric)
      : formula_(trace()) {
    OnSphere scaled;
    for (const HarmonicVariables& v : values) scaled.push_back(in_unit(radius, v));
    const Target target{directions, mean, axisymmetric};
    const std::vector<double> aim = target.features(scaled);
    const Charges charges = target.charges(scaled);
    if (!is_finite(charges.mass) || !(charges.mass > 1e-6 && charges.mass < 0.3)) {
      throw std::invalid_argument(sentence("the host's sphere holds the mass ",
                                           charges.mass * radius, ", but its radius, ", radius,
                                           ", must be from 3.4 to 1e6 times that; check the "
                                           "radius, the directions and the sign of Phi"));
    }
    shape.mass = charges.mass, shape.stretch[0] = charges.radius - 1;
    for (int i = 0; i < 3; ++i) shape.spin[i] = charges.angular_momentum[i] / charges.mass;
    // A far hole's centre and motion are hard to tell from a change of coordinates, so they must
    // earn their place.
    const double misfit = fit(target, aim, KerrShape<double>::first_of_centre);
    if (misfit < 1e-13) return;
    const KerrShape<double> centred = shape;
    const double moved = fit(target, aim, KerrShape<double>::size);
    const auto& [x, y, z] = shape.centre;
    if (!(moved < misfit / 2 && std::hypot(x, y, z) < 0.25)) shape = centred;
  }

  // In units of the mass. Unless it is `blended`, the coordinates are the host's everywhere.
  [[nodiscard]] einstein::CartesianMetric<> operator()(Number x, Number y, Number z,
                                                       bool blended) const {
    return at(shape, {x, y, z}, 1 / Number(shape.mass), blended);
  }

 private:
  struct Charges {
    double radius = 0, mass = 0;  // areal, and Hawking's
    Vector angular_momentum{};
  };

  // What the fit compares on the sphere of radius 1. The lapse and the shift are no part of it.
  struct Target {
    const std::vector<Direction>& directions;
    const std::vector<double>& mean;
    bool axisymmetric;

    static double curvature(const HarmonicVariables& v, const Split& split, int i, int j) {
      double K = v.Pi[i + 1][j + 1];
      for (int a = 0; a < 4; ++a) K += split.normal[a] * (v.Phi[i][j + 1][a] + v.Phi[j][i + 1][a]);
      return K / 2;
    }

    [[nodiscard]] Charges charges(const OnSphere& values) const {
      Charges sum;
      double area = 0, bending = 0;
      for (std::size_t point = 0; point < values.size(); ++point) {
        const HarmonicVariables& v = values[point];
        const Split split(v.g);
        const Vector n = position(directions[point], 1);
        Vector up{}, twist{};
        for (int k = 0; k < 9; ++k) up[k / 3] += split.inverse[k / 3][k % 3] * n[k % 3];
        const double square = std::inner_product(n.begin(), n.end(), up.begin(), 0.0);
        double H = 0, P = 0;  // the sphere's mean curvature within the slice, and across it
        for (int i = 0; i < 3; ++i) {
          for (int j = 0; j < 3; ++j) {
            const double q = split.inverse[i][j] - up[i] * up[j] / square,
                         K = curvature(v, split, i, j);
            double hessian = (i == j ? 1 : 0) - n[i] * n[j];
            for (int k = 0; k < 3; ++k)
              hessian -= up[k] * (v.Phi[i][j + 1][k + 1] - v.Phi[k][i + 1][j + 1] / 2);
            H += q * hessian / std::sqrt(square), P += q * K, twist[i] += K * up[j];
          }
        }
        const double element = mean[point] * split.volume;
        area += element * std::sqrt(square),
            bending += element * std::sqrt(square) * (H * H - P * P);
        for (int k = axisymmetric ? 2 : 0; k < 3; ++k) {
          sum.angular_momentum[k] +=
              element / 2 *
              (n[(k + 1) % 3] * twist[(k + 2) % 3] - n[(k + 2) % 3] * twist[(k + 1) % 3]);
        }
      }
      sum.radius = std::sqrt(area), sum.mass = sum.radius / 2 * (1 - bending / 4);
      return sum;
    }

    // The charges weigh most: no change of the data further out could make up for an error in them.
    [[nodiscard]] std::vector<double> features(const OnSphere& values) const {
      const auto [radius, mass, J] = charges(values);
      std::vector<double> all{1e3 * mass, 1e3 * J[0], 1e3 * J[1], 1e3 * J[2]};
      const double weight = 1 / std::sqrt(static_cast<double>(values.size()));
      for (const HarmonicVariables& v : values) {
        const Split split(v.g);
        for (int i = 0; i < 3; ++i) {
          for (int j = 0; j < 3; ++j) {
            all.insert(all.end(), {weight * v.g[i + 1][j + 1], weight * curvature(v, split, i, j)});
            for (const Tensor& Phi : v.Phi) all.push_back(weight * Phi[i + 1][j + 1]);
          }
        }
      }
      return all;
    }
  };

  // The inputs are x, y and z, whether to blend, the edge, the root below, and then the shape.
  static constexpr int first_of_shape = 6;

  [[gnu::cold]] static metric::Formula trace() {
    const auto system = std::make_unique<Traced>();
    const auto scope = std::make_unique<Scope>(*system);
    const auto input = [&](int k) { return leaf(system->graph, {Sort::state, k}); };
    using Point = std::array<Expr, 3>;
    const auto dot = [](const Point& u, const Point& v) {
      return u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
    };
    const auto cross = [](const Point& u, const Point& v, int i) {
      return u[(i + 1) % 3] * v[(i + 2) % 3] - u[(i + 2) % 3] * v[(i + 1) % 3];
    };
    const Point x{input(0), input(1), input(2)};
    const Expr edge = input(4), root = input(5);
    KerrShape<Expr> hole;
    for (int k = 0; k < KerrShape<Expr>::size; ++k) hole[k] = input(first_of_shape + k);
    const Point& a = hole.spin;
    // The host's share of the coordinates. It is of the least degree that keeps the metric and its
    // derivatives at the edge, and the fall-off at scri.
    const Expr omega = edge / sqrt(dot(x, x));
    const Expr share = 1 - input(3) * (1 - omega * omega * omega * (10 - omega * (15 - 6 * omega)));

    // A point is r n + a x n, with the unit vector n of the ingoing principal rays.
    Point y, n;
    for (int i = 0; i < 3; ++i) y[i] = x[i] - share * hole.centre[i];
    const Expr lead = share * dot(hole.boost, y) / edge;
    const Expr contraction = lead / (edge + sqrt(edge * edge + dot(hole.boost, hole.boost)));
    for (int i = 0; i < 3; ++i) y[i] += contraction * hole.boost[i];
    const Expr half = 0.5 * (dot(y, y) - dot(a, a));
    const Expr r = sqrt(half + sqrt(half * half + dot(a, y) * dot(a, y))), v = 1 - edge / r;
    for (int i = 0; i < 3; ++i)
      n[i] = (r * y[i] - cross(a, y, i) + dot(a, y) * a[i] / r) / (r * r + dot(a, a));
    // The series of the logarithm is exact near the sphere, and analytic at scri.
    const Expr u = (r - edge) / (r + root);
    Expr logarithm;
    for (int k = 6; k > 0; --k) logarithm = u * (logarithm + 1 / (*scope)(k));
    const Expr radius = r + share * (hole.stretch[0] + v * (hole.stretch[1] + v * hole.stretch[2]));
    Four<Expr> X{share * (hole.delay[0] * logarithm + hole.delay[1] * v * v) - lead};
    for (int i = 0; i < 3; ++i) X[i + 1] = radius * n[i] + cross(a, n, i);

    const auto d = [&](int i) { return partial(system->graph, {Sort::state, i}); };
    const auto along =
        std::make_unique<std::array<decltype(d(0)), 3>>(std::array{d(0), d(1), d(2)});
    FourByFour<Expr> jacobian{{{1}}};
    Four<Expr> ray;
    for (int b = 0; b < 4; ++b) {
      for (int m = 0; m < 4 && b > 0; ++m) jacobian[b][m] = (*along)[b - 1](X[m]);
      ray[b] = Frame::contract(jacobian[b], {1, n[0], n[1], n[2]});
    }
    const Expr f = 2 * hole.mass * radius / (radius * radius + dot(a, n) * dot(a, n));
    std::vector<Expr> outputs;
    for (int b = 0; b < 4; ++b) {
      for (int c = b; c < 4; ++c) {
        const Expr g = Frame::contract(jacobian[b], jacobian[c]) -
                       2 * jacobian[b][0] * jacobian[c][0] + f * ray[b] * ray[c];
        outputs.insert(outputs.end(), {g, Expr(), (*along)[0](g), (*along)[1](g), (*along)[2](g)});
      }
    }
    return {*scope, outputs, {}};
  }

  [[nodiscard]] einstein::CartesianMetric<> at(KerrShape<double> hole,
                                               const std::array<Number, 3>& x, Number edge,
                                               bool blended) const {
    const auto& [a, b, c] = hole.spin;
    const Number root = std::sqrt(std::max(hole.mass * hole.mass - a * a - b * b - c * c, 0.0));
    std::vector<Number> inputs{x[0], x[1], x[2], Number(blended), edge, edge * root};
    for (int k = 0; k < KerrShape<double>::size; ++k) inputs.push_back(edge * hole[k]);
    return metric::cartesian_of<Number>(formula_({}, {}, inputs));
  }

  // The method of Gauss and Newton, for the first `count` members. Returns the misfit.
  [[gnu::cold]] double fit(const Target& target, const std::vector<double>& aim, int count) {
    const auto misfits = [&](const KerrShape<double>& hole) {
      OnSphere values;
      for (const Direction& n : target.directions)
        values.push_back(variables_of(rounded<double>(at(hole, n.axes[0], 1, false))));
      std::vector<double> result = target.features(values);
      for (std::size_t k = 0; k < aim.size(); ++k) result[k] -= aim[k];
      return result;
    };
    const auto dot = [](const std::vector<double>& u, const std::vector<double>& v) {
      return std::inner_product(u.begin(), u.end(), v.begin(), Number(0));
    };
    std::vector<int> free;
    for (int k = 0; k < count; ++k) {
      const bool is_across_axis =
          k == 1 || k == 2 || (k >= KerrShape<double>::first_of_centre && k % 3 != 2);
      if (!target.axisymmetric || !is_across_axis) free.push_back(k);
    }
    std::vector<double> left = misfits(shape);
    for (int sweep = 0; sweep < 20; ++sweep) {
      constexpr double nudge = 1e-7;
      std::vector<std::vector<double>> columns;
      std::vector<Number> pull;
      for (const int k : free) {
        KerrShape<double> nudged = shape;
        nudged[k] += nudge;
        std::vector<double>& column = columns.emplace_back(misfits(nudged));
        for (std::size_t row = 0; row < aim.size(); ++row)
          column[row] = (column[row] - left[row]) / nudge;
        pull.push_back(dot(column, left));
      }
      const PositiveMatrix<Number> normal(static_cast<int>(free.size()), [&](int i, int j) {
        return dot(columns[i], columns[j]) + (i == j ? 1e-12L : 0);
      });
      const std::vector<Number> step = normal.solve(pull);
      KerrShape<double> next = shape;
      for (std::size_t k = 0; k < free.size(); ++k) next[free[k]] -= static_cast<double>(step[k]);
      std::vector<double> after = misfits(next);
      // A first step may well overshoot in the charges.
      const Number gain = dot(after, after) / dot(left, left);
      if (!is_finite(gain) || (gain > 0.99L && (sweep > 2 || dot(left, left) < 1e-24L))) break;
      shape = next, left = std::move(after);
    }
    return std::sqrt(static_cast<double>(dot(left, left)));
  }

  metric::Formula formula_;
};

}  // namespace scriplus::detail::layer
