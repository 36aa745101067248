// Tensors at one point, on Cartesian axes. The index 0 is time, and 1 to 3 are space. A number is a
// double, or a SIMD pack that holds one double for each of several radii.
#pragma once

#include <array>
#include <concepts>
#include <utility>

namespace matching {

template <class T>
concept Number = requires(T x) {
  { 0.5 * x + x } -> std::convertible_to<T>;
};

template <class T>
using Four = std::array<T, 4>;

// A loop that is always unrolled, so that its arrays can live in registers.
template <int Count>
void unrolled(std::invocable<int> auto&& body) {
  [&]<int... K>(std::integer_sequence<int, K...>) {
    (body(K), ...);
  }(std::make_integer_sequence<int, Count>());
}

// Sums over one or two indices of space, and of space-time.
auto sum3(const std::invocable<int> auto& term) { return term(1) + term(2) + term(3); }
auto sum4(const std::invocable<int> auto& term) { return term(0) + term(1) + term(2) + term(3); }
auto sum3(const std::invocable<int, int> auto& term) {
  return sum3([&](int i) { return sum3([&](int j) { return term(i, j); }); });
}
auto sum4(const std::invocable<int, int> auto& term) {
  return sum4([&](int a) { return sum4([&](int b) { return term(a, b); }); });
}

auto four(const std::invocable<int> auto& component) {
  return std::array{component(0), component(1), component(2), component(3)};
}

template <Number T>
T dot(const Four<T>& v, const Four<T>& w) {
  return sum4([&](int a) { return v[a] * w[a]; });
}

// Where a symmetric tensor stores each component, and the indices of each stored one.
inline constexpr int slot[4][4] = {{0, 1, 2, 3}, {1, 4, 5, 6}, {2, 5, 7, 8}, {3, 6, 8, 9}};
inline constexpr int first_index[10] = {0, 0, 0, 0, 1, 1, 1, 2, 2, 3};
inline constexpr int second_index[10] = {0, 1, 2, 3, 1, 2, 3, 2, 3, 3};

template <Number T>
struct Symmetric : std::array<T, 10> {
  T& operator()(int a, int b) { return (*this)[slot[a][b]]; }
  const T& operator()(int a, int b) const { return (*this)[slot[a][b]]; }

  void set(const std::invocable<int, int> auto& component) {
    unrolled<10>([&](int k) { (*this)[k] = component(first_index[k], second_index[k]); });
  }

  // The contraction of one index.
  Four<T> operator*(const Four<T>& v) const {
    return four([&](int a) { return sum4([&](int b) { return (*this)(a, b) * v[b]; }); });
  }
};

// The evolved fields: g_ab, then Phi_iab for i = 1 to 3, then Pi_ab.
template <Number T>
struct Fields : std::array<Symmetric<T>, 5> {
  Symmetric<T>& g() { return (*this)[0]; }
  Symmetric<T>& Phi(int i) { return (*this)[i]; }
  Symmetric<T>& Pi() { return (*this)[4]; }
  const Symmetric<T>& g() const { return (*this)[0]; }
  const Symmetric<T>& Phi(int i) const { return (*this)[i]; }
  const Symmetric<T>& Pi() const { return (*this)[4]; }
  const T& g(int a, int b) const { return g()(a, b); }
  const T& Phi(int i, int a, int b) const { return Phi(i)(a, b); }
  const T& Pi(int a, int b) const { return Pi()(a, b); }
};

}  // namespace matching
