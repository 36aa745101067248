// A system with its parameters resolved and its checks repeated. It is analysed once, and all the
// grids of a run share it.
#pragma once

#include <memory>

#include "scriplus/checks/queries.hpp"
#include "scriplus/grid/chart.hpp"
#include "scriplus/grid/grid.hpp"
#include "scriplus/grid/invariance.hpp"
#include "scriplus/kernel/kernel.hpp"
#include "scriplus/reduction/reduced_data.hpp"

namespace scriplus::detail {

// Pointwise expressions, lowered for any grid.
struct Formulas {
  std::vector<Expr> outputs;
  Program program;

  Formulas(Reduction& reduction, std::vector<Expr> expressions)
      : outputs(std::move(expressions)), program(reduction, outputs) {}
  // Of a compiled kernel.
  Formulas(Reduction& reduction, const Needs& needs)
      : outputs(reduction.rates()), program(reduction.graph, needs) {}
};

class Model {
 public:
  std::unique_ptr<Analysis> analysis;
  Chart chart;

  // `compiled` is what the kernel needs, if there is one.
  [[gnu::cold]] Model(const System& system, const Needs* compiled, const ParameterValues& given)
      : analysis(std::make_unique<Analysis>(system, parameter_values(system, given))),
        chart(*analysis),
        compiled_(compiled) {
    refuse_if(analysis->map_objection());
    // Boundaries and data are computed off the nodes, where no prescribed field is known.
    if (system.detail.areal && layout().prescribed() > 0 &&
        (analysis->system.graph.depends(reduction().r[0].in(analysis->system.graph)) &
         on(Sort::prescribed)) != 0) {
      throw std::invalid_argument(
          "a prescribed field moves the areal radius, and with it the slices; use a map in R");
    }
  }

  // Makes the checks that depend on how far the grid reaches.
  [[gnu::cold]] void reach(long double edge) {
    double& weight = analysis->parameters[inner_weight_parameter];
    weight = static_cast<double>(chart.event(edge, 1, 0).weight.value);
    if (!(weight > 1e-9)) {
      throw std::invalid_argument(
          "the map's weight vanishes at the inner radius; choose a positive "
          "inner radius, or a map with an origin");
    }
    // The equations hold powers of R, which must be numbers on every node.
    if (!(chart.radius(edge / 1000) < 1e100L)) {
      throw std::invalid_argument(
          "the map stretches R so fast that it overflows near scri; choose a larger n");
    }
    refuse_if(analysis->objection(static_cast<double>(edge)));
  }

  [[nodiscard]] Reduction& reduction() const { return analysis->reduction; }
  [[nodiscard]] const Layout& layout() const { return analysis->reduction.layout; }
  [[nodiscard]] int fields() const { return analysis->system.fields.size(); }
  [[nodiscard]] const FieldEntry& field(int f) const { return analysis->system.fields[f]; }
  [[nodiscard]] std::vector<Shape> state_shapes() const {
    std::vector<Shape> shapes;
    for (const Variable& variable : layout().variables) shapes.push_back(variable.shape);
    return shapes;
  }

  // Any spin weight will do if none is given.
  [[nodiscard]] int find(std::string_view name, std::optional<int> spin = {}) const {
    const int f = find_name(analysis->system.fields, name);
    if (f >= 0 && field(f).spin == spin.value_or(field(f).spin)) return f;
    throw std::invalid_argument(sentence("the system has no field ", name,
                                         spin ? sentence(" of spin weight ", *spin) : ""));
  }

  // Whether the metric holds the fields.
  [[nodiscard]] bool dynamic() const {
    const Traced& system = analysis->system;
    return std::ranges::any_of(system.metric,
                               [&](Ref x) { return (system.graph.depends(x) & on_fields) != 0; });
  }
  // Whether an equation holds the time, a prescribed field, or on a fixed metric a term that stays
  // where the fields vanish.
  [[nodiscard, gnu::cold]] bool has_source() const {
    if (analysis->system.holds_given() || dynamic()) return analysis->system.holds_given();
    const auto copy = std::make_unique<Traced>(analysis->system);  // see `derive_all`
    auto vacuum = without(copy->graph, on_fields);
    for (int c = 0; c < copy->owner.size(); ++c) {
      if (!vacuum(Expr(copy->graph, copy->source[c])).is_zero()) return true;
    }
    return false;
  }
  // The fields whose variables the rates of field f hold, whether they hold any direction or
  // one across the axis, and whether they are linear.
  struct Inputs {
    std::vector<bool> fields;
    bool angle = false, azimuth = false, linear = true;
  };
  [[gnu::cold]] Inputs inputs(int f) {
    std::vector<Expr> own;
    for (int plane = 0; plane < layout().planes(); ++plane) {
      if (layout().variable_at(plane).field == f) own.push_back(rates().outputs[plane]);
    }
    Inputs result{std::vector<bool>(fields())};
    Graph& graph = analysis->system.graph;
    // The degree of each slot in the variables and the prescribed fields, until one is not 0 or 1.
    const Tape tape = lower(graph, own, on_stage);
    std::vector<int> degree(tape.slots);
    for (const auto& [op, to, a, b, store] : tape.steps) {
      if (store) continue;
      const bool is_sum = op == Op::add || op == Op::subtract || op == Op::negate;
      const bool is_field = op == Op::symbol && Symbol::of(tape.inputs[a]) != slice_time;
      degree[to] = is_leaf(op)          ? (is_field ? 1 : 0)
                   : is_sum             ? std::max(degree[a], degree[b])
                   : op == Op::multiply ? std::min(degree[a] + degree[b], 2)
                                        : std::min(2 * (degree[a] + degree[b]), 2);
      result.linear = result.linear && degree[to] < 2;
    }
    for (const int code : lower(graph, own).inputs) {
      const Symbol symbol = Symbol::of(code);
      if ((on(symbol.sort) & on_grid) != 0) result.fields[layout().field_of(symbol)] = true;
      result.angle |= symbol.sort == Sort::direction;
      result.azimuth |= symbol.sort == Sort::direction && symbol.index != 2;
    }
    return result;
  }

  // What the equations keep with the present parameters. Nothing is known of a prescribed field.
  const Invariance& invariance() {
    if (tested_ != analysis->parameters && layout().prescribed() == 0) {
      invariance_ = InvarianceTest::of(*analysis, rates().outputs, state_shapes());
      tested_ = analysis->parameters;
    }
    return invariance_;
  }

  // The speed towards scri, where all fields vanish.
  [[nodiscard]] long double background_speed(Expr Speeds::* which, long double x,
                                             long double theta = 1, long double phi = 0) {
    auto known = std::ranges::find(speeds_, which, &Speed::first);
    if (known == speeds_.end()) {
      Reduction& r = reduction();
      speeds_.emplace_back(which,
                           WideEvaluator(r.graph, std::array{r.on_background(Speeds(r).*which)}));
      known = speeds_.end() - 1;
    }
    const Place place = chart.place(x, theta, phi);
    return static_cast<double>(known->second(at(place, analysis->parameters))[0]);
  }

  [[gnu::cold]] const Formulas& rates() {
    if (compiled_ != nullptr && !rates_) rates_.emplace(reduction(), *compiled_);
    return once(rates_, [](Reduction& r) { return r.rates(); });
  }
  // What moves towards scri of a jump, which stands in the slopes, and then each field's flux.
  [[gnu::cold]] const Formulas& outward() {
    return once(outward_, [](Reduction& r) {
      std::vector<Expr> outputs = outward_part(r, symbolic_state(r, Sort::slope));
      for (int f = 0; f < r.fields(); ++f) {
        outputs.push_back(0.5 * energy_form(r, r.r, r.values(f), r.values(f)));
      }
      return outputs;
    });
  }
  // The symmetrizer is positive where these are.
  [[gnu::cold]] const Formulas& margins() {
    return once(margins_, [](Reduction& r) {
      const std::array all = positivity_margins(r, r.t);
      // Two of them vanish at scri like dx/dr. The last two are constants here.
      return std::vector{all[0], all[1], -all[2] / r.dx_dr, -all[3] / r.dx_dr};
    });
  }
  // Of outgoing light.
  [[gnu::cold]] const Formulas& speed() {
    return once(speed_, [](Reduction& r) { return std::vector{Speeds(r).outgoing}; });
  }
  [[gnu::cold]] const Formulas& data() { return once(data_, reduced_data); }

  // Of two equal expressions the graph keeps the earlier, so the order in which they are derived
  // decides the round-off. A run whose grid changes fixes that order here, or it would not resume
  // bit for bit.
  [[gnu::cold]] void derive_all() { rates(), margins(), speed(), outward(), data(); }

 private:
  static void refuse_if(const Message& objection) {
    if (!objection.empty()) throw std::invalid_argument(std::string(objection.view()));
  }
  const Formulas& once(std::optional<Formulas>& kept, std::vector<Expr> (*derive)(Reduction&)) {
    if (!kept) kept.emplace(reduction(), derive(reduction()));
    return *kept;
  }

  using Speed = std::pair<Expr Speeds::*, WideEvaluator>;

  const Needs* compiled_;
  std::vector<Speed> speeds_;  // those that have been asked for
  Invariance invariance_;
  std::vector<double> tested_;  // the parameters that it holds for
  std::optional<Formulas> rates_, outward_, margins_, speed_, data_;
};

}  // namespace scriplus::detail
