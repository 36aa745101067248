// Implicit steps, against exact solutions and against the explicit method.
#include <random>

#include "evolution/allocations.hpp"
#include "gbu/flat_space.hpp"
#include "larger.hpp"

namespace scriplus::testing::implicit_tests {
namespace {

using model::b, model::f, model::g, model::u;

constexpr model::OutgoingWave wave{.l = 2, .m = 1, .pulse = early};

TEST_CASE("Radau's rule is exact to degree 14, and its poles give its derivative") {
  const auto rule = detail::radau_rule();
  const auto defect = [&](int degree) {
    long double sum = -1.0L / (degree + 1);
    for (int i = 0; i < rule.stages; ++i) sum += rule.weights[i] * std::pow(rule.nodes[i], degree);
    return std::abs(sum);
  };
  for (int degree = 0; degree <= 14; ++degree) CHECK(defect(degree) < 1e-17);
  CHECK(defect(15) > 1e-10);
  for (const auto& pole : rule.poles) CHECK(std::abs(pole.eigenvalue) > 8);

  for (int i = 0; i < rule.stages; ++i) {
    for (int j = 0; j < rule.stages; ++j) {
      long double sum = 0;
      for (const auto& pole : rule.poles)
        sum += 2 * (pole.eigenvalue * pole.right[i] * pole.left[j]).real();
      CHECK(std::abs(sum - rule.derivative[i][j]) < 1e-10);
    }
  }
}

TEST_CASE_TEMPLATE("a resolvent solves with blocks that are zero, diagonal or dense", Real, float,
                   long double, double) {
  constexpr int planes = 5, n = 3 * lanes<Real> + (lanes<Real> == 1 ? 4 : 0), vectors = 7;
  std::mt19937 random(7);
  std::uniform_real_distribution<Real> entry(-1, 1);
  const std::complex<Real> z(2 * n, 1);
  for (int trial = 0; trial < 20; ++trial) {
    detail::RowMatrix<Real> L(planes * n);
    for (int block = 0; block < planes * planes; ++block) {
      const auto kind = random() % 5;
      for (int k = 0; k < n * n; ++k) {
        if (kind > 1 || (kind == 1 && k / n != k % n)) continue;
        L(block / planes * n + k / n, block % planes * n + k % n) = entry(random);
      }
    }
    // These rows must be exchanged.
    L(0, 0) = z.real(), L(0, n - 1) = 1000, L(n - 1, 0) = -1000;

    detail::Resolvent<Real> resolvent(L, n, 2);
    typename detail::Resolvent<Real>::Workspace work(planes, n, vectors + 1);
    resolvent.factorise(1, -z, work), resolvent.factorise(1, z, work);
    const int count = 1 + trial % vectors;
    for (auto& plane : work.given) {
      for (int k = 0; k < count * n; ++k) plane.set(k / n, k % n, {entry(random), entry(random)});
    }
    const auto given = work.given;
    resolvent.solve(1, work, count);
    Real error = 0;
    for (int k = 0; k < count * L.size(); ++k) {
      const int row = k / L.size(), i = k % L.size();
      std::complex<Real> sum = z * work.solution[i / n](row, i % n) - given[i / n](row, i % n);
      for (int j = 0; j < L.size(); ++j) sum -= work.solution[j / n](row, j % n) * L(j, i);
      error = larger(error, std::abs(sum));
    }
    CHECK(error < 20 * std::numeric_limits<Real>::epsilon());
  }
}

TEST_CASE("the planes of a wave are eliminated without new dense blocks, and fields apart") {
  using enum detail::Filling;
  // U, P, Q and A, and a fifth plane that drives them. Each row is what a plane acts on.
  const detail::EliminationPlan plan(5, {dense,    zero,     dense,    diagonal, zero,  //
                                         zero,     dense,    diagonal, diagonal, zero,  //
                                         diagonal, zero,     dense,    diagonal, zero,  //
                                         zero,     diagonal, diagonal, diagonal, zero,  //
                                         zero,     diagonal, diagonal, zero,     dense});
  REQUIRE(plan.parts.size() == 2);
  CHECK(plan.parts[0] == std::vector{4});
  int dense_blocks = 0;
  for (int k = 0; k < 25; ++k) dense_blocks += plan(k / 5, k % 5) == dense ? 1 : 0;
  CHECK(dense_blocks == 5);
}

TEST_CASE("implicit steps follow exact solutions on every kind of grid") {
  const Composed system(Minkowski{}, Hyperboloidal{}, good(g), ugly<3>(u));
  const model::RationalWave decaying{.l = 2, .m = -2, .p = 3};
  const auto error = [&](const Grid& grid, double step) {
    BasicEvolution<> run = run_of(system, grid, {.time_step = 1});
    impose(run, g, gbu::Separable(wave));
    impose(run, u, gbu::Separable(decaying));
    run.use_implicit_steps(step);
    const double largest = error_until(4, run, g, wave);
    return larger(largest, gbu::Comparison(run).error(u, decaying));
  };
  const Grid gauss{.radial = 27, .lmax = 2};
  const double coarse = error(gauss, 1), fine = error(gauss, 0.5);
  MESSAGE("errors with steps of 1 and 1/2: ", coarse, ", ", fine);
  CHECK(fine < coarse / 256);  // the order of the stages is 8
  CHECK(error(gauss, 0) < 1e-8);
  CHECK(error({.radial = 36, .lmax = 2, .scheme = Scheme::lobatto, .subdomains = 2}, 0) < 1e-8);
  CHECK(error({.radial = 41, .lmax = 2, .scheme = Scheme::finite_difference}, 0) < 1e-3);
}

TEST_CASE("implicit and explicit steps agree where the equations are nonlinear") {
  const Composed system(Minkowski{}, Hyperboloidal{}, good(g, psi(g) * psib(g)),
                        driver(f, 2, d_T(g) * d_T(g)));
  // The weaker f is far below the round-off of g.
  for (const double amplitude : {0.02, 1e-20}) {
    const gbu::Separable data(
        model::OutgoingWave{.l = 1, .pulse = {.amplitude = amplitude, .centre = 2}});
    const Grid grid{.radial = 14, .lmax = 2, .axisymmetric = true};
    BasicEvolution<> slow = run_of(system, grid, {.courant = 0.25}), fast = run_of(system, grid);
    fast.use_implicit_steps(0.1);
    // Not t = 2, when the signal at scri passes through zero.
    for (BasicEvolution<>* run : {&slow, &fast}) impose(*run, g, data), run->advance_to(2.5);
    const auto agree = [&](const auto& measure) {
      INFO("amplitude ", amplitude, ", explicit result ", measure(slow));
      CHECK(std::abs(measure(fast) / measure(slow) - 1) < 1e-7);
    };
    agree([](auto& run) { return run.at_scri(g).mode(1, 0); });
    agree([](auto& run) { return run.at_scri(f).mode(2, 0); });
    agree([](auto& run) { return run.radiated(g); });
    agree([](auto& run) { return run.entered(g); });
  }
}

TEST_CASE("implicit steps allocate nothing, and go on bit for bit from a checkpoint") {
  const Composed system(Minkowski{}, Hyperboloidal{}, good(g), bad(b, d_T(g) * d_T(g)));
  const auto start = [&] {
    BasicEvolution<> run = run_of(system, {.radial = 9, .lmax = 2}, {.time_step = 1});
    impose(run, g, wave);
    run.use_implicit_steps(0.2);
    return run;
  };
  BasicEvolution<> whole = start(), resumed = start();
  const long before = allocations();
  whole.advance_to(0.3);
  const long made = allocations() - before;
  CHECK(made == 0);
  resumed.restore(0.3, whole.save());
  whole.advance_to(0.6), resumed.advance_to(0.6);
  CHECK(whole.save() == resumed.save());
}

TEST_CASE("implicit steps say when they cannot serve") {
  const auto refusal = [](const System& system, const Grid& grid, double step, const char* why) {
    BasicEvolution<> run = run_of(system, grid, {.time_step = 1});
    CHECK_THROWS_WITH_AS(run.use_implicit_steps(step), doctest::Contains(why),
                         std::invalid_argument);
  };
  const Composed nonlinear(Minkowski{}, Hyperboloidal{}, good(g, psi(g) * psib(g)));
  refusal(nonlinear, {.radial = 8}, -1, "choose a positive one");
  refusal(nonlinear, {.radial = 2000, .lmax = 0, .scheme = Scheme::finite_difference}, 0,
          "GB of matrices");
  refusal(Composed(Minkowski{}, Hyperboloidal{}, good(g, n_z * psi(g) / (R * R))), {.radial = 8}, 0,
          "depend on angle");

  BasicEvolution<> run = run_of(nonlinear, {.radial = 16, .lmax = 0});
  run.set(g, [](const Event& e) { return 2 * gaussian(e.R, 2, 1); });
  run.use_implicit_steps(5);
  const std::vector<double> before = run.save();
  CHECK_THROWS_WITH_AS(run.step(), doctest::Contains("shorten the"), EvolutionError);
  CHECK(run.save() == before);
}

TEST_CASE("in long double, implicit steps follow a tail below the round-off of double" *
          doctest::test_suite("long")) {
  constexpr int l = 2;
  constexpr double end = 4000, near = 5;
  const Composed system(Schwarzschild{}, Hyperboloidal{.mass = 1, .lead = 0}, good(g));
  BasicEvolution<long double> run(interpret<long double>(system),
                                  {.radial = 160,
                                   .lmax = l,
                                   .axisymmetric = true,
                                   .inner_radius = 1.8,
                                   .interfaces = {20, 200, 2000}},
                                  {.time_step = 1, .threads = 1});
  run.set(g, [](const Event& e) { return (1 + e.t) * gaussian(e.R, 3, 1.5) * e.Y(l, 0); });
  run.use_implicit_steps(2);
  run.advance_to(end);
  const long double field = run.at_radius(R * g, near).mode(l, 0);
  const long double inside = end * run.at_radius(R * d_T(g), near).mode(l, 0) / field;
  const long double at_scri = end * run.rate_at_scri(g).mode(l, 0) / run.at_scri(g).mode(l, 0);
  MESSAGE("R g is ", field, ", and the exponent is ", inside, " inside and ", at_scri, " at scri");
  CHECK(std::abs(field) < 1e-16);
  CHECK(std::abs(inside / -(2 * l + 3) - 1) < 0.02);
  CHECK(std::abs(at_scri / -(l + 2) - 1) < 0.02);
}

}  // namespace
}  // namespace scriplus::testing::implicit_tests
