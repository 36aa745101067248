// What the checks find, as values. The forms without parameters are constexpr and use the defaults.
#pragma once

#include <cmath>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "scriplus/algebra/digits.hpp"
#include "scriplus/algebra/finite.hpp"
#include "scriplus/checks/analysis.hpp"

namespace scriplus {

using ParameterValues = std::map<std::string, double>;

// Which symmetrizer is meant, and down to which radius.
struct SymmetrizerChoice {
  Transport transport = Transport::timelike;
  bool compactified = true;              // on the map's slices, or else on those of constant T
  std::optional<double> inner_radius{};  // by default that of x = 1
};

struct Symmetrizer {
  bool symmetric = false;     // it makes the principal symbol symmetric, at every point and state
  bool positive = false;      // on the background, from scri to the inner radius
  double fails_at = 0;        // if not, the largest radius at which it is not
  std::string_view reason{};  // and why
};

// Of surfaces of constant x, as -dx/dt on the background. Positive speeds point to scri.
struct CharacteristicSpeeds {
  double outgoing = 0, incoming = 0;  // of light; U moves with the second
  double transverse = 0;              // of A_A
};

namespace detail {

constexpr const System& faultless(const System& system) {
  if (!system.detail.fault.empty()) {
    throw std::invalid_argument(std::string(system.detail.fault.view()));
  }
  return system;
}

inline std::vector<double> parameter_values(const System& system, const ParameterValues& given) {
  const Traced& traced = faultless(system).detail;
  std::vector<double> values = default_parameters(traced);
  for (const auto& [name, value] : given) {
    const int index = name.empty() ? -1 : find_name(traced.parameters, name);
    if (index < 0) {
      std::string message = "the system has no parameter '" + name + "'; it has:";
      for (const ParameterEntry& parameter : traced.parameters) {
        if (!parameter.name.empty()) message.append(" ").append(parameter.name.view());
      }
      throw std::invalid_argument(message);
    }
    if (!detail::is_finite(value) || (index == damping_parameter && value < 0)) {
      throw std::invalid_argument("parameter " + name + " is " + digits_of(value) +
                                  "; give a finite value" +
                                  (index == damping_parameter ? " of at least 0" : ""));
    }
    values[index] = value;
  }
  return values;
}

// An analysis on the heap, also in a constant evaluation. Its map is sound.
class MappedAnalysis {
 public:
  constexpr MappedAnalysis(const System& system, const std::vector<double>& values,
                           Transport transport = Transport::timelike)
      : analysis_(new Analysis(faultless(system), values, transport)) {
    if (const Message objection = analysis_->map_objection(); !objection.empty()) {
      delete analysis_;
      throw std::invalid_argument(std::string(objection.view()));
    }
  }
  MappedAnalysis(const MappedAnalysis&) = delete;
  MappedAnalysis& operator=(const MappedAnalysis&) = delete;
  constexpr ~MappedAnalysis() { delete analysis_; }

  constexpr Analysis& operator*() const { return *analysis_; }

 private:
  Analysis* analysis_;
};

// The x of a radius, by bisection.
constexpr double coordinate_of(Analysis& analysis, std::optional<double> radius) {
  if (!radius) return default_reach;
  if (is_nan(*radius) || !(*radius >= 0))
    throw std::invalid_argument("a radius must not be negative");
  Graph& graph = analysis.system.graph;
  WideEvaluator radius_at(graph, std::array{Expr(graph, analysis.system.radius)});
  const auto outside = [&](Wide x) { return radius_at(at({x}, analysis.parameters))[0] > *radius; };
  Wide inner = 1;
  while (inner > 1e-30 && !outside(inner / 2)) inner /= 2;
  for (; outside(inner); inner *= 2) {
    if (inner > 1e30) throw std::invalid_argument("the map does not reach so small a radius");
  }
  Wide outer = inner / 2;
  for (int halving = 0; halving < 56; ++halving) {
    const Wide middle = (inner + outer) / 2;
    (outside(middle) ? outer : inner) = middle;
  }
  return static_cast<double>(inner);
}

constexpr Symmetrizer find_symmetrizer(Analysis& analysis, const SymmetrizerChoice& choice) {
  Reduction& r = analysis.reduction;
  const Positivity sampled(r, analysis.scri,
                           positivity_margins(r, choice.compactified ? r.t : r.frame.T),
                           coordinate_of(analysis, choice.inner_radius));
  Symmetrizer result{check_symmetry(r).empty() && check_ordinary_fields(r).empty(),
                     sampled.failure < 0};
  if (!result.positive) {
    result.fails_at = sampled.radius, result.reason = margin_failures[sampled.failure];
  }
  return result;
}

constexpr CharacteristicSpeeds find_speeds(Analysis& analysis, double radius) {
  Reduction& r = analysis.reduction;
  const Speeds all(r);
  std::array speeds{all.outgoing, all.incoming, all.transverse};
  for (Expr& speed : speeds) speed = r.on_background(speed);
  Place place{0, radius, 0, 1};
  if (is_infinite(radius) && radius > 0) {
    for (Expr& speed : speeds) speed = analysis.scri.expand(speed)[0];
  } else {
    place.x = coordinate_of(analysis, radius);
    // The radius again, so that the two agree to all the digits that cancel.
    place.radius = WideEvaluator(
        r.graph, std::array{Expr(r.graph, r.system.radius)})(at(place, analysis.parameters))[0];
  }
  const auto value = [&](int k) {
    return value_of(r.graph, speeds[k], analysis.parameters, place);
  };
  return {value(0), value(1), value(2)};
}

}  // namespace detail

// Why the checks refuse a system with these parameters; empty if they do not.
inline std::string objection(const System& system, const ParameterValues& parameters = {},
                             std::optional<double> inner_radius = {}) {
  if (!system.detail.fault.empty()) return std::string(system.detail.fault.view());
  const auto analysis =
      std::make_unique<detail::Analysis>(system, detail::parameter_values(system, parameters));
  detail::Message found = analysis->map_objection();
  if (found.empty()) found = analysis->objection(detail::coordinate_of(*analysis, inner_radius));
  return std::string(found.view());
}

// These throw std::invalid_argument for a system whose composition or map is refused.
constexpr Symmetrizer symmetrizer(const System& system, const SymmetrizerChoice& choice = {}) {
  return detail::find_symmetrizer(
      *detail::MappedAnalysis(system, detail::default_parameters(system.detail), choice.transport),
      choice);
}
inline Symmetrizer symmetrizer(const System& system, const SymmetrizerChoice& choice,
                               const ParameterValues& parameters) {
  return detail::find_symmetrizer(
      *detail::MappedAnalysis(system, detail::parameter_values(system, parameters),
                              choice.transport),
      choice);
}

// On the x axis, at a radius that may be infinite.
constexpr CharacteristicSpeeds characteristic_speeds(const System& system, double radius) {
  return detail::find_speeds(
      *detail::MappedAnalysis(system, detail::default_parameters(system.detail)), radius);
}
inline CharacteristicSpeeds characteristic_speeds(const System& system, double radius,
                                                  const ParameterValues& parameters) {
  return detail::find_speeds(
      *detail::MappedAnalysis(system, detail::parameter_values(system, parameters)), radius);
}

}  // namespace scriplus
