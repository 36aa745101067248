// The transforms of Einstein's right-hand side at lmax = 12 and 32 radii, beside the machine's peak
// and the libraries that do the same.
#include <benchmark/benchmark.h>

#include <complex>

#include "scriplus/spectral/radial.hpp"
#include "scriplus/spectral/sphere.hpp"

#ifdef SCRIPLUS_HAS_OPENBLAS
#include <cblas.h>
#endif
#ifdef SCRIPLUS_HAS_LIBSHARP
#include <libsharp/sharp.h>
#include <libsharp/sharp_almhelpers.h>
#include <libsharp/sharp_geomhelpers.h>
#endif
#ifdef _OPENMP
#include <omp.h>
#endif

namespace {

using namespace scriplus;
using namespace scriplus::detail;
using V = Pack<double>;

constexpr int lmax = 12, radii = 32;
constexpr int rows = 55 * (lmax + 1) * (lmax + 1);

void count_flops(benchmark::State& state, double operations) {
  state.counters["flops"] =
      benchmark::Counter(operations, benchmark::Counter::kIsIterationInvariantRate);
}

void fma_peak(benchmark::State& state) {
  constexpr int chains = 12, rounds = 1000;
  V sums[chains];
  for (int k = 0; k < chains; ++k) sums[k] = V(0.1 * k);
  double half = 0.5;
  benchmark::DoNotOptimize(half);
  V factor(half);
  for ([[maybe_unused]] auto _ : state) {
    for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
      for (V& sum : sums) sum = multiply_add(sum, factor, factor);
    }
  }
  V total(0.0);
#pragma GCC unroll 12
  for (V sum : sums) total += sum;
  benchmark::DoNotOptimize(total);
  count_flops(state, 2.0 * chains * rounds * lanes<double>);
}
BENCHMARK(fma_peak);

void radial_derivative(benchmark::State& state) {
  const Radial<double> radial({{0, 1, radii, Scheme::gauss}});
  AlignedVector<double> in(rows * radii, 1), out = in;
  for ([[maybe_unused]] auto _ : state) {
    radial.differentiate(in.data(), out.data(), rows);
    benchmark::ClobberMemory();
  }
  count_flops(state, 2.0 * rows * radii * radii);
}
BENCHMARK(radial_derivative);

#ifdef SCRIPLUS_HAS_OPENBLAS
void radial_derivative_openblas(benchmark::State& state) {
  openblas_set_num_threads(1);
  AlignedVector<double> matrix(radii * radii, 1), in(rows * radii, 1), out = in;
  for ([[maybe_unused]] auto _ : state) {
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, rows, radii, radii, 1, in.data(), radii,
                matrix.data(), radii, 0, out.data(), radii);
  }
  count_flops(state, 2.0 * rows * radii * radii);
}
BENCHMARK(radial_derivative_openblas);
#endif

// To the grid and back, for a field of spin 2 on every sphere. Only the operations that are done
// count, after the symmetries have halved them twice.
void sphere_transform(benchmark::State& state) {
  const Sphere<double> sphere(lmax, false);
  const int stride = 2 * sphere.waves();
  AlignedVector<V> modes(2 * sphere.modes(), V(1.0)), waves(sphere.rings() * stride, V(0.0));
  AlignedVector<V> points(2 * sphere.longitudes(), V(0.0));
  V* const E = modes.data();
  for ([[maybe_unused]] auto _ : state) {
    for (int pack = 0; pack < radii / lanes<double>; ++pack) {
      sphere.to_waves(2, E, E + sphere.modes(), waves.data(), stride);
      for (int ring = 0; ring < sphere.rings(); ++ring) {
        sphere.to_points(&waves[ring * stride], 2, points.data());
        benchmark::ClobberMemory();
        sphere.from_points(points.data(), 2, &waves[ring * stride]);
      }
      sphere.from_waves(2, waves.data(), stride, E, E + sphere.modes());
    }
  }
  int legendre = 2 * (lmax - 1);
  for (int m = 1; m <= lmax; ++m) legendre += 8 * (lmax + 1 - std::max(m, 2));
  const int northern = (sphere.rings() + 1) / 2, pairs = sphere.longitudes() / 2 + 1;
  count_flops(state, 2.0 * radii *
                         (2 * northern * (legendre + stride) +
                          2 * sphere.rings() * pairs * (4 * lmax + 2)));
}
BENCHMARK(sphere_transform);

#ifdef SCRIPLUS_HAS_LIBSHARP
void sphere_transform_libsharp(benchmark::State& state) {
#ifdef _OPENMP
  const int threads = omp_get_max_threads();
  omp_set_num_threads(1);
#endif
  // It gets 40 longitudes, since its FFT is slow on our prime number 37.
  constexpr int rings = 3 * lmax / 2 + 1, longitudes = 40;
  sharp_geom_info* grid = nullptr;
  sharp_alm_info* harmonics = nullptr;
  sharp_make_gauss_geom_info(rings, longitudes, 0, 1, longitudes, &grid);
  sharp_make_triangular_alm_info(lmax, lmax, 1, &harmonics);
  std::vector modes(2 * radii, std::vector<std::complex<double>>(sharp_alm_count(harmonics), 1));
  std::vector values(2 * radii, std::vector<double>(rings * longitudes));
  std::vector<void*> mode_arrays, value_arrays;
  for (auto& array : modes) mode_arrays.push_back(array.data());
  for (auto& array : values) value_arrays.push_back(array.data());
  for ([[maybe_unused]] auto _ : state) {
    for (const sharp_jobtype job : {SHARP_ALM2MAP, SHARP_MAP2ALM}) {
      for (int k = 0; k < 2 * radii; k += 2) {
        sharp_execute(job, 2, &mode_arrays[k], &value_arrays[k], grid, harmonics, SHARP_DP, nullptr,
                      nullptr);
      }
    }
  }
  sharp_destroy_alm_info(harmonics);
  sharp_destroy_geom_info(grid);
#ifdef _OPENMP
  omp_set_num_threads(threads);
#endif
}
BENCHMARK(sphere_transform_libsharp);
#endif

}  // namespace
