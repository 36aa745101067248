// Index notation for tensors on the unit sphere, by their components on its orthonormal dyad.
#pragma once

#include <array>
#include <complex>
#include <concepts>

namespace scriplus::detail::dyad {

template <class T>
using Vector = std::array<T, 2>;
template <class T>
using Matrix = Vector<Vector<T>>;

// The tensor whose components are f(a), or f(a, b).
constexpr auto vector(std::invocable<int> auto f) { return Vector<decltype(f(0))>{f(0), f(1)}; }
constexpr auto matrix(std::invocable<int, int> auto f) {
  return vector([&](int a) { return vector([&](int b) { return f(a, b); }); });
}

// The sum over one index or two.
constexpr auto sum(std::invocable<int> auto f) { return f(0) + f(1); }
constexpr auto sum(std::invocable<int, int> auto f) {
  return f(0, 0) + f(0, 1) + f(1, 0) + f(1, 1);
}

template <class S, class T>
constexpr auto contract(const Vector<S>& u, const Vector<T>& v) {
  return sum([&](int a) { return u[a] * v[a]; });
}
template <class S, class T>
constexpr auto times(const Matrix<S>& m, const Vector<T>& v) {
  return vector([&](int a) { return contract(m[a], v); });
}
// With the inverse metric `up`.
template <class S, class T>
constexpr auto trace(const Matrix<S>& up, const Matrix<T>& t) {
  return sum([&](int a) { return contract(up[a], t[a]); });
}

template <class T>
constexpr T determinant(const Matrix<T>& m) {
  return m[0][0] * m[1][1] - m[0][1] * m[1][0];
}
template <class T>
constexpr Matrix<T> inverse(const Matrix<T>& m) {
  const T size = determinant(m);
  return {{{m[1][1] / size, -m[0][1] / size}, {-m[1][0] / size, m[0][0] / size}}};
}

// The connection of a metric h less the unit sphere's, from D_c h_ab. Its upper index comes first.
template <class T>
constexpr Vector<Matrix<T>> christoffel(const Matrix<T>& h_up, const Vector<Matrix<T>>& Dh) {
  return vector([&](int d) {
    return matrix([&](int a, int b) {
      return sum([&](int c) { return h_up[d][c] * (Dh[a][c][b] + Dh[b][c][a] - Dh[c][a][b]); }) / 2;
    });
  });
}

// From the complex numbers v1 + i v2, and T11 + i T12 of the trace-free part of a tensor.
template <std::floating_point Real>
Vector<Real> components(std::complex<Real> v) {
  return {v.real(), v.imag()};
}
template <std::floating_point Real>
Matrix<Real> symmetric(std::complex<Real> t, Real half_trace = 0) {
  return {{{half_trace + t.real(), t.imag()}, {t.imag(), half_trace - t.real()}}};
}

// D_a f, from eth f and ethbar f.
template <std::floating_point Real>
std::complex<Real> derivative(int a, std::complex<Real> eth, std::complex<Real> ethbar) {
  const std::complex<Real> half = (a == 0 ? eth + ethbar : eth - ethbar) / Real(2);
  return a == 0 ? half : std::complex<Real>(half.imag(), -half.real());
}
// D_a v_b.
template <std::floating_point Real>
Matrix<Real> gradient(std::complex<Real> eth, std::complex<Real> ethbar) {
  return vector([&](int a) { return components(derivative(a, eth, ethbar)); });
}

}  // namespace scriplus::detail::dyad
