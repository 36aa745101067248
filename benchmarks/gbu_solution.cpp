// The good-bad-ugly model with its driver, in three dimensions, to an error of 1e-8. It is the
// default problem of examples/gbu, up to the peak of its pulse; dedalus_gbu.py solves it too.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "gbu/separable.hpp"
#include "scriplus/scriplus.hpp"
#include "scriplus/systems/model/equations.hpp"
#include "scriplus/systems/model/exact_solutions.hpp"

namespace benchmarks {
namespace {

using namespace scriplus;
using model::b, model::f, model::g, model::u;

constexpr double end_time = 5, tolerance = 1e-8;
constexpr int l = 2, lmax = 2 * l;
constexpr int spheres = 16;  // the error is taken at 1 / R = 0, 1 / 16, ..., 1

constexpr System driven = model::driven_equations(Minkowski{}, Hyperboloidal{.n = {"n", 2}});

// model::RationalWave for l = 2 and p = 3, without its powers and angles, which are slow.
struct UglyInflow {
  int l, m;

  static Dual radial(const Event& event) {
    const Dual y = event.advanced * event.advanced / 9;
    const Dual cube = (1 + y) * (1 + y) * (1 + y);
    return 4 * event.R * event.R * (((y - 15) * y + 15) * y - 1) / (9 * cube * cube);
  }
};

// g and u are exact waves of one harmonic. Nothing of b and f is there at first, and nothing
// enters.
struct Problem {
  int m;
  model::OutgoingWave good{.l = l, .m = m, .pulse = {.amplitude = 1 / std::sqrt(3.0L)}};
  model::RationalWave ugly{.l = l, .m = m, .p = model::p.value()};
  BasicEvolution<> run;

  Problem(const Grid& grid, const Settings& settings)
      : m(grid.axisymmetric ? 0 : l), run(compile<driven>(), grid, settings) {
    impose(g, gbu::Separable(good));
    impose(u, gbu::Separable(UglyInflow{l, m}));
  }

  void impose(AnyField auto field, const Profile& exact) {
    run.set(field, exact);
    run.set_inflow(field, exact);
  }

  // The coefficient of Y_LM in Y_lm^2, and so in the source of f.
  [[nodiscard]] double share(int L, int M) const {
    if (m == 0 && M != 0) return 0;
    long double sum = 0;
    for (int point = 0; point < run.points(); ++point) {
      Event where;
      where.theta = run.theta(point), where.phi = run.phi(point);
      sum += run.solid_angle(point) * std::pow(where.Y(l, m), 2) * where.Y(L, M);
    }
    return static_cast<double>(sum);
  }
};

double distance(const Modes<double>& modes, auto expected) {
  double sum = 0;
  for (int L = 0; L <= lmax; ++L) {
    for (int M = -L; M <= L; ++M) sum += std::pow(modes.mode(L, M) - expected(L, M), 2);
  }
  return std::sqrt(sum);
}

// The largest L2 norm on a sphere of R times the error of any field. f has no closed form, but its
// radial profiles are those of a finer, axisymmetric run. b equals f / 2p.
double error(Problem& problem, Problem& finer, double map_n) {
  double largest = 0;
  for (int k = 0; k <= spheres; ++k) {
    const double R = k == 0 ? HUGE_VAL : 1.0 * spheres / k;
    Event event;
    event.R = std::min(R, 1e30);
    event.retarded = end_time + std::pow(R, 1 - map_n);
    event.advanced = event.retarded + 2 * event.R;
    const auto exact = [&](const auto& wave) {
      const auto value = static_cast<double>((event.R * wave.radial(event)).value);
      return [&wave, value](int L, int M) { return L == wave.l && M == wave.m ? value : 0; };
    };
    const Modes<double> profiles = finer.run.at_radius(weight * f, R);
    const auto driver = [&](int L, int M) {
      return L % 2 == 0 ? profiles.mode(L, 0) * problem.share(L, M) / finer.share(L, 0) : 0;
    };
    const auto bad = [&](int L, int M) { return driver(L, M) / (2 * model::p.value()); };
    const auto ours = [&](auto field) { return problem.run.at_radius(weight * field, R); };
    largest = scriplus::detail::largest_or_nan(
        {largest, distance(ours(g), exact(problem.good)), distance(ours(b), bad),
         distance(ours(u), exact(problem.ugly)), distance(ours(f), driver)});
  }
  return largest;
}

// With n = 3 / 2 the logarithm of f enters at x^6, and not at x^3. The time counts the inversion of
// the matrices, as that of Dedalus does; `setup` is all that comes before the first step.
void gbu_to_tolerance(benchmark::State& state) {
  constexpr double map_n = 1.5;
  const Settings settings{
      .parameters = {{"n", map_n}}, .time_step = end_time / 12000, .threads = 1};
  const auto start = std::chrono::steady_clock::now();
  Problem problem({.radial = 26, .lmax = lmax}, settings);
  problem.run.use_implicit_steps(end_time / 9);
  state.counters["setup"] =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  for ([[maybe_unused]] auto _ : state) problem.run.advance_to(end_time);

  // With explicit steps, so that the reference shares no fault of the method.
  Problem finer({.radial = 36, .lmax = lmax, .axisymmetric = true, .alpha = 1}, settings);
  finer.run.advance_to(end_time);
  const double measured = state.counters["error"] = error(problem, finer, map_n);
  if (!(measured <= tolerance)) state.SkipWithError("the error is above 1e-8");
}
BENCHMARK(gbu_to_tolerance)->Name("gbu_to_1e-8")->Iterations(1)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace benchmarks
