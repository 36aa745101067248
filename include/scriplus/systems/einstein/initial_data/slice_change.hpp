// What a linear change of Kerr's metric does to the free data of the constraint solver. The symbols
// are those of docs/initial-data.md.
#pragma once

#include "scriplus/systems/einstein/initial_data/dyad_tensors.hpp"
#include "scriplus/systems/einstein/initial_data/hertz.hpp"

namespace scriplus::detail::initial_data {

// Amplitudes of exp(i m phi), with components on the dyad.
struct SliceChange {
  using Complex = Taylor::Complex;
  dyad::Matrix<Complex> h;
  dyad::Vector<Complex> c, b, p;
  Complex P, gap, drift;
};

// A number of the background, and the amplitude of its change to first order.
struct Linear {
  long double base = 0;
  Taylor::Complex change = 0;

  friend Linear operator-(Linear a) { return {-a.base, -a.change}; }
  friend Linear operator+(Linear a, Linear b) { return {a.base + b.base, a.change + b.change}; }
  friend Linear operator-(Linear a, Linear b) { return {a.base - b.base, a.change - b.change}; }
  friend Linear operator*(Linear a, Linear b) {
    return {a.base * b.base, a.base * b.change + a.change * b.base};
  }
  friend Linear operator/(Linear a, Linear b) {
    return {a.base / b.base, (a.change - a.base / b.base * b.change) / b.base};
  }
  friend Linear sqrt(Linear a) { return {std::sqrt(a.base), a.change / (2 * std::sqrt(a.base))}; }
};

inline SliceChange slice_change(const KerrEvent& event, const PrincipalTetrad& tetrad,
                                const FourByFour<Taylor>& change, int m) {
  using namespace dyad;
  const FourByFour<Taylor> kerr = tetrad.background(), kerr_up = tetrad.inverse();
  const auto g = [&](int a, int b) {
    return Linear{kerr[a][b].value().real(), change[a][b].value()};
  };
  const auto d_g = [&](int c, int a, int b) {
    if (c == 3) return Linear{0, Taylor::Complex(0, m) * change[a][b].value()};
    return Linear{kerr[a][b].slope(c).real(), change[a][b].slope(c)};
  };
  const auto over_four = [](auto term) { return term(0) + term(1) + term(2) + term(3); };
  // The rows t and R of the inverse metric, and of the Christoffel symbols.
  const auto up = vector([&](int a) {
    const auto base = [&](int c, int d) { return kerr_up[c][d].value().real(); };
    Four<Linear> row;
    for (int b = 0; b < 4; ++b) {
      row[b] = {base(a, b), -over_four([&](int c) {
                  return over_four([&](int d) { return base(a, c) * base(b, d) * g(c, d).change; });
                })};
    }
    return row;
  });
  const auto christoffel = [&](int a, int b, int c) {
    return Linear{0.5L} * over_four([&](int d) {
             return up[a][d] * (d_g(b, d, c) + d_g(c, d, b) - d_g(d, b, c));
           });
  };

  // The normal of the slice is -lapse dt, and that of the sphere within it spacing (dR - tilt dt).
  const Linear one{1}, R{event.R.value().real()};
  const Linear lapse = sqrt(Linear{-1} / up[0][0]), tilt = up[0][1] / up[0][0];
  const Linear spacing = one / sqrt(up[1][1] - tilt * up[0][1]);
  const Vector<Linear> dyad_length{one, {event.sin.value().real()}};
  const auto on_dyad = [&](auto tensor) {
    return matrix([&](int a, int b) {
      return tensor(2 + a, 2 + b) / (R * R * dyad_length[a] * dyad_length[b]);
    });
  };
  const Matrix<Linear> h = on_dyad(g);
  const Matrix<Linear> h_up = inverse(h);
  const Linear of_t = trace(h_up, on_dyad([&](int a, int b) { return christoffel(0, a, b); }));
  const Linear of_R = trace(h_up, on_dyad([&](int a, int b) { return christoffel(1, a, b); }));
  const Linear P = lapse * of_t, H = spacing * (tilt * of_t - of_R);
  const auto shift = [&](int along) {
    const auto mixed = vector([&](int a) { return g(along, 2 + a) / (R * dyad_length[a]); });
    return vector([&](int a) { return contract(h_up[a], mixed).change; });
  };
  // The square of the time vector's part in the plane is -(alpha + f) (alpha - f). Its change
  // matters far out alone, where alpha - f is 2 alpha.
  const auto turning = vector([&](int a) { return g(0, 2 + a) / (R * dyad_length[a]); });
  const Linear square = g(0, 0) - contract(turning, times(h_up, turning));
  const auto twist = [&](int a) {
    return lapse * spacing / dyad_length[a] * over_four([&](int c) {
             return (up[1][c] - tilt * up[0][c]) * christoffel(0, c, 2 + a);
           });
  };
  return {.h = matrix([&](int a, int c) { return h[a][c].change; }),
          .c = shift(0),
          .b = shift(1),
          .p = vector([&](int a) { return twist(a).change; }),
          .P = P.change,
          .gap = (R * R * (P - H)).change,
          .drift = -square.change / (2 * lapse.base)};
}

}  // namespace scriplus::detail::initial_data
