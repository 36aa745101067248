#include "scriplus/analysis/amplitude_orders.hpp"

#include <doctest/doctest.h>

#include <functional>

namespace test_amplitude_orders {

using Complex = std::complex<double>;
using scriplus::split_by_amplitude;

auto split(double largest, const std::function<Complex(double)>& f) {
  std::vector<double> amplitudes;
  std::vector<Complex> values;
  for (const double factor : {1.0, -1.0, 0.5, -0.5, 0.75, 0.0}) {
    values.push_back(f(amplitudes.emplace_back(factor * largest)));
  }
  return split_by_amplitude(amplitudes, values);
}

TEST_CASE("the orders of a quartic are exact") {
  const auto orders = split(0.3, [](double a) { return 7 + a * (2 + a * (-3 + a * (5 + a))); });
  for (int k = 0; const double exact : {7, 2, -3, 5}) {
    CHECK(std::abs(orders.coefficients[k] - exact) < 1e-12);
    CHECK(orders.errors[k++] < 1e-11);
  }
}

TEST_CASE("the errors of the orders cover those of even, odd and general functions, and fall") {
  const Complex i(0, 1);
  const std::pair<std::function<Complex(double)>, std::array<Complex, 4>> cases[] = {
      {[](double a) { return 1 / (1 + a * a); }, {1, 0, -1, 0}},
      {[](double a) { return std::tan(a); }, {0, 1, 0, 1.0 / 3}},
      {[i](double a) { return std::exp(i * a); }, {1, i, -0.5, -i / 6.0}}};
  for (const auto& [f, exact] : cases) {
    const auto coarse = split(0.2, f), fine = split(0.1, f);
    for (int k = 1; k < 4; ++k) {
      CHECK(std::abs(coarse.coefficients[k] - exact[k]) <= coarse.errors[k]);
      CHECK(fine.errors[k] < coarse.errors[k] / 3.5);
      CHECK(fine.errors[k] < 1e-2);
    }
  }
  // No power series has a kink.
  const auto kink = split(0.1, [](double a) { return std::abs(a); });
  CHECK(kink.errors[2] > std::abs(kink.coefficients[2]) / 2);
}

TEST_CASE("amplitudes that cannot fix the orders or their errors are refused") {
  const std::vector<double> ones(5, 1);
  for (const std::vector<double>& amplitudes : std::vector<std::vector<double>>{
           {1, 2, 3, 4}, {1, 2, 3, 4, 4}, {1, 2, 3, 4, HUGE_VAL}, {-2, -1, 0, 1, 2}}) {
    CHECK_THROWS_AS(split_by_amplitude(amplitudes, ones), std::invalid_argument);
  }
  CHECK(split_by_amplitude({1, 2, 3, 4, 5}, ones).coefficients == std::array<double, 4>{1});
}

}  // namespace test_amplitude_orders
