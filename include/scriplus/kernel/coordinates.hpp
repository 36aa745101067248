// The map of a system as numbers: where the points of a slice are.
#pragma once

#include <algorithm>
#include <cmath>

#include "scriplus/algebra/coordinates.hpp"
#include "scriplus/algebra/finite.hpp"
#include "scriplus/algebra/sentence.hpp"
#include "scriplus/checks/analysis.hpp"

namespace scriplus::detail {

class Mapping {
 public:
  // R is infinite at scri, so functions of position are taken this close to it.
  static constexpr long double almost_scri = 1e-30L;

  [[gnu::cold]] explicit Mapping(Analysis& analysis)
      : parameters_(analysis.parameters),
        radius_(analysis.system.graph,
                std::array{Expr(analysis.system.graph, analysis.system.radius)}),
        rest_(analysis.system.graph, functions(analysis.reduction)) {}

  Place place(long double x, long double theta = 1, long double phi = 0) {
    Place result{std::max(x, almost_scri),
                 0,
                 std::cos(theta),
                 std::sin(theta),
                 std::cos(phi),
                 std::sin(phi)};
    result.radius = radius_(at(result, parameters_))[0];
    return result;
  }
  long double radius(long double x) {
    return x == 0 ? HUGE_VALL : static_cast<long double>(place(x).radius);
  }

  // The inverse of that, by bisection.
  long double coordinate(long double R) {
    if (is_infinite(static_cast<double>(R)) && R > 0) return 0;
    long double outside = 0;
    long double inside = 1;
    for (int k = 0; k < 60 && radius(inside) > R; ++k) outside = inside, inside *= 2;
    if (!is_finite(R) || !(R >= 0) || !(radius(inside) <= R)) {
      throw std::invalid_argument(sentence("the map does not reach R = ", R,
                                           "; choose a larger radius, or a map with an origin"));
    }
    for (int k = 0; k < 200; ++k) {
      const long double middle = (outside + inside) / 2;
      (radius(middle) > R ? outside : inside) = middle;
    }
    return inside;
  }

  // At t = 0; see `later`.
  Coordinates coordinates(long double x, long double theta, long double phi) {
    const Place here = place(x, theta, phi);
    const std::vector<Wide>& values = rest_(at(here, parameters_));
    const auto dual = [](Wide value, Wide slope) {
      return Dual(static_cast<long double>(value), 0, static_cast<long double>(slope));
    };
    const Dual t(0, 1, 0);
    const Dual R = dual(here.radius, values[0]);
    const Dual retarded = t + dual(values[1], values[2]);
    return {t,
            dual(here.x, 1),
            retarded + R,
            R,
            retarded,
            retarded + 2 * R,
            dual(values[3], values[4])};
  }

  template <std::derived_from<Coordinates> Point>
  static Point later(Point event, long double time) {
    for (Dual* clock : {&event.t, &event.T, &event.retarded, &event.advanced}) clock->value += time;
    return event;
  }

 private:
  static std::array<Expr, 5> functions(Reduction& r) {
    const Expr delay(r.graph, r.system.delay);
    return {1 / r.dx_dr, delay, partial(r.graph, {Sort::coordinate})(delay), r.W,
            partial(r.graph, {Sort::radius})(r.W) / r.dx_dr};
  }

  std::span<const double> parameters_;
  WideEvaluator radius_, rest_;
};

}  // namespace scriplus::detail
