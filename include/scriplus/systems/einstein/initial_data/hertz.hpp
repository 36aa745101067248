// Linear waves on Kerr of mass 1, in the radiation gauges of Chrzanowski, Cohen and Kegeles: any
// solution of Teukolsky's equation, the Hertz potential, gives a solution of Einstein's.
//
// The notation is that of Geroch, Held and Penrose. Components are on the coordinates (t, R, theta,
// phi) of einstein::slices, and a potential leaves out its factor exp(i m phi).
#pragma once

#include <numbers>

#include "scriplus/geometry/frame.hpp"
#include "scriplus/systems/einstein/initial_data/taylor.hpp"
#include "scriplus/systems/einstein/initial_data/waves.hpp"
#include "scriplus/systems/einstein/kerr_limits.hpp"

namespace scriplus::detail::initial_data {

// A point of the slice t = 0, with the ingoing Kerr coordinates v and phi + turn.
struct KerrEvent {
  Taylor t, R, theta, sin, cos, v, turn;
  long double a;

  KerrEvent(const einstein::KerrBackground& kerr, long double radius, long double polar)
      : t(Taylor::variable(Taylor::time, 0)),
        R(Taylor::variable(Taylor::radius, radius)),
        theta(Taylor::variable(Taylor::polar, polar)),
        v(t + advanced_time(R)),
        a(kerr.spin) {
    const long double s = std::sin(polar), c = std::cos(polar);
    sin = theta.composed({s, c, -s, -c});
    cos = theta.composed({c, -s, -c, s});
    if (a == 0) return;
    const long double length = std::hypot(a, static_cast<long double>(kerr.blend));
    turn = (a / (R * R + length * length)).up_to(2).integral(Taylor::radius) -
           a / length * std::atan2(length, radius);
  }

  [[nodiscard]] Taylor zeta() const { return R - Taylor::Complex(0, a) * cos; }
};

// Kinnersley's tetrad, boosted by Delta so that it is regular on the future horizon.
class PrincipalTetrad {
 public:
  explicit PrincipalTetrad(const KerrEvent& e, int m) : order_(m) {
    const long double a = e.a, root_half = 1 / std::numbers::sqrt2_v<long double>;
    const Taylor R = e.R.up_to(2), sin = e.sin.up_to(2), zeta = e.zeta().up_to(2);
    const Taylor i(Taylor::Complex(0, 1)), over_zeta = 1.0L / zeta;
    const Taylor ring = R * R + a * a, Delta = ring - 2 * R, Sigma = zeta * conj(zeta);
    const Taylor over_Sigma = over_zeta * conj(over_zeta), scale = root_half * conj(over_zeta);

    // From the ingoing coordinates to those of the slices.
    const Taylor v_R = e.v.derivative(Taylor::radius), turn_R = e.turn.derivative(Taylor::radius);
    const auto direction = [&](const Four<Taylor>& up, const Four<Taylor>& down) {
      return Direction{{up[0] - v_R * up[1], up[1], up[2], up[3] - turn_R * up[1]},
                       {down[0], down[1] + v_R * down[0] + turn_R * down[3], down[2], down[3]}};
    };
    const Taylor none, drag = a * sin * sin, half = 0.5L * over_Sigma;
    l_ = direction({2 * ring, Delta, none, 2 * a}, {-Delta, 2 * Sigma, none, Delta * drag});
    n_ = direction({none, -half, none, none}, {-half, none, none, half * drag});
    m_ = direction({scale * i * a * sin, none, scale, scale * i / sin},
                   {-scale * i * a * sin, none, scale * Sigma, scale * i * ring * sin});

    const Taylor pi = root_half * a * i * sin * over_zeta * over_zeta, mu = -half * over_zeta;
    own_ = {.rho = -Delta * over_zeta,
            .tau = -root_half * a * i * sin * over_Sigma,
            .epsilon = R - 1.0L,
            .beta = 0.5L * scale * e.cos / sin};
    primed_ = {.rho = -mu, .tau = -pi, .epsilon = -mu, .beta = conj(own_.beta) - pi};
    Psi2_ = -over_zeta * over_zeta * over_zeta;
  }

  // With l and n exchanged. The gauge of `metric` then suits outgoing waves, and not ingoing ones.
  [[nodiscard]] PrincipalTetrad reversed() const {
    const auto conjugate = [](const Connection& c) {
      return Connection{conj(c.rho), conj(c.tau), conj(c.epsilon), conj(c.beta)};
    };
    PrincipalTetrad result = *this;
    std::swap(result.l_, result.n_);
    result.own_ = conjugate(primed_), result.primed_ = conjugate(own_), result.Psi2_ = conj(Psi2_);
    return result;
  }

  // Kerr's own metric, and its inverse.
  [[nodiscard]] FourByFour<Taylor> background() const { return completeness(&Direction::down); }
  [[nodiscard]] FourByFour<Taylor> inverse() const { return completeness(&Direction::up); }

  // Teukolsky's operator on a potential, which has the type {-4, 0}.
  [[nodiscard]] Taylor teukolsky(const Taylor& Psi) const {
    const auto [X, Y] = first_derivatives(Psi);
    return thorn_prime(X, -3, 1) - conj(primed_.rho) * X - eth_prime(Y, -3, -1) +
           conj(own_.tau) * Y - 3 * Psi2_ * Psi;
  }

  // The solution that has the value and the rate of Psi on the slice.
  [[nodiscard]] Taylor continued(Taylor Psi) const {
    const Taylor t = Taylor::variable(Taylor::time, 0);
    const Taylor inertia = teukolsky(0.5L * t * t);
    for (int power = 2; power <= monomials::highest; ++power) {
      Psi = Psi - (teukolsky(Psi) / inertia).integral(Taylor::time).integral(Taylor::time);
    }
    return Psi;
  }

  // The change of the metric is this plus its complex conjugate.
  [[nodiscard]] FourByFour<Taylor> metric(const Taylor& Psi) const {
    const auto [X, Y] = first_derivatives(Psi);
    const Taylor ll = own_.tau * Y - eth(Y, -3, -1), mm = own_.rho * X - thorn(X, -3, 1);
    const Taylor lm = 0.5L * (thorn(Y, -3, -1) + (conj(own_.rho) - own_.rho) * Y + eth(X, -3, 1) +
                              (conj(primed_.tau) - own_.tau) * X);
    FourByFour<Taylor> h;
    for (int a = 0; a < 4; ++a) {
      const Taylor along_l = ll * l_.down[a] + lm * m_.down[a];
      const Taylor along_m = lm * l_.down[a] + mm * m_.down[a];
      for (int b = a; b < 4; ++b) h[a][b] = h[b][a] = along_l * l_.down[b] + along_m * m_.down[b];
    }
    return h;
  }

 private:
  struct Direction {
    Four<Taylor> up, down;
  };
  struct Connection {
    Taylor rho, tau, epsilon, beta;
  };

  [[nodiscard]] FourByFour<Taylor> completeness(Four<Taylor> Direction::* side) const {
    FourByFour<Taylor> half, g;
    for (int a = 0; a < 4; ++a) {
      for (int b = 0; b < 4; ++b) {
        half[a][b] =
            (m_.*side)[a].up_to(1) * conj((m_.*side)[b]) - (l_.*side)[a].up_to(1) * (n_.*side)[b];
      }
    }
    for (int a = 0; a < 4; ++a) {
      for (int b = 0; b < 4; ++b) g[a][b] = half[a][b] + half[b][a];
    }
    return g;
  }

  [[nodiscard]] std::pair<Taylor, Taylor> first_derivatives(const Taylor& Psi) const {
    return {thorn(Psi, -4, 0) + 3 * own_.rho * Psi, eth(Psi, -4, 0) + 3 * own_.tau * Psi};
  }

  [[nodiscard]] Taylor along(const Four<Taylor>& vector, const Taylor& f) const {
    Taylor sum = Taylor::Complex(0, order_) * vector[3] * f;
    for (int axis = 0; axis < 3; ++axis) sum = sum + vector[axis] * f.derivative(axis);
    return sum;
  }

  // On a quantity of the type {p, q}.
  [[nodiscard]] Taylor thorn(const Taylor& f, int p, int q) const {
    return along(l_.up, f) - (p * own_.epsilon + q * conj(own_.epsilon)) * f;
  }
  [[nodiscard]] Taylor thorn_prime(const Taylor& f, int p, int q) const {
    return along(n_.up, f) + (p * primed_.epsilon + q * conj(primed_.epsilon)) * f;
  }
  [[nodiscard]] Taylor eth(const Taylor& f, int p, int q) const {
    return along(m_.up, f) - (p * own_.beta - q * conj(primed_.beta)) * f;
  }
  [[nodiscard]] Taylor eth_prime(const Taylor& f, int p, int q) const {
    Four<Taylor> m_bar;
    for (int a = 0; a < 4; ++a) m_bar[a] = conj(m_.up[a]);
    return along(m_bar, f) + (p * primed_.beta - q * conj(own_.beta)) * f;
  }

  int order_;
  Direction l_, n_, m_;
  Connection own_, primed_;
  Taylor Psi2_;
};

}  // namespace scriplus::detail::initial_data
