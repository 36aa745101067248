// All that is derived once for a host, whatever its points and its type of number. Nothing changes
// it afterwards.
#pragma once

#include <functional>
#include <set>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/checks/queries.hpp"
#include "scriplus/host/eigenvectors.hpp"
#include "scriplus/host/names.hpp"
#include "scriplus/host/row_program.hpp"
#include "scriplus/host/settings.hpp"
#include "scriplus/kernel/coordinates.hpp"
#include "scriplus/reduction/reduced_data.hpp"

namespace scriplus::detail {

enum class Job { rates, speeds, to_characteristic, from_characteristic, reduce };
inline constexpr int jobs = 5;

// Of the rates, with the penalty, and of what the eigenvectors need.
struct ScriLimits {
  std::vector<Expr> rates, geometry;
};

class Derivation {
 public:
  Analysis analysis;
  Mapping mapping;
  ScriLimits limits;
  // For each job, the program inside and that on scri.
  std::array<std::vector<RowProgram>, jobs> programs;
  std::vector<host::Variable> variables;
  std::vector<host::Derivative> derivatives, data;

  // Makes all the checks. `compiled` is what the kernel of the rates needs, if there is one.
  [[gnu::cold]] Derivation(const System& system, const host::Settings& settings,
                           const Needs* compiled = nullptr)
      : Derivation(system, settings, compiled, [&](Analysis& a, double edge) {
          refuse_if(a.objection(edge));
          return ScriLimits{
              a.scri.limits(a.rates_near_scri(), settings.scri_penalty),
              a.scri.limits(a.scri.expand(Eigenvectors::needed_at_scri(a.reduction)))};
        }) {}

  // With other limits, from a function of the analysis and of x at the inner edge.
  [[gnu::cold]] Derivation(const System& system, const host::Settings& settings,
                           const Needs* compiled,
                           const std::function<ScriLimits(Analysis&, double)>& take_limits)
      : analysis(system, parameter_values(system, settings.parameters)),
        mapping(analysis),
        variables(name_variables(analysis.system, analysis.reduction.layout)) {
    check(settings);
    limits = take_limits(analysis, inner_edge_);
    Reduction& r = analysis.reduction;
    programs[static_cast<int>(Job::rates)].emplace_back(r, r.rates(), compiled);
    add(Job::rates, limits.rates);
    // The slopes stand for the array that is transformed.
    const std::vector<Expr> given = symbolic_state(r, Sort::slope);
    for (const Eigenvectors& basis : {Eigenvectors(r), Eigenvectors(r, limits.geometry)}) {
      add(Job::speeds, basis.speeds());
      add(Job::to_characteristic, basis.fields_of(given));
      add(Job::from_characteristic, basis.variables_of(given));
    }
    // Data hold no singular term, so the same formulas serve next to scri. But P tends to zero as a
    // huge weight times a small difference, which no precision resolves there.
    const std::vector<Expr> reduced = reduced_data(r);
    add(Job::reduce, reduced);
    add(Job::reduce, r.planes([&](int f) {
      Local on_scri = field_of(r, f, reduced);
      on_scri.P = {};
      return on_scri;
    }));
    find_derivatives();
    find_data();
    for (const Job job : {Job::to_characteristic, Job::from_characteristic}) {
      each_summand(job, [](Summand& s) {
        s.array = s.along == host::Along::none ? 0 : 1, s.row = s.variable;
      });
    }
  }

  // The place of a derivative in a list, or the list's size if it lacks that one.
  static int row_of(const std::vector<host::Derivative>& list, int variable, host::Along along) {
    const auto is_it = [&](const host::Derivative& d) {
      return d.variable == variable && d.along == along;
    };
    return static_cast<int>(std::ranges::find_if(list, is_it) - list.begin());
  }

  [[nodiscard]] int variable(std::string_view name) const {
    std::string known;
    for (int k = 0; const host::Variable& variable : variables) {
      if (variable.name == name) return k;
      known.append(" ").append(variable.name), ++k;
    }
    throw std::invalid_argument(
        sentence("the system has no variable '", name, "'; it has:", known));
  }

  // These copy the mapping, since it computes in scratch space of its own.
  [[nodiscard]] double x(double R) const {
    return static_cast<double>(Mapping(mapping).coordinate(R));
  }
  [[nodiscard]] Coordinates coordinates(const host::Point& point, double t) const {
    require_on_grid(point);
    return Mapping::later(Mapping(mapping).coordinates(point.x, point.theta, point.phi), t);
  }

  // Throws unless the equations hold at all of these.
  void require_regular(std::span<const host::Point> points) const {
    const bool origin = !(Mapping(mapping).radius(inner_edge_) > 1e-12);
    for (const host::Point& point : points) {
      require_on_grid(point);
      if (origin && point.x >= inner_edge_) {
        throw std::invalid_argument("no point may lie on the origin; stagger the grid there");
      }
    }
  }

 private:
  static void refuse_if(const Message& objection) {
    if (!objection.empty()) throw std::invalid_argument(std::string(objection.view()));
  }

  void require_on_grid(const host::Point& point) const {
    // With room for the round-off in the host's own x.
    if (is_finite(point.x) && is_finite(point.theta) && is_finite(point.phi) && point.x >= 0 &&
        point.x <= inner_edge_ * (1 + 1e-6)) {
      return;
    }
    throw std::invalid_argument(sentence("a point has x = ", point.x, ", theta = ", point.theta,
                                         ", phi = ", point.phi,
                                         "; choose finite angles and 0 <= x <= ", inner_edge_,
                                         ", or a smaller Settings::inner_radius"));
  }

  void check(const host::Settings& settings) {
    if (!(settings.scri_penalty >= 0 && is_finite(settings.scri_penalty))) {
      throw std::invalid_argument(sentence("the penalty at scri is ", settings.scri_penalty,
                                           "; give a finite value of at least 0"));
    }
    refuse_if(analysis.map_objection());
    const long double edge =
        settings.inner_radius ? mapping.coordinate(*settings.inner_radius) : default_reach;
    const auto weight = static_cast<double>(mapping.coordinates(edge, 1, 0).weight.value);
    if (!(is_finite(weight) && weight > 1e-9 && edge > 0)) {
      throw std::invalid_argument(
          "the inner radius must be finite, and positive unless the map has an origin");
    }
    analysis.parameters[inner_weight_parameter] = weight;
    inner_edge_ = static_cast<double>(edge);
  }

  void add(Job job, const std::vector<Expr>& outputs) {
    programs[static_cast<int>(job)].emplace_back(analysis.reduction, outputs);
  }
  // On those that hold a variable.
  void each_summand(Job job, auto action) {
    for (RowProgram& program : programs[static_cast<int>(job)]) {
      for (Summand& summand : program.summands) {
        if (summand.array < prescribed_array) action(summand);
      }
    }
  }

  // The arrays of the rates and the speeds are the state and these.
  void find_derivatives() {
    std::set<std::pair<host::Along, int>> needed;
    for (const Job job : {Job::rates, Job::speeds}) {
      each_summand(job, [&](const Summand& s) {
        if (s.along != host::Along::none) needed.insert({s.along, s.variable});
      });
    }
    for (const auto& [along, variable] : needed) {
      derivatives.push_back(name_derivative(variables, variable, along));
    }
    for (const Job job : {Job::rates, Job::speeds}) {
      each_summand(job, [&](Summand& s) {
        s.array = s.along == host::Along::none ? 0 : 1;
        s.row = s.array == 0 ? s.variable : row_of(derivatives, s.variable, s.along);
      });
    }
  }

  // The arrays of the reduction are these, and the state as the last sweep left it.
  void find_data() {
    using enum host::Along;
    const Layout& layout = analysis.reduction.layout;
    for (int k = 0; k < layout.planes(); ++k) {
      if (layout.variable_at(k).role != Role::U) continue;
      for (const host::Along along : {none, t, x, theta, phi}) {
        data.push_back(name_derivative(variables, k, along));
      }
    }
    each_summand(Job::reduce, [&](Summand& s) {
      const Variable& variable = layout.variable_at(s.variable);
      if (variable.role == Role::U) {
        s.row = row_of(data, s.variable, s.along);
      } else if (s.along == none) {
        s.array = 1, s.row = s.variable;
      } else {  // the slope of P, whose planes follow those of U
        s.row = row_of(data, s.variable - variable.shape.planes, t);
      }
    });
  }

  double inner_edge_ = 0;
};

}  // namespace scriplus::detail
