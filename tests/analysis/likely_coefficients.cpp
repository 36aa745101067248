#include <doctest/doctest.h>

#include <scriplus/analysis/likely_coefficients.hpp>

namespace likely_coefficients_tests {

using namespace scriplus::detail;
using Complex = std::complex<double>;

TEST_CASE("holding unknowns near zero gives the solution of the damped normal equations") {
  // R^H R + noise^2 is {{4.25, 2 - 2i}, {2 + 2i, 2.25}}, whose determinant is 1.5625.
  Eigen::MatrixXcd system = Eigen::MatrixXcd::Zero(2, 3);
  system(0, 0) = Complex(0, 2), system(0, 1) = Complex(1, 1), system(0, 2) = 1;
  hold_near_zero(system, 0.5);
  Eigen::VectorXcd x = system.col(2);
  substitute_back(system, x);
  CHECK(abs(x[0] - Complex(0, -0.32)) < 1e-14);
  CHECK(abs(x[1] - Complex(0.16, -0.16)) < 1e-14);
  const Eigen::VectorXd response = response_to_noise(system, 2);
  CHECK(response[0] == doctest::Approx(std::sqrt(2.25 / 1.5625)));
  CHECK(response[1] == doctest::Approx(std::sqrt(4.25 / 1.5625)));
}

TEST_CASE("likely coefficients are found whether or not the times are equally spaced") {
  const LikelyModel model{{{{0.5, -0.08}}, {{-0.3, -0.09}}, {{0.5, -0.08}, 0.1, 1}}, 2, 0.04};
  const Complex known[] = {{1, 2}, {-0.5, 0.3}, {0, 0.01}};
  for (const double jitter : {0.0, 0.2}) {
    std::vector<double> times;
    std::vector<Complex> values;
    for (int k = 0; k < 150; ++k) {
      const double t = times.emplace_back(3 + 0.3 * k + (k % 7 == 6 ? jitter : 0));
      Complex& value = values.emplace_back(0.1 + 1e-4 * t * t);
      for (int j = 0; const auto& [frequency, size, power] : model.terms) {
        value += known[j++] * std::pow(t, power) * std::exp(Complex(0, -t) * frequency);
      }
    }
    for (int j = 0; const LikelyCoefficient& found : likely_coefficients(times, values, model)) {
      CHECK(abs(found.value - known[j++]) < 1e-11);
    }
  }
}

}  // namespace likely_coefficients_tests
