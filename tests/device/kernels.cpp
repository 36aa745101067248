// Emitted kernels against the SIMD ones, on the CPU and on a GPU.
#include <doctest/doctest.h>

#include <cfloat>
#include <filesystem>

#include "areal_kernel.hpp"
#include "assorted_kernel.hpp"
#include "device/systems.hpp"
#include "device/twins.hpp"
#include "einstein_kernel.hpp"
#include "kerr_kernel.hpp"
#include "model_kernel.hpp"
#include "ringdown/gauges.hpp"
#include "sourced_kernel.hpp"

namespace scriplus::testing {
namespace {

using doctest::Contains;

using Radii = std::vector<double>;
const Radii everywhere{0, 0.3, 1e-9, 0.5, 0.5, 1e-3, 0.1};

// They are more than one block of a GPU.
std::vector<host::Point> scattered(const Radii& x = everywhere) {
  std::vector<host::Point> points;
  for (int i = 0; i < 131; ++i) {
    points.push_back({x[i % x.size()], 0.1 + i / 45.0, 1.0 * i});
  }
  return points;
}

template <class Kernel>
Twins<Kernel> interpreted(const host::Settings& settings, const Radii& x = everywhere) {
  return {interpret(*Kernel::recipe().system), settings, scattered(x)};
}

template <class Device, Call call, class Kernel>
void compare_call(Twins<Kernel>& twins) {
  const std::vector<double> expected = twins.prepare(call);
  Device::template run<Kernel, call>(twins.batch);
  CAPTURE(call);
  CHECK(twins.difference(twins.batch.result, expected) < 1e-13);
}

template <class Device, class Kernel>
void compare(Twins<Kernel> twins) {
  compare_call<Device, Call::rates>(twins);
  compare_call<Device, Call::speeds>(twins);
  compare_call<Device, Call::to_characteristic>(twins);
  compare_call<Device, Call::from_characteristic>(twins);
  compare_call<Device, Call::reduce>(twins);
}

const host::Settings assorted{
    .parameters = {{"n", 1.5}, {"\"k\\ */", 10}, {"mass", 0.7}, {"p", 1.5}, {"damping", 0.3}},
    .inner_radius = 1.6,
    .scri_penalty = 40};

template <class Device>
void compare_sources() {
  const std::unique_ptr<System> frozen(new System(systems::frozen_sources()));
  const device::Equations equations(sourced_kernel{},
                                    {.parameters = {{"frequency", 1.7}, {"width", 3}}});
  REQUIRE(equations.prescribed().size() == 4);
  for (const double x : {0.0, 1e-9, 0.6}) {
    const host::Point point{x, 1, 2};
    Batch<> batch{equations.table({point}), {}, {}, {0.3, -0.5, 0.7, 0.2}, {}, 2.5, 1};
    host::Settings settings{.parameters = {{"width", 3}}};
    for (int k = 0; const host::Variable& row : equations.prescribed()) {
      if (row.field != "sigma") settings.parameters[row.name] = batch.prescribed[k];
      ++k;
    }
    const auto retarded = static_cast<double>(equations.coordinates(point, 2.5).retarded.value);
    settings.parameters["rho"] += std::cos(1.7 * retarded);
    const host::Equations<> simd(interpret(*frozen), settings);

    const auto value = [](const auto& row) {
      return std::sin(row.variable + 9.0 * int(row.along));
    };
    std::vector<double> derivatives, expected(simd.variables().size());
    for (const host::Derivative& row : simd.derivatives()) derivatives.push_back(value(row));
    for (const host::Derivative& row : equations.derivatives()) batch.given.push_back(value(row));
    for (std::size_t k = 0; k < expected.size(); ++k) batch.state.push_back(x * std::cos(k));
    batch.result = expected;
    const auto view = [](auto& a) { return host::View(a.data(), static_cast<int>(a.size()), 1); };
    simd.on({point}).rates(view(batch.state), view(derivatives), view(expected));
    Device::template run<sourced_kernel, Call::rates>(batch);
    for (std::size_t k = 0; k < expected.size(); ++k) {
      CHECK(batch.result[k] == doctest::Approx(expected[k]).epsilon(1e-13));
    }
  }
}

template <class Device>
void compare_all() {
  SUBCASE("the model") {
    compare<Device>(interpreted<model_kernel>({}));
    compare<Device>(interpreted<model_kernel>({.parameters = {{"p", 0.5}}, .scri_penalty = 9}));
  }
  SUBCASE("every kind of field") { compare<Device>(interpreted<assorted_kernel>(assorted)); }
  SUBCASE("the time and prescribed fields") { compare_sources<Device>(); }
  SUBCASE("Einstein's equations") {
    compare<Device>(
        Twins<einstein_kernel>(ringdown::settling_gauge(), {.inner_radius = 1.8}, scattered()));
  }
  SUBCASE("the same on Kerr, with another spin than that of the build") {
    const host::Settings settings{.parameters = {{"spin", 0.8}, {"blend", 4}, {"damping", 2}},
                                  .inner_radius = 1.5,
                                  .scri_penalty = 25};
    compare<Device>(Twins<kerr_kernel>(ringdown::kerr_gauge(), settings, scattered()));
  }
}

TEST_CASE("emitted kernels equal the SIMD ones") {
  compare_all<Cpu>();
  SUBCASE("with the areal radius as coordinate") {
    // Next to scri the round-off of both kernels grows like 1 / x^2 with this map.
    compare<Cpu>(interpreted<areal_kernel>({.inner_radius = 1.8}, {0, 0.1, 0.5}));
  }
}

#ifdef SCRIPLUS_HAS_CUDA
TEST_CASE("they do so on a GPU" * doctest::test_suite("gpu")) {
  if (const std::string absence = Gpu::absence(); !absence.empty()) {
    std::printf("Skipped, as there is no GPU to run on: %s\n", absence.c_str());
    std::exit(77);
  }
  compare_all<Gpu>();
}
#endif

TEST_CASE("the result may be the state, or the array that is transformed") {
  Twins<einstein_kernel> twins(ringdown::settling_gauge(), {.inner_radius = 1.8}, scattered());
  const auto in_place = [&]<Call call>(std::vector<double> Batch<>::* result) {
    const std::vector<double> expected = twins.prepare(call);
    Batch<> batch = twins.batch;
    Arrays<double*> arrays = placed(batch, [](std::vector<double>& a) { return a.data(); });
    arrays.result = (batch.*result).data();
    for (int i = 0; i < batch.points; ++i) at_point<einstein_kernel, call>(arrays, i);
    CHECK(twins.difference(batch.*result, expected) < 1e-13);
  };
  in_place.operator()<Call::rates>(&Batch<>::state);
  in_place.operator()<Call::to_characteristic>(&Batch<>::given);
  in_place.operator()<Call::from_characteristic>(&Batch<>::state);
}

TEST_CASE("a kernel runs in single precision") {
  Twins<einstein_kernel> twins(ringdown::settling_gauge(), {.inner_radius = 1.8}, scattered());
  const std::vector<double> expected = twins.prepare(Call::rates);
  const auto rounded = [](const auto& array) {
    return std::vector<float>(array.begin(), array.end());
  };
  Batch<float> batch{twins.emitted.table<float>(twins.points),
                     rounded(twins.batch.state),
                     rounded(twins.batch.given),
                     {},
                     rounded(twins.batch.result),
                     0,
                     twins.batch.points};
  Cpu::run<einstein_kernel, Call::rates>(batch);
  // As many units of the last place as 1e-13 is of a double.
  CHECK(twins.difference(batch.result, expected) < 1e-13 * (FLT_EPSILON / DBL_EPSILON));
  CHECK_THROWS_WITH((void)device::Equations(assorted_kernel{}).table<float>({{.x = 1e-25}}),
                    Contains("wider type"));
}

TEST_CASE("on scri the variables of data are the limit of those inside") {
  Twins<kerr_kernel> twins(ringdown::kerr_gauge(), {.inner_radius = 1.8},
                           {{0, 1, 2}, {1e-9, 1, 2}});
  std::vector<double> data(2 * kerr_kernel::data_rows), state(2 * kerr_kernel::state_rows);
  for (int k = 0; const host::Derivative& row : twins.simd.data()) {
    if (row.name.find("C+]") == std::string::npos)
      data[2 * k] = data[2 * k + 1] = 0.1 * std::cos(k);
    ++k;
  }
  twins.patch.reduce(twins.view(data), twins.view(state));
  for (std::size_t k = 0; k < state.size(); k += 2) CHECK(std::abs(state[k] - state[k + 1]) < 1e-7);
}

TEST_CASE("the formulas for the inside give no number on scri") {
  Twins<model_kernel> twins = interpreted<model_kernel>({});
  const std::vector<double> expected = twins.prepare(Call::rates);
  Cpu::run<model_kernel, Call::rates_inside>(twins.batch);
  CHECK(std::isnan(twins.batch.result[0]));
  CHECK(twins.batch.result[1] == doctest::Approx(expected[1]));
}

TEST_CASE("a name stays text") {
  const device::Equations equations(assorted_kernel{});
  CHECK(assorted_kernel::state_names[0] == "U[" + std::string(systems::g.name) + "]");
  for (int k = 0; const char* name : assorted_kernel::state_names) {
    CHECK(equations.variable(name) == k++);
  }
  for (int k = 0; const char* name : assorted_kernel::derivative_names) {
    CHECK(equations.derivatives()[k++].name == name);
  }
}

TEST_CASE("the settings of the build are the defaults") {
  const std::vector<host::Point> points{{.x = 0.1, .theta = 1}};
  const auto row_sum = [&](const host::Settings& settings) {
    double sum = 0;
    for (const double entry : device::Equations(assorted_kernel{}, settings).table(points)) {
      sum += std::isnan(entry) ? 0 : entry;
    }
    return sum;
  };
  CHECK(row_sum({}) ==
        row_sum({.parameters = {{"n", 1.5}, {"\"k\\ */", 10}}, .inner_radius = 2.5}));
  CHECK(row_sum({}) != row_sum({.parameters = {{"\"k\\ */", 8}}}));
}

TEST_CASE("a parameter that shapes the limits may change off scri alone") {
  host::Settings settings = assorted;
  settings.parameters["n"] = 2;
  compare<Cpu>(interpreted<assorted_kernel>(settings, {1e-9, 0.2}));
  CHECK_THROWS_WITH((void)device::Equations(assorted_kernel{}, settings).table({{}}),
                    Contains("emit the kernel with PARAMETERS n=2,"));
}

struct Stale : model_kernel {
  static constexpr unsigned long long fingerprint = einstein_kernel::fingerprint;
};

TEST_CASE("bad input is named") {
  const auto table = [](auto kernel, const host::Settings& settings, host::Point point = {}) {
    return device::Equations(kernel, settings).table({point});
  };
  CHECK_THROWS_WITH(table(model_kernel{}, {.parameters = {{"p", -1}}}),
                    Contains("not be negative"));
  CHECK_THROWS_WITH(table(model_kernel{}, {.parameters = {{"q", 1}}}),
                    Contains("it has: damping p"));
  CHECK_THROWS_WITH(table(model_kernel{}, {}, {.x = 2}), Contains("0 <= x <= 1"));
  CHECK_THROWS_WITH(table(sourced_kernel{}, {}, {.x = 1}), Contains("on the origin"));
  CHECK_THROWS_WITH(table(sourced_kernel{}, {.parameters = {{"slow", 1}}}),
                    Contains("slope of a prescribed field"));
  CHECK_THROWS_WITH(table(Stale{}, {}), Contains("different builds"));
  CHECK(device::Equations(model_kernel{}).table({}).empty());

  const auto ill_posed = [] {
    return detail::Recipe{model_kernel::recipe().system, {.parameters = {{"p", -1}}}};
  };
  CHECK(detail::write_kernel(ill_posed, "refused", "refused.hpp") == 1);
  CHECK(!std::filesystem::exists("refused.hpp"));
}

}  // namespace
}  // namespace scriplus::testing
