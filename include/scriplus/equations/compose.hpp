// The builder: it traces a background, a map and equations, and solves for the wave operators.
#pragma once

#include <vector>
#include "scriplus/equations/backgrounds.hpp"
#include "scriplus/equations/equation.hpp"
#include "scriplus/equations/leftover.hpp"
#include "scriplus/equations/maps.hpp"

namespace scriplus {
namespace detail {

class Builder {
  // clang needs a member template defined before a constant expression in the class can call it.
  template <class... Parts>
  constexpr void refuse(int c, const Parts&... parts) {
    system_.refuse("field ", system_.declared_name(system_.owner[c]), ": ", parts...);
  }

  template <class... Parts>
  constexpr FieldEntry& add_field(int spin, Kind kind, const Parts&... name) {
    FieldEntry& field = system_.fields.push(
        {decltype(FieldEntry::name)::of(name...), spin, system_.owner.size(), kind});
    for (int c = 0; c < field.components(); ++c) system_.owner.push(system_.fields.size() - 1);
    return field;
  }

 public:
  constexpr explicit Builder(Traced& system) : system_(system), scope_(system) {
    system.parameters.push({Label::of("damping"), 1});
    system.parameters.push({Label::of(""), 1});
  }

  template <class Unknown, class... Rest>
  constexpr void declare(const Equation<Unknown, Rest...>& equation) {
    if (find_name(system_.fields, Unknown::name) >= 0) {
      system_.refuse("field ", Unknown::name, ": it has two equations; remove one");
    }
    FieldEntry& field = add_field(Unknown::spin, equation.kind, Unknown::name);
    field.ordinary = equation.ordinary, field.vanishing = equation.vanishing;
    if (equation.vanishing && !equation.ordinary && equation.kind != Kind::ugly) {
      system_.refuse("field ", Unknown::name, ": it radiates, so it cannot vanish at scri; ",
                     "make it ugly, or remove .vanishing_at_scri()");
    }
    if (equation.kind == Kind::bad) {
      field.logarithm = system_.fields.size();
      add_field(Unknown::spin, Kind::driver, "log(", Unknown::name, ")");
    }
  }
  template <class... Parts>
  constexpr void declare(const Definition<Parts...>&) {}

  constexpr void set_geometry(const Background auto& background, const Map auto& map) {
    const Slicing slicing = map(scope_, leaf(graph(), {Sort::coordinate}));
    system_.radius = slicing.radius.in(graph());
    system_.delay = slicing.delay.in(graph());
    system_.weight = (slicing.weight.is_zero() ? scope_.radius() : slicing.weight).in(graph());
    system_.areal = slicing.areal;
    const auto only = [&](Ref x, Dependence allowed) {
      return (graph().depends(x) & ~(allowed | on(Sort::parameter))) == 0;
    };
    if (!only(system_.radius, on(Sort::coordinate)) || !only(system_.weight, on(Sort::radius)) ||
        !only(system_.delay, on(Sort::coordinate) | on(Sort::direction))) {
      system_.refuse("map: its radius may depend on x alone, its delay on x and the direction, ",
                     "and its weight on R alone");
    }
    Metric metric = background(scope_);
    if (metric.Rc.is_zero() || metric.E.is_zero() || (metric.C_plus - metric.C_minus).is_zero()) {
      system_.refuse("background: the metric is degenerate; Rc, E and C+ - C- must not be zero");
      metric = Minkowski{}(scope_);
    }
    for (int i = 0; const Expr* member : members(metric)) system_.metric[i++] = member->in(graph());
    ScopeAccess::load_metric(scope_);
  }

  template <class Unknown, class... Rest>
  constexpr void write(const Equation<Unknown, Rest...>& equation) {
    const Complex slow = equation.slow.write(scope_);
    record(equation.residual.write(scope_), scope_(equation.p), slow);
    if (equation.kind == Kind::bad) {
      // The coefficient of the logarithm is a driver: at scri, -2 d_T of it over R is the slow
      // source.
      constexpr double p = 3;
      const auto h = term<Unknown::spin>(
          [&](Scope&) { return symbols_of(system_, system_.fields[written_]); });
      record((box(h) - 2 * p / weight * d_T(h)).write(scope_) - p * slow, p, p * slow);
    }
  }

  template <class Write, class... Quantities>
  constexpr void write(const Definition<Write, Quantities...>& definition) {
    const std::array<Complex, sizeof...(Quantities)> values = definition.write(scope_);
    constexpr int spins[] = {Quantities::spin...};
    for (int i = 0; const std::string_view name : {Quantities::name...}) {
      if (find_name(system_.quantities, name) >= 0) {
        system_.refuse("quantity ", name, ": it has two definitions; remove one");
      }
      const Complex& value = values[i];
      system_.quantities.push(
          {Label::of(name), {value.re.in(graph()), value.im.in(graph())}, spins[i++]});
    }
  }

  // Each residual is linear in the boxes of the fields. Gaussian elimination finds them.
  constexpr void solve() {
    std::vector<int> waves;
    for (int c = 0; c < system_.owner.size(); ++c) {
      if (!field_of(c).ordinary) waves.push_back(c);
    }
    if (waves.empty()) system_.refuse("compose: a system needs at least one wave equation");
    check_second_derivatives();
    if (!system_.fault.empty()) return;

    const auto n = static_cast<int>(waves.size());
    std::vector<Expr> matrix(waves.size() * (waves.size() + 1));
    const auto entry = [&](int row, int column) -> Expr& { return matrix[row * (n + 1) + column]; };
    auto lower_order = without(graph(), on(Sort::second));
    for (int column = 0; column < n; ++column) {
      auto coefficient = partial(graph(), {Sort::second, waves[column], box_slot});
      for (int row = 0; row < n; ++row) {
        const Expr factor = coefficient(source(waves[row]));
        entry(row, column) = lower_order(factor);
        if (!(factor - entry(row, column)).is_zero()) {
          return refuse(waves[row], "its equation is not linear in the second derivatives");
        }
      }
      entry(column, n) = -lower_order(source(waves[column]));
    }
    for (int pivot = 0; pivot < n; ++pivot) {
      const Expr diagonal = entry(pivot, pivot);
      if (diagonal.is_zero() || (roots_cancel_ && vanishes(graph(), diagonal))) {
        return refuse(waves[pivot], "its equation holds no wave operator on it, so it is not ",
                      "hyperbolic; for d_T f = rate write ordinary(f, rate)");
      }
      const Expr scale = 1 / diagonal;
      for (int k = pivot; k <= n; ++k) entry(pivot, k) = scale * entry(pivot, k);
      for (int row = 0; row < n; ++row) {
        const Expr factor = entry(row, pivot);
        if (row == pivot || factor.is_zero()) continue;
        for (int k = pivot; k <= n; ++k) entry(row, k) -= factor * entry(pivot, k);
      }
    }
    for (int row = 0; row < n; ++row) system_.source[waves[row]] = entry(row, n).in(graph());
    check_vacuum();
  }

 private:
  constexpr Graph& graph() { return system_.graph; }
  constexpr const FieldEntry& field_of(int c) { return system_.fields[system_.owner[c]]; }
  constexpr Expr source(int c) { return {graph(), system_.source[c]}; }

  // Of the next field in order.
  constexpr void record(const Complex& residual, const Expr& p, const Complex& slow) {
    FieldEntry& field = system_.fields[written_++];
    field.p = p.in(graph());
    for (int c = 0; c < field.components(); ++c) {
      system_.source[field.first + c] = residual[c].in(graph());
      field.slow[c] = slow[c].in(graph());
    }
    if (field.spin == 0 && !vanishes(graph(), residual.im)) {
      refuse(field.first, "it is real but its equation is complex; use real, imag or dot");
    }
  }

  // Fields start at zero, and all of them tend to zero at scri.
  constexpr void check_vacuum() {
    auto vacuum = without(graph(), on_fields | on(Sort::prescribed));
    const Memo regular;
    for (int c = 0; c < system_.owner.size(); ++c) {
      if (!is_singular(system_.source[c], vacuum, regular)) continue;
      return refuse(c, "its equation is singular where the fields vanish; divide by 1 + u, not by ",
                    "a field u, and likewise in a logarithm");
    }
  }

  // Dropping the derivatives that an equation may not hold must leave it as it is.
  constexpr void check_second_derivatives() {
    Substitution boxes_alone(graph(), on(Sort::second), [&](Symbol symbol) {
      const bool allowed = symbol.slot == box_slot && !field_of(symbol.index).ordinary;
      return allowed ? leaf(graph(), symbol) : Expr();
    });
    Substitution waves_alone(graph(), on(Sort::first) | on(Sort::second), [&](Symbol symbol) {
      const bool allowed = symbol.sort == Sort::first && !field_of(symbol.index).ordinary;
      return allowed ? leaf(graph(), symbol) : Expr();
    });
    for (int c = 0; c < system_.owner.size() && system_.fault.empty(); ++c) {
      const bool ordinary = field_of(c).ordinary;
      const Expr kept = ordinary ? waves_alone(source(c)) : boxes_alone(source(c));
      const Expr leftover = source(c) - kept;
      if (vanishes(graph(), leftover)) {
        roots_cancel_ |= !leftover.is_zero();
        system_.source[c] = kept.in(graph());
      } else if (ordinary) {
        refuse(c, "the rate of an ordinary equation may hold the fields and first derivatives of ",
               "wave fields, and no other derivative");
      } else {
        refuse(c, "its equation is not hyperbolic with the light cones of the background: ",
               describe_leftover(system_, source(c)).view(),
               ". Its second derivatives must form the wave operator, as in psi(psib(u)) - ",
               "laplacian(u) / R^2; check signs and factors");
      }
    }
  }

  Traced& system_;
  Scope scope_;
  int written_ = 0;
  bool roots_cancel_ = false;  // so a coefficient may be zero without looking so
};

template <class T>
concept Statement = requires(Builder& builder, const T& statement) { builder.declare(statement); };

}  // namespace detail

// Each statement is an equation or a definition. Mistakes are reported where the system is first
// used.
template <Background Geometry, Map Compactification, detail::Statement... Statements>
constexpr System compose(const Geometry& background, const Compactification& map,
                         const Statements&... statements) {
  System system;
  detail::Builder builder(system.detail);
  (builder.declare(statements), ...);
  builder.set_geometry(background, map);
  (builder.write(statements), ...);
  builder.solve();
  return system;
}

}  // namespace scriplus
