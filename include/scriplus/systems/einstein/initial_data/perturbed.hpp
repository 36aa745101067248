// Numbers that carry their departure from a background, and their time derivative.
#pragma once

#include <cmath>
#include <concepts>

namespace scriplus::detail::initial_data {

template <class T>
struct LaneOf {
  using type = typename T::value_type;
};
template <std::floating_point T>
struct LaneOf<T> {
  using type = T;
};
// A number, or a pack of them at neighbouring radii.
template <class T>
concept Numbers = std::floating_point<typename LaneOf<T>::type>;

// base + change. The change is exact, not linearised, and is formed without cancellation. So a weak
// wave keeps its relative accuracy, also after a division by powers of Omega near scri.
template <Numbers Real>
struct Perturbed {
  Real base = 0, change = 0;

  [[nodiscard]] Real total() const { return base + change; }

  friend Perturbed operator-(Perturbed a) { return {-a.base, -a.change}; }
  friend Perturbed operator+(Perturbed a, Perturbed b) {
    return {a.base + b.base, a.change + b.change};
  }
  friend Perturbed operator-(Perturbed a, Perturbed b) { return a + -b; }
  friend Perturbed operator*(Perturbed a, Perturbed b) {
    return {a.base * b.base, a.base * b.change + a.change * b.total()};
  }
  friend Perturbed operator/(Perturbed a, Perturbed b) {
    const Real quotient = a.base / b.base;
    return {quotient, (a.change - quotient * b.change) / b.total()};
  }
  friend Perturbed sqrt(Perturbed a) {
    const Real root = std::sqrt(a.base);
    return {root, a.change / (root + std::sqrt(a.total()))};
  }

  // A plain number belongs to the background.
  friend Perturbed operator+(Real a, Perturbed b) { return {a + b.base, b.change}; }
  friend Perturbed operator*(Real a, Perturbed b) { return {a * b.base, a * b.change}; }
  friend Perturbed operator*(Perturbed a, Real b) { return b * a; }
  friend Perturbed operator/(Perturbed a, Real b) { return 1 / b * a; }
};

// A number and its time derivative.
template <class T>
struct Moving {
  T value{}, rate{};

  friend Moving operator-(Moving a) { return {-a.value, -a.rate}; }
  friend Moving operator+(Moving a, Moving b) { return {a.value + b.value, a.rate + b.rate}; }
  friend Moving operator-(Moving a, Moving b) { return a + -b; }
  friend Moving operator*(std::floating_point auto a, Moving b) {
    return {a * b.value, a * b.rate};
  }
  friend Moving operator*(Moving a, Moving b) {
    return {a.value * b.value, a.rate * b.value + a.value * b.rate};
  }
  friend Moving operator/(Moving a, Moving b) {
    const T quotient = a.value / b.value;
    return {quotient, (a.rate - quotient * b.rate) / b.value};
  }
  friend Moving sqrt(Moving a) {
    const T root = sqrt(a.value);
    return {root, a.rate / (root + root)};
  }
};

}  // namespace scriplus::detail::initial_data
