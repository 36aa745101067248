// The asymptotic system. Along an outgoing ray R psi(Q) tends to -p Q plus the slow sources, and
// that limit decides the kind of each field. The declared kinds are assumed, and shown to be
// consistent.
#pragma once

#include "scriplus/reduction/near_scri.hpp"

namespace scriplus {

// What the checks derive from a field's equation.
struct Asymptotics {
  Kind kind = Kind::good;
  double p = 0;
};

namespace detail {

constexpr std::string_view name_of(Kind kind) {
  constexpr std::string_view names[] = {"good", "bad", "ugly", "driver"};
  return names[static_cast<int>(kind)];
}

class Falloff {
 public:
  Message fault;
  std::vector<Asymptotics> derived;
  // For each real component, the limit of R psi(Q) or of an ordinary rate.
  std::vector<Expr> leading;

  constexpr Falloff(Reduction& reduction, NearScri& scri)
      : derived(reduction.fields()),
        leading(reduction.system.owner.size()),
        reduction_(reduction),
        system_(reduction.system),
        graph_(reduction.graph),
        scri_(scri) {
    assume_declared_kinds();
    expand();
    if (fault.empty()) solve_drivers();
    for (int c = 0; c < components() && fault.empty(); ++c) verify(c);
    if (fault.empty()) check_stratification();
    for (int f = 0; f < reduction.fields(); ++f) {
      const int logarithm = system_.fields[f].logarithm;
      if (logarithm >= 0 && derived[logarithm].kind == Kind::driver) derived[f].kind = Kind::bad;
    }
  }

  // An expression at scri, with the conditions that hold there on a regular solution.
  constexpr Expr on_solutions(const Expr& x) {
    auto rule = [&](Symbol symbol) { return conditions_[symbol.index]; };
    return {graph_, substitute(graph_, x.in(graph_), on(Sort::state), on_solutions_, rule)};
  }

  constexpr bool holds_second_slope(const Expr& x) {
    auto rule = [&](Symbol symbol) {
      return NearScri::is_second_slope(symbol) ? Expr() : leaf(graph_, symbol);
    };
    const Ref rest = substitute(graph_, x.in(graph_), on(Sort::slope), first_slopes_, rule);
    return !(x - Expr(graph_, rest)).is_zero();
  }

 private:
  [[nodiscard]] constexpr int components() const { return system_.owner.size(); }
  constexpr const FieldEntry& field_of(int c) { return system_.fields[system_.owner[c]]; }
  constexpr Symbol Q(int c) {
    return {Sort::state,
            reduction_.layout.shape(system_.owner[c], Role::Q).first + c - field_of(c).first};
  }
  template <class... Parts>
  constexpr void refuse(int c, const Parts&... parts) {
    if (fault.empty())
      fault = Message::of("field ", system_.declared_name(system_.owner[c]), ": ", parts...);
  }

  constexpr void assume_declared_kinds() {
    for (const Variable& variable : reduction_.layout.variables) {
      const FieldEntry& field = system_.fields[variable.field];
      const bool silent = field.kind == Kind::ugly;
      const bool vanishes =
          field.vanishing || variable.role == Role::P || (variable.role == Role::Q && silent);
      for (int c = 0; c < variable.shape.planes; ++c) {
        conditions_.push_back(vanishes ? Expr()
                                       : leaf(graph_, {Sort::state, variable.shape.first + c}));
      }
    }
  }

  constexpr void expand() {
    std::vector<Expr> terms(3 * leading.size());
    const Expr radius = reduction_.scope.radius();
    for (int c = 0; c < components(); ++c) {
      const FieldEntry& field = field_of(c);
      const int part = c - field.first;
      if (field.ordinary) {
        terms[3 * c + 1] = reduction_.rates(system_.owner[c]).U[part];
        continue;
      }
      terms[3 * c] = radius * reduction_.forcing(system_.owner[c])[part];
      terms[3 * c + 1] = -radius * reduction_.frame.m * reduction_.W *
                         reduction_.translate(Expr(graph_, field.slow[part]));
      terms[3 * c + 2] = Expr(graph_, field.p);
    }
    const std::vector<Series> series = scri_.expand(terms);
    // The conditions at scri are approached like x, or like R^-p if that is slower.
    double approach = 1;
    for (int c = 0; c < components(); ++c) {
      const Expr p = series[3 * c + 2][0];
      const double order = p.is_zero() ? 1 : scri_.compression() * value_of(graph_, p, {});
      if (order > 0 && order < approach) approach = order;
    }
    for (int c = 0; c < components(); ++c) {
      const Series& whole = series[3 * c];
      for (int k = 0; k < whole.count && whole.exponent[k] < -Series::tolerance; ++k) {
        if (on_solutions(whole.coefficient[k]).is_zero()) {
          if (approach == 1 || whole.exponent[k] + approach > Series::tolerance) continue;
          refuse(c, "its source needs the ugly fields to decay faster; raise their p");
        }
        refuse(c, "its source falls off like R^", -2 - whole.exponent[k] / scri_.compression(),
               ", too slowly for any kind of field; it must fall off like R^-2 or faster");
      }
      if (whole.known < Series::tolerance) {
        refuse(c,
               "its source cannot be expanded at scri; remove what grows or divides by a field, ",
               "and let what oscillates there without a limit, as sin(T) does, fall off faster");
      }
      leading[c] = field_of(c).ordinary ? series[3 * c + 1][0] : whole[0];
      slow_.push_back(series[3 * c + 1][0]);
      p_.push_back(series[3 * c + 2][0]);
    }
  }

  // A driver radiates whatever makes its limit vanish.
  constexpr void solve_drivers() {
    for (int c = 0; c < components(); ++c) {
      if (field_of(c).kind != Kind::driver || field_of(c).ordinary) continue;
      const Expr limit = on_solutions(leading[c]);
      const Expr slope = partial(graph_, Q(c))(limit);
      if (slope.is_zero()) continue;
      const Expr radiation = leaf(graph_, Q(c)) - limit / slope;
      if (!partial(graph_, log_x)(radiation).is_zero()) {
        return refuse(c, "its slow source holds the logarithm of a bad field, so it grows faster ",
                      "than log R; remove the logarithm with a driver");
      }
      conditions_[Q(c).index] = radiation;
      on_solutions_.renew();
      for (Expr& condition : conditions_) condition = on_solutions(condition);
      on_solutions_.renew();
    }
  }

  constexpr void verify(int c) {
    const FieldEntry& field = field_of(c);
    Asymptotics& result = derived[system_.owner[c]];
    if (field.ordinary) {
      result.kind = Kind::driver;
      if (field.vanishing && !on_solutions(leading[c]).is_zero()) {
        refuse(c, "it is declared to vanish at scri, but its rate does not");
      }
      return;
    }
    const Expr p = -reduction_.on_background(partial(graph_, Q(c))(leading[c]));  // of small fields
    if (graph_.depends(p.in(graph_)) != 0) {
      return refuse(c, "the p of its equation depends on angle or on log R, or on the time or ",
                    "a prescribed field; it must be a number");
    }
    result.p = value_of(graph_, p, {});
    const bool driven = !on_solutions(slow_[c]).is_zero();
    if (result.kind != Kind::driver) {
      result.kind = p.is_zero() ? Kind::good : driven ? Kind::driver : Kind::ugly;
    }
    if (result.p < 0) {
      return refuse(c, "its equation has p = ", result.p,
                    ", so its radiation grows like a power of ", "R; p must not be negative");
    }
    if (!(p - p_[c]).is_zero()) {
      return refuse(c, "it is declared ", name_of(field.kind),
                    " with p = ", value_of(graph_, p_[c], {}),
                    ", but its equation has p = ", result.p);
    }
    if (p.is_zero() && (field.kind == Kind::ugly || field.kind == Kind::driver)) {
      return refuse(c, "it is declared ", name_of(field.kind), ", but with p = 0 it is good; ",
                    "choose p > 0");
    }
    const bool as_declared = field.kind != Kind::driver ||
                             on_solutions(leading[c] + p * leaf(graph_, Q(c)) - slow_[c]).is_zero();
    if (on_solutions(leading[c]).is_zero() && as_declared) return;
    constexpr std::string_view cures[] = {
        "a good field needs a null form; declare it with bad(field, slow source)",
        "only its declared slow source may; move the term there",
        "that is too slow for an ugly field; declare it with driver(field, p, slow source)",
        "only its declared slow source may; move the term there"};
    refuse(c, "its source is no stratified null form: a term falls off like R^-2, and ",
           cures[static_cast<int>(field.kind)]);
  }

  // The p of each field is a rate of decay only if the linear couplings at scri hold no cycle.
  constexpr void check_stratification() {
    const int n = components();
    std::vector<int> drives(n * n, 0);
    for (int of = 0; of < n; ++of) {
      if (field_of(of).ordinary) continue;
      auto d_Q = partial(graph_, Q(of));
      for (int c = 0; c < n; ++c) {
        drives[of * n + c] = c != of && !reduction_.on_background(d_Q(leading[c])).is_zero();
      }
    }
    for (int via = 0; via < n; ++via) {
      for (int from = 0; from < n; ++from) {
        for (int to = 0; to < n && drives[from * n + via] != 0; ++to) {
          drives[from * n + to] |= drives[via * n + to];
        }
      }
    }
    for (int c = 0; c < n; ++c) {
      if (drives[c * n + c] == 0) continue;
      refuse(c,
             "its terms in 1/R drive another field that drives it in turn, so the system is not ",
             "stratified; use combinations of the fields that make these terms triangular");
    }
  }

  Reduction& reduction_;
  Traced& system_;
  Graph& graph_;
  NearScri& scri_;
  std::vector<Expr> conditions_;  // the value of each plane at scri
  std::vector<Expr> slow_, p_;    // as declared
  Memo on_solutions_, first_slopes_;
};

}  // namespace detail
}  // namespace scriplus
