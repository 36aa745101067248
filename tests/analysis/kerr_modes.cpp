#include <doctest/doctest.h>

#include <scriplus/analysis/kerr_modes.hpp>
#include <scriplus/spectral/harmonics.hpp>

#include "published_modes.hpp"

namespace kerr_modes_tests {
namespace {

using namespace scriplus;
using Complex = std::complex<double>;

double standard_harmonic(int s, int l, int m, double theta) {
  const double norm = std::sqrt((2 * l + 1) / (4 * std::numbers::pi));
  return (s % 2 == 0 ? norm : -norm) * static_cast<double>(detail::wigner_d(l, m, -s, theta)[l]);
}

}  // namespace

TEST_CASE("the continued fraction gives the published frequencies") {
  for (const auto& [index, a, frequency, uncertainty] : published_modes) {
    CAPTURE(frequency);
    const kerr::Mode mode = kerr::quasinormal_mode(index, a);
    CHECK(std::abs(mode.frequency - frequency) < uncertainty);
    CHECK(mode.error < 1e-12);
  }
}

TEST_CASE("overtones and their separation constants keep their labels up to a = 0.99") {
  // From the table of TeukolskyQNMFunctions.jl.
  struct Row {
    kerr::ModeIndex index;
    Complex frequency, separation;
  };
  for (const auto& [index, frequency, separation] :
       {Row{{2, 2, 2, 3}, {0.86951496310, -0.20576889050}, {-2.83966424730, 0.82501662501}},
        Row{{2, 2, 1, 3}, {0.51302780685, -0.23593071555}, {-0.79669916225, 0.45685357534}},
        Row{{2, 4, 2, 3}, {1.04058397537, -0.29045302120}, {12.83778804987, 0.42813865186}},
        Row{{2, 9, 5, 3}, {2.69219957350, -0.32164022700}, {80.39705485370, 0.71709956679}}}) {
    const kerr::Mode mode = kerr::quasinormal_mode(index, 0.99);
    CHECK(std::abs(mode.frequency - frequency) < 1e-8);
    CHECK(std::abs(mode.angular.separation - separation) < 1e-8);
  }
}

TEST_CASE("overtones that repel each other are not exchanged") {
  // At each spin the nearer of the two frequencies continues a curve, if the spins are this close.
  const auto frequency = [](int n, double a) {
    return kerr::quasinormal_mode({.l = 3, .m = 1, .n = n}, a).frequency;
  };
  Complex fifth = frequency(5, 0.97), sixth = frequency(6, 0.97);
  const Complex start = fifth;
  double gap = 1;
  for (double a = 0.97; a < 0.974;) {
    a += std::min(2e-4, 0.1 * std::norm(fifth - sixth));
    const Complex next = frequency(5, a);
    REQUIRE(std::abs(next - fifth) < 0.3 * std::abs(fifth - sixth));
    fifth = next, sixth = frequency(6, a);
    gap = std::min(gap, std::abs(fifth - sixth));
  }
  CHECK(gap < 0.02);
  CHECK(std::abs(fifth - start) > gap);
}

TEST_CASE("Kerr's modes have their symmetries and limits") {
  const kerr::Mode mode = kerr::quasinormal_mode({-2, 5, 3, 2}, -0.9);
  const kerr::Mode turned = kerr::quasinormal_mode({2, 5, -3, 2}, 0.9);
  CHECK(std::abs(mode.frequency - turned.frequency) <= mode.error + turned.error);
  CHECK(std::abs(mode.angular.separation - turned.angular.separation - 4.0) < 1e-11);

  // Near a = 1 the co-rotating overtones lie one surface gravity apart, below m / 2.
  const double a = 0.999999, b = std::sqrt(1 - a * a), gravity = b / (2 + 2 * b);
  for (int n : {0, 3}) {
    const Complex omega = kerr::quasinormal_mode({-2, 12, 12, n}, a).frequency;
    CHECK(omega.real() == doctest::Approx(6).epsilon(2e-3));
    CHECK(-omega.imag() / gravity == doctest::Approx(n + 0.5).epsilon(1e-2));
  }
  // At high l they ring with the light ring.
  const Complex eikonal = kerr::quasinormal_mode({0, 64, 0, 2}, 0).frequency * std::sqrt(27.0);
  CHECK(std::abs(eikonal - Complex(64.5, -2.5)) < 0.02);
}

TEST_CASE("a spheroidal harmonic solves Teukolsky's angular equation") {
  CHECK(standard_harmonic(1, 1, 0, 1) ==
        doctest::Approx(std::sqrt(3 / (8 * std::numbers::pi)) * std::sin(1)));
  CHECK(standard_harmonic(-2, 2, 2, 0) ==
        doctest::Approx(4 * std::sqrt(5 / (64 * std::numbers::pi))));
  for (const auto [s, l, m] :
       {std::array{-2, 2, 2}, {-2, 5, 4}, {2, 3, -1}, {-1, 2, 0}, {0, 0, 0}}) {
    for (const Complex c : {Complex(0), Complex(0.86, -0.03), Complex(-4, 1.5)}) {
      const kerr::Spheroidal harmonic = kerr::spheroidal(s, l, m, c);
      double norm = 0;
      for (int k = 0; k <= harmonic.lmax + 1; ++k) norm += std::norm(harmonic.mixing(k));
      CHECK(std::abs(norm - 1) < 1e-14);
      CHECK(harmonic.mixing(l).real() > 0);
      CHECK(harmonic.mixing(l).imag() == 0);
      if (c == 0.0) CHECK(std::abs(harmonic.separation - Complex((l - s) * (l + s + 1))) < 1e-14);

      const double theta = 1.1, h = 1e-4, x = std::cos(theta), sine = std::sin(theta);
      std::array<Complex, 3> S{};
      for (int k = harmonic.lmin; k <= harmonic.lmax; ++k) {
        for (int j = 0; j < 3; ++j) {
          S[j] += harmonic.mixing(k) * standard_harmonic(s, k, m, theta + (j - 1) * h);
        }
      }
      const Complex potential = c * c * x * x - 2 * s * x * c + Complex(s) + harmonic.separation -
                                std::pow((m + s * x) / sine, 2);
      CHECK(std::abs((S[2] - 2.0 * S[1] + S[0]) / (h * h) + x / sine * (S[2] - S[0]) / (2 * h) +
                     potential * S[1]) < 1e-5);
    }
  }
}

TEST_CASE("a mode that has no clear label, or does not exist, is refused") {
  using doctest::Contains;
  CHECK_THROWS_WITH(kerr::quasinormal_mode({.n = 8}, 0.5), Contains("algebraically special"));
  CHECK_THROWS_WITH(kerr::quasinormal_mode({.m = 0, .n = 9}, 0.5), Contains("imaginary axis"));
  CHECK_THROWS_WITH(kerr::quasinormal_mode({}, 1), Contains("|a| < M"));
  CHECK_THROWS_WITH(kerr::quasinormal_mode({}, std::nan("")), Contains("|a| < M"));
  CHECK_THROWS_WITH(kerr::quasinormal_mode({.n = -1}, 0), Contains("0 <= n <= 30"));
  CHECK_THROWS_WITH(kerr::quasinormal_mode({.l = 1, .m = 1}, 0), Contains("max(|s|, |m|) <= l"));
  CHECK_THROWS_WITH(kerr::quasinormal_mode({.s = 3, .l = 3}, 0), Contains("-2 <= s <= 2"));
  CHECK_THROWS_WITH(kerr::spheroidal(0, 2, 2, 100), Contains("|c| <= 64"));
}

}  // namespace kerr_modes_tests
