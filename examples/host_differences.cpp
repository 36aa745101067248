// A finite-difference code of its own that calls scriplus for the equations alone. It evolves two
// fields in spherical symmetry, on a grid whose first point is scri, and prints how it converges.
#include <cstdio>
#include <scriplus/host.hpp>

using namespace scriplus;

constexpr Field<"g"> g;
constexpr Field<"u"> u;
constexpr System waves =
    compose(Minkowski{}, Hyperboloidal{}, good(g, psi(g) * psib(g)), ugly<2>(u));

// R times an exact solution. exp(g) obeys the linear wave equation.
Dual exact(const std::string& field, const Coordinates& c) {
  if (field == "u") return 20 * c.R * c.retarded / pow(c.advanced, 3);
  const Dual wave = gaussian(c.retarded, 1.5, 0.4) / c.R;
  return c.R * wave.composed(std::log1p(wave.value), 1 / (1 + wave.value));
}

using Array = std::vector<double>;

// This code keeps the variables of a point together.
host::View<double> view(Array& array, int points) {
  const int rows = static_cast<int>(array.size()) / points;
  return {array.data(), rows, points, 1, rows};
}

// The exact solution as first-order variables.
Array exact_state(const host::Equations<>& equations, const host::Patch<>& patch,
                  std::span<const host::Point> points, double t) {
  Array data, state(equations.variables().size() * points.size());
  for (const host::Point& point : points) {
    const Coordinates here = equations.coordinates(point, t);
    for (const host::Derivative& row : equations.data()) {
      const Dual U = exact(equations.variables()[row.variable].field, here);
      const long double along[] = {U.value, U.d_t, U.d_x, 0, 0};  // none, t, x, theta, phi
      data.push_back(static_cast<double>(along[static_cast<int>(row.along)]));
    }
  }
  const int n = static_cast<int>(points.size());
  patch.reduce(view(data, n), view(state, n));
  return state;
}

// The largest error of R g and R u at time `end`, on n points from scri to R = 1.
double error(int n, double end) {
  const double h = 1.0 / (n - 1), end_weight = h / 2;  // that of the trapezoidal rule
  std::vector<host::Point> points;
  for (int i = 0; i < n; ++i) points.push_back({.x = i * h});
  const host::Equations equations(compile<waves>(), {.scri_penalty = 1 / end_weight});
  const host::Patch grid = equations.on(points), edge = equations.on({points.back()});
  const std::size_t rows = equations.variables().size(), last = (n - 1) * rows;

  Array derivatives(equations.derivatives().size() * n), speeds(rows * n);
  const auto rate_of = [&](Array y, double t) {
    for (int k = 0; const host::Derivative& d : equations.derivatives()) {
      for (int i = 0; i < n && d.along == host::Along::x; ++i) {  // the angular ones stay zero
        const int left = std::max(i - 1, 0), right = std::min(i + 1, n - 1);
        view(derivatives, n)(k, i) =
            (y[right * rows + d.variable] - y[left * rows + d.variable]) / ((right - left) * h);
      }
      ++k;
    }
    Array rate(y.size());
    grid.rates(view(y, n), view(derivatives, n), view(rate, n));

    // At R = 1, pull the characteristic fields that enter towards the exact solution.
    Array pull = exact_state(equations, edge, {&points.back(), 1}, t);
    Array here(y.begin() + last, y.end());
    for (std::size_t k = 0; k < rows; ++k) pull[k] -= here[k];
    grid.speeds(view(y, n), view(derivatives, n), view(speeds, n), {.begin = n - 1});
    edge.to_characteristic(view(here, 1), view(pull, 1), view(pull, 1));
    for (std::size_t k = 0; k < rows; ++k) pull[k] *= std::max(speeds[last + k], 0.0) / end_weight;
    edge.from_characteristic(view(here, 1), view(pull, 1), view(pull, 1));
    for (std::size_t k = 0; k < rows; ++k) rate[last + k] += pull[k];
    return rate;
  };

  const auto moved = [](Array y, double dt, const Array& rate) {
    for (std::size_t k = 0; k < y.size(); ++k) y[k] += dt * rate[k];
    return y;
  };
  Array y = exact_state(equations, grid, points, 0);
  const int steps = static_cast<int>(std::ceil(end / (0.25 * h)));
  const double dt = end / steps;
  for (int step = 0; step < steps; ++step) {  // a Runge-Kutta method of four stages
    const double t = step * dt;
    Array stage = moved(y, dt / 4, rate_of(y, t));
    stage = moved(y, dt / 3, rate_of(stage, t + dt / 4));
    stage = moved(y, dt / 2, rate_of(stage, t + dt / 3));
    y = moved(y, dt, rate_of(stage, t + dt / 2));
  }

  const Array difference = moved(y, -1, exact_state(equations, grid, points, end));
  double largest = 0;
  for (const int k : {equations.variable("U[g]"), equations.variable("U[u]")}) {
    for (int i = 0; i < n; ++i) {
      const double here = std::abs(difference[i * rows + k]);
      if (here > largest || std::isnan(here)) largest = here;
    }
  }
  return largest;
}

int main() {
  std::printf("points  error    order\n");
  for (double coarser = error(26, 1.5); const int n : {51, 101, 201}) {
    const double finer = error(n, 1.5);
    std::printf("%6d  %.1e  %.2f\n", n, finer, std::log2(coarser / finer));
    coarser = finer;
  }
}
