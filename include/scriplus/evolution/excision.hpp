// An excision edge that rides on outgoing light. Any slower, and something would enter the grid;
// any faster, and it might leave the hole. Where all light falls inwards it does so too, until it
// is back at its home.
#pragma once

#include "scriplus/evolution/archive.hpp"
#include "scriplus/evolution/solution.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
struct Excision {
  bool moves = false;
  long double home = 0, furthest = 0;  // in x: where the edge may rest, and how far out it may go
  // For each point of the sphere, where the light is that was on the edge when that last moved.
  std::vector<long double> fronts{};

  void archive(Archive<Real>& archive) { archive(moves, home, furthest, fronts); }

  // After a step. The grid follows only now and then, as its last cell can be extrapolated for
  // about the spacing of its nodes. A ringing hole pushes the light out in one direction after
  // another and takes it back, so there the edge waits longer: a sphere that followed each push
  // would never return. Gives where the edge should be, if that is now.
  std::optional<long double> follow(Solution<Real>& run, Real dt) {
    constexpr int patience = 12;
    if (!moves) return {};
    const Subdomain& last = run.mesh().cells.back();
    const auto is_home = [&](long double x) { return x == home; };
    if (is_home(last.to) && !fronts.empty() && std::ranges::all_of(fronts, is_home) &&
        run.edge_is_clearly_outflow()) {
      return {};
    }
    const Planes<Real>& speeds = run.monitors.entering_speeds(run.state);
    if (fronts.size() != speeds.shape()[1]) {
      fronts.assign(speeds.shape()[1], fronts.empty() ? last.to : std::ranges::min(fronts));
    }
    for (std::size_t k = 0; k < fronts.size(); ++k) {
      fronts[k] = std::min(fronts[k] - dt * speeds(0, k, 0), std::max(home, fronts[k]));
    }
    const auto [outermost, innermost] = std::ranges::minmax(fronts);
    if (outermost < furthest) {
      run.fail(sentence(
          "light has carried the excision edge out to R = ",
          run.domain.model.chart.radius(outermost),
          ", so it was not inside a horizon; choose a smaller inner radius, or weaker data"));
    }
    const long double spacing = (last.to - last.from) / last.points;
    const long double reach =
        last.scheme == Scheme::finite_difference ? spacing / 4 : 4 * spacing / last.points;
    if (outermost > last.to + reach) return std::min(outermost, last.to + 2 * reach);
    const long double longest = std::min(patience * reach, 2 * spacing);
    if (innermost < last.to - reach || outermost < last.to - std::max(longest, reach))
      return outermost;
    return {};
  }
};

}  // namespace scriplus::detail
