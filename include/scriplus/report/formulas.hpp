// The expressions of an analysis as formulas in the names of its fields. Parameters take their
// values, and the planes and channels of the grid become components on the dyad.
#pragma once

#include "scriplus/checks/analysis.hpp"
#include "scriplus/reduction/characteristics.hpp"
#include "scriplus/report/printer.hpp"

namespace scriplus::detail::report {

// U, P, Q, A_1 and A_2 are numbered in this order.
inline Complex& member(Local& v, int variable) {
  return variable == 0 ? v.U : variable == 1 ? v.P : variable == 2 ? v.Q : v.A[variable - 3];
}

class Formulas {
 public:
  static constexpr std::size_t most_terms = 120;

  Formulas(Analysis& analysis, Notation notation)
      : analysis_(analysis),
        r_(analysis.reduction),
        notation_(notation),
        printer_(r_.graph, notation, [this](Symbol symbol) { return atom(symbol); }),
        in_names_(r_.graph, on(Sort::parameter) | on_grid,
                  [this](Symbol s) { return rename(s, false); }),
        at_scri_(r_.graph, on_grid, [this](Symbol s) { return rename(s, true); }),
        in_x_(r_.graph, on(Sort::radius), [this](Symbol) { return radius_; }) {
    for (const Symbol symbol : {Symbol{Sort::parameter}, {Sort::coordinate}, {Sort::radius}}) {
      printer_.declare(symbol);
    }
    for (int derivative = 0; derivative < 4; ++derivative) {
      for (int index = 0; index < roles * r_.system.owner.size(); ++index) {
        printer_.declare({Sort::second, index, derivative});
      }
      planes_[derivative] = r_.planes([&](int f) { return variables(f, derivative); });
    }
    // R stays by name unless it is a power of x.
    const Series& series = analysis.scri.radius();
    radius_ = in_names_(Expr(r_.graph, r_.system.radius));
    const Expr x = leaf(r_.graph, {Sort::coordinate});
    const Expr slope = partial(r_.graph, {Sort::coordinate})(radius_);
    if (!(x * slope - series.order() * radius_).is_zero()) radius_ = r_.scope.radius();
  }

  // The variables of a field, or their derivatives along x (1) or the dyad (2, 3). No equation
  // holds a symbol of this sort after the reduction, so it is free for them.
  [[nodiscard]] Local variables(int f, int derivative = 0) const {
    const FieldEntry& field = r_.system.fields[f];
    Local v;
    for (int k = 0; k < (field.ordinary ? 1 : roles); ++k) {
      for (int c = 0; c < field.components(); ++c) {
        member(v, k)[c] = leaf(r_.graph, {Sort::second, roles * (field.first + c) + k, derivative});
      }
    }
    return v;
  }

  // Of real component c.
  [[nodiscard]] std::string component(int c) const {
    return component(r_.system.fields[r_.system.owner[c]], c);
  }
  [[nodiscard]] std::string component(const FieldEntry& field, int c) const {
    const std::string name(field.name.view());
    return notation_.name(field.spin == 0 ? name : name + (c == field.first ? ".1" : ".2"));
  }
  [[nodiscard]] std::string variable(int c, int k) const {
    static constexpr const char* letters[] = {"U", "P", "Q", "A_1", "A_2"};
    return letters[k] + ("[" + component(c) + "]");
  }
  [[nodiscard]] std::string radius() const { return r_.system.areal ? "R_c" : "R"; }

  // Of a reduced expression; nothing if it is too long to read.
  std::optional<std::string> operator()(const Expr& x) {
    return printer_(in_x_(in_names_(x)), most_terms);
  }
  // Of a coefficient of an expansion at scri.
  std::optional<std::string> at_scri(const Expr& x, std::size_t terms = most_terms) {
    return printer_(at_scri_(x), terms);
  }
  // With R left as it is.
  std::optional<std::string> in_radius(const Expr& x) { return printer_(in_names_(x), most_terms); }
  // Of an expression in the fields, where R is never the areal radius.
  std::optional<std::string> unreduced(const Expr& x) {
    Substitution plain(r_.graph, on(Sort::radius) | on(Sort::time), [&](Symbol symbol) {
      const Expr R = leaf(r_.graph, {Sort::radius, 1});
      return symbol == retarded_time ? leaf(r_.graph, {Sort::time, 2}) - R : R;
    });
    return printer_(plain(in_names_(x)), most_terms);
  }

 private:
  [[nodiscard]] Expr rename(Symbol symbol, bool at_scri) {
    if (symbol.sort == Sort::parameter) {
      const bool named =
          symbol.index == damping_parameter || symbol.index == inner_weight_parameter;
      return named ? leaf(r_.graph, symbol) : Expr(analysis_.parameters[symbol.index]);
    }
    if (symbol.index < r_.layout.planes()) return planes_[symbol.sort == Sort::slope][symbol.index];
    const Channel& channel = r_.layout.channel_of(symbol.index);
    Complex sum;
    for (const Part& part : channel.parts) {
      const auto along = [&](int A) {
        const std::vector<Expr>& d = planes_[2 + A];
        return Complex{d[part.of.first], part.of.planes == 2 ? d[part.of.first + 1] : Expr()};
      };
      const Complex turned = along(1).times_i();
      const Expr weight(r_.graph, part.weight);
      sum = sum + (at_scri ? analysis_.scri.expand(weight)[0] : in_names_(weight)) *
                      (part.act == Act::eth ? along(0) + turned : along(0) - turned);
    }
    return sum[symbol.index - channel.shape.first];
  }

  [[nodiscard]] Atom atom(Symbol symbol) const {
    const auto pick = [&](const auto& names, int k) {
      return notation_.pick(names[k][0], names[k][1]);
    };
    switch (symbol.sort) {
      case Sort::parameter:
        return {symbol.index == damping_parameter ? notation_.pick("gamma", "\\gamma") : "W_0"};
      case Sort::coordinate:
        return symbol == log_x ? Atom{notation_.name("log") + "(x)"} : Atom{"x", false, true};
      case Sort::radius: return {symbol.index == 0 ? radius() : "R", false, true};
      case Sort::direction: {
        static constexpr const char* vectors[][2] = {{"n", "n"}, {"e1", "(e_1)"}, {"e2", "(e_2)"}};
        return {pick(vectors, symbol.slot) + "_" + "xyz"[symbol.index]};
      }
      case Sort::time: return {symbol == slice_time ? "t" : "T", true};
      case Sort::prescribed: {
        const PrescribedEntry& field = r_.system.prescribed_at(symbol.index);
        const std::string name = component(field, symbol.index);
        return {symbol.slot == 0 ? "G[" + name + "]" : name, true};
      }
      case Sort::field: return {component(symbol.index), true};
      case Sort::first:
        return {notation_.frame_vector(symbol.slot) + "(" + component(symbol.index) + ")", true};
      default: {
        static constexpr const char* derivatives[][2] = {
            {"", ""}, {"d_x", "\\partial_x"}, {"d_1", "\\nabla_1"}, {"d_2", "\\nabla_2"}};
        const std::string name = variable(symbol.index / roles, symbol.index % roles);
        return {symbol.slot == 0 ? name : pick(derivatives, symbol.slot) + "(" + name + ")", true};
      }
    }
  }

  using Rule = std::function<Expr(Symbol)>;

  Analysis& analysis_;
  Reduction& r_;
  Notation notation_;
  Printer printer_;
  Substitution<Rule> in_names_, at_scri_, in_x_;
  Expr radius_;
  std::vector<Expr> planes_[4];
};

}  // namespace scriplus::detail::report
