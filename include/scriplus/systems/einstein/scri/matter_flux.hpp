// What a run's matter carries through scri, from its stress tensor.
#pragma once

#include "scriplus/evolution/evolution.hpp"
#include "scriplus/systems/einstein/scri/bondi.hpp"
#include "scriplus/systems/einstein/stress.hpp"

namespace scriplus::detail {

// The flux now, or its derivative of this order in time.
template <std::floating_point Real>
einstein::Flux<Real> flux_of_matter(BasicEvolution<Real>& run, int order = 0) {
  const auto drag = term<1>([](Scope& scope) {  // at scri, psib is 2 d_u
    const Four<Expr> along_psib = ricci_of_matter(scope)[1];
    return scope(1 / (16 * std::numbers::pi)) * Complex{along_psib[2], along_psib[3]};
  });
  return Bondi<Real>::flux_of_matter(
      run.at_radius(weight * weight * einstein::matter_flux, HUGE_VAL, order),
      run.at_radius(weight * weight * drag, HUGE_VAL, order));
}

}  // namespace scriplus::detail
