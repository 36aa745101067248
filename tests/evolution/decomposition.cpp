// A run whose ranks hold only some of the radii gives the results of one that holds all.
#include <doctest/doctest.h>

#include "evolution/thread_ranks.hpp"
#include "gbu/composed.hpp"
#include "larger.hpp"
#include "scriplus/arrays.hpp"
#include "scriplus/scriplus.hpp"

namespace scriplus::testing::decomposition {
namespace {

using notation::Prescribed, notation::coordinates::T;

constexpr Field<"g"> g;
constexpr Field<"b"> b;
constexpr Field<"V", 1> V;
constexpr Prescribed<"rho"> rho;
constexpr Hyperboloidal slices{.mass = 1, .lead = 0};
constexpr auto fading = 1 / (R * R * R);

const Composed flat(Minkowski{}, Hyperboloidal{}, good(g), bad(b, d_T(g) * d_T(g)));
const Composed hole(Schwarzschild{}, slices, good(g, fading* g* g), good(V, fading* g* V));
const Composed linear(Schwarzschild{}, slices, good(g));
const Composed driven(Minkowski{}, RegularOrigin{.width = 3}, good(g, rho));
const Composed bursting(Minkowski{}, RegularOrigin{.width = 3}, good(g, -g* g* g* g* g));

Dual outgoing(const Event& e) { return gaussian(e.retarded, -1, 1) * e.Y(1, 1) / e.R; }
Dual near_hole(const Event& e) { return gaussian(e.x, 0.3, 0.12) * (e.Y(2, 1) + e.Y(1, 0)) / e.R; }
ComplexDual vector_wave(const Event& e) {
  return ComplexDual(gaussian(e.x, 0.35, 0.15) / e.R) * e.Z(1, 1, -1);
}

// What a program has seen. Each number is compared on the scale of the largest in its group.
struct Record {
  std::vector<std::vector<double>> groups;
  std::vector<std::string> texts;

  void add(double value) { groups.push_back({value}); }
  void add(const BasicEvolution<>::Array& array) {
    groups.emplace_back(array.begin(), array.end());
  }
  void add(const Modes<double>& modes) {
    std::vector<double>& group = groups.emplace_back();
    for (int l = 0; l <= modes.lmax(); ++l) {
      for (int m = -l; m <= l; ++m)
        group.insert(group.end(), {modes(l, m).real(), modes(l, m).imag()});
    }
  }
  void add(BasicEvolution<>& run) {
    add(run.radii()), add(run.lmax()), add(run.values_of(g)), add(run.at_scri(g));
    add(run.rate_at_scri(g)), add(run.at_radius(R * g, 3)), add(run.at_radius(R * g * cos(T), 2.5));
    add(run.largest(R * d_T(g))), add(run.coefficients(R * g)), add(run.evaluate(R * g));
    const EnergyBalance<double> balance = run.energy(g);
    groups.push_back({balance.energy, balance.rate, balance.inner_flux, balance.scri_flux,
                      balance.bulk, run.radiated(g), run.entered(g)});
    groups.push_back({1, run.reduction_constraint(), run.estimated_error().value_or(0)});
    texts.insert(texts.end(), run.warnings().begin(), run.warnings().end());
  }

  [[nodiscard]] double distance(const Record& other) const {
    REQUIRE(groups.size() == other.groups.size());
    double worst = 0;
    for (std::size_t k = 0; k < groups.size(); ++k) {
      REQUIRE(groups[k].size() == other.groups[k].size());
      double size = 1e-2, gap = 0;
      for (std::size_t j = 0; j < groups[k].size(); ++j) {
        size = larger(size, std::abs(groups[k][j]));
        gap = larger(gap, std::abs(groups[k][j] - other.groups[k][j]));
      }
      worst = larger(worst, gap / size);
    }
    return worst;
  }
};

using Program = std::function<void(Settings, Record&)>;

Record on(int size, const Program& program, bool decompose = true) {
  std::vector<Record> records(size);
  ThreadRanks(size).run([&](const Ranks& ranks) {
    program(
        {.threads = 1, .ranks = ranks, .on_warning = [](const auto&) {}, .decompose = decompose},
        records[ranks.rank]);
  });
  for (const Record& record : records) {
    CHECK(record.distance(records[0]) == 0);
    CHECK(record.texts == records[0].texts);
  }
  return records[0];
}

void agree(std::initializer_list<int> sizes, const Program& program) {
  const Record expected = on(1, program);
  for (const int size : sizes) {
    CAPTURE(size);
    const Record found = on(size, program);
    CHECK(found.distance(expected) < 1e-10);
    CHECK(found.texts == expected.texts);
  }
}

void with_inflow(const Grid& grid, std::initializer_list<int> sizes) {
  agree(sizes, [&](const Settings& settings, Record& record) {
    BasicEvolution<> run(interpret(flat), grid, settings);
    run.set_inflow(g, outgoing), run.set(g, outgoing);
    run.set(logarithm(b), [](const Event& e) { return 0.1 / e.R; });
    run.set(b, [](const Event& e) { return 0.1 * log(e.R) / e.R; });
    run.advance_to(0.05);
    record.add(run), record.add(run.at_scri(b));
  });
}

void around_a_hole(const Grid& grid, std::initializer_list<int> sizes, int threads = 1) {
  agree(sizes, [&](Settings settings, Record& record) {
    settings.integrator = Integrator::exponential, settings.time_step = 0.05;
    if (settings.ranks.size > 1) settings.threads = threads;
    BasicEvolution<> run(interpret(hole), grid, settings);
    run.set(g, near_hole), run.set(V, vector_wave);
    run.advance_to(0.3);
    record.add(run), record.add(run.at_scri(V));
  });
}

TEST_CASE("ranks match one with every radial scheme and explicit integrator") {
  with_inflow({.radial = 18, .lmax = 2}, {3});
  with_inflow({.radial = 24, .lmax = 1, .scheme = Scheme::lobatto, .subdomains = 3}, {2});
  with_inflow({.radial = 30, .lmax = 1, .scheme = Scheme::finite_difference}, {4});
  around_a_hole({.radial = 26, .lmax = 2, .inner_radius = 1.8, .subdomains = 2}, {2, 3});
}

TEST_CASE("ranks match one where the subdomains differ in lmax") {
  around_a_hole(
      {.radial = 21, .lmax = 3, .inner_radius = 1.8, .subdomains = 3, .subdomain_lmax = {3, 3, 2}},
      {2, 4});
}

TEST_CASE("some ranks may have no radii") {
  around_a_hole({.radial = 5, .lmax = 2, .inner_radius = 1.8}, {7});
}

// The saved state of the first rank goes on in `kept`.
Program adapting(double start, double end, std::vector<double>& kept) {
  return [=, &kept](Settings settings, Record& record) {
    settings.tolerance = 1e-4, settings.integrator = Integrator::exponential;
    BasicEvolution<> run(interpret(hole), {.inner_radius = 1.8}, settings);
    if (start == 0) run.set(g, near_hole);
    if (start > 0) run.restore(start, settings.ranks.rank == 0 ? kept : std::vector<double>());
    run.advance_to(end);
    record.add(run);
    const std::vector<double> saved = run.save();
    if (settings.ranks.rank == 0 && start == 0) kept = saved;
  };
}

TEST_CASE("error control decides alike, and a checkpoint resumes on any number of ranks") {
  std::vector<double> of_one, of_three;
  const Record first = on(1, adapting(0, 2, of_one));
  CHECK(on(3, adapting(0, 2, of_three)).distance(first) < 1e-10);
  const Record second = on(1, adapting(2, 4, of_one));
  CHECK(on(2, adapting(2, 4, of_three)).distance(second) < 1e-10);
  CHECK(on(1, adapting(2, 4, of_three)).distance(second) < 1e-10);
}

TEST_CASE("a failure, and bad data, are the same on all ranks") {
  agree({3}, [](Settings settings, Record& record) {
    settings.time_step = 0.01;
    BasicEvolution<> run(interpret(bursting), {.radial = 16, .lmax = 0, .inner_radius = 0},
                         settings);
    const auto attempt = [&](const std::function<void()>& action) {
      try {
        action();
      } catch (const std::exception& error) {
        record.texts.emplace_back(error.what());
      }
    };
    attempt([&] { run.set(g, [](const Event& e) { return sqrt(e.R - 1) * exp(-e.R); }); });
    run.set(g, [](const Event& e) { return 30 * exp(-e.R * e.R); });
    attempt([&] { run.restore(0, {1, 2, 3}); });
    record.add(run.values_of(g));
    attempt([&] { run.advance_to(1); });
    record.add(run.time());
    if (record.texts.size() != 3) throw std::logic_error("something has not failed");
  });
}

TEST_CASE("a run that needs the whole state gathers it, and goes on") {
  for (const bool implicit : {false, true}) {
    const Program program = [implicit](const Settings& settings, Record& record) {
      BasicEvolution<> run(interpret(linear), {.radial = 14, .lmax = 2, .inner_radius = 1.8},
                           settings);
      run.set(g, near_hole);
      run.advance_to(0.2);
      implicit ? run.use_implicit_steps() : record.add(BasicEvolution<>::Array(run.modes_of(g)));
      run.advance_to(1);
      record.add(run);
    };
    const Record found = on(2, program);
    CHECK(found.distance(on(1, program)) < 1e-10);
    CHECK(found.texts.size() == (implicit ? 0 : 1));
  }
}

TEST_CASE("without a decomposition, one rank may look at the run alone") {
  const auto looks = [](int size) {
    double seen = 0;
    ThreadRanks(size).run([&](const Ranks& ranks) {
      BasicEvolution<> run(interpret(hole), {.radial = 32, .lmax = 12, .inner_radius = 1.8},
                           {.time_step = 0.01, .threads = 1, .ranks = ranks});
      run.set(g, near_hole);
      run.step();
      if (ranks.rank == size - 1)
        seen = run.largest(R * g) + run.energy(g).rate + run.state()(0, 2, 20);
    });
    return seen;
  };
  CHECK(looks(2) == doctest::Approx(looks(1)).epsilon(1e-12));
}

TEST_CASE("across an interface, a stage exchanges the state on one sphere each way") {
  ThreadRanks all(3);
  std::size_t before = 0;
  all.run([&](const Ranks& ranks) {
    BasicEvolution<> run(interpret(linear),
                         {.radial = 48, .lmax = 3, .inner_radius = 1.8, .subdomains = 3},
                         {.time_step = 0.01,
                          .threads = 1,
                          .ranks = ranks,
                          .symmetry = Symmetries::none,
                          .decompose = true});
    run.set(g, near_hole);
    if (ranks.rank == 0) before = all.bytes_exchanged;
    static_cast<void>(run.at_scri(g));  // the others wait here
    run.step();
  });
  constexpr std::size_t stages = 4, interfaces = 2, planes = 5, modes = 16;
  CHECK(all.bytes_exchanged - before == stages * interfaces * 2 * planes * modes * sizeof(double));
}

TEST_SUITE("long") {
  TEST_CASE("2, 3 and 4 ranks match one on every kind of grid") {
    for (const Scheme scheme : {Scheme::gauss, Scheme::lobatto, Scheme::finite_difference}) {
      for (const int subdomains : {1, 2, 3}) {
        CAPTURE(static_cast<int>(scheme));
        CAPTURE(subdomains);
        Grid grid{.radial = 19 * subdomains, .lmax = 2, .scheme = scheme, .subdomains = subdomains};
        with_inflow(grid, {2, 3, 4});
        grid.inner_radius = 1.8;
        around_a_hole(grid, {2, 3, 4});
      }
    }
  }

  TEST_CASE("ranks may have threads") {
    around_a_hole({.radial = 64, .lmax = 16, .inner_radius = 1.8, .subdomains = 2}, {2, 3}, 2);
  }

  TEST_CASE("ranks follow a prescribed source, and halve their subdomains alike") {
    for (const int kind : {0, 1, 2}) {
      CAPTURE(kind);
      agree({2, 3}, [kind](Settings settings, Record& record) {
        settings.integrator = Integrator::runge_kutta;
        if (kind == 1) settings.tolerance = 1e-3;
        if (kind == 2) settings.halving = {.tail = 1e-4};
        BasicEvolution<> run(
            interpret(driven),
            {.radial = kind == 1 ? 32 : 24, .lmax = 1, .inner_radius = 0, .subdomains = 2},
            settings);
        run.prescribe(rho,
                      [](const Event& e) { return e.R * exp(-e.R * e.R) * sin(e.T) * e.Y(1, 1); });
        run.advance_to(2);
        record.add(run);
      });
    }
  }
}

}  // namespace
}  // namespace scriplus::testing::decomposition
