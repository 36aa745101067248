// A kernel on one ring's worth of points, which stays in cache as it does in a run.
#pragma once

#include <benchmark/benchmark.h>

#include <memory>
#include <random>

#include "scriplus/checks/analysis.hpp"
#include "scriplus/kernel/kernel.hpp"

namespace benchmarks {

using scriplus::detail::AlignedVector;
using Pack = scriplus::Pack<double>;

template <class V>
inline constexpr int width = sizeof(V) / sizeof(double);
inline constexpr double x = 0.25;  // where the points are

template <class V>
AlignedVector<V> noise(std::size_t count) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> small(-0.1, 0.1);
  AlignedVector<V> values;
  while (values.size() < count) values.push_back(V(small(random)));
  return values;
}

// Reports seconds per point, and floating-point operations per second if they are known.
inline void count(benchmark::State& state, double points, double operations_per_point = 0) {
  using benchmark::Counter;
  state.counters["per_point"] =
      Counter(points, Counter::kIsIterationInvariantRate | Counter::kInvert);
  if (operations_per_point == 0) return;
  state.counters["flops"] =
      Counter(points * operations_per_point, Counter::kIsIterationInvariantRate);
}

template <class V>
struct Ring {
  static constexpr int points = 10;
  AlignedVector<V> in, coefficients, out;
  double operations = 0;

  Ring(scriplus::detail::Analysis& analysis, const scriplus::detail::Tape& tape, int inputs,
       int outputs)
      : in(noise<V>(points * inputs)), out(noise<V>(points * outputs)) {
    using namespace scriplus::detail;
    Graph& graph = analysis.system.graph;
    for (const Ref ref : tape.coefficients) {
      coefficients.push_back(V(value_of(graph, {graph, ref}, analysis.parameters, {x, 1 / x})));
    }
    for (const Step& step : tape.steps) operations += is_leaf(step.op) ? 0 : 1;
  }

  // For the compiled right-hand side of a system.
  static Ring of(const scriplus::System& system, const scriplus::detail::Needs& needs) {
    using namespace scriplus::detail;
    const auto analysis = std::make_unique<Analysis>(system);
    Tape tape = Program(analysis->reduction).tape;  // to count the operations
    tape.coefficients = Program(analysis->system.graph, needs).tape.coefficients;
    return {*analysis, tape, needs.inputs, analysis->reduction.layout.planes()};
  }

  void run(scriplus::detail::Kernel<V> kernel) {
    kernel(in.data(), coefficients.data(), 0, out.data(), points);
  }
  void time(benchmark::State& state, scriplus::detail::Kernel<V> kernel) {
    benchmark::DoNotOptimize(kernel);
    for ([[maybe_unused]] auto _ : state) run(kernel);
    count(state, points * width<V>, operations);
  }
};

}  // namespace benchmarks
