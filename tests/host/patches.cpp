// Patches on each kind of memory, in threads, and on bad input.
#include <doctest/doctest.h>

#include <thread>
#if __has_include(<xtensor/views/xview.hpp>)
#include <xtensor/views/xview.hpp>
#else
#include <xtensor/xview.hpp>
#endif

#include "evolution/allocations.hpp"
#include "host/rows.hpp"

using namespace scriplus;
using namespace scriplus::testing;

namespace {

constexpr System tilted = compose(Minkowski{}, Tilted{Hyperboloidal{}, 0.2 * n_z + 0.1 * n_x},
                                  good(Field<"g">{}), ugly(Field<"v", 1>{}, Parameter{"p", 3}));

// Every seventh is on scri, and no vector width divides their number.
struct Scattered {
  static constexpr int n = 53;
  const host::Equations<>& equations = tilted_equations();
  const int rows = static_cast<int>(equations.variables().size());
  const std::vector<host::Point> points = scatter();
  const host::Patch<> patch = equations.on(points);
  const Rows state = random_rows(rows, n, 1);
  const Rows derivatives = random_rows(equations.derivatives().size(), n, 2);
  Rows expected = zero_rows(rows, n), result = expected;

  Scattered() { patch.rates(state, derivatives, expected); }

  static std::vector<host::Point> scatter() {
    std::vector<host::Point> points;
    for (int i = 0; i < n; ++i)
      points.push_back({i < 30 ? i % 7 / 7.0 : 0.5, 0.1 + i / 20.0, 1.0 * i});
    return points;
  }
};

}  // namespace

const host::Equations<>& scriplus::testing::tilted_equations() {
  static const host::Equations equations(compile<tilted>(), {.parameters = {{"p", 2}}});
  return equations;
}

TEST_CASE_FIXTURE(Scattered, "a host finds its rows by name") {
  CHECK(rows == 15);
  const host::Variable& down = equations.variables()[equations.variable("ethbar_U[v].2")];
  CHECK((down.field == "v" && down.spin == 0 && down.component == 2));
  CHECK(equations.variable("Q[g]") == 2);
  CHECK(equations.derivatives().front().name == "d_x(U[g])");
  CHECK(equations.data()[6].name == "d_t(U[v].1)");
  CHECK(equations.x(4) == doctest::Approx(0.25));

  // Each derivative that is asked for matters.
  for (std::size_t k = 0; k < equations.derivatives().size(); ++k) {
    Rows changed = derivatives;
    std::fill_n(&changed(k, 0), n, 0);
    patch.rates(state, changed, result);
    CHECK_MESSAGE(relative_difference(result, expected) > 1e-6, equations.derivatives()[k].name);
  }
}

TEST_CASE_FIXTURE(Scattered, "the interpreter agrees with the compiled kernel") {
  const host::Equations interpreted(interpret(tilted), {.parameters = {{"p", 2}}});
  interpreted.on(points).rates(state, derivatives, result);
  CHECK(relative_difference(result, expected) < 1e-14);
}

TEST_CASE_FIXTURE(Scattered, "every layout gives the same bits") {
  SUBCASE("variables together, and points backwards") {
    std::vector<double> memory(n * (rows + 1));
    const host::View view(&memory[(n - 1) * (rows + 1)], rows, n, 1, -(rows + 1));
    for (int k = 0; k < rows * n; ++k) view(k / n, k % n) = state.data()[k];
    patch.rates(view, derivatives, view);
    for (int k = 0; k < rows * n; ++k) result.data()[k] = view(k / n, k % n);
    CHECK(std::ranges::count(memory, 0.0) == n);
  }
  SUBCASE("a pointer for each row") {
    std::vector<double*> pointers;
    for (int k = 0; k < rows; ++k) pointers.push_back(&result(k, 0));
    patch.rates(state, derivatives, host::View(pointers.data(), rows, n));
  }
  SUBCASE("a view into a larger tensor") {
    xt::xtensor<double, 3> larger(std::array<std::size_t, 3>{20, 2 * n, 3}, 0.0);
    const auto part = [&](int last) {
      return xt::view(larger, xt::range(2, 2 + rows), xt::range(0, 2 * n, 2), last);
    };
    for (int k = 0; k < rows * n; ++k) larger(2 + k / n, 2 * (k % n), 1) = state.data()[k];
    patch.rates(part(1), derivatives, part(2));
    for (int k = 0; k < rows * n; ++k) result.data()[k] = larger(2 + k / n, 2 * (k % n), 2);
    CHECK_THROWS_WITH(host::View<double>(xt::view(larger, xt::all(), xt::all(), xt::range(0, 2))),
                      doctest::Contains("not evenly spaced"));
  }
  SUBCASE("a patch for each point") {
    for (int i = 0; i < n; ++i) {
      const auto column = [&](auto& array) {
        return host::View(&array(0, i), static_cast<int>(array.shape()[0]), 1, n, 1);
      };
      equations.on({points[i]}).rates(column(state), column(derivatives), column(result));
    }
  }
  SUBCASE("threads that share a patch") {
    std::vector<std::thread> threads;
    for (int begin = 0; begin < n; begin += 11) {
      threads.emplace_back([&, range = host::Range{begin, std::min(begin + 11, n)}] {
        const host::Patch own = equations.on(points);
        for (int k = 0; k < 200; ++k)
          (k == 0 ? own : patch).rates(state, derivatives, result, range);
      });
    }
    for (std::thread& thread : threads) thread.join();
  }
  CHECK(relative_difference(result, expected) == 0);
}

TEST_CASE_FIXTURE(Scattered, "a call allocates nothing, and keeps to its range") {
  const Rows data = random_rows(equations.data().size(), n, 3);
  const host::Range range{5, 30};
  const long before = allocations();
  patch.reduce(data, result, range);
  patch.speeds(state, derivatives, result, range);
  patch.to_characteristic(state, state, result, range);
  patch.from_characteristic(state, state, result, range);
  patch.rates(state, derivatives, result, range);
  CHECK(allocations() == before);
  for (int k = 0; k < rows * n; ++k) {
    if (k % n < range.begin || k % n >= range.end) expected.data()[k] = 0;
  }
  CHECK(relative_difference(result, expected) == 0);
}

TEST_CASE_FIXTURE(Scattered, "the characteristic fields diagonalise the rates on tilted slices") {
  std::vector<host::Point> inside = points;
  for (host::Point& point : inside) point.x = std::max(point.x, 0.01);
  for (int field = 0; field < rows; ++field) {
    CHECK(characteristic_error(equations, equations.on(inside), state, derivatives, field) < 1e-8);
  }
}

TEST_CASE_FIXTURE(Scattered, "bad input is named") {
  using doctest::Contains;
  CHECK_THROWS_WITH(patch.rates(state, state, result), Contains("derivatives has 15 rows of 53"));
  CHECK_THROWS_WITH(patch.rates(state, derivatives, result, {0, n + 1}), Contains("<= 53"));
  CHECK_THROWS_WITH((void)equations.variable("g"), Contains("it has: U[g] P[g]"));
  for (const double x : {-0.1, 1.5, std::nan("")}) {
    CHECK_THROWS_WITH((void)equations.on({{.x = x}}), Contains("0 <= x <= 1"));
  }
  const auto make = [](const host::Settings& settings) {
    (void)host::Equations(interpret(tilted), settings);
  };
  CHECK_THROWS_WITH(make({.parameters = {{"p", -1}}}), Contains("p must not be negative"));
  CHECK_THROWS_WITH(make({.inner_radius = 0.1}), Contains("timelike"));
  CHECK_THROWS_WITH(make({.scri_penalty = -1}), Contains("at least 0"));
  equations.on({}).rates(zero_rows(rows, 0), zero_rows(derivatives.shape()[0], 0),
                         result = zero_rows(rows, 0));
}
