// What the tests on flat space share.
#pragma once

#include <doctest/doctest.h>

#include "gbu/comparison.hpp"
#include "gbu/composed.hpp"
#include "gbu/separable.hpp"
#include "larger.hpp"
#include "scriplus/scriplus.hpp"
#include "scriplus/systems/model/equations.hpp"
#include "scriplus/systems/model/exact_solutions.hpp"

namespace scriplus::testing {

// The system is interpreted, which spares the compiler.
inline BasicEvolution<> run_of(const System& system, const Grid& grid, Settings settings = {}) {
  settings.threads = 1;
  return BasicEvolution<>(interpret(system), grid, settings);
}

inline void impose(BasicEvolution<>& run, auto field, const Profile& exact) {
  run.set(field, exact);
  if (run.inner_radius() > 1e-9) run.set_inflow(field, exact);
}

// The largest error on the grid, sampled four times.
inline double error_until(double end, BasicEvolution<>& run, auto field, const Profile& exact) {
  gbu::Comparison comparison(run);
  double largest = 0;
  for ([[maybe_unused]] auto& now : run.until(end, {.every = end / 4})) {
    const double error = comparison.error(field, exact);
    largest = larger(largest, error);
  }
  return largest;
}

inline double error_of(const System& system, const Grid& grid, auto field, const Profile& exact,
                       double end = 2, const Settings& settings = {}) {
  BasicEvolution<> run = run_of(system, grid, settings);
  impose(run, field, exact);
  return error_until(end, run, field, exact);
}

// At t = 0 this pulse is about to enter the grid.
inline constexpr model::Pulse early{.centre = 2};

}  // namespace scriplus::testing
