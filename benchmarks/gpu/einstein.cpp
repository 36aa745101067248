// Einstein's rates from a host's arrays, on one CPU core and on a GPU. Without a GPU it times the
// core alone, and exits with the status 77 of a skipped test.
#include <cstdio>
#include <ctime>

#include "device/twins.hpp"
#include "einstein_kernel.hpp"
#include "ringdown/gauges.hpp"

using namespace scriplus;
using namespace scriplus::testing;

int main() {
  // The core has few enough points for its cache, and the GPU enough copies of them to fill it.
  constexpr int points = 136, copies = 7710;
  std::vector<host::Point> where;
  for (int i = 1; i <= points; ++i) where.push_back({.x = 0.5 * i / points, .theta = 1});
  Twins<einstein_kernel> twins(ringdown::settling_gauge(), {.inner_radius = 1.8}, where);
  std::vector<double> expected = twins.prepare(Call::rates);
  const std::vector<double> derivatives = twins.simd_derivatives();

  double core = HUGE_VAL;
  for (int repetition = 0; repetition < 20; ++repetition) {
    constexpr int calls = 500;
    const std::clock_t start = std::clock();
    for (int k = 0; k < calls; ++k) {
      twins.patch.rates(twins.view(twins.batch.state), twins.view(derivatives),
                        twins.view(expected));
    }
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    core = std::min(core, seconds / (calls * points));
  }
  std::printf("One CPU core, with SIMD: %.1f ns per point\n", 1e9 * core);

  if (const std::string absence = Gpu::absence(); !absence.empty()) {
    std::printf("The rest is skipped, as there is no GPU to run on: %s\n", absence.c_str());
    return 77;
  }
  const auto repeated = [](const std::vector<double>& rows) {
    std::vector<double> longer;
    for (auto row = rows.begin(); row != rows.end(); row += points) {
      for (int k = 0; k < copies; ++k) longer.insert(longer.end(), row, row + points);
    }
    return longer;
  };
  const Batch<>& few = twins.batch;
  Batch<> many{
      repeated(few.table), repeated(few.state), repeated(few.given), {}, repeated(few.result), 0,
      few.points * copies};
  const double gpu = Gpu::run<einstein_kernel, Call::rates_inside>(many, 10) / (points * copies);

  // In the order of `repeated`, the points of each copy follow those of the last.
  if (!(twins.difference(many.result, repeated(expected)) < 1e-13)) {
    std::printf("The GPU's rates differ from the core's.\n");
    return 1;
  }
  std::printf("The GPU: %.3f ns per point, or %.0f times as fast\n", 1e9 * gpu, core / gpu);
}
