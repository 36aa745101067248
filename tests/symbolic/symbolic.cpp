// The graph, its derivatives and its series, against plain floating-point arithmetic.
#include <doctest/doctest.h>

#include <complex>
#include <limits>
#include <memory>
#include <random>
#include <set>

#include "scriplus/algebra/dual.hpp"
#include "scriplus/kernel/tabulation.hpp"
#include "scriplus/symbolic/series.hpp"

namespace {

using namespace scriplus;
using namespace scriplus::detail;

// The same seeded function for any number type. Its values stay of order one.
template <class T>
T random_function(unsigned seed, const T& x, const T& y) {
  using std::exp, std::log, std::pow, std::sqrt;
  std::mt19937 random(seed);
  const auto constant = [](long double c) { return T(static_cast<double>(c)); };
  std::vector<T> pool{x, y};
  for (int step = 0; step < 14; ++step) {
    const T a = pool[pool.size() - 1 - random() % 2];
    const T b = pool[random() % pool.size()];
    const T positive = constant(1 + random() % 3) + a * a;
    const T choices[] = {a + b / constant(3),       (a - b) * constant(0.7) + x,
                         a * b / positive + y,      b / positive,
                         sqrt(positive) - b,        log(positive) * constant(0.5),
                         exp(-a * a / constant(4)), b * pow(positive, constant(-0.75))};
    pool.push_back(choices[random() % std::size(choices)]);
  }
  return pool.back() + x * y;
}

struct Fixture {
  std::unique_ptr<Graph> graph = std::make_unique<Graph>();
  Expr x = leaf(*graph, {Sort::coordinate});
  Expr y = leaf(*graph, {Sort::radius});

  double value(const Expr& f, double at_x, double at_y) const {
    return value_of(*graph, f, {}, {at_x, at_y});
  }
  // In x, with y as a symbol.
  [[nodiscard]] Series series(const Expr& f) const {
    Evaluator<Series, SeriesFunctions> expand(*graph, std::array{f}, SeriesFunctions(*graph));
    const Expr unit(*graph, one);
    return expand(
        [&](Symbol s) { return s.sort == Sort::radius ? Series(y) : Series(unit, 1); })[0];
  }
};

using Wider = std::complex<long double>;

}  // namespace

TEST_CASE("complex dual numbers mix with dual, complex and plain ones on either side") {
  using Number = std::complex<long double>;
  const Dual d(1.5, 2, -3);
  const ComplexDual w({0.5, -1, 4}, {-2, 3, 1});
  const auto value = [](const ComplexDual& z) { return Number(z.re.value, z.im.value); };
  const auto rate = [](const ComplexDual& z) { return Number(z.re.d_t, z.im.d_t); };
  const auto is = [&](const ComplexDual& z, Number f, Number f_t) {
    return std::abs(value(z) - f) + std::abs(rate(z) - f_t) < 1e-14;
  };
  const auto all_four = [&](const auto& a, const auto& b) {
    const Number f = value(a), f_t = rate(a), g = value(b), g_t = rate(b);
    return is(a + b, f + g, f_t + g_t) && is(a - b, f - g, f_t - g_t) &&
           is(a * b, f * g, f_t * g + f * g_t) && is(a / b, f / g, (f_t - f / g * g_t) / g);
  };
  const auto mixes = [&](const auto& a, const auto&... b) {
    return ((all_four(a, b) && all_four(b, a)) && ...);
  };
  CHECK(mixes(w, w, d, 2, 0.5F, 0.5, 0.5L, Number(0, 2), std::complex(3.0, 1.0)));
  CHECK(mixes(d, Number(0, 2), std::complex(3.0, 1.0), std::complex(1.0F, 1.0F)));
  CHECK(mixes(Number(1, 2), 2, 0.5));
  static_assert(std::same_as<decltype(Number() * 2.0L), Number>);
  CHECK(is(exp(w), std::exp(value(w)), std::exp(value(w)) * rate(w)));
  CHECK(is(-conj(w), -std::conj(value(w)), -std::conj(rate(w))));
  CHECK(is(abs(w) * abs(w), value(w * conj(w)), rate(w * conj(w))));
  ComplexDual z = w;
  z += d, z *= 2, z -= w, z /= Number(0, 1);
  CHECK(is(z * Number(0, 1), value(w + 2 * d), rate(w + 2 * d)));
}

TEST_CASE_FIXTURE(Fixture, "different functions of shifted arguments are different nodes") {
  std::set<modular::Residue> seen;
  const auto is_new = [&](Ref f) {
    return seen.insert(std::min(graph->witness(f), graph->witness(-f))).second;
  };
  int repeats = 0;
  for (int j = -8; j <= 8; ++j) {
    const Ref a = (x + j).in(*graph);
    for (const Op op : {Op::sqrt, Op::log, Op::exp, Op::step, Op::sin, Op::cos}) {
      repeats += is_new(graph->apply(op, a, a)) ? 0 : 1;
    }
    for (int k = -8; k <= 8; ++k) repeats += is_new(pow(x + j, x + k).in(*graph)) ? 0 : 1;
  }
  for (int code = 0; code < 4096; ++code) {
    const Symbol symbol = Symbol::of(code);
    if (symbol.sort > Sort::prescribed || symbol.sort == Sort::direction) continue;
    repeats += is_new(leaf(*graph, symbol).in(*graph)) ? 0 : 1;
  }
  CHECK(repeats == 0);
}

TEST_CASE("every power of two has a witness of its own, twice that of the one before") {
  std::set<modular::Residue> seen;
  int wrong = 0;
  for (int k = -1074; k < 1023; ++k) {
    const modular::Residue witness = modular::from(std::ldexp(1.0, k));
    seen.insert(std::min(witness, modular::negate(witness)));
    wrong += modular::add(witness, witness) == modular::from(std::ldexp(2.0, k)) ? 0 : 1;
  }
  CHECK(wrong == 0);
  CHECK(seen.size() == 1074 + 1023);
}

TEST_CASE("residues form a field, and hold doubles exactly") {
  using namespace modular;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    const Residue r = modular::random(seed);
    CHECK(multiply(r, reciprocal(r)) == 1);
    const double a = std::ldexp(static_cast<double>(r % 4096) + 1, static_cast<int>(seed) - 100);
    CHECK(from(-3 * a) == multiply(negate(3), from(a)));
    CHECK(from(a + a / 1024) == add(from(a), from(a / 1024)));
  }
}

TEST_CASE_FIXTURE(Fixture, "a graph has the values of the function that was traced") {
  for (unsigned seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    const long double expected = random_function<long double>(seed, 0.375L, -0.625L);
    CHECK(std::abs(value(random_function(seed, x, y), 0.375, -0.625) - expected) < 1e-14);
  }
}

TEST_CASE_FIXTURE(Fixture, "a graph sees cancellations, and only those") {
  CHECK(((x + y) * (x - y) - x * x + y * y).is_zero());
  CHECK((1 / (1 + x) - 1 / (1 - x) + 2 * x / (1 - x * x)).is_zero());
  CHECK((x * (1.0 / 3) * 3 - x).is_zero());
  CHECK((0.1 * x + 0.2 * x - 0.3 * x).is_zero());
  CHECK((sqrt(x * (y + 1)) - sqrt(x * y + x)).is_zero());
  CHECK_FALSE((x * (1 + 1e-14) - x).is_zero());
  CHECK_FALSE((sqrt(x) - sqrt(-x)).is_zero());
  CHECK_FALSE((log(x) - exp(x)).is_zero());
  CHECK_THROWS_AS(1 / (x - x), std::domain_error);
  // No two powers of two are confused, as they would be modulo a Mersenne prime.
  for (int k = -130; k <= 130; ++k) CHECK(value(x * std::ldexp(1, k), 1, 0) == std::ldexp(1, k));
}

TEST_CASE_FIXTURE(Fixture, "a graph refuses to outgrow its capacity") {
  const auto grow = [&] {
    for (Expr f = x;;) f = f * y + x;
  };
  CHECK_THROWS_AS(grow(), std::length_error);
}

TEST_CASE_FIXTURE(Fixture, "derivatives agree with a complex step") {
  auto d_x = partial(*graph, {Sort::coordinate});
  auto d_y = partial(*graph, {Sort::radius});
  for (unsigned seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    const Expr f = random_function(seed, x, y);
    const long double slope =
        random_function<Wider>(seed, {0.375L, 1e-30L}, -0.625L).imag() * 1e30L;
    CHECK(std::abs(value(d_x(f), 0.375, -0.625) - slope) < 1e-13);
    CHECK(std::abs(value(d_x(d_y(f)) - d_y(d_x(f)), 0.375, -0.625)) < 1e-13);
  }
  CHECK(value(d_y(pow(x, y)), 2, 3) == doctest::Approx(8 * std::log(2.0)).epsilon(1e-14));
}

TEST_CASE_FIXTURE(Fixture, "substitution is composition") {
  Substitution square(*graph, on(Sort::radius), [&](Symbol) { return x * x - 1; });
  for (unsigned seed = 0; seed < 50; ++seed) {
    const long double expected = random_function<long double>(seed, 0.5L, -0.75L);
    CHECK(std::abs(value(square(random_function(seed, x, y)), 0.5, 99) - expected) < 1e-14);
  }
}

// Of z^k in the Taylor series of f, as a mean over a small circle.
Wider cauchy_coefficient(int k, const auto& f) {
  constexpr int points = 32;
  Wider mean = 0;
  for (int j = 0; j < points; ++j) {
    const Wider z = std::polar(0.05L, 2 * std::numbers::pi_v<long double> * j / points);
    mean += f(z) / std::pow(z, k) / Wider(points);
  }
  return mean;
}

TEST_CASE("Taylor coefficients agree with Cauchy's integral") {
  for (unsigned seed = 0; seed < 30; ++seed) {
    CAPTURE(seed);
    const Fixture fresh;
    const Series series = fresh.series(random_function(seed, fresh.x, fresh.y));
    REQUIRE(series.known >= 4);
    for (int k = 0; k < 4; ++k) {
      const Wider mean =
          cauchy_coefficient(k, [&](Wider z) { return random_function<Wider>(seed, z, -0.625L); });
      CHECK(std::abs(fresh.value(series[k], 0, -0.625) - mean.real()) < 1e-11);
    }
  }
}

TEST_CASE_FIXTURE(Fixture, "series hold poles, roots and logarithms") {
  const Series pole = series((sqrt(1 + 1 / (x * x)) - 1 / x) / (x * x));
  CHECK(pole.order() == -1);
  CHECK((pole[-1] - 0.5).is_zero());
  CHECK((pole[1] + 0.125).is_zero());
  const Series root = series(y / (x + sqrt(x)));
  CHECK((root[-0.5] - y).is_zero());
  CHECK((root[0] + y).is_zero());
  const Series logarithm = series(log(x * x + x * x * x));
  CHECK((logarithm[0] - 2 * leaf(*graph, log_x)).is_zero());
  CHECK((logarithm[2] + 0.5).is_zero());
  CHECK(series(exp(-2 * log(x))).order() == -2);
}

TEST_CASE_FIXTURE(Fixture, "a series claims no more than is known") {
  CHECK(series(exp(-1 / x) / pow(x, 9)).is_zero());
  CHECK(series(step(x - 1) / x).is_zero());
  CHECK(series(exp(1 / x) * x).known < 0);
  CHECK(series(exp(2 / x) * exp(-1 / x) * x).known < 0);
  CHECK(series(exp(y * log(x))).known < 0);
  const Series cancelled = series(exp(x) * exp(-x) - 1);
  CHECK(cancelled.count == 0);
  CHECK(cancelled.known == Series::capacity);
}

TEST_CASE_FIXTURE(Fixture, "sine and cosine have their values, derivatives and Taylor series") {
  const auto f = [](const auto& u, const auto& v) {
    return sin(u * v + cos(-u)) * cos(v - sin(u + u)) + sin(-u);
  };
  const Expr traced = f(x, y);
  const Wider stepped = f(Wider(0.375L, 1e-30L), Wider(-0.625L));
  CHECK(std::abs(value(traced, 0.375, -0.625) - stepped.real()) < 1e-15);
  CHECK(std::abs(value(partial(*graph, {Sort::coordinate})(traced), 0.375, -0.625) -
                 stepped.imag() * 1e30L) < 1e-14);
  CHECK((sin(-x) + sin(x)).is_zero());
  CHECK((cos(-x) - cos(x)).is_zero());

  const Series taylor = series(traced);
  REQUIRE(taylor.known >= 4);
  for (int k = 0; k < 4; ++k) {
    const Wider mean = cauchy_coefficient(k, [&](Wider z) { return f(z, Wider(-0.625L)); });
    CHECK(std::abs(value(taylor[k], 0, -0.625) - mean.real()) < 1e-11);
  }
}

TEST_CASE_FIXTURE(Fixture, "the sine of what grows without bound is bounded, and has no limit") {
  for (const Expr& f : {sin(1 / x), cos(y + log(x)), exp(sin(y / x)), sin(exp(1 / x))}) {
    CHECK(series(f).count == 0);
    CHECK(series(f).known == 0);
    CHECK(series(x * f).known == 1);
    CHECK(series(exp(-1 / x) * f).is_zero());
  }
  CHECK(series(x / sin(1 / x)).known < 0);
}

TEST_CASE("a constant expression has the sines and cosines of the standard library") {
  static constexpr auto table = [] {
    std::array<std::array<long double, 3>, 201> rows{};
    for (int k = 0; k < 201; ++k) {
      const long double angle = 0.37L * (k - 100);
      rows[k] = {angle, elementary::sin(angle), elementary::cos(angle)};
    }
    return rows;
  }();
  for (const auto& [angle, sine, cosine] : table) {
    CHECK(std::hypot(sine - std::sin(angle), cosine - std::cos(angle)) <
          100 * std::numeric_limits<long double>::epsilon());
  }
}

TEST_CASE("a table keeps the digits of a small difference, near and far") {
  const auto graph = std::make_unique<Graph>();
  const Expr R = leaf(*graph, {Sort::radius}), x = leaf(*graph, {Sort::coordinate});
  const Expr tiny = x * x * x * x;
  // The last passes through numbers that no double can hold.
  const std::array functions{sqrt(1 + tiny) - 1, 1 / (1 + tiny) - 1 + R * x - 1,
                             exp(R) / (1 + exp(R)) * x};
  std::vector<Place> places;
  for (Wide radius = 0.003; radius < 11000; radius *= 1.83) places.push_back({1 / radius, radius});
  std::vector<double> values(3 * places.size());
  Tabulation(*graph, functions, {})(places, values.data());
  for (std::size_t i = 0; i < places.size(); ++i) {
    const auto y = static_cast<long double>(places[i].x), small = y * y * y * y;
    const long double exact[] = {small / (std::sqrt(1 + small) + 1), -small / (1 + small),
                                 y / (1 + std::exp(-1 / y))};
    for (int k = 0; k < 3; ++k) {
      const double lost = Wide(1) + Wide(1e-30) > 1 ? 1e-31 : 1e-18;
      CHECK(std::abs(values[3 * i + k] - exact[k]) < 4e-16 * std::abs(exact[k]) + lost);
    }
  }
}
