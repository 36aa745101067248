// A user's expression, the energy density of a self-interacting scalar: compiled, written by hand
// in xsimd, and interpreted.
#include "pointwise.hpp"
#include "scriplus/scriplus.hpp"

namespace benchmarks {
namespace {

using namespace scriplus;
constexpr Field<"u"> u;
constexpr Parameter coupling{"coupling", 3};
constexpr System quartic = compose(Minkowski{}, Hyperboloidal{}, good(u, coupling* u* u* u));
constexpr auto density = R * R * (psi(u) * psi(u) + psib(u) * psib(u) + coupling * pow(u, 4)) / 4 +
                         dot(eth(u), eth(u)) / 2;

constexpr const detail::Needs& needs =
    detail::needs_of<detail::frozen_expression<quartic, density>>;
constexpr detail::Kernel<Pack> compiled =
    detail::kernel<detail::frozen_expression<quartic, density>, Pack>;

// The inputs in the builder's order. In them the density is
//   x^2 ((P - U)^2 + coupling U^4 + 2 |A|^2) / 4 + (Q + x U)^2 / 4.
enum { U, P, Q, A_1, A_2, inputs };
constexpr double table[] = {x, x* x / 4, x* x / 2, coupling.value(), 0.25};

void by_hand(const Pack* __restrict in, const Pack* __restrict c, int, Pack* __restrict out,
             int points) {
  for (int j = 0; j < points; ++j, in += inputs) {
    Pack outgoing = in[P] - in[U], incoming = xsimd::fma(c[0], in[U], in[Q]);
    Pack square = in[U] * in[U];
    Pack sum = c[1] * xsimd::fma(c[3], square * square, outgoing * outgoing);
    sum = xsimd::fma(c[2], xsimd::fma(in[A_1], in[A_1], in[A_2] * in[A_2]), sum);
    out[j] = xsimd::fma(c[4], incoming * incoming, sum);
  }
}

Ring<Pack> compiled_ring() {
  const auto analysis = std::make_unique<detail::Analysis>(quartic);
  return {*analysis, detail::Program(analysis->system.graph, needs).tape, needs.inputs, 1};
}

// A baseline counts only if it computes the same.
void verify(benchmark::State& state, const Ring<Pack>& baseline) {
  auto ring = compiled_ring();
  ring.run(compiled);
  for (int j = 0; j < ring.points; ++j) {
    if (!(std::abs(baseline.out[j].get(0) / ring.out[j].get(0) - 1) < 1e-13))
      return state.SkipWithError("the results differ");
  }
}

void expression_compiled(benchmark::State& state) { compiled_ring().time(state, compiled); }

void expression_by_hand(benchmark::State& state) {
  auto ring = compiled_ring();
  ring.coefficients.assign(std::begin(table), std::end(table));
  ring.run(by_hand);
  verify(state, ring);
  ring.time(state, by_hand);
}

void expression_interpreted(benchmark::State& state) {
  const auto analysis = std::make_unique<detail::Analysis>(quartic);
  detail::Reduction& r = analysis->reduction;
  const detail::Program program(r, detail::planes_of(r, density.write(r.scope), 0));
  Ring<Pack> ring(*analysis, program.tape, program.inputs, 1);
  AlignedVector<Pack> slots(program.tape.slots);
  const auto evaluate = [&] {
    for (int j = 0; j < ring.points; ++j) {
      detail::interpret(
          program.tape, detail::Arithmetic<double>{}, slots.data(),
          [&](int i) { return ring.coefficients[i]; },
          [&](int i) { return ring.in[j * inputs + i]; },
          [&](int, Pack value) { ring.out[j] = value; });
    }
  };
  evaluate();
  verify(state, ring);
  for ([[maybe_unused]] auto _ : state) {
    evaluate();
    benchmark::ClobberMemory();
  }
  count(state, ring.points * width<Pack>);
}

// The whole call, with its radial derivatives, its transforms to the grid and its new array.
void evaluate(benchmark::State& state, const auto& expression) {
  BasicEvolution<> run(interpret(quartic), {.radial = 32, .lmax = 12}, {.threads = 1});
  run.set(u, [](const Event& e) { return gaussian(e.x, 0.4, 0.2) * e.Y(2, 2) / e.R; });
  run.evaluate(expression);
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(run.evaluate(expression));
  count(state, run.points() * run.radii());
}

BENCHMARK(expression_compiled);
BENCHMARK(expression_by_hand);
BENCHMARK(expression_interpreted);
BENCHMARK_CAPTURE(evaluate, compiled, compile<quartic, density>())->Unit(benchmark::kMicrosecond);
BENCHMARK_CAPTURE(evaluate, interpreted, density)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace benchmarks
