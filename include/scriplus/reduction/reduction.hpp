// The first-order reduction of a system, rescaled and on hyperboloidal slices; see
// docs/equations.md.
#pragma once

#include <vector>

#include "scriplus/equations/field.hpp"
#include "scriplus/reduction/phases.hpp"
#include "scriplus/reduction/wave_rates.hpp"

namespace scriplus::detail {

class Reduction : public SliceGeometry {
 public:
  Traced& system;
  Graph& graph;
  Scope scope;
  Layout layout;

  constexpr explicit Reduction(Traced& traced, Transport transport = Transport::timelike)
      : system(traced),
        graph(traced.graph),
        scope(traced),
        layout(traced),
        rates_(traced.fields.size()) {
    W = Expr(graph, traced.weight);
    damping = leaf(graph, {Sort::parameter, damping_parameter});
    auto d_r = partial(graph, {Sort::radius});
    dW_ = d_r(W), ddW_ = d_r(dW_), d_inverse_W_ = d_r(1 / W);
    fields_.reserve(fields());
    for (int f = 0; f < fields(); ++f) fields_.emplace_back(system, layout, f, *this);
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
    const Ref root = expression.in(graph);
    if ((graph.depends(root) & on(Sort::time)) != 0 && !system.areal) {
      phases_.enter(graph, root, system.delay, translated_);
    }
    const Dependence sorts = on_fields | on_given | (system.areal ? on(Sort::radius) : 0);
    return {graph, substitute(graph, root, sorts, translated_, rule)};
  }

  // The derivative of U along frame vector H, given d_t U.
  constexpr Complex along(int H, int f, const Complex& U_t) {
    const Complex derivative = t[H] * U_t + x[H] * slopes(f).U;
    return H < 2 ? derivative : derivative + angular(f)[H - 2];
  }

  // The same as the variables hold it. An ordinary field has U alone, so there it is computed.
  constexpr Complex held(int H, int f) {
    if (system.fields[f].ordinary) return along(H, f, rates(f).U);
    const Local& v = values(f);
    return H == 0 ? (1 / W) * v.P : H == 1 ? v.Q : v.A[H - 2];
  }

  // What the equations of a wave field hold beside their principal part and the damping.
  constexpr LowerOrder lower_order(int f) {
    LowerOrder lower{sources(f), turning(0, 1, f), turning(1, 0, f), {}, d_inverse_W_};
    for (int k = 0; k < 4; ++k) lower.commutator[k / 2][k % 2] = commutator_[k / 2][k % 2];
    return lower;
  }

  // psi(Q), but for the Laplacian of U and the damping.
  constexpr Complex forcing(int f) { return turning(0, 1, f) + sources(f); }

  // What the rates of P and Q of a wave field have in common.
  constexpr Complex shared(int f) { return shared_terms(*this, fields_[f], lower_order(f)); }

  constexpr const Local& rates(int f) {
    if (!solved_[f]) {
      rates_[f] = system.fields[f].ordinary ? ordinary_rate(f)
                                            : wave_rates(*this, fields_[f], lower_order(f));
      solved_[f] = true;
    }
    return rates_[f];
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

  constexpr void transport_along_T() {
    a = frame.d_T()[0], b = frame.d_T()[1];
    for (int f = 0; f < fields(); ++f) {
      if (!system.fields[f].ordinary) fields_[f].transform_separately(*this);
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
        for (int H = 0; H < 4; ++H) r[H] += slope * held(H, f)[part] / W;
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
    for (int H = 0; H < 4; ++H) x[H] = dx_dr * r[H];
  }

  constexpr Expr source(int c) { return translate(Expr(graph, system.source[c])); }

  constexpr Expr of_symbol(Symbol symbol) {
    if (symbol.sort == Sort::radius) return R_;
    if (symbol.sort == Sort::time) {
      return leaf(graph, slice_time) + (Expr(graph, system.delay) + (scope.radius() - R_));
    }
    if (symbol.sort == Sort::prescribed) {
      return leaf(graph, {Sort::prescribed, symbol.index}) *
             pow(W, -system.prescribed_at(symbol.index).falloff);
    }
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

  // For expressions on a grid; the equations themselves hold boxes alone. It needs H <= J, unless
  // both are angular.
  constexpr Expr hessian(int c, int H, int J) {
    const std::vector<Expr> change = planes([&](int f) {
      const FieldSymbols& field = fields_[f];
      const auto moved = [&](const Complex& rate, const Complex& slope) {
        return t[H] * rate + x[H] * slope;
      };
      const Local& rate = rates(f);
      Local d{held(H, f), moved(rate.P, field.slope.P), moved(rate.Q, field.slope.Q), {}};
      for (int B = 0; B < 2; ++B) {
        d.A[B] = moved(rate.A[B], field.slope.A[B]);
        if (H >= 2) d.A[B] = d.A[B] + field.symmetric_gradient(H - 2, B);
      }
      return d;
    });
    Derivative along_H(graph, on_position | on(Sort::state), [&](Symbol symbol) {
      if (symbol.sort == Sort::state) return change[symbol.index];
      if (symbol.sort != Sort::direction) return r[H];
      return H < 2 ? Expr() : direction_derivative(graph, symbol, H - 2);
    });
    const Four<Expr> gradient = scope.gradient(leaf(graph, {Sort::field, c}));
    if (H != 2 || J != 3) {
      return along_H(translate(gradient[J])) - translate(scope.turning(H, J, gradient));
    }
    // Only the symmetric part of d_A A_B is at hand, so the rest is symmetrised too.
    return 0.5 * (along_H(translate(gradient[J])) - translate(scope.turning(H, J, gradient)) +
                  hessian(c, J, H));
  }

  // The connection is a pair of coefficients, of psi(U) and psib(U), that all fields share.
  constexpr std::array<Expr, 2> connection(int H, int J) {
    return {translate(scope.turning(H, J, {1, 0, 0, 0})),
            translate(scope.turning(H, J, {0, 1, 0, 0}))};
  }
  constexpr Complex turning(int H, int J, int f) {
    return connection(H, J)[0] * (held(0, f) - held(1, f));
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
      for (int H = 0; H < 4; ++H) box_U[part] += dW[H] * translate(scope.derivative(H, u));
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

  std::vector<FieldSymbols> fields_;
  std::vector<Local> rates_;
  bool solved_[most_fields]{};
  Expr dW_, ddW_, d_inverse_W_, box_W_;
  Expr R_, coordinate_radius_;
  Expr divergence_[2], commutator_[2][2];
  bool turned_ = false;
  Memo translated_{}, background_{};
  Phases phases_;
};

}  // namespace scriplus::detail
