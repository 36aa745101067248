// All that is derived once for a host, whatever its points. Nothing changes it afterwards.
#pragma once

#include <set>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/host/eigenvectors.hpp"
#include "scriplus/host/pointwise.hpp"
#include "scriplus/kernel/compiled.hpp"
#include "scriplus/reduction/reduced_data.hpp"

namespace scriplus {
namespace host {

struct Settings {
  ParameterValues parameters{};  // by name; the others keep their defaults
  // Where the host's whole grid ends inside: the checks reach this far, and a bad field's logarithm
  // is subtracted from here on. By default it is the radius of x = 1.
  std::optional<double> inner_radius{};
  // The rates at scri gain this multiple of the residues of their singular terms, which are zero on
  // a solution. Give 1 over the weight of that point in the host's quadrature along x.
  double scri_penalty = 0;
};

}  // namespace host

namespace detail {

enum class Job { rates, speeds, to_characteristic, from_characteristic, reduce };
inline constexpr int jobs = 5;

template <std::floating_point Real>
class Derivation {
 public:
  Analysis analysis;
  // For each job, the program inside and that on scri.
  std::array<std::vector<Pointwise<Real>>, jobs> programs;
  Mapping mapping;
  std::vector<host::Variable> variables;
  std::vector<host::Derivative> derivatives, data;

  [[gnu::cold]] Derivation(Compiled<Real> compiled, const host::Settings& settings)
      : analysis(*compiled.system, parameter_values(*compiled.system, settings.parameters)),
        mapping(analysis),
        variables(name_variables(analysis.system, analysis.reduction.layout)) {
    check(settings);
    Reduction& r = analysis.reduction;
    programs[static_cast<int>(Job::rates)].emplace_back(r, r.rates(), compiled.expansion);
    add(Job::rates, analysis.scri.limits(analysis.rates_near_scri(), settings.scri_penalty));
    // The slopes stand for the array that is transformed.
    const std::vector<Expr> given = symbolic_state(r, Sort::slope);
    for (const Eigenvectors& basis : {Eigenvectors(r), Eigenvectors(r, analysis.scri)}) {
      add(Job::speeds, basis.speeds());
      add(Job::to_characteristic, basis.fields_of(given));
      add(Job::from_characteristic, basis.variables_of(given));
      // Data hold no singular term, so the same formulas serve next to scri.
      add(Job::reduce, reduced_data(r));
    }
    find_derivatives();
    find_data();
    for (const Job job : {Job::to_characteristic, Job::from_characteristic}) {
      each_summand(job, [](Summand& s) {
        s.array = s.along == host::Along::none ? 0 : 1, s.row = s.variable;
      });
    }
  }

  // Of a list of derivatives, or its size if it has none such.
  static int row_of(const std::vector<host::Derivative>& list, int variable, host::Along along) {
    return static_cast<int>(std::ranges::find_if(list,
                                                 [&](const host::Derivative& d) {
                                                   return d.variable == variable &&
                                                          d.along == along;
                                                 }) -
                            list.begin());
  }

  [[nodiscard]] double inner_edge() const { return inner_edge_; }

 private:
  void check(const host::Settings& settings) {
    const auto refuse_if = [](const Message& objection) {
      if (!objection.empty()) throw std::invalid_argument(std::string(objection.view()));
    };
    if (!(settings.scri_penalty >= 0 && is_finite(settings.scri_penalty))) {
      throw std::invalid_argument(sentence("the penalty at scri is ", settings.scri_penalty,
                                           "; give a finite value of at least 0"));
    }
    if (analysis.system.holds_given()) {
      throw std::invalid_argument(
          "the equations hold the time T or a prescribed field, which a host cannot pass to them; "
          "leave that term out and add it to the rates in the host, or use scriplus::Evolution");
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
    refuse_if(analysis.objection(inner_edge_));
  }

  void add(Job job, const std::vector<Expr>& outputs) {
    programs[static_cast<int>(job)].emplace_back(analysis.reduction, outputs);
  }
  void each_summand(Job job, auto action) {
    for (Pointwise<Real>& program : programs[static_cast<int>(job)]) {
      for (Summand& summand : program.summands) action(summand);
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

}  // namespace detail
}  // namespace scriplus
