// The operators and the reduction, against closed forms and against finite differences in
// coordinates.
#include <doctest/doctest.h>

#include <complex>
#include <functional>

#include "equations/systems.hpp"

namespace operators_tests {
namespace {

using namespace scriplus;
using namespace scriplus::detail;
using testing::made;

constexpr Field<"u"> u;
constexpr Field<"s"> s;
constexpr Field<"v", 1> v;
constexpr Field<"w", 2> w;

template <Expression X>
bool vanishes(System& system, const X& x) {
  Scope scope(system.detail);
  const Complex value = x.write(scope);
  return value.re.is_zero() && value.im.is_zero();
}

using Real = long double;
using Point = std::array<Real, 4>;  // T, R, theta, phi; or t, x, theta, phi
using Function = std::function<Real(const Point&)>;

template <class F>
auto slope(const F& f, int a, const Point& p) {
  constexpr Real h = 1e-3L;
  const auto at = [&](int k) {
    Point q = p;
    q[a] += k * h;
    return f(q);
  };
  return (Real{8} * (at(1) - at(-1)) - (at(2) - at(-2))) / (12 * h);
}

Place place_of(Real R, const Point& p) {
  return {0, R, std::cos(p[2]), std::sin(p[2]), std::cos(p[3]), std::sin(p[3])};
}

// A metric with no symmetry in space. n(axis, 0) is the normal, and n(axis, 1 + A) the dyad.
template <class T, class Direction>
BasicMetric<T> lumpy(const T& R, Direction n) {
  BasicMetric<T> g;
  g.Rc = R + 0.25 * n(0, 0) * n(2, 0);
  g.C_plus = 1 - (1 + 0.5 * n(1, 0)) / R;
  g.C_minus = -1 + 0.5 * n(2, 0) / R;
  g.E = 1 + n(0, 0) / (R * R);
  for (int A = 0; A < 2; ++A) {
    g.C_plus_A[A] = 0.5 * n(2, 1 + A) / R + 0.25 * n(1, 0) * n(0, 1 + A);
    g.C_minus_A[A] = 0.75 * n(1, 1 + A) / R;
  }
  g.J = {(n(0, 1) * n(0, 1) - n(0, 2) * n(0, 2)) / R, 2 * n(0, 1) * n(0, 2) / R};
  return g;
}
const auto lumpy_background = [](Scope& scope) {
  return lumpy(scope.radius(), [&](int axis, int vector) {
    return leaf(ScopeAccess::system(scope).graph, {Sort::direction, axis, vector});
  });
};
BasicMetric<Real> metric_at(const Point& p) {
  return lumpy(p[1],
               [&](int axis, int vector) { return place_of(p[1], p).direction(axis, vector); });
}

Point frame_vector(int I, const Point& p) {
  const BasicMetric<Real> g = metric_at(p);
  if (I < 2) return {1, I == 0 ? g.C_plus : g.C_minus, 0, 0};
  const Real plus = g.C_plus_A[I - 2], minus = g.C_minus_A[I - 2], tau = g.C_plus - g.C_minus;
  return {(plus + minus) / tau, (minus * g.C_plus + plus * g.C_minus) / tau, I == 2 ? 1.0L : 0,
          I == 3 ? 1 / std::sin(p[2]) : 0};
}
Function along(int I, const Function& f) {
  return [I, f](const Point& p) {
    Real sum = 0;
    for (int a = 0; a < 4; ++a) sum += frame_vector(I, p)[a] * slope(f, a, p);
    return sum;
  };
}

// By elimination, from the components of the metric on the coordinates.
struct InverseMetric {
  Real up[4][4]{};
  Real volume = 1;

  explicit InverseMetric(const Point& p) {
    const BasicMetric<Real> g = metric_at(p);
    const Real K = std::sqrt(1 + g.J[0] * g.J[0] + g.J[1] * g.J[1]);
    const Point sigma{-g.C_plus, 1, g.C_plus_A[0], g.C_plus_A[1]};
    const Point sigmab{g.C_minus, -1, g.C_minus_A[0], g.C_minus_A[1]};
    const Point scale{1, 1, 1, std::sin(p[2])};
    const Real q[] = {K + g.J[0], g.J[1], K - g.J[0]};
    Real down[4][4];
    for (int a = 0; a < 4; ++a) {
      up[a][a] = 1;
      for (int b = 0; b < 4; ++b) {
        down[a][b] = -g.E / (g.C_plus - g.C_minus) * (sigma[a] * sigmab[b] + sigmab[a] * sigma[b]);
        if (a >= 2 && b >= 2) down[a][b] += g.Rc * g.Rc * q[a + b - 4];
        down[a][b] *= scale[a] * scale[b];
      }
    }
    for (int a = 0; a < 4; ++a) {
      const Real pivot = down[a][a];
      volume *= std::sqrt(std::abs(pivot));
      for (int b = 0; b < 4; ++b) down[a][b] /= pivot, up[a][b] /= pivot;
      for (int row = 0; row < 4; ++row) {
        const Real factor = row == a ? 0 : down[row][a];
        for (int b = 0; b < 4; ++b)
          down[row][b] -= factor * down[a][b], up[row][b] -= factor * up[a][b];
      }
    }
  }
};

Real wave(const Point& p) {
  return std::sin(p[0] - 0.7L * p[1] + std::cos(p[2])) * std::exp(std::sin(p[2]) * std::cos(p[3])) /
         p[1];
}
Real box_of_wave(const Point& p) {
  Real sum = 0;
  for (int a = 0; a < 4; ++a) {
    const auto flux = [a](const Point& q) {
      const InverseMetric g(q);
      Real total = 0;
      for (int b = 0; b < 4; ++b) total += g.volume * g.up[a][b] * slope(wave, b, q);
      return total;
    };
    sum += slope(flux, a, p);
  }
  return sum / InverseMetric(p).volume;
}

// With the derivative of the flat T-R plane times the unit sphere.
Real hessian_of_wave(int a, int b, const Point& p) {
  Real result = slope([b](const Point& q) { return slope(wave, b, q); }, a, p);
  if (a + b == 5) result -= slope(wave, 3, p) / std::tan(p[2]);
  if (a + b == 6) result += slope(wave, 2, p) * std::sin(p[2]) * std::cos(p[2]);
  return result;
}

// An expression in u, where u is `wave`.
Real value_on_wave(Graph& graph, const Expr& x, const Point& p) {
  const InverseMetric g(p);
  return static_cast<Real>(WideEvaluator(graph, std::array{x})([&](Symbol symbol) -> Wide {
    if (symbol.sort == Sort::field) return wave(p);
    if (symbol.sort == Sort::first) return along(symbol.slot, wave)(p);
    if (symbol.sort != Sort::second) return at(place_of(p[1], p), {})(symbol);
    const Point X = frame_vector(symbol.slot / 4, p), Y = frame_vector(symbol.slot % 4, p);
    Real sum = 0;
    for (int a = 0; a < 4; ++a) {
      for (int b = 0; b < 4; ++b) {
        sum += (symbol.slot == box_slot ? g.up[a][b] : X[a] * Y[b]) * hessian_of_wave(a, b, p);
      }
    }
    return sum;
  })[0]);
}

}  // namespace

TEST_CASE("operators have their closed forms in flat space") {
  const auto system = testing::flat(good(u));
  CHECK(vanishes(*system,
                 box(u) + d_T(d_T(u)) - d_R(R * R * d_R(u)) / (R * R) - laplacian(u) / (R * R)));
  CHECK(vanishes(*system, psi(u) - d_T(u) - d_R(u)));
  CHECK(vanishes(*system, psi(psib(u)) - psib(psi(u))));
  CHECK(vanishes(*system, box(1 / R) * box(1 / R) + box(R * n_x) * box(R * n_x)));
  CHECK(vanishes(*system,
                 box_p(3, u) + psi(pow(R, 4) * psib(u)) / pow(R, 4) - laplacian(u) / (R * R)));
  CHECK_FALSE(vanishes(*system, box_p(0, u) - box(u)));
}

TEST_CASE("operators have their closed forms on Schwarzschild") {
  const Parameter M{"M", 1.5};
  const auto system = made(Schwarzschild{M}, Hyperboloidal{.mass = M}, good(u));
  const auto h = 2 * M / R;
  CHECK(vanishes(*system, box(u) + (1 + h) * d_T(d_T(u)) - 2 * h * d_T(d_R(u)) -
                              (1 - h) * d_R(d_R(u)) - h / R * d_T(u) - (2 - h) / R * d_R(u) -
                              laplacian(u) / (R * R)));
  CHECK(vanishes(*system,
                 psi(psib(u)) - psib(psi(u)) - 4 * M / ((R + 2 * M) * (R + 2 * M)) * d_R(u)));
  CHECK(vanishes(*system, box_p(2, u) - reduced_box(u) + 3 * (1 - h) / R * psib(u)));
}

TEST_CASE("the sphere's operators know its curvature") {
  const auto system = testing::flat(good(u), good(v), good(w));
  CHECK(vanishes(*system, laplacian(n_z) + 2 * n_z));
  CHECK(vanishes(*system, laplacian(n_x * n_y * n_z) + 12 * n_x * n_y * n_z));
  // On a harmonic of spin s the eigenvalue is s^2 - l (l + 1).
  CHECK(vanishes(*system, laplacian(eth(n_y)) + eth(n_y)));
  CHECK(vanishes(*system, laplacian(eth(eth(n_x * n_z))) + 2 * eth(eth(n_x * n_z))));
  CHECK(vanishes(*system, eth(eth(n_x))));
  CHECK(vanishes(*system, ethbar(eth(u)) - laplacian(u)));
  CHECK(vanishes(*system, ethbar(eth(v)) - laplacian(v) - v));
  CHECK(vanishes(*system, ethbar(eth(w)) - eth(ethbar(w)) - 4 * w));
  CHECK(vanishes(*system, eth(conj(v) * w) - conj(ethbar(v)) * w - conj(v) * eth(w)));
}

TEST_CASE("on a metric with no symmetry, box and second derivatives agree with coordinates") {
  const auto system = made(lumpy_background, Hyperboloidal{}, good(u));
  Scope scope(system->detail);
  for (const Point& p : {Point{0.3L, 2.5L, 1.1L, 0.4L}, Point{-1, 4, 2.2L, 3.9L}}) {
    const auto value = [&](const Expr& x) { return value_on_wave(system->detail.graph, x, p); };
    CHECK(std::abs(value(scope(box(u))) - box_of_wave(p)) < 1e-9);
    // Their antisymmetric parts are the commutators. The dyad turns along its second vector.
    for (int I = 0; I < 4; ++I) {
      for (int J = 0; J < 4; ++J) {
        Real expected = along(I, along(J, wave))(p);
        if (I == 3 && J >= 2)
          expected += (J == 2 ? -1 : 1) * along(5 - J, wave)(p) / std::tan(p[2]);
        CHECK(std::abs(value(scope.derivative(I, scope.derivative(J, scope(u)))) - expected) <
              1e-9);
      }
    }
  }
}

TEST_CASE("there, on tilted slices, the reduced rates are the time derivatives of the variables") {
  using Value = std::complex<Real>;
  const auto map = [](Scope& scope, const Expr& x) {
    return Slicing{.radius = 1 / (x * x),
                   .delay = 3 * x + 0.25 * scope.direction(0),
                   .weight = sqrt(1 + scope.radius() * scope.radius())};
  };
  const auto W = [](const Point& p) { return std::sqrt(1 + p[1] * p[1]); };
  const auto event = [](const Point& p) {
    const Real R = 1 / (p[1] * p[1]);
    return Point{p[0] + R + 3 * p[1] + 0.25L * std::sin(p[2]) * std::cos(p[3]), R, p[2], p[3]};
  };
  const Function U = [&](const Point& p) { return W(p) * wave(p); };
  const auto variable = [&](int plane) {
    return [&, plane](const Point& on_slice) -> Value {
      const Point p = event(on_slice);
      if (plane >= 3) return {along(2, U)(p), along(3, U)(p)};
      return plane == 0 ? U(p) : plane == 1 ? W(p) * along(0, U)(p) : along(1, U)(p);
    };
  };
  const auto part_of = [](int plane, Value z) { return plane == 4 ? z.imag() : z.real(); };

  // The second field stands for the source that makes `wave` a solution.
  const auto system = made(lumpy_background, map, good(u, s), good(s));
  const Point p{0.2L, 0.625L, 1.1L, 0.4L};
  Place place = place_of(event(p)[1], p);
  place.x = p[1];
  const std::vector<double> parameters{0.75, 1};
  for (const Transport transport : {Transport::timelike, Transport::along_T}) {
    const auto r = std::make_unique<Reduction>(system->detail, transport);
    const auto value_of_symbol = [&](Symbol symbol) -> Wide {
      const int k = symbol.index;
      if ((on(symbol.sort) & on_grid) == 0) return at(place, parameters)(symbol);
      if (symbol.sort == Sort::state) {
        return k < 5 ? part_of(k, variable(k)(p)) : W(event(p)) * box_of_wave(event(p));
      }
      if (k < 5) return part_of(k, slope(variable(k), 1, p));
      const Channel& channel = r->layout.channel_of(k);
      Value sum = 0;
      for (const Part& part : channel.parts) {
        const auto f = variable(part.of.first);
        const Value turn =
            Value(0, 1 / std::sin(p[2])) * slope(f, 3, p) - part.of.spin / std::tan(p[2]) * f(p);
        const Real weight = value_of(r->graph, Expr(r->graph, part.weight), parameters, place);
        sum += weight * (slope(f, 2, p) + (part.act == Act::eth ? turn : -turn));
      }
      return k == channel.shape.first ? sum.real() : sum.imag();
    };
    const std::vector<Expr> rates = r->rates();
    for (int k = 0; k < 5; ++k) {
      CAPTURE(k);
      const Wide rate = WideEvaluator(r->graph, std::array{rates[k]})(value_of_symbol)[0];
      CHECK(std::abs(static_cast<Real>(rate) - part_of(k, slope(variable(k), 0, p))) < 1e-6);
    }
  }
}

}  // namespace operators_tests
