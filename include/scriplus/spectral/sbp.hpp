// Summation-by-parts finite differences with a diagonal norm, on a grid of unit spacing.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "scriplus/spectral/banded.hpp"

namespace scriplus::detail {

// D = H^-1 Q with Q + Q^T = diag(-1, 0, ..., 0, 1). It has the given order inside, and half of that
// in the rows near each end.
class SummationByParts {
 public:
  SummationByParts(int order, int points) : table_(table(order)), points_(points) {}

  static int fewest_points(int order) { return order == 2 ? 3 : 2 * order; }

  [[nodiscard]] long double norm(int i) const {
    const int depth = std::min(i, points_ - 1 - i);
    return depth < closure() ? table_.norm[depth] : 1;
  }

  [[nodiscard]] Stencil derivative(int i) const {
    int from = std::max(i - reach(), 0);
    int to = std::min(i + reach() + 1, points_);
    if (i < closure()) {
      from = 0;
      to = std::max(to, closure());
    } else if (i >= points_ - closure()) {
      from = std::min(from, points_ - closure());
      to = points_;
    }
    Stencil row{from, {}};
    for (int j = from; j < to; ++j) row.weights.push_back(q(i, j) / norm(i));
    return row;
  }

  // Kreiss-Oliger dissipation, -H^-1 S^T S, where S is the difference of order k = reach + 2 over
  // 2^k. Its error is of order 2k - 1 inside and k - 1 at the ends. That is one more than D has
  // there, because the fields that stand still at scri do not carry an error away from it.
  [[nodiscard]] Stencil dissipation(int i) const {
    const int k = std::min(reach() + 2, points_ - 1);
    std::vector<long double> difference{std::ldexp(1.0L, -k)};
    for (int j = 1; j <= k; ++j) difference.push_back(-difference.back() * (k + 1 - j) / j);

    const int first = std::max(i - k, 0);
    const int last = std::min(i, points_ - 1 - k);
    Stencil row{first, std::vector<long double>(last - first + k + 1)};
    for (int start = first; start <= last; ++start) {
      for (int j = 0; j <= k; ++j) {
        row.weights[start - first + j] -= difference[i - start] * difference[j] / norm(i);
      }
    }
    return row;
  }

 private:
  struct Table {
    std::vector<long double> stencil;  // the centred difference, to the right of its centre
    std::vector<long double> norm;     // H near the lower end
    std::vector<long double> corner;   // Q there, above its diagonal, row by row
  };

  // These solve D x^k = k x^(k-1), k <= order / 2, exactly. Order 6 leaves the last entry free;
  // 7/10 is close to the least of both the boundary error and the spectral radius.
  static Table table(int order) {
    if (order == 2) return {.stencil = {1.0L / 2}, .norm = {1.0L / 2}, .corner = {}};
    if (order == 4) {
      return {.stencil = {2.0L / 3, -1.0L / 12},
              .norm = {17.0L / 48, 59.0L / 48, 43.0L / 48, 49.0L / 48},
              .corner = {59.0L / 96, -1.0L / 12, -1.0L / 32, 59.0L / 96, 0, 59.0L / 96}};
    }
    return {.stencil = {3.0L / 4, -3.0L / 20, 1.0L / 60},
            .norm = {13649.0L / 43200, 12013.0L / 8640, 2711.0L / 4320, 5359.0L / 4320,
                     7877.0L / 8640, 43801.0L / 43200},
            .corner = {10387.0L / 16200, -10271.0L / 259200, -2159.0L / 14400, 395.0L / 10368,
                       1333.0L / 129600, 3341.0L / 8640, 19973.0L / 51840, -199.0L / 1728,
                       -1351.0L / 86400, 4601.0L / 12960, 191.0L / 17280, -821.0L / 43200,
                       16399.0L / 25920, -15287.0L / 259200, 7.0L / 10}};
  }

  [[nodiscard]] int reach() const { return static_cast<int>(table_.stencil.size()); }
  [[nodiscard]] int closure() const { return static_cast<int>(table_.norm.size()); }

  [[nodiscard]] long double q(int i, int j) const {
    const int last = points_ - 1;
    if (i == j) return (i == last ? 0.5L : 0) - (i == 0 ? 0.5L : 0);
    const int sign = i < j ? 1 : -1;
    const int low = std::min(i, j);
    const int high = std::max(i, j);
    if (high < closure()) return sign * corner(low, high);
    if (last - low < closure()) return sign * corner(last - high, last - low);
    return high - low <= reach() ? sign * table_.stencil[high - low - 1] : 0;
  }

  [[nodiscard]] long double corner(int i, int j) const {
    return table_.corner[i * closure() - i * (i + 1) / 2 + j - i - 1];
  }

  Table table_;
  int points_;
};

}  // namespace scriplus::detail
