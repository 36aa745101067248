// A finite-difference code in Kokkos that calls an emitted kernel. It evolves two fields in
// spherical symmetry, on a grid whose first point is scri, and prints how it converges.
#include <Kokkos_Core.hpp>
#include <cstdio>
#include <scriplus/device.hpp>

#include "waves_kernel.hpp"  // which the build emits from host_kokkos/waves.hpp

using scriplus::Dual;
using scriplus::device::Column;
using scriplus::device::Equations;
using scriplus::host::Along;
using scriplus::host::Point;

constexpr int rows = waves_kernel::state_rows, derivative_rows = waves_kernel::derivative_rows;
// Rows by points, as in a table. On a GPU, neighbouring threads then read neighbouring numbers.
using Array = Kokkos::View<double**, Kokkos::LayoutRight>;

KOKKOS_INLINE_FUNCTION Column<double> column(const Array& array, int i) {
  return {&array(0, i), static_cast<std::ptrdiff_t>(array.extent(1))};
}

Array on_device(std::vector<double> numbers, int points) {
  const Array array("array", numbers.size() / points, points);
  Kokkos::deep_copy(array, Kokkos::View<double**, Kokkos::LayoutRight, Kokkos::HostSpace>(
                               numbers.data(), array.extent(0), points));
  return array;
}

// R times an exact solution, for p = 2. exp(g) obeys the linear wave equation.
Dual exact(const std::string& field, const scriplus::Coordinates& c) {
  if (field == "u") return 20 * c.R * c.retarded / pow(c.advanced, 3);
  const Dual wave = gaussian(c.retarded, 1.5, 0.4) / c.R;
  return c.R * wave.composed(std::log1p(wave.value), 1 / (1 + wave.value));
}

// The exact solution as the kernel's rows of initial data.
Array exact_data(const Equations& equations, const std::vector<Point>& points, double t) {
  std::vector<double> data(equations.data().size() * points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const scriplus::Coordinates here = equations.coordinates(points[i], t);
    for (std::size_t k = 0; const auto& row : equations.data()) {
      const Dual U = exact(equations.variables()[row.variable].field, here);
      const long double along[] = {U.value, U.d_t, U.d_x, 0, 0};  // none, t, x, theta, phi
      data[k++ * points.size() + i] = static_cast<double>(along[static_cast<int>(row.along)]);
    }
  }
  return on_device(data, static_cast<int>(points.size()));
}

// The largest error of R g and R u at time `end`, on n points from scri to R = 1.
double error(int n, double end) {
  const double h = 1.0 / (n - 1), end_weight = h / 2;  // that of the trapezoidal rule
  std::vector<Point> points;
  for (int i = 0; i < n; ++i) points.push_back({.x = i * h});
  const Equations equations(waves_kernel{},
                            {.parameters = {{"p", 2}}, .scri_penalty = 1 / end_weight});
  const Array table = on_device(equations.table(points), n);

  // The variable that each row differentiates along x. The angular derivatives are zero.
  Kokkos::Array<int, derivative_rows> radial;
  for (int k = 0; const auto& row : equations.derivatives()) {
    radial[k++] = row.along == Along::x ? row.variable : -1;
  }

  const auto exact_state = [&](double t) {
    const Array data = exact_data(equations, points, t), state("state", rows, n);
    Kokkos::parallel_for(
        n, KOKKOS_LAMBDA(int i) {
          waves_kernel::reduce(column(table, i), column(data, i), column(state, i));
        });
    return state;
  };

  // y + dt times the rate of `stage`, whose time is t.
  const auto moved = [&](const Array& y, double dt, const Array& stage, double t) {
    const Array edge = exact_data(equations, {points.back()}, t), result("stage", rows, n);
    Kokkos::parallel_for(
        n, KOKKOS_LAMBDA(int i) {
          const int left = i == 0 ? i : i - 1, right = i == n - 1 ? i : i + 1;
          double derivatives[derivative_rows], rate[rows];
          for (int k = 0; k < derivative_rows; ++k) {
            const int v = radial[k];
            derivatives[k] = v < 0 ? 0 : (stage(v, right) - stage(v, left)) / ((right - left) * h);
          }
          const Column<double> coefficients = column(table, i), state = column(stage, i);
          waves_kernel::rates(coefficients, state, derivatives, rate);

          if (i == n - 1) {  // pull the characteristic fields that enter towards the exact solution
            double pull[rows], speeds[rows];
            waves_kernel::reduce(coefficients, column(edge, 0), pull);
            for (int k = 0; k < rows; ++k) pull[k] -= state[k];
            waves_kernel::speeds(coefficients, state, derivatives, speeds);
            waves_kernel::to_characteristic(coefficients, state, pull, pull);
            for (int k = 0; k < rows; ++k) pull[k] *= speeds[k] > 0 ? speeds[k] / end_weight : 0;
            waves_kernel::from_characteristic(coefficients, state, pull, pull);
            for (int k = 0; k < rows; ++k) rate[k] += pull[k];
          }
          for (int k = 0; k < rows; ++k) result(k, i) = y(k, i) + dt * rate[k];
        });
    return result;
  };

  Array y = exact_state(0);
  const int steps = static_cast<int>(std::ceil(end / (0.25 * h)));
  const double dt = end / steps;
  for (int step = 0; step < steps; ++step) {  // a Runge-Kutta method of four stages
    const double t = step * dt;
    Array stage = moved(y, dt / 4, y, t);
    stage = moved(y, dt / 3, stage, t + dt / 4);
    stage = moved(y, dt / 2, stage, t + dt / 3);
    y = moved(y, dt, stage, t + dt / 2);
  }

  const auto found = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace{}, y);
  const auto expected = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace{}, exact_state(end));
  double largest = 0;
  for (const int k : {equations.variable("U[g]"), equations.variable("U[u]")}) {
    for (int i = 0; i < n; ++i) {
      const double here = std::abs(found(k, i) - expected(k, i));
      if (here > largest || std::isnan(here)) largest = here;
    }
  }
  return largest;
}

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  std::printf("points  error    order\n");
  for (double coarser = error(26, 1.5); const int n : {51, 101, 201}) {
    const double finer = error(n, 1.5);
    std::printf("%6d  %.1e  %.2f\n", n, finer, std::log2(coarser / finer));
    coarser = finer;
  }
}
