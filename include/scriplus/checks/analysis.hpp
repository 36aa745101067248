// A system with values for its parameters, reduced and expanded at scri. The compiler makes one
// with the default values, and a run with its own.
#pragma once

#include "scriplus/checks/hyperbolicity.hpp"
#include "scriplus/checks/map.hpp"
#include "scriplus/checks/regularity.hpp"

namespace scriplus::detail {

// Positivity is sampled out to this x, unless a grid says how far it reaches.
inline constexpr double default_reach = 1;

constexpr std::vector<double> default_parameters(const Traced& system) {
  std::vector<double> values;
  for (const ParameterEntry& parameter : system.parameters) values.push_back(parameter.value);
  return values;
}

// It is several megabytes large, and refers to itself. The system must have no fault.
class Analysis {
 public:
  Traced system;
  std::vector<double> parameters;
  Reduction reduction;
  NearScri scri;

  constexpr Analysis(const System& traced, const std::vector<double>& values,
                     Transport transport = Transport::timelike)
      : system(traced.detail),
        parameters(values),
        reduction(system, transport),
        scri(reduction, parameters) {
    system.closed = true;
  }
  constexpr explicit Analysis(const System& traced)
      : Analysis(traced, default_parameters(traced.detail)) {}

  // Each objection is the first found, or empty. The later ones take the earlier for granted.
  constexpr Message map_objection() { return check_map(reduction, scri); }
  constexpr Message hyperbolicity_objection(double reach = default_reach) {
    return check_hyperbolicity(reduction, scri, reach);
  }
  // After the parameters have changed: the expansions at scri hold their values.
  constexpr void forget_expansions() { falloff_.clear(), rates_.clear(); }
  constexpr Falloff& falloff() {
    if (falloff_.empty()) falloff_.emplace_back(reduction, scri);
    return falloff_[0];
  }
  constexpr const std::vector<Series>& rates_near_scri() {
    if (rates_.empty()) rates_ = scri.expand(reduction.rates());
    return rates_;
  }
  constexpr Message regularity_objection() {
    return check_regularity(reduction, falloff(), rates_near_scri());
  }

  constexpr Message objection(double reach = default_reach) {
    Message first = map_objection();
    if (first.empty()) first = hyperbolicity_objection(reach);
    if (first.empty()) first = falloff().fault;
    return first.empty() ? regularity_objection() : first;
  }

 private:
  std::vector<Falloff> falloff_;  // none or one
  std::vector<Series> rates_;
};

}  // namespace scriplus::detail
