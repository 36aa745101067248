#include "scriplus/spectral/collocation.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <complex>
#include <random>
#include <stdexcept>

namespace collocation_tests {
namespace {

using scriplus::Scheme;
using Grid = scriplus::Collocation<double>;

Grid grid_of(int lmax) {
  return {{lmax, false},
          scriplus::detail::Radial<double>(
              {{0, 1, 16, Scheme::gauss, 3}, {1, 2, 15, Scheme::lobatto}})};
}

}  // namespace

TEST_CASE("the gradient and the Laplacian of a Cartesian monomial are exact") {
  const Grid grid = grid_of(3);
  const int longitudes = grid.sphere().longitudes();
  const auto each = [&](auto visit) {
    for (int point = 0; point < grid.points(); ++point) {
      for (int i = 0; i < grid.radii(); ++i) {
        visit(point, i, grid.sphere().theta(point / longitudes),
              grid.sphere().phi(point % longitudes));
      }
    }
  };
  auto f = grid.zero_values(1);  // a multiple of y z
  each([&](int point, int i, double theta, double phi) {
    f(0, point, i) = (i + 1) * std::sin(theta) * std::cos(theta) * std::sin(phi);
  });
  const auto gradient = grid.eth(0, grid.coefficients(0, f));
  const auto df = grid.values(1, gradient);
  const auto laplacian = grid.values(0, grid.ethbar(1, gradient));
  double error = 0;
  each([&](int point, int i, double theta, double phi) {
    error += std::abs(df(0, point, i) / (i + 1) - std::cos(2 * theta) * std::sin(phi)) +
             std::abs(df(1, point, i) / (i + 1) - std::cos(theta) * std::cos(phi)) +
             std::abs(laplacian(0, point, i) + 6 * f(0, point, i)) / (i + 1) +
             std::abs(laplacian(1, point, i));
  });
  CHECK(error < 1e-14 * grid.points() * grid.radii());
}

TEST_CASE("a product of two fields is projected without aliasing") {
  for (const int lmax : {4, 5}) {
    const auto product = [&](const Grid& grid) {
      std::mt19937 random(2);
      std::uniform_real_distribution<double> any(-1, 1);
      auto coefficients = grid.zero_coefficients(2);
      for (int mode = 0; mode < (lmax + 1) * (lmax + 1); ++mode) {
        for (const int plane : {0, 1}) coefficients(plane, mode, 0) = any(random);
      }
      auto f = grid.values(2, coefficients);
      const auto g = grid.values(-1, coefficients);
      for (int point = 0; point < grid.points(); ++point) {
        const auto fg = std::complex(f(0, point, 0), f(1, point, 0)) *
                        std::complex(g(0, point, 0), g(1, point, 0));
        f(0, point, 0) = fg.real();
        f(1, point, 0) = fg.imag();
      }
      return grid.coefficients(1, f);
    };
    const auto dealiased = product(grid_of(lmax));
    const auto resolved = product(grid_of(2 * lmax));
    for (int mode = 0; mode < (lmax + 1) * (lmax + 1); ++mode) {
      for (const int plane : {0, 1})
        CHECK(std::abs(dealiased(plane, mode, 0) - resolved(plane, mode, 0)) < 1e-13);
    }
  }
}

TEST_CASE("the radial derivative and integral cross subdomains") {
  const Grid grid = grid_of(1);
  auto f = grid.zero_coefficients(2);
  for (int i = 0; i < grid.radii(); ++i)
    f(1, 2, i) = static_cast<double>(std::cos(grid.radial().node(i)));
  const auto derivative = grid.radial_derivative(f);
  const auto integral = grid.radial_integral(f);
  for (int i = 0; i < grid.radii(); ++i) {
    CHECK(std::abs(derivative(1, 2, i) + std::sin(grid.radial().node(i))) < 1e-12);
    CHECK(std::abs(integral(1, 2, i) - std::sin(grid.radial().node(i))) < 1e-14);
    CHECK(integral(0, 2, i) == 0);
  }
}

TEST_CASE("arrays of the wrong shape are refused") {
  const Grid grid = grid_of(2);
  CHECK_THROWS_AS((void)grid.values(1, grid.zero_coefficients(1)), std::invalid_argument);
  CHECK_THROWS_AS((void)grid.values(0, grid.zero_values(1)), std::invalid_argument);
  CHECK_THROWS_AS((void)grid.coefficients(5, grid.zero_values(2)), std::invalid_argument);
  CHECK_THROWS_AS((void)grid.radial_derivative(Grid::Array::from_shape({1, 1, 3})),
                  std::invalid_argument);
}

}  // namespace collocation_tests
