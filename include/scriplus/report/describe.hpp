// A readable report of what the library derives from a system; see docs/checks.md.
#pragma once

#include "scriplus/algebra/finite.hpp"
#include "scriplus/checks/logarithms.hpp"
#include "scriplus/checks/queries.hpp"
#include "scriplus/report/formulas.hpp"

namespace scriplus {
namespace detail::report {

class Report {
 public:
  Report(const System& system, Analysis& analysis, Notation notation, std::optional<double> inner)
      : traced_(system),
        analysis_(analysis),
        r_(analysis.reduction),
        system_(analysis.system),
        n_(notation),
        formulas_(analysis, notation),
        out_(notation),
        inner_radius_(inner) {}

  std::string write() {
    const Message objection = analysis_.objection(coordinate_of(analysis_, inner_radius_));
    out_.section("Verdict");
    out_.paragraph(objection.empty()
                       ? "The system is stratified, regular at scri and symmetric hyperbolic."
                       : "Refused: " + n_.words(objection.view()) + ".");
    map();
    if (analysis_.falloff().fault.empty()) kinds();
    equations();
    if (objection.empty()) singular_terms();
    characteristics();
    symmetrizers();
    return out_.finish();
  }

 private:
  // Each pair is the same formula as text and as LaTeX.
  [[nodiscard]] std::string math(std::string_view plain, std::string_view typeset) const {
    return n_.math(n_.pick(plain, typeset));
  }
  [[nodiscard]] std::string number(double x) const { return n_.math(n_.decimal(x)); }
  [[nodiscard]] std::string rate_of(int c, int k) const {
    return n_.pick("d_t ", "\\partial_t ") + formulas_.variable(c, k);
  }
  void equation(const std::string& left, const std::optional<std::string>& right) {
    out_.formula(left + (right ? " = " + *right : n_.name(": too long to print")));
  }
  [[nodiscard]] int variables_of(int c) const {
    return system_.fields[system_.owner[c]].ordinary ? 1 : roles;
  }
  // Variable k of real component c, within a whole state.
  [[nodiscard]] Expr entry(const std::vector<Expr>& planes, int c, int k) const {
    Local v = field_of(r_, system_.owner[c], planes);
    return member(v, k)[c - system_.fields[system_.owner[c]].first];
  }

  void map() {
    out_.section("Map");
    std::string values;
    for (int k = 0; k < system_.parameters.size(); ++k) {
      if (system_.parameters[k].name.empty()) continue;
      values += (k > 0 ? ", " : "") + n_.words(system_.parameters[k].name.view()) + " = " +
                number(analysis_.parameters[k]);
    }
    out_.paragraph("Parameters: " + values + ". The damping appears as " +
                   math("gamma", "\\gamma") + ". Scri is at " + n_.math("x = 0") + ", and " +
                   n_.math("n") + " is " + number(1 + 1 / analysis_.scri.compression()) + ".");
    equation(formulas_.radius(), formulas_(Expr(r_.graph, system_.radius)));
    equation("T - t - " + formulas_.radius(), formulas_(Expr(r_.graph, system_.delay)));
    equation("W", formulas_.in_radius(r_.W));
  }

  void kinds() {
    out_.section("Kinds");
    Falloff& falloff = analysis_.falloff();
    const std::vector<double> orders = logarithm_orders(r_, falloff);
    for (int f = 0; f < r_.fields(); ++f) {
      const FieldEntry& field = system_.fields[f];
      std::string line =
          n_.words(field.name.view()) + ": " + std::string(name_of(falloff.derived[f].kind));
      if (falloff.derived[f].p > 0) line += ", p = " + number(falloff.derived[f].p);
      if (field.ordinary) line += ", ordinary";
      if (field.spin != 0) line += ", spin " + std::to_string(field.spin);
      line += is_infinite(orders[f])
                  ? "; no logarithm"
                  : "; first logarithm at order " + number(orders[f]) + " in " + n_.math("1/R");
      if (field.logarithm >= 0) {
        line += ". It is evolved as a finite part, under its own name, plus " +
                n_.words(system_.fields[field.logarithm].name.view()) + " times " +
                math("log(W / W_0) + W_0 / W - 1", "\\log(W / W_0) + W_0 / W - 1") + ", with " +
                n_.math("W_0") + " the weight at the inner edge";
      }
      out_.paragraph(line + ".");
    }
    for (const PrescribedEntry& field : system_.prescribed) {
      const std::string name = n_.name(field.name.view());
      out_.paragraph(
          n_.words(field.name.view()) + ": prescribed" +
          (field.spin == 0 ? "" : ", spin " + std::to_string(field.spin)) + "; " +
          n_.math("G[" + name + "] = " + n_.product({n_.power("W", field.falloff), name})) +
          " is finite at scri.");
    }
  }

  void equations() {
    out_.section("Equations");
    out_.paragraph("A field " + n_.math("u") + " has the variables " +
                   math("U = W u, P = W psi(U), Q = psib(U)",
                        "U = W u$, $P = W \\psi(U)$, $Q = \\underline{\\psi}(U)") +
                   " and " + n_.math("A_B = D_B U") + ", " + std::to_string(r_.layout.planes()) +
                   " in all. Indices 1 and 2 are those of a dyad of the unit sphere.");
    const std::vector<Expr> rates = r_.rates();
    std::string by_name;
    for (int c = 0; c < system_.owner.size(); ++c) {
      std::vector<std::string> lines;
      for (int k = 0; k < variables_of(c); ++k) {
        if (const auto rate = formulas_(entry(rates, c, k)))
          lines.push_back(rate_of(c, k) + " = " + *rate);
      }
      const bool solved = static_cast<int>(lines.size()) == variables_of(c);
      const bool ordinary = variables_of(c) == 1;
      const std::string name = formulas_.component(c);
      const auto source = formulas_.unreduced(Expr(r_.graph, system_.source[c]));
      out_.formula((ordinary ? n_.pick("d_T ", "\\partial_T ")
                             : n_.pick("g^ab d_a d_b ", "g^{ab} \\partial_a \\partial_b ")) +
                   name + " = " + source.value_or("S[" + name + "]"));
      for (const std::string& line : solved ? lines : std::vector<std::string>())
        out_.formula(line);
      if (!solved && !ordinary) by_name += (by_name.empty() ? "" : ", ") + n_.math(name);
    }
    if (!by_name.empty()) frame_form(by_name);
  }

  // The equations as `wave_rates` takes them, with this system's frame.
  void frame_form(const std::string& fields) {
    out_.paragraph("The time derivatives of " + fields + " are too long to print. They solve");
    static constexpr const char* lines[][2] = {
        {"psib(U) = Q", "\\underline{\\psi}(U) = Q"},
        {"psi(Q) - m s^BC D_B A_C = N_Q[u] + gamma (P / W - psi(U))",
         "\\psi(Q) - m s^{BC} D_B A_C = N_Q[u] + \\gamma (P / W - \\psi(U))"},
        {"psib(P / W) - m s^BC D_B A_C = N_P[u]",
         "\\underline{\\psi}(P / W) - m s^{BC} D_B A_C = N_P[u]"},
        {"psi(A_B) + psib(A_B) - D_B(P / W + Q) = N_B[u] - gamma (A_B - D_B U)",
         "\\psi(A_B) + \\underline{\\psi}(A_B) - D_B(P / W + Q) = N_B[u] - \\gamma (A_B - D_B U)"}};
    for (const auto& line : lines) out_.formula(n_.pick(line[0], line[1]));
    out_.paragraph("where each " + n_.math("N[u]") + " holds " + n_.math("S[u]") +
                   " or the turning of the frame, and no derivative of a wave variable. Here");
    equation("m", formulas_(r_.frame.m));
    for (int k = 0; k < 3; ++k) {
      const std::string indices = std::to_string(1 + k / 2) + std::to_string(1 + (k + 1) / 2);
      equation(n_.pick("s^" + indices, "s^{" + indices + "}"),
               formulas_(r_.frame.s[k / 2][(k + 1) / 2]));
    }
    for (int H = 0; H < 4; ++H) {
      equation(n_.frame_vector(H) + "(t)", formulas_(r_.t[H]));
      equation(n_.frame_vector(H) + "(x)", formulas_(r_.x[H]));
    }
  }

  // In full if that can be read, and otherwise for small fields.
  std::optional<std::string> abridged(const Expr& x) {
    if (const auto whole = formulas_.at_scri(x, 20)) return whole;
    Expr linear = r_.on_background(x);
    for (const int code : lower(r_.graph, std::array{x}).inputs) {
      const Symbol symbol = Symbol::of(code);
      if ((on(symbol.sort) & on_grid) == 0) continue;
      linear += r_.on_background(partial(r_.graph, symbol)(x)) * leaf(r_.graph, symbol);
    }
    const auto first = formulas_.at_scri(linear);
    if (!first || (linear - x).is_zero()) return first;
    return (linear.is_zero() ? "" : *first + " + ") + n_.name("nonlinear terms");
  }

  void singular_terms() {
    out_.section("Formally singular terms");
    out_.paragraph("They vanish at scri by these conditions, which data must obey.");
    Falloff& falloff = analysis_.falloff();
    const std::vector<Expr> state = symbolic_state(r_, Sort::state);
    std::vector<Expr> conditions;
    for (const Expr& plane : state) conditions.push_back(falloff.on_solutions(plane));
    for (int c = 0; c < system_.owner.size(); ++c) {
      std::string zeros;
      for (int k = 0; k < variables_of(c); ++k) {
        const Expr value = entry(conditions, c, k);
        if (value.is_zero()) zeros += formulas_.variable(c, k) + " = ";
        if (value.is_zero() || (value - entry(state, c, k)).is_zero()) continue;
        equation(formulas_.variable(c, k), abridged(value));
      }
      if (!zeros.empty()) out_.formula(zeros + "0");
    }
    out_.paragraph(
        "Each term is given with its coefficient at scri, and then with the limit of the "
        "whole right-hand side there, by L'Hopital's rule. Here the damping has its value.");
    for (int c = 0; c < system_.owner.size(); ++c) {
      for (int k = 0; k < variables_of(c); ++k) singular_terms_of(c, k);
    }
  }

  void singular_terms_of(int c, int k) {
    const std::vector<Series>& series = analysis_.rates_near_scri();
    std::map<double, double> exponents;  // by their rounded value
    for (const Series& one : series) {
      for (int i = 0; i < one.count && one.exponent[i] < -Series::tolerance; ++i) {
        exponents[std::round(one.exponent[i] * 1e6)] = one.exponent[i];
      }
    }
    const auto coefficient = [&](double exponent) {
      std::vector<Expr> planes;
      for (const Series& one : series) planes.push_back(one[exponent]);
      return entry(planes, c, k);
    };
    bool singular = false;
    for (const auto& [key, exponent] : exponents) {
      if (coefficient(exponent).is_zero()) continue;
      singular = true;
      const std::string factor = abridged(coefficient(exponent)).value_or(n_.name("a long sum"));
      out_.formula(rate_of(c, k) + n_.pick(" holds ", " \\ni ") + n_.power("x", exponent) +
                   n_.pick(" times ", " \\times ") + "(" + factor + ")");
    }
    if (!singular) return;
    const auto limit = abridged(analysis_.falloff().on_solutions(coefficient(0)));
    out_.formula(rate_of(c, k) + n_.pick(" -> ", " \\to ") + limit.value_or(n_.name("a long sum")));
  }

  // A state in which only the first wave field is not zero; `c` is its first component.
  std::vector<Expr> one_wave(int& c) {
    int f = 0;
    while (system_.fields[f].ordinary) ++f;
    c = system_.fields[f].first;
    Local v = formulas_.variables(f);
    for (int k = 0; k < roles; ++k) member(v, k).im = {};
    return r_.planes([&](int other) { return other == f ? v : Local{}; });
  }

  void characteristics() {
    out_.section("Characteristic speeds and fields");
    out_.paragraph("Along " + n_.math("dx") + " on the background, as " + n_.math("-dx/dt") +
                   ". All wave fields have the same.");
    int c = 0;
    const std::vector<Expr> v = one_wave(c);
    const Speeds speeds(r_);
    const Expr speed[] = {speeds.outgoing, speeds.transverse, speeds.incoming};
    static constexpr const char* names[] = {"outgoing", "transverse", "incoming"};
    for (int i = 0; i < 3; ++i) {
      const Expr still = r_.on_background(speed[i]);
      equation(n_.name(std::string(names[i]) + " speed"), formulas_(still));
      equation(n_.name("  at scri"), formulas_(analysis_.scri.expand(still)[0]));
      std::array<Expr, 3> weights;
      weights[i] = 1;
      const std::vector<Expr> part = characteristic_parts(r_, v, weights);
      // Each field is named by the variable that it is on a spherical slice.
      for (const int k : i == 0 ? std::vector{2} : i == 1 ? std::vector{3, 4} : std::vector{1}) {
        equation(n_.name("  field"), formulas_(r_.on_background(entry(part, c, k))));
      }
      if (i < 2) continue;
      const Expr of_U = r_.on_background(speeds.of_U);
      equation(n_.name("speed of ") + formulas_.variable(c, 0), formulas_(of_U));
    }
    for (int f = 0; f < r_.fields(); ++f) {
      if (!system_.fields[f].ordinary) continue;
      const int first = system_.fields[f].first;
      const Expr advection =
          partial(r_.graph, {Sort::slope, r_.layout.shape(f, Role::U).first})(r_.rates(f).U.re);
      equation(n_.name("speed of ") + formulas_.variable(first, 0),
               formulas_(r_.on_background(advection)));
    }
  }

  void symmetrizers() {
    out_.section("Symmetrizer");
    int c = 0;
    const std::vector<Expr> state = one_wave(c);
    const Local v = field_of(r_, system_.owner[c], state);
    Local shifted = v;
    shifted.Q = v.Q + r_.damping * v.U;
    out_.paragraph(
        "Each real wave field adds this quadratic form, here on the background: on the slices of "
        "constant " +
        n_.math("T") + ", and on those of constant " + n_.math("t") + ".");
    equation("H_T", formulas_(r_.on_background(energy_form(r_, r_.frame.T, shifted, shifted) +
                                               v.U.re * v.U.re)));
    equation("H_t", formulas_(r_.on_background(symmetrizer(r_, v, v))));
    const std::vector<int> users = gradient_users(r_);
    for (int f = 0; f < r_.fields(); ++f) {
      if (!system_.fields[f].ordinary) continue;
      std::string line = n_.words(system_.fields[f].name.view()) + " adds its own square";
      if (users[f] >= 0) {
        line +=
            ", and the squares of its gradient less the part that the wave fields fix. That "
            "needs the reduction constraints";
      }
      out_.paragraph(line + ".");
    }
    verdicts(analysis_, "This symmetrizer");
    const auto paper =
        std::make_unique<Analysis>(traced_, analysis_.parameters, Transport::along_T);
    verdicts(*paper, "The paper's, with " + n_.math("A_B") + " evolved along " +
                         math("d_T", "\\partial_T") + ",");
  }

  void verdicts(Analysis& analysis, const std::string& subject) {
    std::string text;
    for (const bool compactified : {false, true}) {
      const Symmetrizer found =
          find_symmetrizer(analysis, {.compactified = compactified, .inner_radius = inner_radius_});
      if (!compactified) {
        text = subject + (found.symmetric ? " makes the symbol symmetric for all states."
                                          : " does not make the symbol symmetric.");
      }
      text += compactified ? " After compactification it is " : " Before compactification it is ";
      if (found.positive) {
        Graph& graph = analysis.system.graph;
        const double inner = inner_radius_.value_or(value_of(
            graph, Expr(graph, analysis.system.radius), analysis.parameters, {default_reach}));
        text += "positive at all samples from scri to " + n_.math("R = " + n_.decimal(inner)) + ".";
      } else if (is_infinite(found.fails_at)) {
        text += "not positive at scri: " + n_.words(found.reason) + ".";
      } else {
        text += "positive outside " + n_.math("R = " + n_.decimal(found.fails_at)) +
                " and fails there: " + n_.words(found.reason) + ".";
      }
    }
    out_.paragraph(text);
  }

  const System& traced_;
  Analysis& analysis_;
  Reduction& r_;
  Traced& system_;
  Notation n_;
  Formulas formulas_;
  Document out_;
  std::optional<double> inner_radius_;
};

}  // namespace detail::report

// The LaTeX is a whole document. Positivity is sampled down to the inner radius, by default that of
// x = 1. A system that the checks refuse is described with the reason, unless its composition or
// its map is at fault, which throws std::invalid_argument.
inline std::string describe(const System& system, Format format = Format::text,
                            const ParameterValues& parameters = {},
                            std::optional<double> inner_radius = {}) {
  const detail::MappedAnalysis analysis(system, detail::parameter_values(system, parameters));
  return detail::report::Report(system, *analysis, {format == Format::latex}, inner_radius).write();
}

template <const System& system>
std::string describe(Format format = Format::text) {
  return describe(system, format);
}

}  // namespace scriplus
