// The place where an equation is written: it knows the fields, the frame and the chain rule.
#pragma once

#include "scriplus/equations/system.hpp"
#include "scriplus/geometry/jet.hpp"
#include "scriplus/symbolic/calculus.hpp"

namespace scriplus {

class Scope;

// Anything of a definite spin weight that can write itself into a scope.
template <class T>
concept Expression = requires(const T& term, Scope& scope) {
  { T::spin } -> std::convertible_to<int>;
  { term.write(scope) } -> std::same_as<Complex>;
};

namespace detail {
struct ScopeAccess;

// The members of a metric, in the order in which a system stores them.
constexpr std::array<Expr*, 10> members(Metric& g) {
  return {&g.Rc,          &g.C_plus,       &g.C_minus,      &g.E,    &g.C_plus_A[0],
          &g.C_plus_A[1], &g.C_minus_A[0], &g.C_minus_A[1], &g.J[0], &g.J[1]};
}
}  // namespace detail

class Scope {
 public:
  constexpr explicit Scope(detail::Traced& system) : system_(system) {
    if (system.metric[0] != detail::zero) load_metric();
  }

  // The real part of a scalar as an Expr, and any other expression as its two components.
  template <Expression T>
  constexpr auto operator()(const T& term) {
    if constexpr (T::spin == 0) {
      return term.write(*this).re;
    } else {
      return term.write(*this);
    }
  }
  constexpr Expr operator()(double number) { return at(graph().number(number)); }

  constexpr Expr radius() { return detail::leaf(graph(), {detail::Sort::radius}); }
  // The background's time T.
  constexpr Expr time() { return detail::leaf(graph(), detail::retarded_time) + radius(); }
  // What fields are multiplied by to stay finite at scri: R, unless the map says otherwise.
  constexpr Expr weight() {
    if (system_.weight != detail::zero) return at(system_.weight);
    system_.refuse("map: it uses the weight, which it has yet to define; write out that formula");
    return radius();
  }
  // The unit normal of the sphere: axis 0, 1 and 2 are x, y and z.
  constexpr Expr direction(int axis) {
    return detail::leaf(graph(), {detail::Sort::direction, axis});
  }

  [[nodiscard]] constexpr const Metric& metric() const { return metric_; }
  [[nodiscard]] constexpr const Frame& frame() const { return frame_; }

  // The derivative along frame vector H: psi, psib, D_1 or D_2. It is covariant on the unit sphere.
  constexpr Expr derivative(int H, const Expr& x) {
    if (frame_.tau.is_zero()) {
      system_.refuse("the background holds a derivative: write it with the fields alone");
      return x;
    }
    Along rule{*this, H};
    const detail::Dependence sorts = detail::on_position | detail::on_fields | detail::on_given;
    return at(detail::differentiate(graph(), x.in(graph()), sorts, memo_[H], rule));
  }
  constexpr Four<Expr> gradient(const Expr& x) {
    return {derivative(0, x), derivative(1, x), derivative(2, x), derivative(3, x)};
  }

  // The part of the second derivative along H, then J, that comes from the turning of frame vector
  // J.
  constexpr Expr turning(int H, int J, const Four<Expr>& gradient) {
    const auto& [along_psi, along_psib] = connection(H, J);
    if (J < 2) return along_psi * (gradient[0] - gradient[1]);
    return along_psi * gradient[0] + along_psib * gradient[1];
  }

  // g^ab d_a d_b, with the derivative of the flat T-R plane times the unit sphere.
  constexpr Expr reduced_box(const Expr& x) {
    const Four<Expr> d = gradient(x);
    const auto hessian = [&](int H, int J) { return derivative(H, d[J]) - turning(H, J, d); };
    return frame_.s[0][0] * hessian(2, 2) + frame_.s[0][1] * (hessian(2, 3) + hessian(3, 2)) +
           frame_.s[1][1] * hessian(3, 3) - hessian(0, 1) / frame_.m;
  }

  // The covariant wave operator of the metric on a scalar. The dyad's components count as scalars.
  constexpr Expr box(const Expr& x) {
    const Expr volume = metric_.E * metric_.Rc * metric_.Rc;
    const Four<Expr> d = gradient(x);
    Expr result = reduced_box(x);
    for (int J = 0; J < 4; ++J) {
      // -g^ab Gamma^J_ab = d_a (volume g^aJ) / volume, with the frame's own turning.
      const Four<Expr> up = frame_.raise(unit(J));
      Expr drift;
      for (int H = 0; H < 4; ++H) {
        drift += derivative(H, volume * up[H]) / volume +
                 up[H] * (connection(0, H)[0] + connection(1, H)[1]);
        const Four<Expr> row = frame_.raise(unit(H));
        for (int K = 0; K < 4 && J < 2; ++K) drift += row[K] * connection(H, K)[J];
      }
      result += drift * d[J];
    }
    return result;
  }

  constexpr Jet jet(const Expr& x) {
    Jet result(x);
    result.d = gradient(x), result.box = reduced_box(x), result.frame = &frame_;
    return result;
  }

  // Expressions that are slow to write, of which several terms each need one. They are written the
  // first time that this name is asked for.
  template <class Write>
  constexpr auto remembered(std::string_view name, Write write) {
    decltype(write()) values;
    const auto label = [&](int k) { return detail::Label::of(name, "#", k); };
    if (detail::find_name(system_.quantities, label(0).view()) < 0) {
      for (int k = 0; const Complex& value : write()) {
        system_.quantities.push({label(k++), {value.re.in(graph()), value.im.in(graph())}});
      }
    }
    for (int k = detail::find_name(system_.quantities, label(0).view()); Complex & value : values) {
      value = {at(system_.quantities[k].value[0]), at(system_.quantities[k].value[1])}, ++k;
    }
    return values;
  }

 private:
  friend struct detail::ScopeAccess;

  struct Along {
    Scope& scope;
    int H;
    constexpr Expr operator()(detail::Symbol symbol) const { return scope.of_symbol(H, symbol); }
  };

  static constexpr Four<Expr> unit(int H) {
    Four<Expr> v;
    v[H] = 1;
    return v;
  }
  constexpr detail::Graph& graph() { return system_.graph; }
  constexpr Expr at(detail::Ref ref) { return {graph(), ref}; }

  constexpr void load_metric() {
    for (int i = 0; Expr * member : detail::members(metric_)) *member = at(system_.metric[i++]);
    for (const detail::Ref member : system_.metric) {
      if ((graph().depends(member) & detail::on_given) == 0) continue;
      system_.refuse("background: it holds the time T or a prescribed field, but may depend on ",
                     "position and on the evolved fields alone; move that term into a source");
    }
    frame_ = Frame(metric_);
  }

  // The derivative of frame vector J along H, on psi and psib. It has no part along the sphere.
  constexpr const std::array<Expr, 2>& connection(int H, int J) {
    if (!connected_[H]) {
      const Expr plus = derivative(H, metric_.C_plus);
      const Expr minus = derivative(H, metric_.C_minus);
      const Expr& tau = frame_.tau;
      connection_[H][0] = {plus / tau, -plus / tau};
      connection_[H][1] = {minus / tau, -minus / tau};
      for (int A = 0; A < 2; ++A) {
        const Expr& c = frame_.T[2 + A];
        connection_[H][2 + A] = {(derivative(H, metric_.C_minus_A[A]) + c * minus) / tau,
                                 (derivative(H, metric_.C_plus_A[A]) - c * plus) / tau};
      }
      connected_[H] = true;
    }
    return connection_[H][J];
  }

  constexpr Expr hessian_symbol(int component, int H, int J) {
    const auto symbol = [&](int slot) {
      return detail::leaf(graph(), {detail::Sort::second, component, slot});
    };
    if (H + J != 1) return symbol(H < J ? 4 * H + J : 4 * J + H);
    const auto& s = frame_.s;
    return frame_.m * (s[0][0] * symbol(10) + 2 * s[0][1] * symbol(11) + s[1][1] * symbol(15) -
                       symbol(detail::box_slot));
  }

  constexpr Expr of_symbol(int H, detail::Symbol symbol) {
    using detail::Sort;
    if (symbol.sort == Sort::radius) return frame_.R[H];
    if (symbol.sort == Sort::direction) {
      return H < 2 ? Expr() : detail::direction_derivative(graph(), symbol, H - 2);
    }
    if (symbol.sort == Sort::time) return frame_.T[H] - frame_.R[H];
    const int c = symbol.index;
    if (symbol.sort == Sort::prescribed) {
      system_.refuse("prescribed field ", system_.prescribed_at(c).name.view(),
                     ": it is differentiated, but only its values are given; prescribe the ",
                     "derivative as a field of its own");
      return {};
    }
    if (symbol.sort == Sort::field) return detail::leaf(graph(), {Sort::first, c, H});
    const detail::FieldEntry& field = system_.fields[system_.owner[c]];
    if (symbol.sort != Sort::first) {
      system_.refuse("field ", field.name.view(),
                     ": a third derivative appears, but equations must be of second order");
      return {};
    }
    const int J = symbol.slot;
    Expr result =
        hessian_symbol(c, H, J) + turning(H, J, gradient(detail::leaf(graph(), {Sort::field, c})));
    if (H + J == 5 && field.spin != 0) {  // [D_1, D_2] = -i spin
      const bool real = c == field.first;
      const Expr partner = detail::leaf(graph(), {Sort::field, real ? c + 1 : c - 1});
      result += (real == (H == 2) ? 0.5 : -0.5) * field.spin * partner;
    }
    return result;
  }

  detail::Traced& system_;
  Metric metric_;
  Frame frame_;
  std::array<Expr, 2> connection_[4][4];
  bool connected_[4]{};
  detail::Memo memo_[4]{};
};

struct detail::ScopeAccess {
  static constexpr Traced& system(Scope& scope) { return scope.system_; }
  static constexpr void load_metric(Scope& scope) { scope.load_metric(); }
};

}  // namespace scriplus
