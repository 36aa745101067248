// What falls on a regular centre, or on a black hole there: a scalar, and gravitational waves.
#pragma once

#include <stdexcept>
#include <vector>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/kernel/coordinates.hpp"
#include "scriplus/systems/einstein/initial_data/pulse.hpp"

namespace scriplus {
namespace einstein {

// chi = amplitude exp(-(R - radius)^2 / width^2) (1 + deformation Y_lm), momentarily at rest.
struct ScalarShell {
  double hole_mass = 1;  // 0 for a regular centre
  double amplitude = 0.01;
  double radius = 12;
  double width = 2;
  int l = 2, m = 0;
  double deformation = 0;
};

// An ingoing gravitational wave in one real harmonic. Its r h is the derivative of order l + 2 of a
// Gaussian in advanced time, scaled to a peak of amplitude times width.
struct WaveShell {
  int l = 2, m = 0;
  Parity parity = Parity::even;
  double amplitude = 0.01;
  double radius = 6;
  double width = 1;
};

// The scalar's `hole_mass` counts even if its amplitude is zero.
struct Shells {
  ScalarShell scalar{.hole_mass = 0, .amplitude = 0};
  std::vector<WaveShell> waves{};
};

}  // namespace einstein

namespace detail::shells {

inline constexpr int highest_degree = 16;

// The shells are within their limits, but too strong for the constraint solver.
struct Unsolvable : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

inline void require(bool holds, const char* cure) {
  if (!holds) throw std::invalid_argument(cure);
}

inline void require_harmonic(int l, int m, int lowest) {
  if (l >= lowest && l <= highest_degree && std::abs(m) <= l) return;
  throw std::invalid_argument(sentence("a shell cannot have l = ", l, " and m = ", m,
                                       "; choose l from ", lowest, " to ", highest_degree,
                                       ", and |m| <= l"));
}

inline const einstein::ScalarShell& checked(const einstein::ScalarShell& shell) {
  require(shell.hole_mass >= 0 && is_finite(shell.hole_mass + shell.radius) && shell.width > 0,
          "the shell needs a finite radius, a positive width, and a hole mass of at least 0");
  require(std::abs(shell.amplitude) <= 1, "the shell is too strong; keep |amplitude| within 1");
  require(shell.radius - 4 * shell.width >= 2 * shell.hole_mass * (1 - 1e-12),
          "the shell reaches the horizon or the centre; choose its radius at least 4 widths "
          "beyond twice the hole's mass");
  require(shell.radius <= 100 * shell.width,
          "the shell is too thin; choose a width of at least a hundredth of its radius");
  require(std::abs(shell.deformation) <= 10, "keep the shell's |deformation| within 10");
  if (shell.deformation != 0) require_harmonic(shell.l, shell.m, 0);
  return shell;
}

inline const einstein::WaveShell& checked(const einstein::WaveShell& wave, double hole_mass) {
  require_harmonic(wave.l, wave.m, 2);
  require(is_finite(wave.radius) && wave.width > 0,
          "a shell of waves needs a finite radius and a positive width");
  require(std::abs(wave.amplitude) <= 10, "the waves are too strong; keep |amplitude| within 10");
  require(wave.radius - 6 * wave.width >= 2 * hole_mass * (1 - 1e-12) - 1e-12 * wave.width,
          "the waves reach the horizon or the centre; choose their radius at least 6 widths "
          "beyond twice the hole's mass");
  require(wave.radius <= 100 * wave.width,
          "the shell of waves is too thin; choose a width of at least a hundredth of its radius");
  return wave;
}

inline einstein::Shells checked(einstein::Shells shells) {
  require(shells.waves.size() <= 16, "there may be at most 16 shells of waves");
  const double hole = shells.scalar.hole_mass;
  require(hole >= 0 && is_finite(hole), "the hole's mass must be finite, and at least 0");
  if (shells.scalar.amplitude != 0 || shells.waves.empty()) checked(shells.scalar);
  for (const einstein::WaveShell& wave : shells.waves) checked(wave, hole);
  return shells;
}

}  // namespace detail::shells
}  // namespace scriplus
