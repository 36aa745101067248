// Einstein's equations at a point, in the paper's gauge, which has all 55 variables.
#include <dlfcn.h>

#include <cstdlib>

#include "pointwise.hpp"
#include "ringdown/gauges.hpp"
#include "scriplus/systems/einstein/equations.hpp"

namespace benchmarks {
namespace {

using namespace scriplus;
constexpr const System& vacuum = einstein::vacuum<einstein::PaperGauge>;

// The eleven second-order sources, from the fields and their first derivatives.
constexpr detail::Tape sources_of(detail::Traced& system) {
  std::vector<Expr> sources;
  for (int c = 0; c < 11; ++c) sources.emplace_back(system.graph, system.source[c]);
  return detail::lower(system.graph, sources, detail::on_fields, detail::Order::as_written);
}
constexpr detail::FrozenProgram sources = [] {
  detail::Traced system = vacuum.detail;
  const detail::Tape tape = sources_of(system);
  return detail::FrozenProgram(system.graph, tape, static_cast<int>(tape.inputs.size()), 11);
}();

void einstein_kernel_simd(benchmark::State& state) {
  const auto& [kernel, needs, width] = *ringdown::paper_gauge().expansion;
  Ring<Pack>::of(vacuum, needs).time(state, kernel);
}
void einstein_kernel_scalar(benchmark::State& state) {
  const auto& [kernel, needs, width] = detail::expansion<detail::frozen<vacuum>, double>;
  Ring<double>::of(vacuum, needs).time(state, kernel);
}
void einstein_sources(benchmark::State& state) {
  const auto analysis = std::make_unique<detail::Analysis>(vacuum);
  constexpr int inputs = sources.inputs;
  Ring<Pack>(*analysis, sources_of(analysis->system), inputs, 11)
      .time(state, detail::kernel<sources, Pack>);
}

// Another implementation, from the shared library that benchmarks/run builds for --reference. It
// maps 14 by 11 arrays of derivatives and one of 1 / R to 18 arrays, given 11 numbers for the
// gauge.
void einstein_reference(benchmark::State& state) {
  using Reference = void (*)(long, const double*, const double*, const double*, double*);
  void* library = dlopen(std::getenv("SCRIPLUS_REFERENCE"), RTLD_NOW);
  const auto kernel =
      reinterpret_cast<Reference>(library != nullptr ? dlsym(library, "kernel") : nullptr);
  if (kernel == nullptr) return state.SkipWithError("the reference has no function `kernel`");
  constexpr int points = Ring<Pack>::points * width<Pack>;
  const AlignedVector<double> in = noise<double>(14 * 11 * points), omega(points, x);
  AlignedVector<double> out(18 * points);
  const double gauge[] = {5, 5, 1, 0, 1, 0, 0, 1, 5, 5, 5};
  for ([[maybe_unused]] auto _ : state) kernel(points, in.data(), omega.data(), gauge, out.data());
  count(state, points);
}

BENCHMARK(einstein_kernel_simd);
BENCHMARK(einstein_kernel_scalar);
BENCHMARK(einstein_sources);
[[maybe_unused]] const bool has_reference =
    std::getenv("SCRIPLUS_REFERENCE") != nullptr &&
    benchmark::RegisterBenchmark("einstein_reference", einstein_reference) != nullptr;

}  // namespace
}  // namespace benchmarks
