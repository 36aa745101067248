// The bytes that one rank of a decomposed run of Einstein's equations sends in a step. Its fields
// vanish, so that it needs nothing from the others, and they need not exist.
#include "pointwise.hpp"
#include "ringdown/gauges.hpp"
#include "scriplus/systems/einstein/black_hole.hpp"

namespace benchmarks {
namespace {

using namespace scriplus;

// The mean is taken over a survey, with the companion's steps and the checks of error control.
// `spheres` gives the same bytes in units of the state at one radius.
void exchange(benchmark::State& state, int radial, int subdomains, int size) {
  constexpr int lmax = 8, steps = 12;
  double sent = 0, summed = 0, meetings = 0;
  const Ranks ranks{.rank = size / 2,
                    .size = size,
                    .sum = [&](void*, std::size_t count,
                               std::size_t width) { summed += 1.0 * count * width, ++meetings; },
                    .exchange =
                        [&](auto parcels, auto) {
                          for (const Ranks::Parcel& parcel : parcels) sent += parcel.bytes;
                          ++meetings;
                        }};
  BasicEvolution<> run(ringdown::settling_gauge(),
                       {.radial = radial,
                        .lmax = lmax,
                        .inner_radius = einstein::excision_radius,
                        .subdomains = subdomains},
                       {.threads = 1,
                        .ranks = ranks,
                        .tolerance = 1e-6,
                        .signal = {"J"},
                        .symmetry = Symmetries::none,
                        .decompose = true});
  run.step();
  sent = summed = meetings = 0;
  for ([[maybe_unused]] auto _ : state) {
    for (int k = 0; k < steps; ++k) run.step();
  }
  const double sphere = 1.0 * detail::RunAccess::decomposed(run).model.layout().planes() *
                        run.modes() * sizeof(double);
  state.counters["sent"] = sent / steps, state.counters["summed"] = summed / steps;
  state.counters["spheres"] = (sent + summed) / steps / sphere;
  state.counters["meetings"] = meetings / steps;
}
BENCHMARK_CAPTURE(exchange, 96_in_1_on_2, 96, 1, 2)->Iterations(1)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(exchange, 256_in_8_on_8, 256, 8, 8)->Iterations(1)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(exchange, 256_in_8_on_32, 256, 8, 32)
    ->Iterations(1)
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace benchmarks
