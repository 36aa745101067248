// Einstein's equations on a grid: a right-hand side, a step, and a stretch of the default ringdown.
#if __has_include(<malloc.h>)
#include <malloc.h>
#endif

#include "pointwise.hpp"
#include "ringdown/gauges.hpp"
#include "scriplus/systems/einstein/black_hole.hpp"

namespace benchmarks {
namespace {

using namespace scriplus;

Grid grid(int lmax, int radial, int subdomains = 1) {
  return {.radial = radial,
          .lmax = lmax,
          .inner_radius = einstein::excision_radius,
          .subdomains = subdomains};
}

double bytes_in_use() {
#ifdef __GLIBC__
  return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd);
#else
  return 0;
#endif
}

void right_hand_side(benchmark::State& state, const Grid& on, int threads) {
  BasicEvolution<> run(ringdown::paper_gauge(), on, {.time_step = 1e-3, .threads = threads});
  Planes<double> rate = run.state();
  for ([[maybe_unused]] auto _ : state) run.right_hand_side(0, run.state(), rate);
  count(state, run.points() * run.radii());
}
BENCHMARK_CAPTURE(right_hand_side, default, grid(6, 24), 1)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(right_hand_side, lmax_12, grid(12, 32), 1)->Unit(benchmark::kMillisecond);

// `copies` is all memory over that of one state, with the fixed size of the graphs taken off.
void step(benchmark::State& state, const Grid& on, int threads) {
  const Settings settings{
      .time_step = 1e-4, .threads = threads, .integrator = Integrator::exponential};
  const double before = bytes_in_use();
  BasicEvolution<> run(ringdown::paper_gauge(), on, settings);
  const double used = bytes_in_use() - before - sizeof(detail::Analysis) - sizeof(System);
  run.step();
  for ([[maybe_unused]] auto _ : state) run.step();
  count(state, run.points() * run.radii());
  state.counters["copies"] = used / static_cast<double>(run.state().size() * sizeof(double));
}
BENCHMARK_CAPTURE(step, lmax_12, grid(12, 32), 1)->Unit(benchmark::kMillisecond)->UseRealTime();
BENCHMARK_CAPTURE(step, two_threads, grid(12, 32), 2)->Unit(benchmark::kMillisecond)->UseRealTime();
BENCHMARK_CAPTURE(step, lmax_6, grid(6, 24), 1)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(step, lmax_21, grid(21, 24), 1)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(step, 2_subdomains, grid(6, 48, 2), 1)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(step, 10_subdomains, grid(6, 240, 10), 1)->Unit(benchmark::kMillisecond);

void ringdown_per_M(benchmark::State& state, Integrator integrator) {
  einstein::BlackHole<> hole(ringdown::settling_gauge(), grid(6, 24), {{}},
                             {.threads = 1, .integrator = integrator});
  for ([[maybe_unused]] auto _ : state) {
    for (int output = 0; output < 2; ++output) hole.advance_to(hole.time() + 0.5);
  }
}
BENCHMARK_CAPTURE(ringdown_per_M, runge_kutta, Integrator::runge_kutta)
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(ringdown_per_M, exponential, Integrator::exponential)
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace benchmarks
