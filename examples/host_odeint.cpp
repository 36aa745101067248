// Boost.odeint steps a system whose derivatives come from a Chebyshev matrix. A pulse leaves
// through scri, and the program prints how the error of its signal there falls with the number of
// points.
#include <boost/numeric/odeint.hpp>
#include <cstdio>
#include <numbers>
#include <numeric>
#include <scriplus/host.hpp>

using namespace scriplus;
namespace odeint = boost::numeric::odeint;

constexpr Field<"g"> g;
constexpr System wave = compose(Minkowski{}, Hyperboloidal{}, good(g));

// R g is any function of the retarded time, which is t + x.
Dual pulse(const Dual& retarded) { return gaussian(retarded, 0.45, 0.1); }

// Entry (i, j) of d/dx on Chebyshev's points.
std::vector<double> derivative_matrix(const std::vector<host::Point>& points) {
  const std::size_t n = points.size();
  const auto c = [&](std::size_t i) {
    return (i % 2 == 0 ? 1.0 : -1.0) * (i % (n - 1) == 0 ? 2 : 1);
  };
  std::vector<double> matrix(n * n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      if (j == i) continue;
      matrix[i * n + j] = c(i) / c(j) / (points[i].x - points[j].x);
      matrix[i * n + i] -= matrix[i * n + j];
    }
  }
  return matrix;
}

double signal_error(const host::Equations<>& equations, int n) {
  std::vector<host::Point> points;
  for (int i = 0; i < n; ++i)
    points.push_back({(1 - std::cos(std::numbers::pi * i / (n - 1))) / 2});
  const host::Patch patch = equations.on(points);
  const std::vector<double> matrix = derivative_matrix(points);

  using State = std::vector<double>;
  const auto view = [n](auto& array) {
    return host::View(array.data(), static_cast<int>(array.size()) / n, n);
  };
  State data(equations.data().size() * n), state(equations.variables().size() * n);
  for (int i = 0; i < n; ++i) {
    const Dual U = pulse(equations.coordinates(points[i]).retarded);
    view(data)(0, i) = U.value, view(data)(1, i) = U.d_t, view(data)(2, i) = U.d_x;
  }
  patch.reduce(view(data), view(state));

  State derivatives(equations.derivatives().size() * n), speeds(state.size());
  const auto system = [&](const State& y, State& rate, double /*t*/) {
    for (int k = 0; const host::Derivative& d : equations.derivatives()) {
      for (int i = 0; i < n && d.along == host::Along::x; ++i) {  // the angular ones stay zero
        view(derivatives)(k, i) =
            std::inner_product(&matrix[i * n], &matrix[i * n] + n, view(y).row(d.variable), 0.0);
      }
      ++k;
    }
    patch.rates(view(y), view(derivatives), view(rate));

    // Nothing enters at R = 1: freeze the characteristic fields that would.
    const host::Range edge{.begin = n - 1};
    patch.speeds(view(y), view(derivatives), view(speeds), edge);
    patch.to_characteristic(view(y), view(rate), view(rate), edge);
    for (int k = 0; k < view(rate).rows(); ++k) {
      if (view(speeds)(k, n - 1) > 0) view(rate)(k, n - 1) = 0;
    }
    patch.from_characteristic(view(y), view(rate), view(rate), edge);
  };

  double error = 0;
  const auto observer = [&, U = equations.variable("U[g]")](const State& y, double t) {
    const auto now = static_cast<double>(std::abs(view(y)(U, 0) - pulse(t).value));
    if (now > error || std::isnan(now)) error = now;
  };
  odeint::integrate_const(
      odeint::make_dense_output(1e-12, 1e-12, odeint::runge_kutta_dopri5<State>()), system, state,
      0.0, 2.0, 0.01, observer);
  return error;
}

int main() {
  const host::Equations equations(compile<wave>());
  std::printf("points  error at scri\n");
  for (const int n : {16, 24, 32, 40, 48})
    std::printf("%6d  %.0e\n", n, signal_error(equations, n));
}
