// The characteristic fields along dx, and the way back from them; see docs/host.md.
#pragma once

#include <span>

#include "scriplus/reduction/characteristics.hpp"

namespace scriplus::detail {

// In the variables p = P / W, q = Q + damping U and A, all wave fields have the same eigenvectors.
// With xi = dx + speed dt, a wave of light has (p, q, A) along xi, and a transverse one has any A
// and q = -p = m s^AB xi_A A_B / xi(psi). The characteristic fields are their amplitudes, scaled
// to be Q + damping U, P and A where the slice is spherical.
class Eigenvectors {
 public:
  explicit Eigenvectors(Reduction& reduction) : r_(reduction), speeds_(reduction) {
    const auto covector = [&](const Expr& speed) {
      Four<Expr> xi;
      for (int H = 0; H < 4; ++H) xi[H] = r_.x[H] + speed * r_.t[H];
      return xi;
    };
    const Four<Expr> out = covector(speeds_.outgoing), in = covector(speeds_.incoming),
                     across = covector(speeds_.transverse);
    for (int A = 0; A < 2; ++A) {
      outgoing_A_[A] = out[2 + A] / out[1];
      incoming_A_[A] = in[2 + A] / in[0];
      transverse_q_[A] = r_.frame.m * r_.frame.raise(across)[2 + A] / across[0];
    }
    // The last components follow from xi being null. Its own would be small differences.
    for (int A = 0; A < 2; ++A) {
      for (int B = 0; B < 2; ++B) {
        outgoing_p_ += r_.frame.m * r_.frame.s[A][B] * outgoing_A_[A] * outgoing_A_[B];
        incoming_q_ += r_.frame.m * r_.frame.s[A][B] * incoming_A_[A] * incoming_A_[B];
      }
    }
  }

  // At scri all speeds vanish but the outgoing one, which is then the sum of the two null ones.
  // What else couples the variables falls off like 1 / R.
  static std::vector<Expr> needed_at_scri(const Reduction& r) {
    return {-2 * r.frame.dot(r.t, r.x) / r.frame.dot(r.t, r.t), r.t[2] / r.t[1], r.t[3] / r.t[1]};
  }
  // From the limits of those.
  Eigenvectors(Reduction& reduction, std::span<const Expr> limits)
      : r_(reduction), speeds_(reduction) {
    speeds_.outgoing = limits[0];
    speeds_.incoming = speeds_.transverse = speeds_.of_U = 0;
    outgoing_A_ = {limits[1], limits[2]};
    at_scri_ = true;
  }

  // Each of these has the planes of a state.
  [[nodiscard]] std::vector<Expr> speeds() const {
    std::vector<Expr> result;
    for (const Variable& variable : r_.layout.variables) {
      result.insert(result.end(), variable.shape.planes, speed(variable));
    }
    return result;
  }

  [[nodiscard]] std::vector<Expr> fields_of(const std::vector<Expr>& variables) const {
    // Once A is eliminated, two equations remain for the amplitudes of light.
    const Expr out = dot(transverse_q_, outgoing_A_), in = dot(transverse_q_, incoming_A_);
    const Expr qq = 1 - out, qp = incoming_q_ - in, pq = outgoing_p_ + out, pp = 1 + in;
    const Expr scale = 1 / (qq * pp - qp * pq);
    return r_.planes([&](int f) {
      const Local v = field_of(r_, f, variables);
      const Complex q = v.Q + r_.damping * v.U - transverse_q(v.A);
      const Complex P = v.P + r_.W * transverse_q(v.A);
      Local c{v.U, scale * (qq * P - (r_.W * pq) * q), scale * (pp * q - (qp / r_.W) * P), {}};
      for (int A = 0; A < 2; ++A) c.A[A] = v.A[A] - of_light(A, c);
      return c;
    });
  }

  [[nodiscard]] std::vector<Expr> variables_of(const std::vector<Expr>& fields) const {
    return r_.planes([&](int f) {
      const Local c = field_of(r_, f, fields);
      return Local{c.U,
                   c.P + r_.W * (outgoing_p_ * c.Q - transverse_q(c.A)),
                   c.Q + (incoming_q_ / r_.W) * c.P + transverse_q(c.A) - r_.damping * c.U,
                   {c.A[0] + of_light(0, c), c.A[1] + of_light(1, c)}};
    });
  }

 private:
  using Pair = std::array<Expr, 2>;

  static Expr dot(const Pair& x, const Pair& y) { return x[0] * y[0] + x[1] * y[1]; }
  [[nodiscard]] Complex transverse_q(const std::array<Complex, 2>& A) const {
    return transverse_q_[0] * A[0] + transverse_q_[1] * A[1];
  }
  // What the two waves of light add to A.
  [[nodiscard]] Complex of_light(int A, const Local& c) const {
    return outgoing_A_[A] * c.Q + (incoming_A_[A] / r_.W) * c.P;
  }

  [[nodiscard]] Expr speed(const Variable& variable) const {
    if (r_.system.fields[variable.field].ordinary) {
      const Four<Expr> d_T = r_.frame.d_T();
      return at_scri_ ? Expr() : -Frame::contract(d_T, r_.x) / Frame::contract(d_T, r_.t);
    }
    switch (variable.role) {
      case Role::U: return speeds_.of_U;
      case Role::P: return speeds_.incoming;
      case Role::Q: return speeds_.outgoing;
      default: return speeds_.transverse;
    }
  }

  Reduction& r_;
  Speeds speeds_;
  Pair outgoing_A_, incoming_A_, transverse_q_;
  Expr outgoing_p_, incoming_q_;
  bool at_scri_ = false;
};

}  // namespace scriplus::detail
