// The checks as compile-time constants. Each is true, or stops the compiler with the field and the
// reason. Parameters have their default values; a run repeats the checks with its own.
#pragma once

#include "scriplus/algebra/reason.hpp"
#include "scriplus/checks/logarithms.hpp"
#include "scriplus/checks/queries.hpp"

namespace scriplus {
namespace detail {

template <Reason reason>
struct Refusal {
  static_assert(reason.empty, "scriplus refuses this system, for the reason that it names here");
  static constexpr bool none = true;
};

enum class Check { composition, map, hyperbolicity, falloff, regularity };

// Each check analyses the system anew. To spare two analyses, that of hyperbolicity begins with the
// map, which is quick, and that of regularity with the fall-off, which it needs anyway.
constexpr Message run_check(const System& system, Check check) {
  if (check == Check::composition) return system.detail.fault;
  Analysis analysis(system);
  const bool of_geometry = check == Check::map || check == Check::hyperbolicity;
  const Message first = of_geometry ? analysis.map_objection() : analysis.falloff().fault;
  if (!first.empty() || check == Check::map || check == Check::falloff) return first;
  return of_geometry ? analysis.hyperbolicity_objection() : analysis.regularity_objection();
}

// One constant expression for each check, as the compiler limits the work of each.
template <const System& system, Check check>
inline constexpr Message finding = run_check(system, check);

template <const System& system, Check check, Check... later>
constexpr auto first_finding() {
  if constexpr (sizeof...(later) == 0 || !finding<system, check>.empty()) {
    return as_reason<finding<system, check>>();
  } else {
    return first_finding<system, later...>();
  }
}

template <const System& system, Check... checks>
using Verdict = Refusal<first_finding<system, Check::composition, checks...>()>;

struct Derived {
  Asymptotics asymptotics[most_fields]{};
  double logarithm[most_fields]{};
};

constexpr Derived derive(const System& system) {
  Analysis analysis(system);
  const std::vector<double> orders = logarithm_orders(analysis.reduction, analysis.falloff());
  Derived result;
  for (int f = 0; f < analysis.reduction.fields(); ++f) {
    result.asymptotics[f] = analysis.falloff().derived[f], result.logarithm[f] = orders[f];
  }
  return result;
}

template <const System& system>
inline constexpr Derived derived = derive(system);

template <const System& system, AnyField F>
constexpr int index_of(F) {
  constexpr int index = find_name(system.detail.fields, F::name);
  static_assert(index >= 0, "the system has no such field");
  return index;
}

}  // namespace detail

// Every source is a null form, or the slow term that its field's kind declares.
template <const System& system>
inline constexpr bool stratified =
    detail::Verdict<system, detail::Check::map, detail::Check::falloff>::none;

// Every formally singular term has a limit at scri.
template <const System& system>
inline constexpr bool regular =
    detail::Verdict<system, detail::Check::map, detail::Check::regularity>::none;

template <const System& system>
inline constexpr bool symmetric_hyperbolic =
    detail::Verdict<system, detail::Check::hyperbolicity>::none;

// All of these.
template <const System& system>
inline constexpr bool well_posed =
    detail::Verdict<system, detail::Check::hyperbolicity, detail::Check::regularity>::none;

// Whether `well_posed` holds, without stopping the compiler if it does not.
template <const System& system>
inline constexpr bool accepted =
    detail::first_finding<system, detail::Check::composition, detail::Check::hyperbolicity,
                          detail::Check::regularity>()
        .empty;

// The kind and the p that a field's equation gives it.
template <const System& system>
constexpr Asymptotics asymptotics(AnyField auto field) {
  static_assert(stratified<system>);
  return detail::derived<system>.asymptotics[detail::index_of<system>(field)];
}

// R times the field holds no R^-k log R for k below this; infinity if it holds none at all.
template <const System& system>
constexpr double first_logarithm(AnyField auto field) {
  static_assert(stratified<system>);
  return detail::derived<system>.logarithm[detail::index_of<system>(field)];
}

}  // namespace scriplus
