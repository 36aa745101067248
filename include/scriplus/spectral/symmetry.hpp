// The symmetries about the polar axis under which each real harmonic stays or changes sign. A field
// has such a symmetry exactly if the coefficients that would change sign are zero.
#pragma once

#include <array>
#include <bitset>
#include <cstdlib>
#include <numeric>

#include "scriplus/spectral/harmonics.hpp"

namespace scriplus::detail {

// A motion of the sphere is a sum of these: phi to -phi, theta to pi - theta, and a turn by half of
// the period in phi.
inline constexpr int in_meridian = 1, in_equator = 2, by_half_period = 4, motions = 8;
using Motions = std::bitset<motions>;

constexpr bool holds(int motion, int part) { return (motion & part) != 0; }
constexpr bool reverses_orientation(int motion) {
  return holds(motion, in_meridian) != holds(motion, in_equator);
}

struct Symmetry {
  int period = 1;       // every m is a multiple of it, so 0 leaves m = 0 alone
  Motions under{};      // the motions that change nothing, beside turns by whole periods
  bool single = false;  // whether |m| is the period itself, as only linear equations allow

  bool operator==(const Symmetry&) const = default;

  // `part` is 0 for a coefficient E and 1 for B.
  [[nodiscard]] bool changes_sign(int motion, int l, int m, int part) const {
    int signs = reverses_orientation(motion) ? part : 0;
    if (holds(motion, in_meridian) && m < 0) ++signs;
    if (holds(motion, in_equator)) signs += l + m;
    if (holds(motion, by_half_period)) signs += m / period;
    return signs % 2 != 0;
  }
  [[nodiscard]] bool allows(int l, int m, int part) const {
    if (period == 0 ? m != 0 : m % period != 0 || (single && std::abs(m) != period)) return false;
    for (int motion = 1; motion < motions; ++motion) {
      if (under[motion] && changes_sign(motion, l, m, part)) return false;
    }
    return true;
  }

  // Whether one of its motions holds this part.
  [[nodiscard]] bool has(int part) const {
    for (int motion = 1; motion < motions; ++motion) {
      if (under[motion] && holds(motion, part)) return true;
    }
    return false;
  }
  // The reflection that takes each ring into itself, or 0.
  [[nodiscard]] int mirror() const {
    if (under[in_meridian + by_half_period]) return in_meridian + by_half_period;
    return under[in_meridian] ? in_meridian : 0;
  }
};

// What a set of equations keeps.
struct Invariance {
  Motions under{};  // where the period is a whole turn
  bool axisymmetric = false, spherical = false;
  bool linear = false;  // and without a source
};

// Which harmonics a set of fields holds, as far as its symmetries depend on that.
class Occupation {
 public:
  void add(int l, int m, int part) { of_order_[std::abs(m)].set(kind(l, m, part)); }
  [[nodiscard]] bool has_like(int l, int m, int part) const {
    return of_order_[std::abs(m)][kind(l, m, part)];
  }

  // The largest that the fields have and the equations keep.
  [[nodiscard]] Symmetry symmetry(const Invariance& kept) const {
    Symmetry found{.period = 0};
    int highest = 0, orders = 0;
    for (int m = 0; m <= max_degree; ++m) {
      if (of_order_[m].any()) found.period = std::gcd(found.period, m), highest = m, ++orders;
    }
    found.single = kept.axisymmetric && kept.linear && orders == 1 && highest > 0;
    if (!kept.axisymmetric) {
      found.period = found.period % 2 == 0 && kept.under[by_half_period] ? 2 : 1;
    }
    const bool may_turn = kept.axisymmetric ? found.period > 0 : found.period == 1;
    for (int motion = 1; motion < (may_turn ? motions : by_half_period); ++motion) {
      found.under[motion] = kept.under[motion] && !changes(found, motion, highest);
    }
    return found;
  }

 private:
  static int kind(int l, int m, int part) { return 4 * (l % 2) + (m < 0 ? 2 : 0) + part; }

  [[nodiscard]] bool changes(const Symmetry& symmetry, int motion, int highest) const {
    for (int m = -highest; m <= highest; ++m) {
      for (int k = 0; k < 4; ++k) {
        const int l = k / 2, part = k % 2;
        if (has_like(l, m, part) && symmetry.changes_sign(motion, l, m, part)) return true;
      }
    }
    return false;
  }

  std::array<std::bitset<8>, max_degree + 1> of_order_{};
};

}  // namespace scriplus::detail
