// The first-order reduction of a system, rescaled and on hyperboloidal slices; see
// docs/equations.md.
#pragma once

#include <vector>

#include "scriplus/equations/field.hpp"
#include "scriplus/reduction/layout.hpp"

namespace scriplus::detail {

// The vector along which A_A is evolved. The paper's d_T is spacelike inside a horizon, where the
// system then has no symmetrizer; it is here so that the checks can show that.
enum class Transport { timelike, along_T };

class Reduction {
 public:
  Traced& system;
  Graph& graph;
  Scope scope;
  Layout layout;

  // All in terms of the first-order variables and of the radius r, which is R or the areal radius.
  Expr W, damping;
  Expr dx_dr;
  Frame frame;
  Four<Expr> r, t, x;     // the frame's derivatives of these coordinates
  Expr a = 0.5, b = 0.5;  // A_A is evolved along a psi + b psib

  constexpr explicit Reduction(Traced& traced, Transport transport = Transport::timelike)
      : system(traced),
        graph(traced.graph),
        scope(traced),
        layout(traced),
        W(graph, traced.weight),
        damping(leaf(graph, {Sort::parameter, damping_parameter})),
        fields_(traced.fields.size()) {
    auto d_r = partial(graph, {Sort::radius});
    dW_ = d_r(W), ddW_ = d_r(dW_), d_inverse_W_ = d_r(1 / W);
    for (int f = 0; f < fields(); ++f) declare(f);
    set_radius();
    Metric metric = scope.metric();
    for (Expr* member : members(metric)) *member = translate(*member);
    frame = Frame(metric);
    set_slices();
    if (transport == Transport::along_T) transport_along_T();
  }
  Reduction(const Reduction&) = delete;
  Reduction& operator=(const Reduction&) = delete;

  [[nodiscard]] constexpr int fields() const { return system.fields.size(); }
  [[nodiscard]] constexpr const Local& values(int f) const { return fields_[f].value; }
  // d_x, and the gradient of U on the sphere.
  [[nodiscard]] constexpr const Local& slopes(int f) const { return fields_[f].slope; }
  [[nodiscard]] constexpr const std::array<Complex, 2>& angular(int f) const {
    return fields_[f].grad_U;
  }

  // An expression in the fields and their derivatives, rewritten in the variables.
  constexpr Expr translate(const Expr& expression) {
    Translation rule{*this};
    const Dependence sorts = on_fields | (system.areal ? on(Sort::radius) : 0);
    return {graph, substitute(graph, expression.in(graph), sorts, translated_, rule)};
  }

  // The derivative of U along frame vector I, given d_t U.
  constexpr Complex along(int I, int f, const Complex& U_t) {
    const Complex derivative = t[I] * U_t + x[I] * slopes(f).U;
    return I < 2 ? derivative : derivative + angular(f)[I - 2];
  }

  // The same as the variables hold it. An ordinary field has U alone, so there it is computed.
  constexpr Complex held(int I, int f) {
    if (system.fields[f].ordinary) return along(I, f, rates(f).U);
    const Local& v = values(f);
    return I == 0 ? (1 / W) * v.P : I == 1 ? v.Q : v.A[I - 2];
  }

  // psi(Q), but for the Laplacian of U and the damping.
  constexpr Complex forcing(int f) { return turning(0, 1, f) + sources(f); }

  constexpr const Local& rates(int f) {
    if (!fields_[f].solved) {
      fields_[f].rate = system.fields[f].ordinary ? ordinary_rate(f) : wave_rates(f);
      fields_[f].solved = true;
    }
    return fields_[f].rate;
  }

  // One function of each field's index, as the planes of a state.
  template <class Function>
  constexpr std::vector<Expr> planes(Function of_field) {
    std::vector<Expr> result(layout.planes());
    for (int f = 0; f < fields(); ++f) pack(system, layout, f, of_field(f), result.data());
    return result;
  }
  constexpr std::vector<Expr> rates() {
    return planes([&](int f) { return rates(f); });
  }

  // The component along the vector that transports A_A, from those along psi and psib.
  template <class T>
  [[nodiscard]] constexpr T mean(const T& along_psi, const T& along_psib) const {
    return (a - b).is_zero() ? a * (along_psi + along_psib) : a * along_psi + b * along_psib;
  }

  // A quantity where all fields vanish.
  constexpr Expr on_background(const Expr& quantity) {
    auto nothing = [](Symbol) { return Expr(); };
    return {graph, substitute(graph, quantity.in(graph), on_grid, background_, nothing)};
  }

 private:
  struct Translation {
    Reduction& reduction;
    constexpr Expr operator()(Symbol symbol) const { return reduction.of_symbol(symbol); }
  };

  struct PerField {
    Local value, slope, rate;
    std::array<Complex, 2> grad_U;
    std::array<Complex, 2> grad_mean;  // of a P / W + b (Q + damping U)
    Complex trace, plus, cross;        // d_1 A_1 + d_2 A_2, d_1 A_1 - d_2 A_2, d_1 A_2 + d_2 A_1
    bool solved = false;
  };

  constexpr Part part(int f, Role role, const Expr& weight, Act act = Act::value) {
    return {layout.shape(f, role), act, weight.in(graph)};
  }
  constexpr Complex channel(int spin, int planes, std::initializer_list<Part> parts) {
    return symbols_of(graph, Sort::slope, layout.add_channel(spin, planes, parts));
  }
  // Of a weighted sum of variables of spin s.
  constexpr std::array<Complex, 2> gradient(int s, std::same_as<Part> auto... sum) {
    const Complex up = channel(s + 1, 2, {Part{sum.of, Act::eth, sum.weight}...});
    if (s == 0) return from_ladder(s, up, {});
    return from_ladder(s, up, channel(s - 1, 2, {Part{sum.of, Act::ethbar, sum.weight}...}));
  }

  constexpr void declare(int f) {
    PerField& field = fields_[f];
    const int s = system.fields[f].spin;
    field.value = unpack(system, layout, f, [&](int k) { return leaf(graph, {Sort::state, k}); });
    field.slope = unpack(system, layout, f, [&](int k) { return leaf(graph, {Sort::slope, k}); });
    field.grad_U = gradient(s, part(f, Role::U, 1));
    if (system.fields[f].ordinary) return;
    field.grad_mean =
        gradient(s, part(f, Role::P, a / W), part(f, Role::Q, b), part(f, Role::U, b * damping));
    const Complex raised = channel(s + 2, 2, {part(f, Role::up, 1, Act::eth)});
    const Complex lowered =
        s == 0 ? raised : channel(s - 2, 2, {part(f, Role::down, 1, Act::ethbar)});
    const auto [plus, cross] = from_ladder(s, raised, lowered);
    field.plus = plus, field.cross = cross;
    field.trace =
        s == 0 ? channel(0, 1, {part(f, Role::up, 1, Act::ethbar)})
               : channel(s, 2,
                         {part(f, Role::up, 0.5, Act::ethbar), part(f, Role::down, 0.5, Act::eth)});
  }

  // Now a and b may hold the fields, so they cannot be summed before the transform.
  constexpr void transport_along_T() {
    a = frame.d_T()[0], b = frame.d_T()[1];
    for (int f = 0; f < fields(); ++f) {
      if (system.fields[f].ordinary) continue;
      const auto grad_p = gradient(system.fields[f].spin, part(f, Role::P, 1 / W));
      const auto grad_Q = gradient(system.fields[f].spin, part(f, Role::Q, 1));
      for (int A = 0; A < 2; ++A) {
        fields_[f].grad_mean[A] = a * grad_p[A] + b * (grad_Q[A] + damping * angular(f)[A]);
      }
    }
  }

  // R in terms of r. The areal radius must be linear in R, so that this needs no iteration.
  constexpr void set_radius() {
    R_ = scope.radius();
    coordinate_radius_ = system.areal ? scope.metric().Rc : R_;
    if (!system.areal) return;
    const Expr stretch = partial(graph, {Sort::radius})(coordinate_radius_);
    const Expr offset = without(graph, on(Sort::radius))(coordinate_radius_ - stretch * R_);
    const Expr fixed_stretch = without(graph, on(Sort::radius))(stretch);
    R_ = (R_ - translate(offset)) / translate(fixed_stretch);
  }

  constexpr void set_slices() {
    r = frame.R;
    if (system.areal) {
      // The fields are rescaled by W(r), so their derivatives hold those of r in turn.
      const Expr stretch = translate(partial(graph, {Sort::radius})(coordinate_radius_));
      Expr feedback = 1;
      for (Expr& component : r) component = stretch * component;
      for (int c = 0; c < system.owner.size(); ++c) {
        const Expr slope = translate(partial(graph, {Sort::field, c})(coordinate_radius_));
        if (slope.is_zero()) continue;
        const int f = system.owner[c];
        const int part = c - system.fields[f].first;
        for (int I = 0; I < 4; ++I) r[I] += slope * held(I, f)[part] / W;
        feedback -= slope * d_inverse_W_ * values(f).U[part];
      }
      for (Expr& component : r) component = component / feedback;
    }
    auto d_x = partial(graph, {Sort::coordinate});
    const Expr delay(graph, system.delay);
    dx_dr = 1 / d_x(Expr(graph, system.radius));
    const Expr height_slope = 1 + d_x(delay) * dx_dr;
    // psi(t) is nearly zero. Its background part depends on position alone, so it is evaluated once
    // and in higher precision, and nothing is left to cancel in the kernel.
    const Expr background = on_background(r[0]);
    t[0] = (1 - height_slope * background) - height_slope * (r[0] - background);
    t[1] = 1 - height_slope * r[1];
    for (int A = 0; A < 2; ++A) {
      const auto& tilt = frame.tilt[A];
      Derivative d_A(graph, on(Sort::direction),
                     [&](Symbol symbol) { return direction_derivative(graph, symbol, A); });
      t[2 + A] = tilt[0] * t[0] + tilt[1] * t[1] - d_A(delay) -
                 height_slope * (r[2 + A] - (tilt[0] * r[0] + tilt[1] * r[1]));
    }
    for (int I = 0; I < 4; ++I) x[I] = dx_dr * r[I];
  }

  constexpr Expr source(int c) { return translate(Expr(graph, system.source[c])); }

  constexpr Expr of_symbol(Symbol symbol) {
    if (symbol.sort == Sort::radius) return R_;
    const int f = system.owner[symbol.index];
    const int part = symbol.index - system.fields[f].first;
    const Expr& U = values(f).U[part];
    if (symbol.sort == Sort::field) return U / W;
    if (symbol.sort == Sort::first) {
      return held(symbol.slot, f)[part] / W + U * (d_inverse_W_ * r[symbol.slot]);
    }
    if (system.fields[f].ordinary) {
      throw std::invalid_argument("a field with an ordinary equation has no second derivatives");
    }
    return symbol.slot == box_slot ? source(symbol.index)
                                   : hessian(symbol.index, symbol.slot / 4, symbol.slot % 4);
  }

  // For expressions on a grid, with I <= J. The equations themselves hold boxes alone.
  constexpr Expr hessian(int c, int I, int J) {
    const std::vector<Expr> change = planes([&](int f) {
      const PerField& field = fields_[f];
      const auto moved = [&](const Complex& rate, const Complex& slope) {
        return t[I] * rate + x[I] * slope;
      };
      const Local& rate = rates(f);
      Local d{held(I, f), moved(rate.P, field.slope.P), moved(rate.Q, field.slope.Q), {}};
      for (int B = 0; B < 2; ++B) {
        d.A[B] = moved(rate.A[B], field.slope.A[B]);
        if (I >= 2) d.A[B] = d.A[B] + symmetric_gradient(field, I - 2, B);
      }
      return d;
    });
    Derivative along_I(graph, on_position | on(Sort::state), [&](Symbol symbol) {
      if (symbol.sort == Sort::state) return change[symbol.index];
      if (symbol.sort != Sort::direction) return r[I];
      return I < 2 ? Expr() : direction_derivative(graph, symbol, I - 2);
    });
    const Four<Expr> gradient = scope.gradient(leaf(graph, {Sort::field, c}));
    if (I != 2 || J != 3) {
      return along_I(translate(gradient[J])) - translate(scope.turning(I, J, gradient));
    }
    // Only the symmetric part of d_A A_B is at hand, so the rest is symmetrised too.
    return 0.5 * (along_I(translate(gradient[J])) - translate(scope.turning(I, J, gradient)) +
                  hessian(c, J, I));
  }

  static constexpr Complex symmetric_gradient(const PerField& field, int A, int B) {
    if (A != B) return 0.5 * field.cross;
    return 0.5 * (A == 0 ? field.trace + field.plus : field.trace - field.plus);
  }

  // The connection is a pair of coefficients, of psi(U) and psib(U), that all fields share.
  constexpr std::array<Expr, 2> connection(int I, int J) {
    return {translate(scope.turning(I, J, {1, 0, 0, 0})),
            translate(scope.turning(I, J, {0, 1, 0, 0}))};
  }
  constexpr Complex turning(int I, int J, int f) {
    return connection(I, J)[0] * (held(0, f) - held(1, f));
  }
  constexpr void set_turning() {
    for (int A = 0; A < 2; ++A) {
      for (int k = 0; k < 2; ++k) {
        for (int B = 0; B < 2; ++B) divergence_[k] += frame.s[A][B] * connection(2 + A, 2 + B)[k];
        commutator_[A][k] = mean(connection(0, 2 + A)[k] - connection(2 + A, 0)[k],
                                 connection(1, 2 + A)[k] - connection(2 + A, 1)[k]);
      }
    }
    box_W_ = ddW_ * frame.dot(r, r);
    if (system.areal) box_W_ += dW_ * translate(boxes_alone(scope.reduced_box(coordinate_radius_)));
    turned_ = true;
  }
  constexpr Expr boxes_alone(const Expr& expression) {
    return Substitution(graph, on(Sort::second), [&](Symbol symbol) {
      return symbol.slot == box_slot ? leaf(graph, symbol) : Expr();
    })(expression);
  }

  // What psi(Q) and psib(P / W) share, but for the Laplacian.
  constexpr Complex sources(int f) {
    if (!turned_) set_turning();
    const FieldEntry& field = system.fields[f];
    Four<Expr> dW = frame.raise(r);
    for (Expr& component : dW) component = 2 * dW_ * component;
    Complex box_U;
    for (int part = 0; part < field.components(); ++part) {
      const int c = field.first + part;
      const Expr u = leaf(graph, {Sort::field, c});
      box_U[part] = W * source(c) + box_W_ * translate(u);
      for (int I = 0; I < 4; ++I) box_U[part] += dW[I] * translate(scope.derivative(I, u));
    }
    return -frame.m * (box_U + divergence_[0] * held(0, f) + divergence_[1] * held(1, f));
  }

  constexpr Local ordinary_rate(int f) {
    const FieldEntry& field = system.fields[f];
    const Four<Expr> d_T = frame.d_T();
    const Complex rate{source(field.first), field.spin == 0 ? Expr() : source(field.first + 1)};
    const Expr r_T = Frame::contract(d_T, r);  // zero unless r is the areal radius
    const Complex U_T = W * rate + (dW_ * r_T / W) * values(f).U;
    return {(1 / Frame::contract(d_T, t)) * (U_T - dx_dr * r_T * slopes(f).U), {}, {}, {}};
  }

  // Each r is the right minus the left side of an equation, with the time derivatives of P, Q and A
  // left out.
  constexpr Local wave_rates(int f) {
    const PerField& field = fields_[f];
    const Local& v = field.value;
    const Local& dv = field.slope;
    const auto& s = frame.s;
    const Complex p = held(0, f);
    const Complex p_x = (1 / W) * dv.P + (d_inverse_W_ / dx_dr) * v.P;
    const Complex U_t = (1 / t[1]) * (v.Q - x[1] * dv.U);

    const Four<Expr> x_up = frame.raise(x);
    const Complex laplacian = (0.5 * (s[0][0] + s[1][1])) * field.trace +
                              (0.5 * (s[0][0] - s[1][1])) * field.plus + s[0][1] * field.cross +
                              x_up[2] * dv.A[0] + x_up[3] * dv.A[1];
    const Complex shared = sources(f) + frame.m * laplacian;
    const Complex r_Q = shared + turning(0, 1, f) - x[0] * dv.Q + damping * (p - along(0, f, U_t));
    const Complex r_p = shared + turning(1, 0, f) - x[1] * p_x;
    const Complex mean_x = mean(p_x, dv.Q + damping * dv.U);
    std::array<Complex, 2> r_A;
    for (int A = 0; A < 2; ++A) {
      r_A[A] = field.grad_mean[A] + x[2 + A] * mean_x - mean(x[0], x[1]) * dv.A[A] +
               commutator_[A][0] * p + commutator_[A][1] * v.Q -
               (b * damping) * (v.A[A] - t[2 + A] * U_t);
    }

    // Where D_A is not tangent to the slice, one scalar z couples the three. Nothing cancels in it.
    const Four<Expr> t_up = frame.raise(t);
    const Expr normal = mean(t[0], t[1]);
    const Expr tilt = frame.m * (t_up[2] * t[2] + t_up[3] * t[3]);
    const Expr scale = 1 / (normal * (t[0] * t[1] - tilt));
    const Expr of_A = scale * t[0] * t[1] * frame.m;
    const Expr of_null = scale * tilt;
    const Complex z = (of_A * t_up[2]) * r_A[0] + (of_A * t_up[3]) * r_A[1] +
                      (a * of_null * t[0]) * r_p + (b * of_null * t[1]) * r_Q;
    const Complex Q_t = (1 / t[0]) * (r_Q + z);
    const Complex p_t = (1 / t[1]) * (r_p + z);
    Local rate{U_t, W * p_t, Q_t, {}};
    for (int A = 0; A < 2; ++A) rate.A[A] = (1 / normal) * (r_A[A] + t[2 + A] * mean(p_t, Q_t));
    return rate;
  }

  std::vector<PerField> fields_;
  Expr dW_, ddW_, d_inverse_W_, box_W_;
  Expr R_, coordinate_radius_;
  Expr divergence_[2], commutator_[2][2];
  bool turned_ = false;
  Memo translated_{}, background_{};
};

}  // namespace scriplus::detail
