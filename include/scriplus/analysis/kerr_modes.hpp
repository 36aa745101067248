// The quasinormal modes of Kerr with M = 1, by Leaver's continued fraction.
//
// The overtone n is counted by its damping at a = 0, and keeps its label as it is followed in a.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <limits>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "scriplus/analysis/leaver.hpp"
#include "scriplus/analysis/spheroidal.hpp"

namespace scriplus::kerr {

struct ModeIndex {
  int s = -2, l = 2, m = 2, n = 0;
};

struct Mode {
  std::complex<double> frequency;
  double error = 0;  // Of the frequency
  Spheroidal angular;
};

inline constexpr int largest_overtone = 30;

}  // namespace scriplus::kerr

namespace scriplus::detail {

inline std::runtime_error lost_mode(kerr::ModeIndex index, const std::string& cause) {
  return std::runtime_error("the quasinormal mode (s, l, m, n) = (" + std::to_string(index.s) +
                            ", " + std::to_string(index.l) + ", " + std::to_string(index.m) + ", " +
                            std::to_string(index.n) + ") " + cause);
}

// Climbs from the light ring's frequency, one overtone at a time. Their imaginary parts lie between
// 0.17 and 0.28 apart, so a root that was skipped or found twice shows.
inline LeaverRoot schwarzschild_root(kerr::ModeIndex index) {
  using Complex = LeaverRoot::Complex;
  const auto [s, l, m, n] = index;
  LeaverRoot root{s, m, SpheroidalBranch(s, l, m)};
  const long double big_l = l + 0.5L, light_ring = 1 / std::sqrt(27.0L);
  const long double shift = ((1 - s * s) / 3.0L - 65 / 216.0L) / big_l;
  Complex guess = light_ring * Complex(big_l + shift, -0.5L), rung(0, -light_ring);
  for (int k = 0; k <= n; ++k) {
    const Complex last = root.omega;
    root.omega = guess;
    if (l == 2 && std::abs(s) == 2 && k == 8) {
      // The algebraically special frequency is known, and is no root of the fraction.
      if (k == n) {
        throw lost_mode(index,
                        "starts at the algebraically special frequency -2i, where it splits "
                        "in two and the continued fraction fails; choose another overtone");
      }
      root.omega = {0, -2};
      guess = {last.real(), -2.28L};
      continue;
    }
    const bool found =
        root.tune(1e-4L) && root.converge(1e-4L) && root.tune(1e-7L) && root.converge(1e-6L);
    const long double gap = k == 0 ? -2 * root.omega.imag() : (last - root.omega).imag();
    if (!found || gap < 0.15L || gap > 0.32L) {
      throw lost_mode(index, "was not found at a = 0, as the continued fraction fails from n = " +
                                 std::to_string(k) + " on; choose a lower overtone");
    }
    if (k > 0) rung = last.real() > 0 ? root.omega - last : Complex(0, -0.25L);
    guess = root.omega + rung;
    guess.real(std::max(guess.real(), root.omega.real() / 2));
  }
  return root;
}

// Follows a root in the angle asin(a), in which the frequencies are smooth up to |a| = 1. A step
// must end close to its forecast, and see the neighbouring roots much as before. Otherwise it may
// have jumped across one of the narrow gaps at which two overtones repel each other.
inline LeaverRoot followed_in_spin(LeaverRoot root, kerr::ModeIndex index, double a) {
  using Real = LeaverRoot::Real;
  using Complex = LeaverRoot::Complex;
  const Real end = std::asin(std::abs(static_cast<Real>(a)));
  std::vector<std::pair<Real, Complex>> path{{0, root.omega}};
  const auto forecast = [&](Real angle) {
    const auto first = path.end() - std::min<std::ptrdiff_t>(std::ssize(path), 4);
    Complex sum;
    for (auto i = first; i != path.end(); ++i) {
      Real weight = 1;
      for (auto j = first; j != path.end(); ++j) {
        if (j != i) weight *= (angle - j->first) / (i->first - j->first);
      }
      sum += weight * i->second;
    }
    return sum;
  };

  for (Real step = 1e-3L; path.back().first < end;) {
    const Real room = std::sqrt(1 - root.a * root.a);  // Overtones draw together like this
    step = std::min({step, 0.06L, 0.25L * room});
    const Real angle = std::min(path.back().first + step, end);
    LeaverRoot next = root;
    next.a = angle < end ? std::copysign(std::sin(angle), Real(a)) : a;
    next.omega = forecast(angle);
    const Real scale = std::max(std::abs(root.crowding), 5 / room);
    const bool near = next.converge(1e-4L / scale) &&
                      std::abs(next.omega - forecast(angle)) * scale < 0.05L &&
                      std::abs(next.crowding - root.crowding) < 0.5L * scale;
    if (near && next.tune(1e-6L / scale)) {
      if (next.inversion != root.inversion) next.correction();
      root = std::move(next);
      path.emplace_back(angle, root.omega);
      step *= 1.5L;
    } else if ((step /= 3) < 1e-8L || path.size() > 5000) {
      const std::string cause = root.omega.real() < 1e-3L
                                    ? "reaches the imaginary axis, where it has no unique sequel,"
                                : near ? "needs too deep a continued fraction"
                                       : "cannot be told from a neighbour";
      throw lost_mode(index, cause + " at a = " + std::to_string(root.a) +
                                 "; choose a smaller |a| or a lower overtone");
    }
  }
  return root;
}

}  // namespace scriplus::detail

namespace scriplus::kerr {

// The mode exp(-i omega t + i m phi) with Re omega > 0. It turns with the hole if m a > 0. Its
// mirror image, with the same m, has the frequency -conj(omega) of the mode with -m.
inline Mode quasinormal_mode(ModeIndex index, double a) {
  using namespace scriplus::detail;
  require_harmonic(index.s, index.l, index.m);
  if (index.n < 0 || index.n > largest_overtone) {
    throw std::invalid_argument("the overtone is n = " + std::to_string(index.n) +
                                "; choose 0 <= n <= " + std::to_string(largest_overtone));
  }
  if (!(std::abs(a) < 1)) {
    throw std::invalid_argument("the spin is a / M = " + std::to_string(a) + "; choose |a| < M");
  }
  LeaverRoot root = followed_in_spin(schwarzschild_root(index), index, a);

  // Another depth, inversion and starting point change both the truncation and the rounding.
  std::array<LeaverRoot::Complex, 3> tries;
  bool found = root.tune(1e-10L);
  for (auto& omega : tries) {
    root.depth += root.depth / 2;
    root.inversion += 1;
    found = found && root.converge(1e-7L) && root.converge(1e-7L);
    omega = root.omega;
    root.omega += 1e-11L;
  }
  const auto angular = found ? root.angular.moved_to(root.a * tries[2], 1e-17L) : std::nullopt;
  if (!angular) {
    throw lost_mode(index, "is lost in the rounding of the continued fraction at a = " +
                               std::to_string(a) + "; choose a smaller |a| or a lower overtone");
  }
  const auto error = 4 * (std::abs(tries[0] - tries[2]) + std::abs(tries[1] - tries[2])) +
                     std::numeric_limits<double>::epsilon() * std::abs(tries[2]);
  return {std::complex<double>(tries[2]), static_cast<double>(error), angular->harmonic()};
}

}  // namespace scriplus::kerr
