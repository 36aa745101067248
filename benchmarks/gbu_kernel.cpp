// The good-bad-ugly kernel with its driver, on flat space: from the builder, by hand, and in
// xtensor.
#define XTENSOR_USE_XSIMD
#include "pointwise.hpp"
#include "scriplus/spectral/array.hpp"
#include "scriplus/systems/model/equations.hpp"
#if __has_include(<xtensor/core/xnoalias.hpp>)
#include <xtensor/core/xnoalias.hpp>
#else
#include <xtensor/xnoalias.hpp>
#endif

namespace benchmarks {
namespace {

using namespace scriplus;
constexpr System gbu = model::driven_equations(Minkowski{}, Hyperboloidal{});
constexpr const detail::Needs& needs = detail::needs_of<detail::frozen<gbu>>;
template <class V>
constexpr detail::Kernel<V> from_builder = detail::kernel<detail::frozen<gbu>, V>;

// The inputs of each of the fields g, b, u and f, in the builder's order, and the outputs.
enum { U_x, P, P_x, Q, Q_x, A_1, A_2, variables };
enum { G_1, G_2, trace, angular };
enum { U_t, P_t, Q_t, A_1t, A_2t, rates };
constexpr int fields = 4, inputs = fields * (int{variables} + angular), outputs = fields * rates;
constexpr int own(int field, int k) { return field * variables + k; }
constexpr int angle(int field, int k) { return fields * variables + field * angular + k; }

// With k = 2 - x^2, D = x P + Q (twice R d_T of the field) and sigma = trace - R^3 source,
//   U_t = (Q - x^2 U_x) / k,            Q_t = sigma + Q_x + damping (P / x + U_x - U_t),
//   P_t = x (sigma - x P_x - P) / k,    A_t = G - damping A / 2.
constexpr double k = 2 - x * x, damping = 1, p = 3;
constexpr double table[] = {x,           1 / k,       x* x / k, x / k,   damping,
                            damping / x, damping / 2, 0.25 / x, 0.5 / x, p / x};

void by_hand(const Pack* __restrict in, const Pack* __restrict c, int, Pack* __restrict out,
             int points) {
  for (int j = 0; j < points; ++j, in += inputs, out += outputs) {
    const auto D = [&](int f) { return xsimd::fma(c[0], in[own(f, P)], in[own(f, Q)]); };
    Pack flux = D(0) * D(0);
    flux = xsimd::fma(c[7], flux, c[8] * D(3));
    Pack sigma[] = {in[angle(0, trace)], in[angle(1, trace)] - flux,
                    xsimd::fnma(c[9], D(2), in[angle(2, trace)]),
                    xsimd::fnma(c[10], flux, in[angle(3, trace)])};
#pragma GCC unroll 4
    for (int f = 0; f < fields; ++f) {
      Pack rate = xsimd::fms(c[1], in[own(f, Q)], c[2] * in[own(f, U_x)]);
      out[f * rates + U_t] = rate;
      out[f * rates + P_t] = c[3] * xsimd::fnma(c[0], in[own(f, P_x)], sigma[f] - in[own(f, P)]);
      out[f * rates + Q_t] =
          xsimd::fma(c[4], in[own(f, U_x)] - rate,
                     xsimd::fma(c[5], in[own(f, P)], sigma[f] + in[own(f, Q_x)]));
      out[f * rates + A_1t] = xsimd::fnma(c[6], in[own(f, A_1)], in[angle(f, G_1)]);
      out[f * rates + A_2t] = xsimd::fnma(c[6], in[own(f, A_2)], in[angle(f, G_2)]);
    }
  }
}

// A baseline counts only if it computes the same.
template <class Value>
void verify(benchmark::State& state, Value value) {
  auto ring = Ring<Pack>::of(gbu, needs);
  ring.run(from_builder<Pack>);
  for (int i = 0; i < outputs; ++i) {
    if (!(std::abs(value(i) - ring.out[i].get(0)) < 1e-13))
      return state.SkipWithError("the results differ");
  }
}

void gbu_kernel_simd(benchmark::State& state) {
  Ring<Pack>::of(gbu, needs).time(state, from_builder<Pack>);
}
void gbu_kernel_scalar(benchmark::State& state) {
  Ring<double>::of(gbu, needs).time(state, from_builder<double>);
}

void gbu_kernel_by_hand(benchmark::State& state) {
  auto ring = Ring<Pack>::of(gbu, needs);
  ring.operations = 0;
  ring.coefficients.assign(std::begin(table), std::end(table));
  ring.coefficients.emplace_back(2 * p);
  ring.run(by_hand);
  verify(state, [&](int i) { return ring.out[i].get(0); });
  ring.time(state, by_hand);
}

// On whole arrays, as xtensor is meant to be used. Their length keeps them in the second-level
// cache.
void gbu_kernel_xtensor(benchmark::State& state) {
  using Array = xt::xtensor<double, 1>;
  constexpr std::size_t points = 1000;
  const auto filled = [](double value) { return Array(Array::shape_type{points}, value); };
  std::vector<Array> in, c, out(outputs, filled(0));
  for (const double value : noise<double>(inputs)) in.push_back(filled(value));
  for (const double value : table) c.push_back(filled(value));
  Array flux = filled(0), sigma = filled(0);
  const auto evaluate = [&] {
    const auto D = [&](int f) { return c[0] * in[own(f, P)] + in[own(f, Q)]; };
    xt::noalias(flux) = c[7] * D(0) * D(0) + c[8] * D(3);
    for (int f = 0; f < fields; ++f) {
      if (f == 1 || f == 3) xt::noalias(sigma) = in[angle(f, trace)] - (f == 1 ? 1 : 2 * p) * flux;
      if (f == 2) xt::noalias(sigma) = in[angle(f, trace)] - c[9] * D(f);
      const Array& s = f == 0 ? in[angle(f, trace)] : sigma;
      Array* to = &out[f * rates];
      xt::noalias(to[U_t]) = c[1] * in[own(f, Q)] - c[2] * in[own(f, U_x)];
      xt::noalias(to[P_t]) = c[3] * (s - c[0] * in[own(f, P_x)] - in[own(f, P)]);
      xt::noalias(to[Q_t]) =
          s + in[own(f, Q_x)] + c[5] * in[own(f, P)] + damping * (in[own(f, U_x)] - to[U_t]);
      for (int A = 0; A < 2; ++A) {
        xt::noalias(to[A_1t + A]) = in[angle(f, G_1 + A)] - damping / 2 * in[own(f, A_1 + A)];
      }
    }
  };
  evaluate();
  verify(state, [&](int i) { return out[i](0); });
  for ([[maybe_unused]] auto _ : state) {
    evaluate();
    benchmark::ClobberMemory();
  }
  count(state, points);
}

BENCHMARK(gbu_kernel_simd);
BENCHMARK(gbu_kernel_scalar);
BENCHMARK(gbu_kernel_by_hand);
BENCHMARK(gbu_kernel_xtensor);

}  // namespace
}  // namespace benchmarks
