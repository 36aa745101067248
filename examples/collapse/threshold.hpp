// The threshold of collapse, by bisection in the amplitude, and the scaling of the curvature below
// it.
#pragma once

#include <array>
#include <iomanip>
#include <numeric>
#include <ostream>

#include "collapse/equations.hpp"
#include "scriplus/systems/einstein/collapse/spherical_collapse.hpp"

namespace collapse {

using scriplus::einstein::CollapseSettings;
using scriplus::einstein::ScalarShell;
using scriplus::einstein::SphericalCollapse;

struct Fate {
  bool collapses = false;
  double peak_curvature = 0;
  double constraint = 0;  // the largest seen
};

// Of a shell around a regular centre. Throws EvolutionError if the run cannot tell.
inline Fate fate(const ScalarShell& shell, const CollapseSettings& settings) {
  constexpr int steps_between_looks = 36;
  SphericalCollapse run(equations(), shell, settings);
  const double focused = std::pow(shell.amplitude / shell.width, 2);
  double most_compact = 0;
  double constraint = 0;
  while (run.time() < 40 * shell.radius) {
    for (int k = 0; k < steps_between_looks; ++k) run.step();
    constraint = std::max(constraint, run.gauge_constraint());
    if (!(constraint < SphericalCollapse::trusted_constraint)) {
      throw scriplus::EvolutionError("the constraints are violated");
    }
    const double compactness = run.compactness();
    most_compact = std::max(most_compact, compactness);
    if (compactness > 1) return {run.horizon_mass() > 0, run.peak_curvature(), constraint};
    // While the critical solution echoes, 2m/r stays above two thirds of its peak.
    if (run.peak_curvature() > focused && compactness < most_compact / 2) {
      return {false, run.peak_curvature(), constraint};
    }
  }
  throw scriplus::EvolutionError("the shell neither collapses nor disperses");
}

struct Bracket {
  double disperses = 0, collapses = HUGE_VAL;  // amplitudes

  [[nodiscard]] double middle() const { return (disperses + collapses) / 2; }
  [[nodiscard]] double precision() const { return 1 - disperses / collapses; }
};

// It stops early at a run that cannot tell, so that both ends are always certain.
inline Bracket bisect(ScalarShell shell, const CollapseSettings& settings, double precision,
                      std::ostream& out) {
  Bracket bracket;
  while (bracket.precision() > precision) {
    out << "amplitude " << std::setprecision(12) << std::setw(16) << std::left << shell.amplitude;
    try {
      const Fate result = fate(shell, settings);
      (result.collapses ? bracket.collapses : bracket.disperses) = shell.amplitude;
      out << (result.collapses ? " collapses" : " disperses") << ", constraint "
          << std::setprecision(2) << result.constraint << std::endl;
    } catch (const scriplus::EvolutionError& error) {
      out << " undecided: " << error.what() << std::endl;
      break;
    }
    shell.amplitude = std::isinf(bracket.collapses) ? 2 * shell.amplitude : bracket.middle();
  }
  return bracket;
}

struct Sample {
  double log_distance, log_curvature;
};

struct Scaling {
  double gamma = 0;
  double period = 0;  // of the wiggle, in log distance
  double residual = HUGE_VAL;
};

// log curvature = c - 2 gamma log distance + a sine of this period, by least squares.
inline Scaling fit_with_period(const std::vector<Sample>& samples, double period) {
  // Gram-Schmidt on the columns 1, sine, cosine, log distance and, last, the data.
  std::array<std::vector<double>, 5> columns;
  for (const auto& [x, y] : samples) {
    const double phase = 2 * std::numbers::pi * x / period;
    const std::array row{1.0, std::sin(phase), std::cos(phase), x, y};
    for (std::size_t k = 0; k < row.size(); ++k) columns[k].push_back(row[k]);
  }
  const auto dot = [&](int j, int k) {
    return std::inner_product(columns[j].begin(), columns[j].end(), columns[k].begin(), 0.0);
  };
  double share = 0;
  for (int j = 0; j < 4; ++j) {
    for (int k = j + 1; k < 5; ++k) {
      share = dot(j, k) / dot(j, j);
      for (std::size_t i = 0; i < samples.size(); ++i) columns[k][i] -= share * columns[j][i];
    }
  }
  return {-share / 2, period, std::sqrt(dot(4, 4) / static_cast<double>(samples.size()))};
}

// With the period that fits best, so that no known value enters.
inline Scaling fit_scaling(const std::vector<Sample>& samples) {
  Scaling best;
  for (int hundredths = 300; hundredths <= 700; ++hundredths) {
    const Scaling trial = fit_with_period(samples, hundredths / 100.0);
    if (trial.residual < best.residual) best = trial;
  }
  return best;
}

inline void report_threshold(ScalarShell shell, const CollapseSettings& settings, double precision,
                             std::ostream& out) {
  if (shell.hole_mass != 0 || !(shell.amplitude > 0)) {
    throw std::invalid_argument(
        "the search needs data.mass=0 and a positive amplitude to start at");
  }
  const Bracket bracket = bisect(shell, settings, precision, out);
  out << std::setprecision(12) << "Threshold between " << bracket.disperses << " and "
      << bracket.collapses << '\n';

  // Too near, the threshold's own error matters, and too far the solution does not scale yet. The
  // fit needs more than a period of the wiggle, which is a factor of 100.
  constexpr int per_decade = 4;
  const double nearest = 10 * bracket.precision();
  const double farthest = std::max(1e-3, 320 * nearest);
  const double decades = std::log10(farthest / nearest);
  if (farthest > 1e-2) {
    throw scriplus::EvolutionError("the exponent needs the threshold to 3e-6; refine the grid");
  }
  std::vector<Sample> samples;
  for (int k = 0; k <= per_decade * decades; ++k) {
    const double distance = farthest * std::pow(0.1, 1.0 * k / per_decade);
    shell.amplitude = bracket.middle() * (1 - distance);
    const Fate result = fate(shell, settings);
    if (result.collapses) {
      throw scriplus::EvolutionError("a shell below the threshold collapses; refine the grid");
    }
    samples.push_back({std::log(distance), std::log(result.peak_curvature)});
    out << std::setprecision(6) << "distance " << std::setw(12) << distance << " peak curvature "
        << result.peak_curvature << std::endl;
  }
  const Scaling scaling = fit_scaling(samples);
  out << std::setprecision(4) << "Scaling exponent " << scaling.gamma << " (known: 0.374)\n"
      << "Echoing period   " << 2 * scaling.gamma * scaling.period << " (known: 3.445)\n";
}

}  // namespace collapse
